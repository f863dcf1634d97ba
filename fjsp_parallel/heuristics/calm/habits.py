"""Counts the tasks that a line of turns has rearranged, against an old plan.

A task keeps its place if it has its old option, and is in its machine's longest row of tasks
that are still in their old order.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints, TaskGraph, ints
from fjsp_parallel.heuristics.staff.lineup import Lineup
from fjsp_parallel.heuristics.warm_start import UNPLANNED, Planned
from fjsp_parallel.kernels.compiler import inline

NO_TASK = -1


class Habits(NamedTuple):
    option: Ints  # per task, in the old plan
    start: Ints
    # For patience sorting. Each machine has a stretch of `row_end`, with an entry per length.
    first: Ints
    length: Ints
    row_end: Ints
    before: Ints  # per task, the one before it in its row
    is_kept: Ints


def habits_of(graph: TaskGraph, planned: Planned) -> Habits:
    machines = graph.option_machine[planned.option[planned.option != UNPLANNED]]
    counts = np.bincount(machines, minlength=graph.machine_count)
    row_end, before, is_kept = np.zeros((3, graph.task_count), np.int64)
    first = ints(counts.cumsum() - counts)
    return Habits(planned.option, planned.start, first, 0 * first, row_end, before, is_kept)


def count_rearranged(lineup: Lineup, habits: Habits) -> int:
    for machine in range(len(habits.length)):
        habits.length[machine] = 0
    count = 0
    for place in range(len(lineup.turns)):
        turn = lineup.turns[place]
        if turn.option == habits.option[turn.task]:
            count += not _lengthens_row(habits, turn.machine, turn.task)
        elif habits.option[turn.task] != UNPLANNED:
            count += 1
    return count


@inline
def _lengthens_row(habits: Habits, machine: int, task: int) -> bool:
    first = habits.first[machine]
    entry = stop = first + habits.length[machine]
    while entry > first and habits.start[habits.row_end[entry - 1]] > habits.start[task]:
        entry -= 1
    habits.row_end[entry] = task
    habits.before[task] = habits.row_end[entry - 1] if entry > first else NO_TASK
    habits.length[machine] += entry == stop
    return bool(entry == stop)


def mark_kept(habits: Habits) -> None:
    """As last counted."""
    for task in range(len(habits.is_kept)):
        habits.is_kept[task] = 0
    for machine in range(len(habits.length)):
        if habits.length[machine]:
            task = habits.row_end[habits.first[machine] + habits.length[machine] - 1]
            while task != NO_TASK:
                habits.is_kept[task], task = 1, habits.before[task]
