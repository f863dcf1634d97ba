"""What the tabu search remembers: the moves it may not undo yet, and this step's best move."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Indices, Ints, TaskGraph
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below

# Scores count in fractions of a tick, so that a move's load can weigh less than its length.
SCORE_PER_TICK = 64
_PAIR_SLOTS = 1 << 13

# The entries of `Memory.state`. The last three count work: tasks timed, tasks of critical paths,
# and moves.
STEP, BEST_MAKESPAN, SCORE, TIES, TASK, OPTION, BEFORE, TABU_TIES, TIMED, TRACED, SCORED = range(11)


class Memory(NamedTuple):
    state: Ints
    rng: Ints
    path: Indices
    option_charge: Ints  # added to the score of a move that takes the option
    option_tabu_until: Ints
    # Hashed, to stay small. A collision only forbids a move that could have been allowed.
    pair_tabu_until: Ints
    tenure: float  # the most further steps that a move stays tabu, per task of the critical path


def new_memory(graph: TaskGraph, option_charge: Ints, tenure: float, rng: Ints) -> Memory:
    return Memory(
        state=np.zeros(11, np.int64),
        rng=rng,
        path=np.zeros(graph.task_count, np.uint32),
        option_charge=option_charge,
        option_tabu_until=np.zeros(len(graph.option_machine), np.int64),
        pair_tabu_until=np.zeros(_PAIR_SLOTS, np.int64),
        tenure=tenure,
    )


@inline
def pair_slot(earlier: int, later: int) -> int:
    return (int(earlier) * 2531 + int(later)) & (_PAIR_SLOTS - 1)


@inline
def order_is_tabu(memory: Memory, earlier: int, later: int) -> bool:
    return bool(memory.pair_tabu_until[pair_slot(earlier, later)] > memory.state[STEP])


@inline
def forget_choice(memory: Memory) -> None:
    memory.state[SCORE] = NEVER
    memory.state[TIES] = memory.state[TABU_TIES] = 0


@inline
def consider(
    memory: Memory, task: int, option: int, before: int, length: int, charge: int, tabu: bool
) -> None:
    """Keeps the best allowed move, or a random tabu one while there is no other."""
    state = memory.state
    state[SCORED] += 1
    score = length * SCORE_PER_TICK + charge
    if score > state[SCORE]:
        return
    if tabu and length >= state[BEST_MAKESPAN]:
        state[TABU_TIES] += 1
        if state[TIES] > 0 or random_below(memory.rng, state[TABU_TIES]) > 0:
            return
    else:
        state[TIES] = state[TIES] + 1 if score == state[SCORE] else 1
        state[SCORE] = score
        if state[TIES] > 1 and random_below(memory.rng, state[TIES]) > 0:
            return
    state[TASK], state[OPTION], state[BEFORE] = task, option, before
