"""Translates a `Problem` into a task graph."""

from collections.abc import Iterable
from itertools import pairwise

from fjsp_parallel.graph.rules import compile_rules
from fjsp_parallel.graph.shop_graph import Past, ShopGraph, Task
from fjsp_parallel.graph.tasks import (
    TaskGraph,
    flatten,
    ints,
)
from fjsp_parallel.graph.ticks import time_scale
from fjsp_parallel.problem.jobs import Parallel, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time


def build_shop(
    problem: Problem, past: Past | None = None, moments: Iterable[Time] = ()
) -> ShopGraph:
    """`moments` are further times that must fall on whole ticks."""
    past = past or Past()
    past_ends = (entry.end for entry in (*past.started.values(), *past.cut_short))
    scale, horizon = time_scale(problem, [past.now, *past_ends, *moments])
    tasks, job_tasks = _merge_parallel(problem, past)
    arcs = _arcs(problem, job_tasks)

    order = _topological_order(len(tasks), arcs)
    number = {task: position for position, task in enumerate(order)}
    tasks = [tasks[task] for task in order]
    job_tasks = [[number[task] for task in chain] for chain in job_tasks]
    predecessors: list[list[int]] = [[] for _ in tasks]
    successors: list[list[int]] = [[] for _ in tasks]
    for earlier, later in arcs:
        predecessors[number[later]].append(number[earlier])
        successors[number[earlier]].append(number[later])

    machine_number = {name: position for position, name in enumerate(problem.machines)}
    option_bounds, option_machine = flatten(
        [[machine_number[name] for name in task.work.options] for task in tasks]
    )
    durations = [time for task in tasks for time in task.work.options.values()]
    ticks = {time: scale.ticks(time) for time in set(durations)}
    release = [scale.ticks(time) for time in _releases(problem, past, job_tasks, len(tasks))]
    graph = TaskGraph(
        len(tasks),
        len(problem.machines),
        option_bounds,
        option_machine,
        ints([ticks[time] for time in durations]),
        *flatten(predecessors),
        *flatten(successors),
        compile_rules(problem, [task.work for task in tasks], release, past, scale),
    )
    return ShopGraph(problem, past, graph, tasks, job_tasks, scale, horizon)


def _merge_parallel(problem: Problem, past: Past) -> tuple[list[Task], list[list[int]]]:
    tasks: list[Task] = []
    number: dict[int | Step, int] = {}
    chains: dict[str, list[int]] = {job.name: [] for job in problem.jobs}
    for step, work in problem.work_by_step().items():
        if step in past.started:
            continue
        task = number.setdefault(id(work) if isinstance(work, Parallel) else step, len(tasks))
        if task == len(tasks):
            tasks.append(Task(work, []))
        tasks[task].members.append(step)
        chains[step[0]].append(task)
    return tasks, list(chains.values())


def _arcs(problem: Problem, job_tasks: list[list[int]]) -> list[tuple[int, int]]:
    chain_of = {job.name: chain for job, chain in zip(problem.jobs, job_tasks, strict=True)}
    arcs = [arc for chain in job_tasks for arc in pairwise(chain)]
    for job, chain in zip(problem.jobs, job_tasks, strict=True):
        arcs += [(chain_of[name][-1], chain[0]) for name in job.after if chain_of[name] and chain]
    return list(dict.fromkeys(arcs))


def _topological_order(task_count: int, arcs: list[tuple[int, int]]) -> list[int]:
    successors: list[list[int]] = [[] for _ in range(task_count)]
    waiting = [0] * task_count
    for earlier, later in arcs:
        successors[earlier].append(later)
        waiting[later] += 1
    ready = [task for task in reversed(range(task_count)) if not waiting[task]]
    order = []
    while ready:
        order.append(ready.pop())
        for later in successors[order[-1]]:
            waiting[later] -= 1
            if not waiting[later]:
                ready.append(later)
    return order


def _releases(problem: Problem, past: Past, job_tasks: list[list[int]], count: int) -> list[Time]:
    """A task waits for now, for its jobs' release and for whatever has started ahead of it."""
    busy_until: dict[str, Time] = {}
    for entry in past.started.values():
        busy_until[entry.job] = max(entry.end, busy_until.get(entry.job, 0))
    release = [past.now] * count
    for job, chain in zip(problem.jobs, job_tasks, strict=True):
        if chain:
            ahead = (busy_until.get(name, 0) for name in (job.name, *job.after))
            release[chain[0]] = max(release[chain[0]], job.release, *ahead)
    return release
