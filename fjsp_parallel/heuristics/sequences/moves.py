"""Moving one task to another place: which places make no cycle, and making the move."""

from fjsp_parallel.graph.tasks import Indices, TaskGraph
from fjsp_parallel.heuristics.sequences.plan import Plan, link, unlink
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.timing import setup_time, wait_after
from fjsp_parallel.scheduling.instance import signed, unsigned

NO_OPTION = 2**32 - 1


@inline
def lead_of(graph: TaskGraph, task: int) -> int:
    """How long before its end its successors may start. Only a stand-in for lots has any."""
    return max(0, -wait_after(graph.rules, task))


@inline
def predecessors_end(graph: TaskGraph, plan: Plan, task: int) -> int:
    """None of them ends later."""
    lead = 0
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        lead = max(lead, lead_of(graph, graph.predecessors[arc]))
    return int(plan.job_head[task]) + lead


@inline
def may_lead_to(graph: TaskGraph, plan: Plan, earlier: int, later: int) -> bool:
    """False only when order and heads rule out a path from one task to the other."""
    if earlier == later:
        return True
    passed_on = plan.end[earlier] - lead_of(graph, earlier)
    starts_after = passed_on <= plan.end[later] - plan.duration[later]
    return bool(starts_after and plan.rank[earlier] < plan.rank[later])


@inline
def can_follow(graph: TaskGraph, plan: Plan, task: int, other: int) -> bool:
    """Whether `task` can run after `other`, which must then not wait for a successor of it."""
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        if may_lead_to(graph, plan, graph.successors[arc], other):
            return False
    return True


@inline
def can_precede(graph: TaskGraph, plan: Plan, task: int, other: int) -> bool:
    """Whether `task` can run before `other`, for which no predecessor of it must then wait."""
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        if may_lead_to(graph, plan, other, graph.predecessors[arc]):
            return False
    return True


@inline
def option_on(graph: TaskGraph, task: int, own: int, machine: int) -> int:
    """Given one of the task's options. Most list their machines in order, and without a gap."""
    first, stop = graph.option_bounds[task], graph.option_bounds[task + 1]
    guess = signed(own) + signed(machine) - signed(graph.option_machine[own])
    if first <= guess < stop and graph.option_machine[unsigned(guess)] == machine:
        return unsigned(guess)
    for option in range(first, stop):
        if graph.option_machine[option] == machine:
            return unsigned(option)
    return unsigned(NO_OPTION)


@inline
def added_load(graph: TaskGraph, plan: Plan, task: int, option: int, before: int) -> int:
    """The machine time, setups included, that a move of `task` to right after `before` adds."""
    if before == plan.machine_previous[task]:
        return 0
    previous, following = plan.machine_previous[task], plan.machine_next[task]
    freed = load_between(graph, plan.option[previous], plan.option[task], plan.option[following])
    after = plan.option[plan.machine_next[before]]
    return load_between(graph, plan.option[before], option, after) - freed


@inline
def load_between(graph: TaskGraph, earlier: int, option: int, later: int) -> int:
    """The machine time that an option takes up between two others."""
    setups = setup_time(graph.rules, earlier, option) + setup_time(graph.rules, option, later)
    return int(graph.option_duration[option]) + setups - setup_time(graph.rules, earlier, later)


@inline
def keeps_order(graph: TaskGraph, plan: Plan, task: int) -> bool:
    """Right after the task's move. If not, that has made a cycle, and must be taken back."""
    before, after = plan.machine_previous[task], plan.machine_next[task]
    follows = before >= graph.task_count or plan.rank[before] < plan.rank[task]
    return bool(follows and (after >= graph.task_count or plan.rank[task] < plan.rank[after]))


def move(graph: TaskGraph, plan: Plan, task: int, option: int, before: int) -> tuple[int, int]:
    """Puts `task` right after `before`. Returns the span of ranks whose links changed.

    Heads are stale from the first rank on, and tails up to the last.
    """
    unlink(plan, task)
    link(graph, plan, task, option, before)
    after = plan.machine_next[task]
    first = last = int(plan.rank[task])
    if before < graph.task_count and plan.rank[before] > last:
        last = int(plan.rank[before])
        _carry(
            plan,
            first,
            last,
            1,
            plan.machine_previous,
            graph.predecessor_bounds,
            graph.predecessors,
        )
    elif after < graph.task_count and plan.rank[after] < first:
        first = int(plan.rank[after])
        _carry(plan, last, first, -1, plan.machine_next, graph.successor_bounds, graph.successors)
    return first, last


@inline
def _carry(
    plan: Plan,
    origin: int,
    goal: int,
    step: int,
    on_machine: Indices,
    bounds: Indices,
    arcs: Indices,
) -> None:
    """Mends the order: the task at rank `origin` passes rank `goal` with all that hangs on it."""
    carried = 0
    free = origin
    for rank in range(origin, goal + step, step):
        task = plan.order[rank]
        hangs = rank == origin or plan.marked[on_machine[task]] != 0
        arc = int(bounds[task])
        while not hangs and arc < bounds[task + 1]:
            hangs = plan.marked[arcs[arc]] != 0
            arc += 1
        if hangs:
            plan.marked[task] = 1
            plan.set_aside[carried] = task
            carried += 1
        else:
            plan.order[free], plan.rank[task] = task, free
            free += step
    for task in plan.set_aside[:carried]:
        plan.marked[task] = 0
        plan.order[free], plan.rank[task] = task, free
        free += step
