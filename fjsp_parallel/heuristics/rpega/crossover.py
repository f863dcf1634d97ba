"""The crossovers of section 4.3: POXIC on the sequence, and two-point on the machines."""

from fjsp_parallel.graph.tasks import Indices, Ints
from fjsp_parallel.heuristics.rpega.encoding import Jobs, copy_gene
from fjsp_parallel.kernels.random import random_below


def poxic(jobs: Jobs, first: Indices, second: Indices, child: Indices) -> None:
    """Constrained jobs keep their places in `first`; the others fill up in `second`'s order."""
    borrowed = 0
    for place in range(len(child)):
        if jobs.constrained[first[place, 0]]:
            copy_gene(first, place, child, place)
        else:
            while jobs.constrained[second[borrowed, 0]]:
                borrowed += 1
            copy_gene(second, borrowed, child, place)
            borrowed += 1


def two_point_crossover(first: Indices, second: Indices, child: Indices, rng: Ints) -> None:
    one, other = random_below(rng, len(child)), random_below(rng, len(child))
    for place in range(len(child)):
        child[place] = (
            second[place] if min(one, other) <= place <= max(one, other) else first[place]
        )
