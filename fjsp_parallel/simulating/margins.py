"""What each job must keep in hand for delays, as work falls behind its plan day by day."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fjsp_parallel.graph.tasks import Floats
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule, known_until
from fjsp_parallel.scheduling.simulation import Network, Outcomes, new_outcomes
from fjsp_parallel.simulating.findings import SURE
from fjsp_parallel.simulating.network import PlanNetwork
from fjsp_parallel.simulating.variation import USUAL_SPREAD, Factors, measured_at_centres
from fjsp_parallel.verification.case import Case

Simulate = Callable[[Network, Floats, Outcomes], None]
# A leaner plan falls further behind. So a job is to keep at least the first multiple of its slip
# in hand, and is put off only as far as leaves it the second.
_LEAST_MARGIN, _FULL_MARGIN = 1.3, 1.5
_SURE_ENOUGH = 0.85  # above `SURE`, as there are few runs
_NEIGHBOURS = 2  # on each side, so that one job with a long, unsure wait does not speak for all


class _Ends(NamedTuple):
    planned: Floats  # per job
    real: Floats  # a row per run


class Margins:
    """For the jobs that a first plan more likely has on time than not.

    The others are given up, as to bring them all forward would leave nothing to prefer.
    A replan should be steady, so it brings forward only those that are unsure.
    """

    def __init__(
        self, problem: Problem, first: Schedule, runs: int, simulate: Simulate, is_replan: bool
    ) -> None:
        self._is_replan = is_replan
        self._problem, self._runs, self._simulate = problem, runs, simulate
        self._due = np.array([np.inf if job.due is None else job.due for job in problem.jobs])
        ends = self._ends(first)
        self._is_kept = np.isfinite(self._due) & (np.median(ends.real, axis=0) <= self._due)
        self._safe, self.unsure_at_first = self._safe_in(ends), self._unsure_in(ends)

    @property
    def safe_ends(self) -> dict[str, float]:
        """The latest planned ends with which the jobs are probably on time."""
        jobs = zip(self._problem.jobs, self._safe.tolist(), self._is_kept, strict=True)
        return {job.name: max(0.0, safe) for job, safe, is_kept in jobs if is_kept}

    def learn_from(self, schedule: Schedule) -> int:
        """Widens the margins to what this plan needs, and counts the jobs that are unsure in it."""
        ends = self._ends(schedule)
        self._safe = np.minimum(self._safe, self._safe_in(ends))
        return self._unsure_in(ends)

    def _ends(self, schedule: Schedule) -> _Ends:
        problem, ends, case = self._problem, schedule.job_ends(), Case(self._problem, schedule)
        plan = PlanNetwork(case, known_until(schedule))
        factors = Factors(problem, plan.parts, USUAL_SPREAD, measured_at_centres(case), seed=0)
        outcomes = new_outcomes(plan.network, self._runs, len(ends))
        self._simulate(plan.network, factors.draw(self._runs), outcomes)
        planned = np.array([ends[job.name] for job in problem.jobs], float)
        return _Ends(planned, outcomes.ends / plan.scale.denominator * plan.scale.numerator)

    def _unsure_in(self, ends: _Ends) -> int:
        return int(((ends.real <= self._due).mean(axis=0) < _SURE_ENOUGH).sum())

    def _safe_in(self, ends: _Ends) -> Floats:
        """By a job's own slip, or by the shop's at the time when it would just be in time."""
        slips = (np.quantile(ends.real, SURE, axis=0) - ends.planned).clip(min=0)
        order = np.argsort(ends.planned, kind="stable")
        around = sliding_window_view(np.pad(slips[order], _NEIGHBOURS, "edge"), 2 * _NEIGHBOURS + 1)
        drift = np.maximum.accumulate(np.median(around, axis=1))
        first_late = np.searchsorted(ends.planned[order] + drift, self._due, side="right")
        slip = np.maximum(slips, drift[first_late.clip(max=len(drift) - 1)])
        least = slips if self._is_replan else _LEAST_MARGIN * slip
        return ends.planned.clip(self._due - _FULL_MARGIN * slip, self._due - least)
