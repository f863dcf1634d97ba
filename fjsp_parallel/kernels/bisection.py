"""Bisection in a stretch of an array, which kernels cannot take from the standard library."""

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.kernels.compiler import inline


@inline
def first_above(rising: NDArray[np.int64], low: int, high: int, value: int) -> int:
    """Its place, or else `high`."""
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return int(low)
