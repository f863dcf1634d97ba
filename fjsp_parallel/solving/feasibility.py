"""What a run does about pins that are hard or impossible to keep, and hours that run out."""

from collections.abc import Iterator

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.errors import Fault, InputError, NoScheduleError
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Ints, overrun_of
from fjsp_parallel.heuristics.pins import pinned_tasks
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.wording import Wording
from fjsp_parallel.search.state import Search

_RESCUE_SHARE, _MOST_RESCUE_SECONDS = 0.5, 30.0


def require_reachable(shop: ShopGraph, paths: Paths) -> None:
    """What fails even in an empty shop is a fault of the input."""
    words, faults = Wording(shop.problem.clock), []
    for task in _first_to_overrun(shop, paths.end):
        pin, ready = shop.tasks[task].pinned_start, shop.scale.time(int(paths.head[task]))
        pinned, earliest = f"it is pinned to {words.moment(pin or 0)}", words.moment(ready)
        if pin is None:
            cause = (
                f"it cannot start before {earliest}, and from then on no machine has time for it"
            )
        elif pin < shop.past.now:
            cause = f"{pinned}, which has passed; move or remove the pin"
        elif pin < ready:
            cause = f"{pinned}, but what it waits for keeps it until {earliest}"
        else:
            cause = f"{pinned}, but work that has started still holds its machine"
        faults.append(Fault(_named(shop, task), cause))
    if faults:
        raise InputError(faults)


def rescue(search: Search) -> None:
    """Asks CP-SAT for any schedule, or for a proof that there is none."""
    if search.running and has_ortools():
        from fjsp_parallel.models.cpsat.pins import find_any_schedule

        seconds = min(_MOST_RESCUE_SECONDS, _RESCUE_SHARE * search.watch.remaining())
        find_any_schedule(search, search.settings.workers, seconds)


def no_schedule(search: Search) -> NoScheduleError:
    shop, words = search.shop, Wording(search.shop.problem.clock)
    verdict = "no schedule exists" if search.is_impossible else "no schedule was found"
    hint = "" if search.is_impossible else "; a longer search may find one"
    wanted = "keeps all the pins" if pinned_tasks(shop) else "fits in the machines' working time"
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
