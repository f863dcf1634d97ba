"""A solution under local search: machine sequences with their heads and tails kept current.

Beyond the tasks, the arrays hold one end marker per machine, which closes that machine's
sequence at both sides and carries its opening state, and a last entry that means "no task".
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import (
    Indices,
    Ints,
    Solution,
    TaskGraph,
    indices,
    ints,
    running_order,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.timing import (
    after_setup,
    earliest_end,
    opening_option,
    setup_time,
    shortest_tail,
    wait_after,
)

# A step costs about the same per task at any size. Searches are sized by this rough rate.
TASK_STEPS_PER_SECOND = 40_000_000
_SECONDS_PER_TIMING = 1e-8


def rule_cost(graph: TaskGraph) -> float:
    """How many times as long timing takes as in a plain shop."""
    return 1.0 if graph.rules is None else 1.6 if graph.rules.time is None else 3.7


def seconds_per_timing(graph: TaskGraph) -> float:
    """Of one task's head or tail."""
    return _SECONDS_PER_TIMING * rule_cost(graph)


class Borders(NamedTuple):
    """What lies outside the plan. Heads and tails are per task, then per machine."""

    head: Ints  # nothing starts earlier
    tail: Ints  # at least this much follows
    exits: Indices  # the tasks that have such a tail


def open_borders(graph: TaskGraph) -> Borders:
    """Of a whole shop."""
    head, tail = np.zeros((2, graph.task_count + graph.machine_count), np.int64)
    if graph.rules is not None:
        head[:] = np.append(graph.rules.release, graph.rules.machine_opens)
    return Borders(head, tail, indices([]))


class Plan(NamedTuple):
    borders: Borders
    option: Indices
    machine_of: Indices
    duration: Ints
    end: Ints  # as early as its head allows
    tail: Ints  # the longest path from the task's start to the finish
    job_head: Ints  # what the arcs alone demand before the task
    job_tail: Ints  # ... and after it
    machine_previous: Indices
    machine_next: Indices
    first_predecessor: Indices
    first_successor: Indices
    order: Indices  # topological, over arcs and machine sequences
    rank: Indices  # each task's place in `order`
    sequence: Indices  # the machine sequences again, for bisection
    sequence_start: Ints
    sequence_end: Ints
    marked: Indices
    set_aside: Indices


def new_plan(graph: TaskGraph, borders: Borders | None = None) -> Plan:
    size = graph.task_count + graph.machine_count + 1
    room = np.bincount(graph.option_machine, minlength=graph.machine_count) + 2
    sequence_start = ints(np.cumsum(room) - room + 1)
    option, machine_of, previous, following, rank, marked, set_aside = np.zeros(
        (7, size), np.uint32
    )
    duration, end, tail, job_head, job_tail = np.zeros((5, size), np.int64)
    return Plan(
        borders=borders or open_borders(graph),
        option=option,
        machine_of=machine_of,
        duration=duration,
        end=end,
        tail=tail,
        job_head=job_head,
        job_tail=job_tail,
        machine_previous=previous,
        machine_next=following,
        first_predecessor=_firsts(graph.predecessor_bounds, graph.predecessors, size - 1),
        first_successor=_firsts(graph.successor_bounds, graph.successors, size - 1),
        order=np.zeros(graph.task_count, np.uint32),
        rank=rank,
        sequence=np.zeros(room.sum(), np.uint32),
        sequence_start=sequence_start,
        sequence_end=sequence_start.copy(),
        marked=marked,
        set_aside=set_aside,
    )


def start_from(graph: TaskGraph, plan: Plan, solution: Solution) -> None:
    """Sets what `lay_out` reads."""
    plan.order[:], plan.option[: graph.task_count] = running_order(graph, solution), solution.option


def _firsts(bounds: Indices, neighbours: Indices, no_task: int) -> Indices:
    padded = np.append(neighbours, no_task)
    return indices(np.where(bounds[:-1] < bounds[1:], padded[bounds[:-1]], no_task))


def lay_out(graph: TaskGraph, plan: Plan) -> None:
    """Builds the machine sequences and the heads from `plan.order` and `plan.option`."""
    for machine in range(graph.machine_count):
        marker = graph.task_count + machine
        plan.option[marker], plan.machine_of[marker] = opening_option(graph, machine), machine
        plan.end[marker], plan.tail[marker] = plan.borders.head[marker], plan.borders.tail[marker]
        plan.machine_previous[marker] = plan.machine_next[marker] = marker
        first = plan.sequence_end[machine] = plan.sequence_start[machine]
        plan.sequence[first - 1] = plan.sequence[first] = marker
    for rank in range(graph.task_count):
        task = plan.order[rank]
        plan.rank[task] = rank
        marker = graph.task_count + graph.option_machine[plan.option[task]]
        link(graph, plan, task, plan.option[task], plan.machine_previous[marker])
    update_heads(graph, plan, 0)


