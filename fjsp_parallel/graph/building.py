"""Translates a `Problem` into a task graph."""

from collections.abc import Collection, Iterable, Mapping

from fjsp_parallel.graph.batch_rules import lay_out_batches
from fjsp_parallel.graph.horizon import horizon_of, runs_out
from fjsp_parallel.graph.layout import Layout, Past, Task, step_arcs
from fjsp_parallel.graph.rules import lay_out_rules
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    TaskGraph,
    flatten,
    ints,
)
from fjsp_parallel.graph.ticks import Scale, time_scale
from fjsp_parallel.graph.time_rules import lay_out_time
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.placing import Placing
from fjsp_parallel.problem.times import Time
from fjsp_parallel.problem.working_time import WorkingTime, working_times

_Chains = list[list[int]]
_Arcs = list[tuple[int, int]]


def build_shop(
    problem: Problem,
    past: Past | None = None,
    moments: Iterable[Time] = (),
    facts: Collection[str] = (),
) -> ShopGraph:
    """`moments` are further times that must fall on whole ticks.

    The jobs in `facts` state what happened, so they are neither loaded nor batched.
    """
    past, placing = past or Past(), Placing(problem)
    ends = (entry.end for entry in (*past.started.values(), *past.cut_short))
    moments = [past.now, *ends, *moments]
    scale = time_scale(problem, set(placing.hours.values()), moments)
    tasks = _tasks(problem, past, placing, facts)
    horizon = horizon_of(problem, tasks, placing.hours, scale, moments)
    return _shop_of(problem, past, tasks, placing.hours, scale, horizon, facts)


def regrouped(shop: ShopGraph, tasks: list[Task]) -> ShopGraph:
    """The same steps as these tasks, of which none shares a batch."""
    hours = working_times(shop.problem)
    return _shop_of(shop.problem, shop.past, tasks, hours, shop.scale, shop.horizon, None)


def _shop_of(
    problem: Problem,
    past: Past,
    tasks: list[Task],
    hours: Mapping[str, WorkingTime],
    scale: Scale,
    horizon: int,
    facts: Collection[str] | None,
) -> ShopGraph:
    """Where `facts` is None, no task shares a batch, but the kernels stay those of such a shop."""
    tasks, job_tasks, arcs = _numbered(tasks, *_chains_and_arcs(problem, tasks))
    predecessors: list[list[int]] = [[] for _ in tasks]
    successors: list[list[int]] = [[] for _ in tasks]
    for earlier, later in arcs:
        predecessors[later].append(earlier)
        successors[earlier].append(later)
    machine_names, machines = _machines(problem, tasks)
    durations = [time for task in tasks for time in task.options.values()]
    ticks = {time: scale.ticks(time) for time in set(durations)}
    layout = Layout(problem, past, tasks, machine_names, scale)
    batching = None if facts is None else lay_out_batches(layout, hours, facts)
    graph = TaskGraph(
        len(tasks),
        len(machine_names),
        *flatten(machines),
        ints([ticks[time] for time in durations]),
        *flatten(predecessors),
        *flatten(successors),
        lay_out_rules(
            layout,
            lay_out_time(layout, hours, successors, horizon),
            facts is None or bool(batching),
        ),
    )
    return ShopGraph(
        problem,
        past,
        graph,
        tasks,
        job_tasks,
        machine_names,
        scale,
        horizon,
        _at_risk(tasks, hours),
        batching,
    )


def _tasks(problem: Problem, past: Past, placing: Placing, facts: Collection[str]) -> list[Task]:
    """A task for each operation that has not started, and one for each parallel operation."""
    tasks = []
    for work, members in problem.steps_by_work():
        if members[0] not in past.started:
            pin = placing.pin_of(members)
            options = work.options if members[0][0] in facts else placing.options(work, pin)
            tasks.append(Task(work, members, options, pin.start if pin else None))
    return tasks


def _chains_and_arcs(problem: Problem, tasks: list[Task]) -> tuple[_Chains, _Arcs]:
    number = {step: place for place, task in enumerate(tasks) for step in task.members}
    chains = [
        [number[job.name, step] for step in job.steps if (job.name, step) in number]
        for job in problem.jobs
    ]
    arcs = [
        (number[earlier], number[later])
        for earlier, later in step_arcs(problem)
        if earlier in number and later in number
    ]
    return chains, list(dict.fromkeys(arcs))


def _numbered(tasks: list[Task], chains: _Chains, arcs: _Arcs) -> tuple[list[Task], _Chains, _Arcs]:
    order = _topological_order(len(tasks), arcs)
    number = {task: position for position, task in enumerate(order)}
    return (
        [tasks[task] for task in order],
        [[number[task] for task in chain] for chain in chains],
        [(number[earlier], number[later]) for earlier, later in arcs],
    )


def _machines(problem: Problem, tasks: list[Task]) -> tuple[list[str], list[list[int]]]:
    """The name of each machine, and each task's machines.

    Every use of an unlimited machine gets a copy of it, so no solver needs to know the rule.
    """
    names, unlimited = list(problem.machines), set(problem.unlimited)
    number = {name: position for position, name in enumerate(names)}

    def copy_of(name: str) -> int:
        names.append(name)
        return len(names) - 1

    return names, [
        [copy_of(m) if m in unlimited else number[m] for m in task.options] for task in tasks
    ]


def _at_risk(tasks: list[Task], hours: Mapping[str, WorkingTime]) -> list[int]:
    pinned = sorted((t.pinned_start, n) for n, t in enumerate(tasks) if t.pinned_start is not None)
    finite = [
        n for n, t in enumerate(tasks) if hours and any(runs_out(t, m, hours) for m in t.options)
    ]
    return list(dict.fromkeys([*(number for _, number in pinned), *finite]))


def _topological_order(task_count: int, arcs: _Arcs) -> list[int]:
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
