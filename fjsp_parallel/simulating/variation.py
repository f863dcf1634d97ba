"""How far real durations lie from the planned ones: as assumed, or as the progress shows."""

from collections.abc import Sequence
from math import sqrt
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Floats
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import exact
from fjsp_parallel.simulating.events import Part
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.verification.case import Case

USUAL_SPREAD = 15
_LEAST_RECORDS = 3
# A few records can agree by chance, so the usual spread counts as so many more.
_WEIGHT_OF_USUAL = 2


class Measured(NamedTuple):
    """At a work centre, or a machine that has none. `bias` and `spread` are percentages."""

    centre: str
    records: int
    bias: float
    spread: float


def measured_at_centres(case: Case) -> list[Measured]:
    """A step that was only ticked off has its planned times, so an exact match says nothing."""
    finished = [r for r in case.done_runs() if r.is_fact and r.entries[0].remaining is None]
    if not finished:
        return []
    forecast, centre_of = Forecast(case.problem), _centres(case.problem)
    ratios: dict[str, list[float]] = {}
    for run in finished:
        planned = exact(case.sequences.length(run) or 0)
        real = forecast.worked(run.entries[0], run.end)
        if planned and real not in (0, planned):
            ratios.setdefault(centre_of[run.machine], []).append(float(real / planned))
    return [_summed_up(name, own) for name, own in ratios.items() if len(own) >= _LEAST_RECORDS]


def _summed_up(centre: str, ratios: Sequence[float]) -> Measured:
    mean = fmean(ratios)
    squares = sum((100 * (ratio / mean - 1)) ** 2 for ratio in ratios)
    squares += _WEIGHT_OF_USUAL * USUAL_SPREAD**2
    spread = sqrt(squares / (len(ratios) - 1 + _WEIGHT_OF_USUAL))
    return Measured(centre, len(ratios), 100 * (mean - 1), spread)


def _centres(problem: Problem) -> dict[str, str]:
    named = {machine: centre for centre, own in problem.centres.items() for machine in own}
    return {machine: named.get(machine, machine) for machine in problem.machines}


class Factors:
    """A lognormal factor for each part."""

    def __init__(
        self,
        problem: Problem,
        parts: Sequence[Part],
        spread: float,
        measured: Sequence[Measured],
        seed: int,
    ) -> None:
        centre_of = _centres(problem)
        known = {own.centre: (own.bias, own.spread) for own in measured}
        stated = [known.get(centre_of.get(own.machine or "", ""), (0, spread)) for own in parts]
        bias, spreads = np.array(stated, float).reshape(-1, 2).T / 100
        variance = np.log1p(spreads**2)
        self._mean, self._deviation = np.log1p(bias) - variance / 2, np.sqrt(variance)
        self._random = np.random.default_rng(seed)

    def draw(self, runs: int) -> Floats:
        normal = self._random.standard_normal((runs, len(self._mean)))
        np.exp(self._mean + self._deviation * normal, out=normal)
        return normal