@inline
def link(graph: TaskGraph, plan: Plan, task: int, option: int, before: int) -> None:
    machine = graph.option_machine[option]
    plan.option[task] = option
    plan.machine_of[task] = machine
    plan.duration[task] = graph.option_duration[option]
    after = plan.machine_next[before]
    plan.machine_previous[task], plan.machine_next[task] = before, after
    plan.machine_next[before] = plan.machine_previous[after] = task
    slot = plan.sequence_end[machine]
    plan.sequence_end[machine] = slot + 1
    plan.sequence[slot + 1] = plan.sequence[slot]
    while plan.sequence[slot - 1] != before:
        plan.sequence[slot] = plan.sequence[slot - 1]
        slot -= 1
    plan.sequence[slot] = task


@inline
def unlink(plan: Plan, task: int) -> None:
    before, after = plan.machine_previous[task], plan.machine_next[task]
    plan.machine_next[before], plan.machine_previous[after] = after, before
    slot = plan.sequence_end[plan.machine_of[task]] - 1
    plan.sequence_end[plan.machine_of[task]] = slot
    carried = plan.sequence[slot + 1]
    while carried != task:
        carried, plan.sequence[slot] = plan.sequence[slot], carried
        slot -= 1


@inline
def machine_ready(graph: TaskGraph, plan: Plan, before: int, option: int) -> int:
    machine = plan.machine_of[before]
    return after_setup(graph.rules, machine, int(plan.end[before]), plan.option[before], option)


@inline
def lets_follow(graph: TaskGraph, plan: Plan, task: int) -> int:
    """When the task's successors may start."""
    return int(plan.end[task]) + wait_after(graph.rules, task)


@inline
def machine_rest(graph: TaskGraph, plan: Plan, option: int, after: int) -> int:
    """Tails only estimate, so the setup counts as elapsed time here."""
    return setup_time(graph.rules, option, plan.option[after]) + int(plan.tail[after])


def update_heads(graph: TaskGraph, plan: Plan, first_rank: int) -> None:
    for task in plan.order[first_rank:]:
        update_head(graph, plan, task)


@inline
def update_head(graph: TaskGraph, plan: Plan, task: int) -> None:
    ready = max(plan.borders.head[task], lets_follow(graph, plan, plan.first_predecessor[task]))
    arc = int(graph.predecessor_bounds[task]) + 1
    while arc < graph.predecessor_bounds[task + 1]:
        ready = max(ready, lets_follow(graph, plan, graph.predecessors[arc]))
        arc += 1
    plan.job_head[task] = ready
    ready = max(ready, machine_ready(graph, plan, plan.machine_previous[task], plan.option[task]))
    plan.end[task] = earliest_end(
        graph.rules, plan.option[task], plan.machine_of[task], ready, plan.duration[task]
    )


def update_tails(graph: TaskGraph, plan: Plan, last_rank: int, horizon: int) -> None:
    """With downtime a tail depends on when the plan is to end, which is `horizon`."""
    for task in plan.order[: last_rank + 1][::-1]:
        rest = plan.tail[plan.first_successor[task]]
        arc = int(graph.successor_bounds[task]) + 1
        while arc < graph.successor_bounds[task + 1]:
            rest = max(rest, plan.tail[graph.successors[arc]])
            arc += 1
        rest = max(rest + wait_after(graph.rules, task), plan.borders.tail[task])
        plan.job_tail[task] = rest
        rest = max(rest, machine_rest(graph, plan, plan.option[task], plan.machine_next[task]))
        plan.tail[task] = shortest_tail(
            graph.rules,
            plan.option[task],
            plan.machine_of[task],
            rest,
            plan.duration[task],
            horizon,
        )


@inline
def makespan_of(graph: TaskGraph, plan: Plan) -> int:
    """With the tails beyond the borders."""
    makespan = 0
    for marker in range(graph.task_count, graph.task_count + graph.machine_count):
        if plan.machine_previous[marker] != marker:
            makespan = max(makespan, machine_finish(graph, plan, marker))
    for task in plan.borders.exits:
        makespan = max(makespan, plan.end[task] + plan.borders.tail[task])
    return makespan


@inline
def machine_finish(graph: TaskGraph, plan: Plan, marker: int) -> int:
    last = plan.machine_previous[marker]
    return int(plan.end[last]) + machine_rest(graph, plan, plan.option[last], marker)


@inline
def first_slot_ending_after(plan: Plan, machine: int, time: int) -> int:
    slot = plan.sequence_start[machine]
    count = plan.sequence_end[machine] - slot
    while count > 0:
        half = count >> 1
        # Arithmetic for a branch, as the processor could not predict this one.
        slot += (count - half) * (plan.end[plan.sequence[slot + half]] <= time)
        count = half
    return int(slot)


@inline
def keep_copy(graph: TaskGraph, plan: Plan, option: Ints, end: Ints) -> None:
    for task in range(graph.task_count):
        option[task] = plan.option[task]
        end[task] = plan.end[task]
