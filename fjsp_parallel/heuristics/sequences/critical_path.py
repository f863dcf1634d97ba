"""The chain of tasks that keeps a task from ending earlier."""

from fjsp_parallel.graph.tasks import Indices, Ints, TaskGraph
from fjsp_parallel.heuristics.sequences.plan import Plan, lets_follow, machine_finish, machine_ready
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below


@inline
def random_last_task(graph: TaskGraph, plan: Plan, makespan: int, rng: Ints) -> int:
    chosen = ties = 0
    for marker in range(graph.task_count, graph.task_count + graph.machine_count):
        task = plan.machine_previous[marker]
        if task != marker and machine_finish(graph, plan, marker) == makespan:
            ties += 1
            if random_below(rng, ties) == 0:
                chosen = int(task)
    for task in plan.borders.exits:
        if plan.end[task] + plan.borders.tail[task] == makespan:
            ties += 1
            if random_below(rng, ties) == 0:
                chosen = int(task)
    return chosen


def trace_path(graph: TaskGraph, plan: Plan, task: int, path: Indices, rng: Ints) -> int:
    """Fills `path` backwards in time from `task`, with ties at random. Returns its length."""
    length = 0
    while task < graph.task_count:
        path[length] = task
        length += 1
        before = plan.machine_previous[task]
        lead = machine_ready(graph, plan, before, plan.option[task]) - plan.job_head[task]
        if lead > 0 or (lead == 0 and before < graph.task_count and random_below(rng, 2) == 0):
            task = int(before)
        else:
            task = _latest_predecessor(graph, plan, task, rng)
    return length


@inline
def _latest_predecessor(graph: TaskGraph, plan: Plan, task: int, rng: Ints) -> int:
    chosen, ties = graph.task_count, 0
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        if lets_follow(graph, plan, graph.predecessors[arc]) == plan.job_head[task]:
            ties += 1
            if ties == 1 or random_below(rng, ties) == 0:
                chosen = int(graph.predecessors[arc])
    return chosen
