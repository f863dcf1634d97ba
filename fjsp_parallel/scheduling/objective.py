"""What a schedule costs: the weight of its late jobs, its weighted tardiness, and its makespan.

An objective leaves the terms before its own at 0, so the same three serve all objectives.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, DueDates, Indices, Ints, indices, ints, overrun_of
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.limits import MOST_TARDINESS

NO_DATES = DueDates(indices([]), ints([]), ints([]))
# Above that of any schedule. A solution that overruns has this and more.
_OVERRUN_TARDINESS = 2**61
_TERM_OF = {"late-jobs": "late", "tardiness": "tardiness", "makespan": "makespan"}


class Cost(NamedTuple):
    """Compared in this order."""

    late: int
    tardiness: int
    makespan: int

    @property
    def is_feasible(self) -> bool:
        return self.tardiness < _OVERRUN_TARDINESS


WORST = Cost(NEVER, NEVER, NEVER)


class CostEvaluator:
    """`dates` are the due dates that count, and `past` is the cost that no plan can change.

    `late_weight` is what missing each of them adds to the late jobs.
    """

    def __init__(self, shop: ShopGraph, objective: Objective) -> None:
        self._shop, self.term = shop, _TERM_OF[objective]
        self.dates, self.value_scale = NO_DATES, shop.scale
        self.past, self.counts_late = Cost(0, 0, shop.past_makespan), objective == "late-jobs"
        if objective != "makespan":
            self.dates = shop.due_dates
            self.past = self.past._replace(tardiness=shop.past_tardiness)
            self.value_scale *= shop.weight_scale
        self.late_weight = 0 * self.dates.weight
        if self.counts_late:
            self.late_weight, surely_late = shop.late_weights
            self.past, self.value_scale = self.past._replace(late=surely_late), shop.weight_scale
        if sum(self.dates.weight.tolist()) * shop.horizon + self.past.tardiness > MOST_TARDINESS:
            raise refuse("weights", "too large for these times; use smaller or rounder weights")

    def cost(self, end: Ints) -> Cost:
        """From the end of each task."""
        makespan = int(end.max(initial=self.past.makespan))
        if makespan >= overrun_of(self._shop.graph):
            return Cost(_OVERRUN_TARDINESS, _OVERRUN_TARDINESS + makespan, makespan)
        lateness = np.maximum(end[self.dates.task] - self.dates.due, 0)
        late = self.past.late + int(self.late_weight @ (lateness > 0))
        return Cost(late, self.past.tardiness + int(self.dates.weight @ lateness), makespan)

    def value(self, cost: Cost) -> int:
        """The term that the user asked to minimise, in ticks of `value_scale`."""
        return int(getattr(cost, self.term)) if cost.is_feasible else cost.tardiness

    def least_cost(self, value: int) -> Cost:
        """Of the schedules with this value."""
        return Cost(0, 0, 0)._replace(**{self.term: value})

    @property
    def has_dates(self) -> bool:
        """Without any, only the makespan tells schedules apart."""
        return len(self.dates.task) > 0

    @cached_property
    def mean_weight(self) -> float:
        return float(self.dates.weight.mean()) if self.has_dates else 1.0

    @cached_property
    def penalised_dates(self) -> DueDates:
        """The dates, then a very heavy one for each task that can overrun, pins first by time.

        Where the makespan alone counts, it shows an overrun by itself.
        """
        shop, count = self._shop, len(self._shop.at_risk)
        if not (count and self.has_dates):
            return self.dates
        room = MOST_TARDINESS // (3 * overrun_of(shop.graph) * count)
        weight = max(1, min(int(self.dates.weight.sum()), room))
        return self.dates.joined(
            DueDates(indices(shop.at_risk), np.full(count, shop.horizon), np.full(count, weight))
        )

    def deadlines(self, end: Ints) -> Ints:
        """Per due date, the latest end that costs no more than these ends do."""
        return np.maximum(self.dates.due, end[self.dates.task])


class DatesByTask(NamedTuple):
    """Several jobs can end in one task."""

    bounds: Indices
    due: Ints
    weight: Ints
    late_weight: Ints


def by_task(dates: DueDates, task_count: int, late_weight: Ints = NO_DATES.weight) -> DatesByTask:
    """Only the first dates need have a `late_weight`."""
    late_weight = np.pad(late_weight, (0, len(dates.task) - len(late_weight)))
    order = np.argsort(dates.task, kind="stable")
    bounds = np.searchsorted(dates.task[order], np.arange(task_count + 1))
    return DatesByTask(indices(bounds), dates.due[order], dates.weight[order], late_weight[order])


@inline
def tardiness_of(dates: DatesByTask, task: int, end: int) -> int:
    total = 0
    for date in range(dates.bounds[task], dates.bounds[task + 1]):
        total += dates.weight[date] * max(0, end - dates.due[date])
    return total


@inline
def late_weight_of(dates: DatesByTask, task: int, end: int) -> int:
    total = 0
    for date in range(dates.bounds[task], dates.bounds[task + 1]):
        total += dates.late_weight[date] * int(end > dates.due[date])
    return total


@inline
def weighted_tardiness(dates: DueDates, end: Ints) -> int:
    total = 0
    for job in range(len(dates.task)):
        total += dates.weight[job] * max(0, end[dates.task[job]] - dates.due[job])
    return total
