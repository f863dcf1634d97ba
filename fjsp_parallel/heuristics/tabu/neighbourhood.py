"""The moves of critical tasks, each scored from heads and tails without being made.

Within a machine these are the N7 moves: to either end of the task's block, or from an end to
the inside. To another machine it is the best insertion, after Mastrolilli and Gambardella.
"""

from fjsp_parallel.graph.tasks import NEVER, TaskGraph
from fjsp_parallel.heuristics.sequences.moves import (
    can_follow,
    can_precede,
    lead_of,
    predecessors_end,
)
from fjsp_parallel.heuristics.sequences.plan import (
    Plan,
    first_slot_ending_after,
    machine_ready,
    machine_rest,
)
from fjsp_parallel.heuristics.tabu.memory import (
    SCORE,
    SCORE_PER_TICK,
    STEP,
    Memory,
    consider,
    order_is_tabu,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.timing import (
    after_setup,
    earliest_end,
    setup_time,
    shortest_tail,
)


def score_moves(
    graph: TaskGraph, plan: Plan, memory: Memory, path_length: int, horizon: int
) -> None:
    path = memory.path
    # With rules, the order inside a block and at the plan's two ends matters as well.
    ruled = graph.rules is not None
    last = 0
    while last < path_length:
        first = last
        while first + 1 < path_length and path[first + 1] == plan.machine_previous[path[first]]:
            first += 1
        front_matters = ruled or first + 1 < path_length or plan.job_head[path[first]] > 0
        back_matters = ruled or last > 0 or plan.job_tail[path[last]] > 0
        for place in range(last, first + 1):
            task = path[place]
            if place > last and (back_matters or place == first):
                anywhere = ruled or (place == first and front_matters)
                _score_later(graph, plan, memory, task, path[last], anywhere)
            if place < first and first - last > 1 and (front_matters or place == last):
                anywhere = ruled or (place == last and back_matters)
                _score_earlier(graph, plan, memory, task, path[first], anywhere, horizon)
        last = first + 1
    for task in path[:path_length]:
        _score_other_machines(graph, plan, memory, task)


@inline
def _score_later(
    graph: TaskGraph, plan: Plan, memory: Memory, task: int, block_last: int, anywhere: bool
) -> None:
    rules, option, machine = graph.rules, plan.option[task], plan.machine_of[task]
    passed_option = plan.option[plan.machine_previous[task]]
    passed_end = plan.end[plan.machine_previous[task]]
    successors_tail = plan.job_tail[task] + lead_of(graph, task)
    longest_exit = 0  # of the paths that leave the machine from a task that was passed
    tabu = False
    other = task
    while other != block_last:
        other = plan.machine_next[other]
        if plan.tail[other] <= successors_tail and not can_follow(graph, plan, task, other):
            return
        ready = after_setup(rules, machine, passed_end, passed_option, plan.option[other])
        passed_end = earliest_end(
            rules,
            plan.option[other],
            machine,
            max(ready, plan.job_head[other]),
            plan.duration[other],
        )
        passed_option = plan.option[other]
        longest_exit = max(longest_exit, passed_end + plan.job_tail[other])
        if longest_exit * SCORE_PER_TICK > memory.state[SCORE]:
            return
        tabu = tabu or order_is_tabu(memory, other, task)
        if anywhere or other == block_last:
            ready = max(
                plan.job_head[task], after_setup(rules, machine, passed_end, passed_option, option)
            )
            rest = max(
                plan.job_tail[task], machine_rest(graph, plan, option, plan.machine_next[other])
            )
            length = earliest_end(rules, option, machine, ready, plan.duration[task]) + rest
            consider(memory, task, option, other, max(length, longest_exit), 0, tabu)


@inline
def _score_earlier(
    graph: TaskGraph,
    plan: Plan,
    memory: Memory,
    task: int,
    block_first: int,
    anywhere: bool,
    horizon: int,
) -> None:
    rules, option, machine = graph.rules, plan.option[task], plan.machine_of[task]
    passed_option = plan.option[plan.machine_next[task]]
    passed_tail = plan.tail[plan.machine_next[task]]
    awaited = predecessors_end(graph, plan, task)
    longest_entry = 0  # of the paths that reach the machine at a task that was passed
    tabu = False
    other = task
    while other != block_first:
        other = plan.machine_previous[other]
        if plan.end[other] <= awaited and not can_precede(graph, plan, task, other):
            return
        rest = max(
            plan.job_tail[other], passed_tail + setup_time(rules, plan.option[other], passed_option)
        )
        passed_tail = shortest_tail(
            rules, plan.option[other], machine, rest, plan.duration[other], horizon
        )
        passed_option = plan.option[other]
        longest_entry = max(longest_entry, plan.job_head[other] + passed_tail)
        if longest_entry * SCORE_PER_TICK > memory.state[SCORE]:
            return
        tabu = tabu or order_is_tabu(memory, task, other)
        if anywhere or other == block_first:
            before = plan.machine_previous[other]
            ready = max(plan.job_head[task], machine_ready(graph, plan, before, option))
            rest = max(plan.job_tail[task], setup_time(rules, option, passed_option) + passed_tail)
            length = earliest_end(rules, option, machine, ready, plan.duration[task]) + rest
            consider(memory, task, option, before, max(length, longest_entry), 0, tabu)


@inline
def _score_other_machines(graph: TaskGraph, plan: Plan, memory: Memory, task: int) -> None:
    current = plan.option[task]
    around = plan.job_head[task] + plan.job_tail[task]
    left_behind = 0
    if graph.rules is not None:
        # A setup or downtime can eat up what the task's leaving would gain.
        left, right = plan.machine_previous[task], plan.machine_next[task]
        left_behind = machine_ready(graph, plan, left, plan.option[right]) + plan.tail[right]
    for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
        charge = memory.option_charge[option] - memory.option_charge[current]
        least = max(around + graph.option_duration[option], left_behind)
        if option == current or least * SCORE_PER_TICK + charge > memory.state[SCORE]:
            continue
        length, before = _best_insertion(graph, plan, task, option)
        if length < NEVER:
            tabu = memory.option_tabu_until[option] > memory.state[STEP]
            consider(memory, task, option, before, max(length, left_behind), charge, tabu)


@inline
def _best_insertion(graph: TaskGraph, plan: Plan, task: int, option: int) -> tuple[int, int]:
    """The shortest path through the task on another machine, and the task it then follows.

    No place tried makes a cycle: what follows it ends later than any predecessor of the task,
    and what it follows has a longer tail than any successor, or ends before the task does.
    """
    machine, duration = graph.option_machine[option], graph.option_duration[option]
    head, tail = plan.job_head[task], plan.job_tail[task]
    slot = first_slot_ending_after(plan, machine, predecessors_end(graph, plan, task))
    best_before = before = plan.sequence[slot - 1]
    shortest = NEVER
    if (
        plan.end[before] >= plan.end[task]
        and before < graph.task_count
        and plan.rank[before] > plan.rank[task]
    ):
        return shortest, best_before
    while True:
        after = plan.sequence[slot]
        ready = max(head, machine_ready(graph, plan, before, option))
        length = earliest_end(graph.rules, option, machine, ready, duration)
        length += max(tail, machine_rest(graph, plan, option, after))
        if length < shortest:
            shortest, best_before = length, before
        if plan.tail[after] <= tail + lead_of(graph, task) or after >= graph.task_count:
            return shortest, best_before
        before = after
        slot += 1
