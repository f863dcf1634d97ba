"""The generation loop of RPEGA, and of its two baselines from section 5.4."""

from collections.abc import Callable
from math import exp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.rpega.crossover import poxic, two_point_crossover
from fjsp_parallel.heuristics.rpega.encoding import Scratch, copy_chromosome
from fjsp_parallel.heuristics.rpega.initialisation import initialise
from fjsp_parallel.heuristics.rpega.mutation import eib, single_point_mutation
from fjsp_parallel.heuristics.rpega.population import (
    MEMBERS,
    EncodedShop,
    Population,
    chromosome_in,
    evaluate,
    mark_members,
    next_free_slot,
)
from fjsp_parallel.heuristics.rpega.selection import select, sort_by_fitness
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import random_below, random_share

# How a child comes about. One that is given is in its slot already.
CROSSED, MUTATED, GIVEN = range(3)
ChildMaker = Callable[[int, int, int, int], None]  # how, and the slots of parent, mate and child


class Breeding(NamedTuple):
    """The rates go by a member's rank, which is how the three segments are expressed."""

    crossover_rate: NDArray[np.float64]
    mutation_rate: NDArray[np.float64]
    elites: int
    annealing: bool
    temperature: NDArray[np.float64]  # one number, as a share of the parent's objective
    cooling: float
    given: int  # how many of the first members are there already


@kernel_of("the genetic algorithm")
def evolve(
    shop: EncodedShop,
    population: Population,
    breeding: Breeding,
    scratch: Scratch,
    generations: int,
    halt: Ints,
    own: ChildMaker | None,
) -> None:
    """Fills the population if it is new, then runs some generations.

    With the user's `own` operators it runs as plain Python. For None, Numba compiles them away.
    """
    while population.state[MEMBERS] < len(population.members) and not halt[0]:
        slot = population.state[MEMBERS]
        if slot >= breeding.given:
            initialise(shop.jobs, chromosome_in(population, slot), scratch)
        evaluate(shop, population, slot, scratch)
        population.state[MEMBERS] += 1
        if slot == len(population.members) - 1:
            sort_by_fitness(population, population.members)
    for _ in range(generations):
        count = _breed(shop, population, breeding, scratch, halt, own)
        if halt[0]:
            return
        select(population, count, breeding.elites, scratch.rng)
        breeding.temperature[0] *= breeding.cooling


def _breed(
    shop: EncodedShop,
    population: Population,
    breeding: Breeding,
    scratch: Scratch,
    halt: Ints,
    own: ChildMaker | None,
) -> int:
    """Lists the members and their offspring as candidates, and returns how many those are."""
    members = population.members
    mark_members(population)
    count, slot = 0, -1
    for rank in range(len(members)):
        parent = members[rank]
        population.candidates[count] = parent
        count += 1
        for how in (CROSSED, MUTATED):
            rate = breeding.crossover_rate[rank] if how == CROSSED else breeding.mutation_rate[rank]
            if halt[0] or random_share(scratch.rng) >= rate:
                continue
            slot, mate = next_free_slot(population, slot), parent
            if how == CROSSED:
                mate = members[
                    (rank + 1 + random_below(scratch.rng, len(members) - 1)) % len(members)
                ]
            if own is None:
                _child(shop, population, scratch, how, parent, mate, slot)
            else:
                own(how, parent, mate, slot)
            if not breeding.annealing or _metropolis(
                population, parent, slot, breeding.temperature[0], scratch.rng
            ):
                population.candidates[count] = slot
                count += 1
    return count


@kernel_of("the genetic algorithm")
def breed_child(
    shop: EncodedShop,
    population: Population,
    scratch: Scratch,
    how: int,
    parent: int,
    mate: int,
    slot: int,
) -> None:
    _child(shop, population, scratch, how, parent, mate, slot)


@inline
def _child(
    shop: EncodedShop,
    population: Population,
    scratch: Scratch,
    how: int,
    parent: int,
    mate: int,
    slot: int,
) -> None:
    if how == CROSSED:
        _cross(shop, population, parent, mate, slot, scratch)
    elif how == MUTATED:
        _mutate(shop, population, parent, slot, scratch)
    evaluate(shop, population, slot, scratch)


@inline
def _cross(
    shop: EncodedShop, population: Population, parent: int, mate: int, slot: int, scratch: Scratch
) -> None:
    sequences, selections = population.sequences, population.selections
    poxic(shop.jobs, sequences[parent], sequences[mate], sequences[slot])
    two_point_crossover(selections[parent], selections[mate], selections[slot], scratch.rng)


@inline
def _mutate(
    shop: EncodedShop, population: Population, parent: int, slot: int, scratch: Scratch
) -> None:
    copy_chromosome(chromosome_in(population, parent), chromosome_in(population, slot))
    eib(shop.jobs, population.sequences[slot], scratch)
    single_point_mutation(shop.jobs, population.selections[slot], scratch.rng)


@inline
def _metropolis(
    population: Population, parent: int, child: int, temperature: float, rng: Ints
) -> bool:
    """Genetic annealing admits a child worse than its parent ever more rarely."""
    worsening = float(population.value[child] - population.value[parent])
    heat = temperature * float(population.value[parent])
    return worsening <= 0 or (worsening < 40 * heat and random_share(rng) < exp(-worsening / heat))
