"""Turns an earlier schedule into solutions, however much the problem has changed since."""

from collections.abc import Iterator, Mapping

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Solution
from fjsp_parallel.heuristics.fitting import UNPLANNED, Fitting, Planned
from fjsp_parallel.scheduling.activity_list import Run, runs_by_priority
from fjsp_parallel.scheduling.timetable import Timetable, retimed, seconds_to_dispatch
from fjsp_parallel.search.budget import Spend, uncounted


def repairs(shop: ShopGraph, planned: Planned, spend: Spend = uncounted) -> Iterator[Solution]:
    """Into the gaps, and in the old order; new tasks last or first; old starts kept or not.

    They may miss pins.
    """
    for new_first in (False, True) if (planned.start == UNPLANNED).any() else (False,):
        in_gaps = Fitting(shop, planned).plan(new_first, spend)
        for keep_starts in (True, False):
            spend(2 * seconds_to_dispatch(shop))
            yield retimed(shop, in_gaps, keep_starts)
            yield in_old_order(shop, planned, new_first, keep_starts)


def in_old_order(shop: ShopGraph, planned: Planned, new_first: bool, keep_starts: bool) -> Solution:
    table, start = Timetable(shop, planned.option.tolist()), planned.start.tolist()

    def rank(task: int) -> tuple[int, int, int]:
        if start[task] == UNPLANNED:
            return table.ready[task] + (0 if new_first else NEVER), 0, task
        return old_rank(table, batch_of, planned, task)

    batches = [batch for tasks in planned.batches for batch in table.split_to_fit(tasks)]
    batch_of = {task: batch for batch in batches for task in batch}
    table.hold_for(start)
    for run in runs_by_priority(shop, batches, rank):
        task = run[0]
        if keep_starts:
            table.ready[task] = max(table.ready[task], min(start[task], shop.horizon))
        if table.option[task] == UNPLANNED:
            table.option[task] = table.quickest_option(task)
        table.place_run(run, keep_starts * min(start[task], shop.horizon))
    return table.solution()


def old_rank(
    table: Timetable, batch_of: Mapping[int, Run], planned: Planned, task: int
) -> tuple[int, int, int]:
    """What takes no time of a person goes first, as what takes none of a machine does."""
    if planned.turn:
        return *planned.turn[task], task
    run, start = batch_of.get(task, [task]), int(planned.start[task])
    batch = table.batch_of(run)
    duration, is_brief = batch.duration, table.shop.staffing and not batch.attended
    return start, min(duration, 1) if is_brief else 2 * duration, task
