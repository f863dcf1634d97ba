"""How good a solution is under a run's objective."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Ints, overrun_of
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.limits import MOST_TARDINESS

# Above that of any schedule. A solution that overruns has this and more.
_OVERRUN_VALUE = 2**61


class Cost(NamedTuple):
    """The objective's value, with the makespan to break its ties."""

    value: int
    makespan: int

    @property
    def is_feasible(self) -> bool:
        return self.value < _OVERRUN_VALUE


class Measure:
    def __init__(self, shop: ShopGraph, objective: Objective) -> None:
        self._shop, self._for_tardiness = shop, objective == "tardiness"
        self.value_scale = shop.scale
        if self._for_tardiness:
            self.value_scale *= shop.weight_scale
            if (
                sum(shop.due_dates.weight.tolist()) * shop.horizon + shop.past_tardiness
                > MOST_TARDINESS
            ):
                raise refuse("weights", "too large for these times; use smaller or rounder weights")

    def cost(self, end: Ints) -> Cost:
        """From the end of each task."""
        shop = self._shop
        makespan = int(end.max(initial=shop.past_makespan))
        if makespan >= overrun_of(shop.graph):
            return Cost(_OVERRUN_VALUE + makespan, makespan)
        if not self._for_tardiness:
            return Cost(makespan, makespan)
        dates = shop.due_dates
        tardiness = int(dates.weight @ np.maximum(end[dates.task] - dates.due, 0))
        return Cost(shop.past_tardiness + tardiness, makespan)
