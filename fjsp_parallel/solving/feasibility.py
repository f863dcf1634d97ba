"""What a run does where a schedule is hard to find or impossible: pins, hours, waits and stock."""

from collections.abc import Iterator
from itertools import islice
from math import isfinite

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.errors import MOST_FAULTS_SHOWN, Fault, InputError, NoScheduleError
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Ints, Solution, has_setups, overrun_of
from fjsp_parallel.heuristics.ejection.ejector import Ejector
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.heuristics.list_search import ListSearch
from fjsp_parallel.heuristics.pinned_part import pinned_part
from fjsp_parallel.heuristics.pins import pinned_tasks, pins_and_predecessors
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.scheduling.activity_list import empty_list
from fjsp_parallel.search.loading import SMALL_PROBLEM
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers
from fjsp_parallel.solving.flow_faults import chain_faults, missed_in, task_in_words

# Of the time left. Pins get most of it, as the searches that follow seldom regain one.
_SHARE_FOR_PINS, _SHARE_FOR_HOURS, _MOST_RESCUE_SECONDS = 0.85, 0.5, 30.0
# On a large shop, CP-SAT only has a turn between two of the ejection search, mainly for a proof.
_FIRST_TURN, _SHARE_FOR_A_PROOF = 0.25, 0.5
_MOST_FOR_A_PROOF, _MOST_FOR_A_PROOF_WITH_SETUPS = 1000, 200  # pins and what they wait for


def require_reachable(shop: ShopGraph, paths: Paths) -> None:
    """What fails even in an empty shop is a fault of the input."""
    words, faults = Wording(shop.problem.clock), []
    lack = "no machine and person have" if shop.problem.staff else "no machine has"
    for task in _first_to_overrun(shop, paths.end):
        pin, ready = shop.tasks[task].pinned_start, shop.scale.time(int(paths.head[task]))
        pinned, earliest = f"it is pinned to {words.moment(pin or 0)}", words.moment(ready)
        if pin is None:
            cause = f"it cannot start before {earliest}, and from then on {lack} time for it"
        elif pin < shop.past.now:
            cause = f"{pinned}, which has passed; move or remove the pin"
        elif pin < ready:
            cause = f"{pinned}, but what it waits for keeps it until {earliest}"
        else:
            cause = f"{pinned}, but work that has started still holds its machine"
            cause += " or its people" * bool(shop.tasks[task].crews)
        faults.append(Fault(task_in_words(shop, task), cause))
    if faults := faults or list(islice(chain_faults(shop), MOST_FAULTS_SHOWN)):
        raise InputError(faults)


def rescue(search: Search, attempt: Solution, planned: Planned | None = None) -> None:
    """Looks for any schedule, near the planned one, or for a proof that there is none."""
    if search.shop.flow:
        _rescue_with_flow(search, attempt)
        return
    is_pinned = bool(pinned_tasks(search.shop))
    is_large = is_pinned and search.graph.task_count > SMALL_PROBLEM
    if not is_large:
        _ask_cpsat(search, _SHARE_FOR_PINS if is_pinned else _SHARE_FOR_HOURS)
    if not (is_pinned and _is_open(search)):
        return
    ejector = Ejector(search)
    wanted = planned.activities() if planned else empty_list(0)
    states = [ejector.begin(wanted, 0.0) for _ in range(max(2, search.settings.lanes))]

    def eject(seconds: float) -> None:
        with Workers(search) as pool:
            ejector.complete_any(pool, Phase(search).part(seconds), states, wanted)
        for state in states:
            ejector.offer(state)

    most = _MOST_FOR_A_PROOF_WITH_SETUPS if has_setups(search.graph) else _MOST_FOR_A_PROOF
    if is_large and len(pins_and_predecessors(search.shop)) <= most:
        eject(_seconds(search, _FIRST_TURN))
        _ask_cpsat(search, _SHARE_FOR_A_PROOF)
    if _is_open(search):
        left = search.budget.remaining()
        eject(left if isfinite(left) else _MOST_RESCUE_SECONDS)


def _rescue_with_flow(search: Search, attempt: Solution) -> None:
    """The ejection search knows none of it, so the annealing takes its place."""

    def anneal(share: float) -> None:
        if _is_open(search) and attempt.attendance and attempt.attendance.start.max() < overrun:
            with Workers(search) as pool:
                ListSearch(search).mend(pool, Phase(search).part(_seconds(search, share)), attempt)

    overrun = overrun_of(search.graph)
    if search.graph.task_count > SMALL_PROBLEM:
        anneal(_SHARE_FOR_HOURS)
    _ask_cpsat(search, _SHARE_FOR_PINS)
    anneal(1.0)


def _is_open(search: Search) -> bool:
    return search.running and not search.cost.is_feasible


def _ask_cpsat(search: Search, share: float) -> None:
    if _is_open(search) and has_ortools():
        from fjsp_parallel.models.cpsat.pins import find_any_schedule

        part = pinned_part(search.shop)
        find_any_schedule(search, part, search.settings.lanes, _seconds(search, share))


def _seconds(search: Search, share: float) -> float:
    return min(_MOST_RESCUE_SECONDS, share * search.budget.remaining())


def no_schedule(search: Search) -> NoScheduleError:
    means = "a longer search"
    if pinned_tasks(search.shop):
        means += ", or a warm start from a plan that keeps them,"
    return no_schedule_in(search.shop, search.best, None if search.is_impossible else means)


def no_schedule_in(shop: ShopGraph, attempt: Solution, means: str | None) -> NoScheduleError:
    """Without `means` by which one may be found, there is none."""
    words = Wording(shop.problem.clock)
    verdict = "no schedule was found" if means else "no schedule exists"
    of_flow = list(missed_in(shop, attempt))
    rules = ["keeps all the pins"] * bool(pinned_tasks(shop))
    rules += dict.fromkeys(rule for rule, *_ in of_flow)
    wanted = " and ".join(rules) or "fits in the working time"
    faults = [Fault("", f"{verdict} that {wanted}" + f"; {means} may find one" * bool(means))]
    named = {task for _, task, _ in of_flow}
    faults += [Fault(task_in_words(shop, task), cause) for _, task, cause in of_flow]
    for task in (own for own in _first_to_overrun(shop, attempt.end) if own not in named):
        if (pin := shop.tasks[task].pinned_start) is None:
            cause = "the best attempt left no working time for it"
        else:
            cause = f"the best attempt missed its pin at {words.moment(pin)}"
        faults.append(Fault(task_in_words(shop, task), cause))
    return NoScheduleError(faults)


def _first_to_overrun(shop: ShopGraph, end: Ints) -> Iterator[int]:
    """Not those that only follow one that does."""
    overrun = overrun_of(shop.graph)
    for task in shop.at_risk:
        if end[task] >= overrun and all(
            end[earlier] < overrun for earlier in shop.predecessors[task]
        ):
            yield task
