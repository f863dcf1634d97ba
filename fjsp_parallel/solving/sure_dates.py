"""Keeps a preferred plan from using up the time that its jobs need for delays on the way."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.tasks import Floats, Solution
from fjsp_parallel.heuristics.preferring import Preferrer
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.preferences import Preferences
from fjsp_parallel.scheduling.simulation import Network, Outcomes, simulate, simulation_call
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.loading import SMALL_PROBLEM, load_kernel
from fjsp_parallel.search.state import Search
from fjsp_parallel.simulating.margins import Margins
from fjsp_parallel.solving.run import MethodRun

_RUNS, _PLAIN_RUNS = 200, 30
# A simulation takes as long as so many dispatches. The first may have this share of what is left,
# and a later one that.
_DISPATCHES, _MOST_SHARE, _MOST_LATER_SHARE = 3, 0.25, 0.015
_FIRST_SHARE, _ROUNDS, _ROUND_SHARE = 0.64, 3, 0.11


class SureDates:
    """It simulates the plan that the preferences start from, and then those that they lead to."""

    def __init__(self, run: MethodRun, search: Search, first: Solution, is_replan: bool) -> None:
        self._run, self._search, left = run, search, search.budget.remaining()
        self._is_small = search.graph.task_count <= SMALL_PROBLEM
        self._seconds = _DISPATCHES * seconds_to_dispatch(search.shop)
        self._margins, self._may_mend = None, self._seconds <= _MOST_LATER_SHARE * left
        if self._seconds <= _MOST_SHARE * left:
            runs = _PLAIN_RUNS if self._is_small else _RUNS
            problem, plan = search.shop.problem, self._plan(first)
            with suppress(InputError):  # times that are too long or too fine to simulate
                self._margins = Margins(problem, plan, runs, self._simulate, is_replan)

    @property
    def safe_ends(self) -> Mapping[str, float]:
        return self._margins.safe_ends if self._margins else {}

    def anneal(
        self,
        preferrer: Preferrer,
        preferences_for: Callable[[Solution], Preferences],
        seconds: float,
        work: float,
    ) -> None:
        if self._is_small or not (self._may_mend and (margins := self._margins) and self.safe_ends):
            preferrer.anneal(seconds, work)
            return
        preferrer.anneal(_FIRST_SHARE * seconds, _FIRST_SHARE * work)
        with suppress(InputError):
            self._mend(
                margins, preferrer, preferences_for, _ROUND_SHARE * seconds, _ROUND_SHARE * work
            )

    def _mend(
        self,
        margins: Margins,
        preferrer: Preferrer,
        preferences_for: Callable[[Solution], Preferences],
        *limits: float,
    ) -> None:
        """While more jobs are unsure than at first, it searches again with wider margins."""
        tried = [(margins.learn_from(self._plan(preferrer.best)), preferrer.best)]
        for number in range(_ROUNDS):
            if tried[-1][0] <= margins.unsure_at_first or not self._search.running:
                break
            preferrer.insist_on(preferences_for(preferrer.best).tasks["safe_end"])
            if number:  # a fresh start loses the setups that were saved
                preferrer.dispatch()
            preferrer.anneal(*limits)
            tried.append((margins.learn_from(self._plan(preferrer.best)), preferrer.best))
        preferrer.best = min(tried, key=lambda own: own[0])[1]

    def _plan(self, solution: Solution) -> Schedule:
        self._search.spend(self._seconds)
        return self._run.result(solution).schedule

    def _simulate(self, network: Network, factors: Floats, outcomes: Outcomes) -> None:
        like = simulation_call(network.availability)[1]
        run = simulate.interpreted if self._is_small else load_kernel(self._search, simulate, *like)
        run(network, factors, outcomes)
