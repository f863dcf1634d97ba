"""The mutations of section 4.3: EIB on the sequence, and single-point on the machines."""

from fjsp_parallel.graph.tasks import Indices, Ints
from fjsp_parallel.heuristics.rpega.encoding import Jobs, Scratch, rewind, take_gene
from fjsp_parallel.kernels.random import random_below


def eib(jobs: Jobs, sequence: Indices, scratch: Scratch) -> None:
    """Exchange within the boundary: swaps two genes of one sub-chromosome."""
    begin, size = _random_sub_chromosome(jobs, sequence, scratch)
    if size > 0:
        offset = random_below(scratch.rng, size)
        one = begin + offset
        other = begin + (offset + 1 + random_below(scratch.rng, size - 1)) % size
        sequence[one, 0], sequence[other, 0] = sequence[other, 0], sequence[one, 0]


def _random_sub_chromosome(jobs: Jobs, sequence: Indices, scratch: Scratch) -> tuple[int, int]:
    """The start and size of one with more than two genes, or size 0 if there is none.

    Boundaries lie on both sides of a parallel operation, and after an operation that
    another job waits for.
    """
    rewind(jobs, scratch)
    begin = chosen_begin = chosen_size = candidates = 0
    for place in range(len(sequence)):
        task, is_parallel = take_gene(jobs, scratch, sequence, place), sequence[place, 1] != 0
        if is_parallel or jobs.awaited[task] or place == len(sequence) - 1:
            size = place - begin + (0 if is_parallel else 1)
            if size > 2:
                candidates += 1
                if random_below(scratch.rng, candidates) == 0:
                    chosen_begin, chosen_size = begin, size
            begin = place + 1
    return chosen_begin, chosen_size


def single_point_mutation(jobs: Jobs, selection: Indices, rng: Ints) -> None:
    """Gives one operation another of its machines, if it has one."""
    place = random_below(rng, len(selection))
    count = int(jobs.choices[place])
    selection[place] = (int(selection[place]) + 1 + random_below(rng, count - 1)) % count
