"""Translates a `Problem` into a task graph."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from fjsp_parallel.graph.batch_rules import lay_out_batches
from fjsp_parallel.graph.equipment_rules import lay_out_equipment
from fjsp_parallel.graph.facts import Bypass
from fjsp_parallel.graph.flow_rules import lay_out_flow
from fjsp_parallel.graph.horizon import finite_tasks, horizon_of
from fjsp_parallel.graph.layout import Layout, Past, Task, step_arcs
from fjsp_parallel.graph.rules import lay_out_rules
from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.staff_rules import with_crews
from fjsp_parallel.graph.stock_rules import lay_out_stock
from fjsp_parallel.graph.tasks import (
    Stock,
    TaskGraph,
    flatten,
    ints,
)
from fjsp_parallel.graph.ticks import Scale, time_scale
from fjsp_parallel.graph.time_rules import lay_out_time
from fjsp_parallel.problem.jobs import plain_options, times_in
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import Crew, Staff
from fjsp_parallel.problem.rules.placing import Placing
from fjsp_parallel.problem.values.freezing import NOTHING
from fjsp_parallel.problem.values.times import Time

_Chains = list[list[int]]
_Arcs = list[tuple[int, int]]


def build_shop(
    problem: Problem,
    past: Past | None = None,
    moments: Iterable[Time] = (),
    facts: Collection[str] = (),
    crews: Sequence[Crew] | None = None,
) -> ShopGraph:
    """`moments` are further times that must fall on whole ticks.

    The jobs in `facts` state what happened, so they are not loaded, batched or attended.
    Unless `crews` are given, all interchangeable people form one.
    """
    past, placing = past or Past(), Placing(problem, crews)
    ends = (entry.end for entry in (*past.started.values(), *past.cut_short))
    held = filter(None, (pin.start for pin in past.frozen.values()))
    moments = [past.now, *ends, *held, *past.busy_until.values(), *moments]
    moments += [*past.set_up_since.values(), *past.first_lots.values()]
    moments += [time for own in past.holds.values() for hold in own for time in hold[:2]]
    moments += [t for own in past.rests.values() for time in own.values() for t in times_in(time)]
    scale = time_scale(problem, set(placing.hours.values()), moments)
    tasks = _tasks(problem, past, placing, facts)
    horizon = horizon_of(problem, tasks, placing.staff, scale, moments)
    is_equipped = bool(tasks and problem.plant_rules())
    return _shop_of(problem, past, tasks, placing.staff, scale, horizon, facts, is_equipped)


def regrouped(shop: ShopGraph, tasks: list[Task]) -> ShopGraph:
    """The same steps as these tasks, of which none shares a batch."""
    return _shop_of(shop.problem, shop.past, tasks, shop.staff, shop.scale, shop.horizon, None)


def unstaffed(shop: ShopGraph) -> ShopGraph:
    """As if the quickest person and all equipment were always at hand. Its bounds stay true."""
    tasks = [task._replace(crews=NOTHING) for task in shop.tasks]
    return _shop_of(shop.problem, shop.past, tasks, shop.staff, shop.scale, shop.horizon, ())


@once_per_shop
def pegged(shop: ShopGraph) -> ShopGraph:
    """With its pegs as arcs. Dispatching then never runs out of stock, and sees who waits."""
    if not (shop.flow and shop.flow.stock.pegs):
        return shop
    before, after = ([list(own) for own in side] for side in (shop.predecessors, shop.successors))
    for maker, user in shop.flow.stock.pegs:
        before[user].append(maker)
        after[maker].append(user)
    graph = shop.graph
    return replace(
        shop, graph=TaskGraph(*graph[:5], *flatten(before), *flatten(after), graph.rules)
    )


def _shop_of(
    problem: Problem,
    past: Past,
    tasks: list[Task],
    staff: Staff,
    scale: Scale,
    horizon: int,
    facts: Collection[str] | None,
    is_equipped: bool = False,
) -> ShopGraph:
    """Where `facts` is None, no task shares a batch, but the kernels stay those of such a shop."""
    job_tasks, arcs = _chains_and_arcs(problem, past, tasks)
    has_flow = is_equipped and bool(problem.flow_rules())
    stock = lay_out_stock(problem, past, tasks, arcs, scale) if has_flow else None
    tasks, job_tasks, arcs, stock = _numbered(tasks, job_tasks, arcs, stock)
    predecessors: list[list[int]] = [[] for _ in tasks]
    successors: list[list[int]] = [[] for _ in tasks]
    for earlier, later in arcs:
        predecessors[later].append(earlier)
        successors[earlier].append(later)
    machine_names, machines = _machines(problem, tasks)
    durations = [time for task in tasks for time in task.options.values()]
    ticks = {time: scale.ticks(time) for time in set(durations)}
    layout = Layout(problem, past, tasks, machine_names, scale, staff)
    batching = None if facts is None else lay_out_batches(layout, facts)
    is_staffed = is_equipped or any(task.crews for task in tasks)
    is_awaited = (
        [any(own) for own in zip(successors, stock.makes, strict=True)] if stock else successors
    )
    graph = TaskGraph(
        len(tasks),
        len(machine_names),
        *flatten(machines),
        ints([ticks[time] for time in durations]),
        *flatten(predecessors),
        *flatten(successors),
        lay_out_rules(
            layout,
            lay_out_time(layout, is_awaited, horizon, has_flow),
            facts is None or bool(batching) or is_staffed,
        ),
    )
    staffing = None
    if is_staffed:
        graph, batching, staffing = with_crews(layout, graph, batching)
    return ShopGraph(
        problem,
        past,
        graph,
        tasks,
        job_tasks,
        machine_names,
        scale,
        horizon,
        _at_risk(tasks, staff),
        batching,
        staff,
        staffing,
        lay_out_equipment(layout, graph, staffing) if staffing and is_equipped else None,
        stock and lay_out_flow(layout, graph, stock),
    )


def _tasks(problem: Problem, past: Past, placing: Placing, facts: Collection[str]) -> list[Task]:
    """A task for each operation that has not started, and one for each parallel operation."""
    tasks, staffed = [], placing.staff.crews_on
    for work, members in problem.steps_by_work():
        if members[0][0] in facts:
            tasks.append(Task(work, members, plain_options(work)))
        elif members[0] not in past.started:
            pin = past.frozen.get(members[0]) or placing.pin_of(members)
            if rest := past.rests.get(members[0]):
                # A pin that has not passed is one for the rest itself.
                is_ahead = pin and pin.start is not None and pin.start >= past.now
                is_kept = is_ahead and pin and pin.machine in (None, *rest)
                work, pin = replace(work, options=rest), pin if is_kept else None
            options = placing.options(work, pin)
            crews = {m: placing.crews(work, pin, m) for m in options if m in staffed}
            tasks.append(Task(work, members, options, pin.start if pin else None, crews))
    return tasks


def _chains_and_arcs(problem: Problem, past: Past, tasks: list[Task]) -> tuple[_Chains, _Arcs]:
    number = {step: place for place, task in enumerate(tasks) for step in task.members}
    chains = [
        [number[job.name, step] for step in job.steps if (job.name, step) in number]
        for job in problem.jobs
    ]
    arcs = [
        (number[earlier], number[later])
        for earlier, later in (*step_arcs(problem), *Bypass(problem, past).arcs)
        if earlier in number and later in number
    ]
    return chains, list(dict.fromkeys(arcs))


def _numbered(
    tasks: list[Task], chains: _Chains, arcs: _Arcs, stock: Stock | None
) -> tuple[list[Task], _Chains, _Arcs, Stock | None]:
    order = _topological_order(len(tasks), arcs + stock.pegs if stock else arcs)
    number = {task: position for position, task in enumerate(order)}
    if stock:
        stock = stock._replace(
            uses=[stock.uses[task] for task in order],
            makes=[stock.makes[task] for task in order],
            pegs=[(number[maker], number[user]) for maker, user in stock.pegs],
        )
    return (
        [tasks[task] for task in order],
        [[number[task] for task in chain] for chain in chains],
        [(number[earlier], number[later]) for earlier, later in arcs],
        stock,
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


def _at_risk(tasks: list[Task], staff: Staff) -> list[int]:
    pinned = sorted((t.pinned_start, n) for n, t in enumerate(tasks) if t.pinned_start is not None)
    return list(dict.fromkeys([*(number for _, number in pinned), *finite_tasks(tasks, staff)]))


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
