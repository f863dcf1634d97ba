"""Random numbers that are the same compiled and interpreted, with a state per search.

Marsaglia's multiply-with-carry generator, with a multiplier small enough for signed integers.
"""

import numpy as np

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.kernels.compiler import inline

_MULTIPLIER = 2083801278


def new_chance(source: np.random.Generator) -> Ints:
    return source.integers(1, 2**61, size=1)


@inline
def random_bits(chance: Ints) -> int:
    chance[0] = _MULTIPLIER * (chance[0] & 0xFFFFFFFF) + (chance[0] >> 32)
    return int(chance[0] & 0xFFFFFFFF)


@inline
def random_below(chance: Ints, count: int) -> int:
    return (random_bits(chance) * int(count)) >> 32


@inline
def random_share(chance: Ints) -> float:
    """Uniform, and strictly between 0 and 1."""
    return (random_bits(chance) + 0.5) / 4294967296.0
