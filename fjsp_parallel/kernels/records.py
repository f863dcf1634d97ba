"""Record arrays, which keep what a kernel reads together side by side in memory."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]


def record_type(times: str, numbers: str) -> np.dtype[Any]:
    fields = [(name, "i8") for name in times.split()] + [(name, "u4") for name in numbers.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))
