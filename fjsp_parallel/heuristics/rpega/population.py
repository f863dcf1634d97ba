"""Where chromosomes are kept, and how one is scored.

Chromosomes stay in their slots. The population is a list of slot numbers, best first, so
selection copies no genes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.tasks import NEVER, DueDates, Indices, Ints, Solution, TaskGraph
from fjsp_parallel.heuristics.rpega.decoding import GeneralDecoding, decode, decode_with_rules
from fjsp_parallel.heuristics.rpega.encoding import Chromosome, Jobs, Scratch
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.activity_list import copy_activities
from fjsp_parallel.scheduling.objective import weighted_tardiness

# Each member can have a child by crossover and one by mutation.
SLOTS_PER_MEMBER = 3
# The entries of `Population.state`.
MEMBERS, EVALUATIONS, BEST_VALUE, BEST_MAKESPAN = range(4)


class EncodedShop(NamedTuple):
    """What is to be solved. Without due dates, the value is the makespan."""

    graph: TaskGraph  # without its rules
    jobs: Jobs
    due_dates: DueDates
    surcharges: Ints  # per due date, for missing it at all; none unless late jobs are counted
    general: GeneralDecoding | None  # None, for which Numba compiles it away, or else all rules


class Population(NamedTuple):
    sequences: Indices
    selections: Indices
    value: Ints  # per slot
    makespan: Ints
    in_use: NDArray[np.bool_]
    members: Ints
    candidates: Ints  # the members and their offspring
    wheel: NDArray[np.float64]
    state: Ints
    best: Solution


def new_population(size: int, task_count: int, gene_width: int) -> Population:
    slots = SLOTS_PER_MEMBER * size
    return Population(
        sequences=np.zeros((slots, task_count, gene_width), np.uint32),
        selections=np.zeros((slots, task_count), np.uint32),
        value=np.zeros(slots, np.int64),
        makespan=np.zeros(slots, np.int64),
        in_use=np.zeros(slots, np.bool_),
        members=np.arange(size),
        candidates=np.zeros(slots, np.int64),
        wheel=np.zeros(slots),
        state=np.array([0, 0, NEVER, NEVER]),
        best=Solution(np.zeros(task_count, np.int64), np.zeros(task_count, np.int64)),
    )


@inline
def chromosome_in(population: Population, slot: int) -> Chromosome:
    return Chromosome(population.sequences[slot], population.selections[slot])


@inline
def next_free_slot(population: Population, slot: int) -> int:
    slot += 1
    while population.in_use[slot]:
        slot += 1
    return slot


@inline
def mark_members(population: Population) -> None:
    for slot in range(len(population.in_use)):
        population.in_use[slot] = False
    for slot in population.members:
        population.in_use[slot] = True


def evaluate(shop: EncodedShop, population: Population, slot: int, scratch: Scratch) -> None:
    value = makespan = _decoded(shop, shop.general, chromosome_in(population, slot), scratch)
    if len(shop.due_dates.task):
        value = weighted_tardiness(shop.due_dates, scratch.solution.end)
    for date in range(len(shop.surcharges)):
        if scratch.solution.end[shop.due_dates.task[date]] > shop.due_dates.due[date]:
            value += shop.surcharges[date]
    population.value[slot], population.makespan[slot] = value, makespan
    state = population.state
    state[EVALUATIONS] += 1
    if value < state[BEST_VALUE] or (
        value == state[BEST_VALUE] and makespan < state[BEST_MAKESPAN]
    ):
        state[BEST_VALUE], state[BEST_MAKESPAN] = value, makespan
        for task in range(shop.graph.task_count):
            population.best.option[task] = scratch.solution.option[task]
            population.best.end[task] = scratch.solution.end[task]
        _keep_activities(shop.general)


@inline
def _decoded(
    shop: EncodedShop, general: GeneralDecoding | None, chromosome: Chromosome, scratch: Scratch
) -> int:
    if general is None:
        return decode(shop.graph, shop.jobs, chromosome, scratch)
    return decode_with_rules(general, shop.graph, shop.jobs, chromosome, scratch)


@inline
def _keep_activities(general: GeneralDecoding | None) -> None:
    if general is not None:
        copy_activities(general.activities, general.best, 0, len(general.best))
