"""What a run does about pins that are hard or impossible to keep, and hours that run out."""

from collections.abc import Iterator

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.errors import Fault, InputError, NoScheduleError
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Ints, has_setups, overrun_of
from fjsp_parallel.heuristics.pin_search import PinSearch
from fjsp_parallel.heuristics.pinned_part import pinned_part
from fjsp_parallel.heuristics.pins import pinned_tasks
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.search.loading import SMALL_PROBLEM
from fjsp_parallel.search.state import Search

# Of the time left. Pins get most of it, as the searches that follow seldom regain one.
_ANNEALING_SHARE, _SHARE_FOR_PINS, _SHARE_FOR_HOURS = 0.25, 0.85, 0.5
_MOST_RESCUE_SECONDS, _ANNEALING_SECONDS_PER_TASK = 30.0, 0.005
# Up to here, and without setups, CP-SAT keeps pins sooner than the annealing does.
_MOST_TASKS_FOR_CPSAT = 1000


def require_reachable(shop: ShopGraph, paths: Paths) -> None:
    """What fails even in an empty shop is a fault of the input."""
    words, faults = Wording(shop.problem.clock), []
    lack = "no machine and person have" if shop.staffing else "no machine has"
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
        faults.append(Fault(_named(shop, task), cause))
    if faults:
        raise InputError(faults)


def rescue(search: Search) -> None:
    """Looks for any schedule, or for a proof that there is none."""
    if not search.running:
        return
    if (part := pinned_part(search.shop)) and not search.shop.staffing:
        _anneal_where_cpsat_is_slow(search, part)
    if search.running and not search.cost.is_feasible and has_ortools():
        from fjsp_parallel.models.cpsat.pins import find_any_schedule

        seconds = _seconds(search, _SHARE_FOR_PINS if part else _SHARE_FOR_HOURS)
        find_any_schedule(search, part, search.settings.lanes, seconds)


def _anneal_where_cpsat_is_slow(search: Search, part: ShopGraph) -> None:
    cpsat_is_quick, tasks = has_ortools() and not has_setups(part.graph), part.graph.task_count
    if tasks > (_MOST_TASKS_FOR_CPSAT if cpsat_is_quick else SMALL_PROBLEM):
        seconds = min(_ANNEALING_SECONDS_PER_TASK * tasks, _seconds(search, _ANNEALING_SHARE))
        PinSearch(search, part, seconds).run()


def _seconds(search: Search, share: float) -> float:
    return min(_MOST_RESCUE_SECONDS, share * search.budget.remaining())


def no_schedule(search: Search) -> NoScheduleError:
    shop, words = search.shop, Wording(search.shop.problem.clock)
    verdict = "no schedule exists" if search.is_impossible else "no schedule was found"
    hint = "" if search.is_impossible else "; a longer search may find one"
    wanted = "keeps all the pins" if pinned_tasks(shop) else "fits in the working time"
    faults = [Fault("", f"{verdict} that {wanted}{hint}")]
    for task in _first_to_overrun(shop, search.best.end):
        if (pin := shop.tasks[task].pinned_start) is None:
            cause = "the best attempt left no working time for it"
        else:
            cause = f"the best attempt missed its pin at {words.moment(pin)}"
        faults.append(Fault(_named(shop, task), cause))
    return NoScheduleError(faults)


def _first_to_overrun(shop: ShopGraph, end: Ints) -> Iterator[int]:
    """Not those that only follow one that does."""
    overrun = overrun_of(shop.graph)
    for task in shop.at_risk:
        if end[task] >= overrun and all(
            end[earlier] < overrun for earlier in shop.predecessors[task]
        ):
            yield task


def _named(shop: ShopGraph, task: int) -> str:
    return " and ".join(map(step_in_words, shop.tasks[task].members))
