"""How a tabu walk behaves. No one style suits all shops, so children inherit their parent's."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_parallel.bounds.relaxation import Floats
from fjsp_parallel.graph.tasks import Ints, TaskGraph, ints
from fjsp_parallel.heuristics.tabu.memory import SCORE_PER_TICK

# What a change of machine is charged per tick of added duration: a flat rate, and a rate on
# the machine's price. Where arcs decide more than loads do, next to nothing is best.
_RATES = ((1, 2), (0, 0.5), (0, 2), (2, 0), (0, 4), (0.5, 0.5), (0, 0), (0.1, 0))
# Short memories search more finely; large shops with many near-critical paths need long ones.
_TENURES = (2.5, 0.8, 0.3)
_INHERITANCE = 0.75


class Style(NamedTuple):
    rates: tuple[float, float] = _RATES[0]
    tenure: float = _TENURES[0]

    @classmethod
    def of_founder(cls, number: int) -> "Style":
        """Any 24 founders in a row have all the styles."""
        tenure = _TENURES[number % len(_TENURES)]
        return cls(_RATES[number % len(_RATES)], tenure)

    def inherited(self, random: Generator) -> "Style":
        rates, tenure = random.integers([len(_RATES), len(_TENURES)])
        keeps_rates, keeps_tenure = random.random(2) < _INHERITANCE
        return Style(
            self.rates if keeps_rates else _RATES[rates],
            self.tenure if keeps_tenure else _TENURES[tenure],
        )

    def option_charges(self, graph: TaskGraph, price: Floats) -> Ints:
        flat, priced = self.rates
        rate = (flat + priced * price).clip(max=1000)
        return ints(np.round(SCORE_PER_TICK * rate[graph.option_machine] * graph.option_duration))
