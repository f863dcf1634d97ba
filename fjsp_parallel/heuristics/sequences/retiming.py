"""Times only the tasks that a move reaches, in a way that can be taken back."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Indices, Ints, TaskGraph
from fjsp_parallel.heuristics.sequences.plan import Plan, update_head
from fjsp_parallel.kernels.compiler import inline


class Journal(NamedTuple):
    stale: Indices  # per task and marker, whether it is still to be timed
    task: Indices  # those that were, with their times before
    end: Ints
    job_head: Ints


def new_journal(graph: TaskGraph) -> Journal:
    stale, task = np.zeros((2, graph.task_count + graph.machine_count), np.uint32)
    return Journal(stale, task, *np.zeros((2, graph.task_count), np.int64))


@inline
def retime(graph: TaskGraph, plan: Plan, journal: Journal, moved: int, left_behind: int) -> int:
    """`left_behind` is what came after the task before it moved. Returns how many were timed."""
    rank, last_rank, count = graph.task_count, 0, 0
    for task in (np.int64(moved), np.int64(left_behind), np.int64(plan.machine_next[moved])):
        if task < graph.task_count:
            journal.stale[task] = 1
            rank, last_rank = min(rank, plan.rank[task]), max(last_rank, plan.rank[task])
    while rank <= last_rank:
        task, rank = plan.order[rank], rank + 1
        if journal.stale[task]:
            journal.stale[task], end = 0, plan.end[task]
            journal.task[count], journal.end[count] = task, end
            journal.job_head[count] = plan.job_head[task]
            count += 1
            update_head(graph, plan, task)
            if plan.end[task] != end:
                last_rank = max(last_rank, _mark_followers(graph, plan, journal, task))
    return count


@inline
def _mark_followers(graph: TaskGraph, plan: Plan, journal: Journal, task: int) -> int:
    """Returns their highest rank. A marker's is 0."""
    journal.stale[plan.machine_next[task]] = 1
    last_rank = plan.rank[plan.machine_next[task]]
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        journal.stale[graph.successors[arc]] = 1
        last_rank = max(last_rank, plan.rank[graph.successors[arc]])
    return int(last_rank)


@inline
def take_back(plan: Plan, journal: Journal, count: int) -> None:
    for entry in range(count):
        task = journal.task[entry]
        plan.end[task], plan.job_head[task] = journal.end[entry], journal.job_head[entry]
