"""Picks the task to move: any, or the next on the way back along a critical path."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Indices, Ints, TaskGraph, indices, ints
from fjsp_parallel.heuristics.batches.energy import BatchEnergy
from fjsp_parallel.heuristics.batches.runs import BatchShop, RunSequences
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.disjunctive.timing import wait_after
from fjsp_parallel.scheduling.objective import tardiness_of

_LOST = -1
# Of finding a last task that costs something, from which the next path starts.
_TRIES = 30


class TaskChoice(NamedTuple):
    share: float  # of the picks
    last_tasks: Indices
    at: Ints  # one task


def new_task_choice(graph: TaskGraph, share: float) -> TaskChoice:
    last_tasks = np.flatnonzero(np.diff(graph.successor_bounds) == 0)
    return TaskChoice(share, indices(last_tasks), ints([_LOST]))


@inline
def next_task(
    shop: BatchShop, plan: RunSequences, choice: TaskChoice, energy: BatchEnergy, rng: Ints
) -> int:
    if random_share(rng) >= choice.share:
        return random_below(rng, shop.graph.task_count)
    task = _LOST if choice.at[0] == _LOST else _held_up_by(shop, plan, choice.at[0])
    for _ in range(_TRIES if task == _LOST else 0):
        task = choice.last_tasks[random_below(rng, len(choice.last_tasks))]
        end = plan.runs[plan.members[task].run].end
        if end > energy.aim or tardiness_of(energy.dates, task, end):
            break
    choice.at[0] = task
    return task


@inline
def _held_up_by(shop: BatchShop, plan: RunSequences, task: int) -> int:
    graph, run = shop.graph, plan.runs[plan.members[task].run]
    task = run.first
    for _ in range(run.count):
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            earlier = graph.predecessors[arc]
            end = plan.runs[plan.members[earlier].run].end
            if end + wait_after(shop.rules, earlier) == run.ready:
                return int(earlier)
        task = plan.members[task].next
    before = plan.runs[run.previous]
    return int(before.first) if before.count else _LOST
