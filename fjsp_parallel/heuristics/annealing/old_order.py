"""Counts the tasks that an activity list has rearranged, against an old plan.

A task keeps its place if it has its old option, and is in its machine's longest row of tasks
that are still in their old order.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints, TaskGraph, ints
from fjsp_parallel.heuristics.fitting import UNPLANNED, Planned
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.instance import NO_TASK


class OldOrder(NamedTuple):
    option: Ints  # per task, in the old plan
    start: Ints
    # For patience sorting. Each machine has a stretch of `row_end`, with an entry per length.
    first: Ints
    length: Ints
    row_end: Ints
    before: Ints  # per task, the one before it in its row
    is_kept: Ints


def old_order_of(graph: TaskGraph, planned: Planned | None) -> OldOrder:
    if planned is None:
        return OldOrder(*(ints([]) for _ in OldOrder._fields))
    machines = graph.option_machine[planned.option[planned.option != UNPLANNED]]
    counts = np.bincount(machines, minlength=graph.machine_count)
    row_end, before, is_kept = np.zeros((3, graph.task_count), np.int64)
    first = ints(counts.cumsum() - counts)
    return OldOrder(planned.option, planned.start, first, 0 * first, row_end, before, is_kept)


def count_rearranged(activities: Records, changed: Records, places: range, old: OldOrder) -> int:
    """In these places, the list is as `changed`."""
    for machine in range(len(old.length)):
        old.length[machine] = 0
    count = 0
    for place in range(len(activities)):
        activity = changed[place] if places.start <= place < places.stop else activities[place]
        if activity.option == old.option[activity.task]:
            count += not _lengthens_row(old, activity.machine, activity.task)
        elif old.option[activity.task] != UNPLANNED:
            count += 1
    return count


@inline
def _lengthens_row(old: OldOrder, machine: int, task: int) -> bool:
    first = old.first[machine]
    entry = stop = first + old.length[machine]
    while entry > first and old.start[old.row_end[entry - 1]] > old.start[task]:
        entry -= 1
    old.row_end[entry] = task
    old.before[task] = old.row_end[entry - 1] if entry > first else NO_TASK
    old.length[machine] += entry == stop
    return bool(entry == stop)


def mark_kept(old: OldOrder) -> None:
    """As last counted."""
    for task in range(len(old.is_kept)):
        old.is_kept[task] = 0
    for machine in range(len(old.length)):
        if old.length[machine]:
            task = old.row_end[old.first[machine] + old.length[machine] - 1]
            while task != NO_TASK:
                old.is_kept[task], task = 1, old.before[task]


@inline
def is_rearranged(old: OldOrder, task: int) -> bool:
    """As last marked."""
    return bool(not old.is_kept[task] and old.option[task] != UNPLANNED)
