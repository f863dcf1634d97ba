"""The cooling schedule: how hot each round of an annealing is, and what else is due in it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

# From this share of a cooling on, the temperature drops to a tenth of the last one.
_QUENCH = 0.88
_FORGETTING = 0.6
_CULLS = 10


class CoolingStep(NamedTuple):
    temperature: float
    forgets: bool  # from now on an annealing's best is its own, and not what it started from
    culls: bool  # afterwards the worst annealing goes on from where the best is


def cooling_schedule(shares: Iterable[float], first: float, last: float) -> Iterator[CoolingStep]:
    """Geometric. The `shares` say how far the cooling is through before each round."""
    marks, before = np.log([first, last, last / 10]), 0.0
    for through in shares:
        yield CoolingStep(
            float(np.exp(np.interp(through, (0, _QUENCH, 1), marks))),
            before < _FORGETTING <= through,
            int(through * _CULLS) > int(before * _CULLS),
        )
        before = through
