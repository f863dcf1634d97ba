"""Turns an earlier schedule into solutions, however much the problem has changed since."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints, Solution, options_of
from fjsp_parallel.heuristics.gap_filling import GapFiller
from fjsp_parallel.heuristics.pins import keeping_pins, without_pins
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.activity_list import Run, runs_by_priority
from fjsp_parallel.scheduling.timetable import Timetable
from fjsp_parallel.search.budget import Spend, uncounted

UNPLANNED = -1


class Planned(NamedTuple):
    """Each task's option and start in an earlier schedule, or `UNPLANNED`. It need not fit."""

    option: Ints
    start: Ints
    batches: list[list[int]]
    person: dict[int, str]


def as_planned(shop: ShopGraph, schedule: Schedule) -> Planned:
    option, start = (np.full(shop.graph.task_count, UNPLANNED) for _ in range(2))
    batch_of: dict[int, str] = {}
    person: dict[int, str] = {}
    for entry in schedule.operations:
        if (task := shop.task_of_step.get((entry.job, entry.step))) is not None:
            is_attended = entry.machine in shop.tasks[task].crews
            found = shop.option_on(task, entry.machine, entry.person if is_attended else None)
            option[task] = UNPLANNED if found is None else found
            start[task] = min(max(0, shop.scale.ticks(entry.start)), NEVER // 4)
            if entry.person is not None:
                person[task] = entry.person
            if entry.batch is not None:
                batch_of[task] = entry.batch
    batches: dict[str, list[int]] = {}
    for task, name in batch_of.items():
        if option[task] != UNPLANNED:
            batches.setdefault(name, []).append(task)
    return Planned(option, start, list(batches.values()), person)


def repairs(shop: ShopGraph, planned: Planned, spend: Spend = uncounted) -> Iterator[Solution]:
    """The old order, machines and batches; new tasks last or first; old starts kept or not."""
    for new_first in (False, True) if (planned.start == UNPLANNED).any() else (False,):
        for keep_starts in (True, False):
            draft = _repair(without_pins(shop), planned, new_first, keep_starts)
            yield keeping_pins(shop, draft, spend)
    if (planned.start == UNPLANNED).any() and not planned.batches:
        for new_first in (False, True):
            yield keeping_pins(shop, _into_gaps(without_pins(shop), planned, new_first), spend)


def _into_gaps(shop: ShopGraph, planned: Planned, new_first: bool) -> Solution:
    """New tasks go around the old ones, or the old around the new. No delay runs on and on."""
    filler, start, option = GapFiller(shop), planned.start.tolist(), planned.option.tolist()
    new_rank = -1 if new_first else NEVER
    for (task,) in runs_by_priority(
        shop, [], lambda t: (new_rank if start[t] == UNPLANNED else start[t], t)
    ):
        filler.table.ready[task] = max(filler.table.ready[task], min(start[task], shop.horizon))
        is_open = option[task] == UNPLANNED
        filler.book(task, options_of(shop.graph, task) if is_open else [option[task]])
        filler.release_successors(task)
    return filler.retimed()


def _repair(shop: ShopGraph, planned: Planned, new_first: bool, keep_starts: bool) -> Solution:
    table, start = Timetable(shop, planned.option.tolist()), planned.start.tolist()

    def rank(task: int) -> tuple[int, int, int]:
        if start[task] == UNPLANNED:
            return table.ready[task] + (0 if new_first else NEVER), 0, task
        return old_rank(table, batch_of, start[task], task)

    batches = [batch for tasks in planned.batches for batch in table.split_to_fit(tasks)]
    batch_of = {task: batch for batch in batches for task in batch}
    for run in runs_by_priority(shop, batches, rank):
        task = run[0]
        if keep_starts:
            table.ready[task] = max(table.ready[task], min(start[task], shop.horizon))
        if table.option[task] == UNPLANNED:
            table.option[task] = table.quickest_option(task)
        table.place_run(run)
    return table.solution()


def old_rank(
    table: Timetable, batch_of: Mapping[int, Run], start: int, task: int
) -> tuple[int, int, int]:
    """What takes no time of a person goes first, as what takes none of a machine does."""
    run = batch_of.get(task, [task])
    batch = table.batch_of(run)
    duration, is_brief = batch.duration, table.shop.staffing and not batch.attended
    return start, min(duration, 1) if is_brief else 2 * duration, task
