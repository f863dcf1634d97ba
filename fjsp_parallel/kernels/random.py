"""Random numbers that are the same compiled and interpreted, with a state per search.

Marsaglia's multiply-with-carry generator, with a multiplier small enough for signed integers.
"""

import numpy as np

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.kernels.compiler import inline

_MULTIPLIER = 2083801278


def new_rng(source: np.random.Generator) -> Ints:
    return source.integers(1, 2**61, size=1)


@inline
def random_bits(rng: Ints) -> int:
    rng[0] = _MULTIPLIER * (rng[0] & 0xFFFFFFFF) + (rng[0] >> 32)
    return int(rng[0] & 0xFFFFFFFF)


@inline
def random_below(rng: Ints, count: int) -> int:
    return (random_bits(rng) * int(count)) >> 32


@inline
def random_share(rng: Ints) -> float:
    """Uniform, and strictly between 0 and 1."""
    return (random_bits(rng) + 0.5) / 4294967296.0


@inline
def happens(rng: Ints, probability: float) -> bool:
    return random_share(rng) < probability
