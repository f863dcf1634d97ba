"""What each job must keep in hand for delays, as work falls behind its plan day by day."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fjsp_parallel.graph.tasks import Floats
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule, known_until
from fjsp_parallel.scheduling.availability import work_until
from fjsp_parallel.scheduling.simulation import Network, Outcomes, new_outcomes
from fjsp_parallel.simulating.findings import SURE
from fjsp_parallel.simulating.network import PlanNetwork
from fjsp_parallel.simulating.variation import USUAL_SPREAD, Factors, measured_at_centres
from fjsp_parallel.verification.case import Case

Simulate = Callable[[Network, Floats, Outcomes], None]
# A leaner plan falls further behind. So a job is to keep at least the first multiple of its slip
# in hand, and is put off only as far as leaves it the second.
_LEAST_MARGIN, _FULL_MARGIN = 1.3, 1.5
_MOST_IN_WORKING_TIME = 1.7  # times those margins
_SURE_ENOUGH = 0.85  # above `SURE`, as there are few runs
# Working time is read at so many points, up to this multiple of the plan's length. All other time
# counts a little, so that it can be converted back.
_CALENDAR_POINTS, _REACH, _ALWAYS = 1000, 2, 1e-6
_NEIGHBOURS = 2  # on each side, so that one job with a long, unsure wait does not speak for all


class _Ends(NamedTuple):
    planned: Floats  # per job
    real: Floats  # a row per run
    times: Floats  # in rising order, beyond all ends
    worked: Floats  # by each of those, in the hours that most work keeps to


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
        tick, network = plan.scale.numerator / plan.scale.denominator, plan.network
        hours = int(np.bincount(network.events["shared_hours"]).argmax())
        availability = listed(network.availability)
        reach = _REACH * int(network.planned.max())
        times = np.linspace(0, max(1, reach), _CALENDAR_POINTS).round()
        worked = np.array([work_until(availability, hours, int(time)) for time in times])
        return _Ends(
            planned, tick * outcomes.ends.astype(float), tick * times, worked + _ALWAYS * times
        )

    def _unsure_in(self, ends: _Ends) -> int:
        return int(((ends.real <= self._due).mean(axis=0) < _SURE_ENOUGH).sum())

    def _safe_in(self, ends: _Ends) -> Floats:
        """Slips count by the clock, but an hour's delay on a Friday must not count as days."""
        by_clock = ends.planned, np.quantile(ends.real, SURE, axis=0), self._due
        planned, sure, due = (np.interp(own, ends.times, ends.worked) for own in by_clock)
        by_work = self._with_margins(planned, sure, due, _MOST_IN_WORKING_TIME)
        beyond = (self._due - ends.times[-1]).clip(min=0)
        least = np.interp(by_work, ends.worked, ends.times) + beyond
        safe: Floats = np.maximum(self._with_margins(*by_clock, 1), least)
        return safe

    def _with_margins(self, planned: Floats, sure: Floats, due: Floats, factor: float) -> Floats:
        """By a job's own slip, or by the shop's at the time when it would just be in time."""
        slips, order = (sure - planned).clip(min=0), np.argsort(planned, kind="stable")
        around = sliding_window_view(np.pad(slips[order], _NEIGHBOURS, "edge"), 2 * _NEIGHBOURS + 1)
        drift = np.maximum.accumulate(np.median(around, axis=1))
        first_late = np.searchsorted(planned[order] + drift, due, side="right")
        slip = factor * np.maximum(slips, drift[first_late.clip(max=len(drift) - 1)])
        least = slips if self._is_replan else _LEAST_MARGIN * slip
        return planned.clip(due - _FULL_MARGIN * slip, due - least)
