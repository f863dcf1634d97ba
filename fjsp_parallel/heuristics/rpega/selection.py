"""The selection of section 4.3: elites first, then the roulette wheel."""

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.rpega.population import Population
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_share


def select(population: Population, count: int, elites: int, rng: Ints) -> None:
    """Draws the members from the first `count` candidates."""
    candidates, members = population.candidates[:count], population.members
    sort_by_fitness(population, candidates)
    total = 0.0
    for place in range(count):
        total += fitness(population.value[candidates[place]])
        population.wheel[place] = total
    for place in range(len(members)):
        chosen = place if place < elites else _spin(population, count, random_share(rng) * total)
        members[place] = candidates[chosen]
    sort_by_fitness(population, members)


@inline
def fitness(value: int) -> float:
    """The reciprocal of the objective. Half a tick stands in for none, which tardiness can be."""
    return 1.0 / max(float(value), 0.5)


@inline
def _spin(population: Population, count: int, point: float) -> int:
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        if population.wheel[middle] < point:
            low = middle + 1
        else:
            high = middle
    return low


def sort_by_fitness(population: Population, slots: Ints) -> None:
    """Shell's sort, as NumPy's would allocate."""
    gap = len(slots)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for end in range(gap, len(slots)):
            slot, place = slots[end], end
            while place >= gap and _is_fitter(population, slot, slots[place - gap]):
                slots[place] = slots[place - gap]
                place -= gap
            slots[place] = slot


@inline
def _is_fitter(population: Population, slot: int, other: int) -> bool:
    if population.value[slot] != population.value[other]:
        return bool(population.value[slot] < population.value[other])
    return bool(population.makespan[slot] < population.makespan[other])
