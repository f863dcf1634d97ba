"""Turns an earlier schedule into solutions, however much the problem has changed since."""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints, Solution
from fjsp_parallel.heuristics.dispatch import Timetable
from fjsp_parallel.heuristics.pins import keeping_pins, without_pins
from fjsp_parallel.schedule.plan import Schedule

UNPLANNED = -1


class Planned(NamedTuple):
    """Each task's option and start in an earlier schedule, or `UNPLANNED`. It need not fit."""

    option: Ints
    start: Ints


def as_planned(shop: ShopGraph, schedule: Schedule) -> Planned:
    option, start = (np.full(shop.graph.task_count, UNPLANNED) for _ in range(2))
    for entry in schedule.operations:
        if (task := shop.task_of_step.get((entry.job, entry.step))) is not None:
            found = shop.option_on(task, entry.machine)
            option[task] = UNPLANNED if found is None else found
            start[task] = min(max(0, shop.scale.ticks(entry.start)), NEVER // 4)
    return Planned(option, start)


def repairs(shop: ShopGraph, planned: Planned) -> Iterator[Solution]:
    """The old order and machines, with new tasks last or first, and old starts kept or not."""
    for new_first in (False, True) if (planned.start == UNPLANNED).any() else (False,):
        for keep_starts in (True, False):
            yield keeping_pins(shop, _repair(without_pins(shop), planned, new_first, keep_starts))


def _repair(shop: ShopGraph, planned: Planned, new_first: bool, keep_starts: bool) -> Solution:
    table, option, start = Timetable(shop), planned.option.tolist(), planned.start.tolist()

    def turn(task: int) -> tuple[int, int, int]:
        if start[task] == UNPLANNED:
            return table.ready[task] + (0 if new_first else NEVER), 0, task
        return start[task], table.duration[option[task]], task

    ready = list(map(turn, table.sources()))
    heapify(ready)
    while ready:
        task = heappop(ready)[2]
        if keep_starts:
            table.ready[task] = max(table.ready[task], min(start[task], shop.horizon))
        chosen = table.quickest_option(task) if option[task] == UNPLANNED else option[task]
        for later in table.place(task, chosen):
            heappush(ready, turn(later))
    return table.solution()
