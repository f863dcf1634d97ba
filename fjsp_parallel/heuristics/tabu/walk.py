"""The tabu search on the makespan."""

from fjsp_parallel.graph.tasks import Ints, Solution, TaskGraph
from fjsp_parallel.heuristics.sequences.critical_path import random_last_task, trace_path
from fjsp_parallel.heuristics.sequences.moves import move
from fjsp_parallel.heuristics.sequences.plan import (
    Plan,
    keep_copy,
    lay_out,
    makespan_of,
    update_heads,
    update_tails,
)
from fjsp_parallel.heuristics.tabu.memory import (
    BEFORE,
    BEST_MAKESPAN,
    OPTION,
    STEP,
    TABU_TIES,
    TASK,
    TIES,
    TIMED,
    TRACED,
    Memory,
    forget_choice,
    pair_slot,
)
from fjsp_parallel.heuristics.tabu.neighbourhood import score_moves
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import random_below

_LEAST_TENURE = 2


@kernel_of("the tabu search")
def tabu_walk(
    graph: TaskGraph, plan: Plan, memory: Memory, best: Solution, steps: int, goal: int, halt: Ints
) -> None:
    """Walks on from `plan` for some steps, and leaves the best solution seen in `best`."""
    state = memory.state
    lay_out(graph, plan)
    makespan = makespan_of(graph, plan)
    if state[STEP] == 0:
        state[BEST_MAKESPAN] = makespan
        keep_copy(graph, plan, best.option, best.end)
    update_tails(graph, plan, graph.task_count - 1, state[BEST_MAKESPAN] - 1)
    for _ in range(steps):
        if halt[0] or state[BEST_MAKESPAN] <= goal:
            return
        state[STEP] += 1
        last_task = random_last_task(graph, plan, makespan, memory.rng)
        path_length = trace_path(graph, plan, last_task, memory.path, memory.rng)
        forget_choice(memory)
        score_moves(graph, plan, memory, path_length, state[BEST_MAKESPAN] - 1)
        state[TRACED] += path_length
        if state[TIES] + state[TABU_TIES] == 0:
            continue
        _forbid_undoing(graph, plan, memory, path_length)
        first_rank, last_rank = move(graph, plan, state[TASK], state[OPTION], state[BEFORE])
        update_heads(graph, plan, first_rank)
        makespan = makespan_of(graph, plan)
        # The last of equals is kept, so that the next walk goes on from further along a plateau.
        if makespan <= state[BEST_MAKESPAN]:
            keep_copy(graph, plan, best.option, best.end)
        if makespan < state[BEST_MAKESPAN]:
            state[BEST_MAKESPAN] = makespan
            last_rank = graph.task_count - 1
        update_tails(graph, plan, last_rank, state[BEST_MAKESPAN] - 1)
        state[TIMED] += graph.task_count - first_rank + last_rank


@inline
def _forbid_undoing(graph: TaskGraph, plan: Plan, memory: Memory, path_length: int) -> None:
    """For a few steps, and a random number more."""
    state = memory.state
    task, before = state[TASK], state[BEFORE]
    until = (
        state[STEP] + _LEAST_TENURE + random_below(memory.rng, 2 + int(memory.tenure * path_length))
    )
    if state[OPTION] != plan.option[task]:
        memory.option_tabu_until[plan.option[task]] = until
    elif before < graph.task_count and plan.rank[before] > plan.rank[task]:
        while before != task:
            memory.pair_tabu_until[pair_slot(task, before)] = until
            before = plan.machine_previous[before]
    else:
        other = plan.machine_next[before]
        while other != task:
            memory.pair_tabu_until[pair_slot(other, task)] = until
            other = plan.machine_next[other]
