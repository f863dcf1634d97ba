"""Makes room for pins and downtime in an earlier schedule, and moves as little else as it can."""

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, options_of
from fjsp_parallel.heuristics.fixed_batches import FixedBatches
from fjsp_parallel.heuristics.gap_filling import GapFiller
from fjsp_parallel.heuristics.pins import latest_starts, pinned_tasks
from fjsp_parallel.heuristics.warm_start import UNPLANNED, Planned, as_planned
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.activity_list import runs_by_priority
from fjsp_parallel.scheduling.timetable import Timetable

# Each further try brings forward what came too late for its pin.
_MOST_TRIES = 12


def with_room_made(shop: ShopGraph, old: Schedule) -> list[Solution]:
    """They may yet miss a pin."""
    planned = as_planned(shop, old)
    if not planned.batches:
        return _around_pins(shop, planned)
    table = Timetable(shop, planned.option.tolist())
    fixed = FixedBatches(shop, [run for own in planned.batches for run in table.split_to_fit(own)])
    return [fixed.spread(own) for own in _around_pins(fixed.shop, as_planned(fixed.shop, old))[:1]]


def _around_pins(shop: ShopGraph, planned: Planned) -> list[Solution]:
    """Books the pins, then what they wait for, then the rest at its old time or later."""
    start, option = planned.start.clip(0, shop.horizon).tolist(), planned.option.tolist()
    pins = {
        task: shop.scale.ticks(shop.tasks[task].pinned_start or 0) for task in pinned_tasks(shop)
    }
    head_start = dict.fromkeys(pins, 0)

    def book(task: int, not_before: int, anywhere: bool = False) -> None:
        filler.table.ready[task] = max(filler.table.ready[task], not_before)
        is_open = anywhere or option[task] == UNPLANNED
        filler.book(task, options_of(shop.graph, task) if is_open else [option[task]])

    for attempt in range(_MOST_TRIES):
        filler, latest = GapFiller(shop), latest_starts(shop, head_start) if pins else {}
        for task in pins:
            book(task, 0, anywhere=attempt > 0)
        for task in latest:
            if task not in pins:
                book(task, min(start[task], latest[task]), anywhere=2 * attempt >= _MOST_TRIES)
            filler.release_successors(task)
        misses = {
            t: filler.table.ready[t] - pin for t, pin in pins.items() if filler.table.ready[t] > pin
        }
        if not misses:
            break
        for task, by in misses.items():
            head_start[task] += by + head_start[task] // 2
    else:
        return []
    for (task,) in runs_by_priority(
        shop, [], lambda task: (max(start[task], filler.table.ready[task]), task)
    ):
        if task not in latest:
            book(task, start[task])
            filler.release_successors(task)
    return [filler.retimed(), filler.as_booked()]
