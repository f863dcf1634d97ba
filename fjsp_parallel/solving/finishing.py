"""What follows the search for the objective: the preferences, just in time, and tidying up."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.annealing.cooling import WORK_PER_SECOND
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.heuristics.preferring import Preferrer
from fjsp_parallel.heuristics.tidying.setups import with_late_setups
from fjsp_parallel.heuristics.tidying.stations import Stations
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.preference_tables import PreferenceTables
from fjsp_parallel.scheduling.preferences import Preferences
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.loading import SMALL_PROBLEM, TINY_PROBLEM
from fjsp_parallel.search.reserve import Reserve
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.cpsat_beside import has_cpsat
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.run import MethodRun
from fjsp_parallel.solving.sure_dates import SureDates

# Shares of the budget. What is asked for also gets all that a proof has left of it.
_TIE_SHARE, _ASKED_SHARE, _GIVING_SHARE, _POSTPONING_SHARE = 0.02, 0.12, 0.35, 0.15
_SHARE_BEFORE_POSTPONING = 0.2  # of what is left by the clock
# The most work, for each pair of tasks; and in plain Python, for each task.
_TIE_WORK, _ASKED_WORK, _PLAIN_TIE_WORK, _PLAIN_WORK = 50, 5000, 200, 1000
# Ranking and tidying a plan take as long as so many dispatches. Unasked, it must be little.
_RANKING_DISPATCHES, _MOST_RANKING_SHARE, _TRIFLING_SECONDS = 2, 0.05, 0.05


class Finishing:
    """It keeps its share of the run's budget back, so it is made before the run searches.

    By default a replan has none of this, as the fewest moves break its ties.
    """

    def __init__(self, run: MethodRun, stop: threading.Event | None, replans: bool = False) -> None:
        self._run, self._stop, search, settings = run, stop, run.search, run.search.settings
        self._old: Planned | None = None
        self._is_calm = False
        self._sure: SureDates | None = None
        has_dates, buffer = search.evaluator.has_dates, settings.just_in_time
        is_timed = has_dates and search.shop.problem.has_earliest_ends()
        self.is_asked = is_timed or settings.preference != "finish"
        self._postponing = self._preferring = None
        if buffer is not None:  # on top, so that it starts from the plan that there is without it
            self._postponing = Reserve(search, _POSTPONING_SHARE, on_top=True)
        ranking = _RANKING_DISPATCHES * seconds_to_dispatch(search.shop)
        is_affordable = ranking <= max(_TRIFLING_SECONDS, _MOST_RANKING_SHARE * search.budget.limit)
        if self.is_asked:
            share = _GIVING_SHARE if settings.within or is_timed else _ASKED_SHARE
            self._preferring = Reserve(search, share)
        elif has_dates and METHODS[run.method].polishes and is_affordable and not replans:
            self._preferring = Reserve(search, _TIE_SHARE)
        if self._preferring or self._postponing:
            search.watch.limit -= min(ranking, _ASKED_SHARE * search.watch.limit)

    def of(self, solution: Solution, old: Planned | None = None, is_calm: bool = False) -> Solution:
        """In a replan it is reluctant to leave the `old` plan, and very much so if it `is_calm`."""
        run, self._old, self._is_calm = self._run, old, is_calm
        if not run.search.graph.task_count:
            return solution
        if self._preferring:
            solution = self._supervised(self._preferring, self._prefer, solution)
        if self._postponing:
            solution = self._supervised(self._postponing, self._postpone, solution)
        return self._tidied(solution) if self._preferring or self._postponing else solution

    def _supervised(
        self, reserve: Reserve, begin: Callable[[Search, Solution], Preferrer], solution: Solution
    ) -> Solution:
        search, begun = reserve.new_search(), list[Preferrer]()

        def work() -> None:
            begun.append(begin(search, solution))
            is_asked = self.is_asked or reserve is self._postponing
            seconds = search.budget.remaining() if is_asked else reserve.seconds
            if self._postponing and reserve is self._preferring and not search.is_counted:
                seconds = max(reserve.seconds, _SHARE_BEFORE_POSTPONING * seconds)
            self._improve(begun[0], seconds, is_asked)

        if not self._run.interrupted:
            self._run.interrupted = supervise(search, work, stop=self._stop)
        return begun[0].best if begun else solution

    def _tables(self, search: Search) -> PreferenceTables:
        prefer, old = search.settings.preference, self._old and (self._old.option, self._old.start)
        is_reluctant = self._is_calm or prefer == "finish"
        return PreferenceTables(search.shop, search.evaluator, prefer, old, is_reluctant)

    def _prefer(self, search: Search, solution: Solution) -> Preferrer:
        settings, calm = search.settings, self._old if self._is_calm else None
        if settings.preference != "finish" and search.evaluator.has_dates and self._buffer is None:
            self._sure = SureDates(self._run, search, solution, is_replan=bool(self._old))
        preferrer = Preferrer(search, self._preferences(search, solution), solution, calm=calm)
        if not self.is_asked:
            preferrer.keep_setups()
        for repaired in self._run.repaired:
            preferrer.consider(repaired, keeps_starts=bool(self._old))
        return preferrer

    @property
    def _buffer(self) -> Time | None:
        """Of a replan that is to be just in time."""
        return self._run.search.settings.just_in_time if self._old else None

    def _preferences(self, search: Search, solution: Solution) -> Preferences:
        within, safe_ends = search.settings.within or 0, self._sure.safe_ends if self._sure else {}
        return self._tables(search).for_preferring(solution, within, self._buffer, safe_ends)

    def _postpone(self, search: Search, solution: Solution) -> Preferrer:
        buffer, calm = search.settings.just_in_time or 0, self._old if self._is_calm else None
        preferences, deadlines = self._tables(search).for_postponing(solution, buffer)
        preferrer = Preferrer(search, preferences, solution, deadlines, calm)
        if search.settings.preference == "setups":
            preferrer.keep_setups()
        return preferrer

    def _improve(self, preferrer: Preferrer, seconds: float, is_asked: bool) -> None:
        """A small shop is spared the compiler, where CP-SAT or a few moves will do."""
        search, count = preferrer.search, preferrer.search.graph.task_count
        if is_asked and count <= SMALL_PROBLEM and has_cpsat(search):
            from fjsp_parallel.models.cpsat.preferences import preferred_by_cpsat

            arguments = preferrer.preferences, preferrer.best, preferrer.deadlines
            for found in preferred_by_cpsat(search, *arguments):
                preferrer.consider(found)
        elif is_asked and not self._run.search.lessens_tardiness:
            preferrer.dispatch()
        search.interprets = count <= (TINY_PROBLEM if is_asked else SMALL_PROBLEM)
        work = (_ASKED_WORK if is_asked else _TIE_WORK) * count**2
        if search.interprets:
            work = (_PLAIN_WORK if is_asked else _PLAIN_TIE_WORK) * count
            seconds = search.budget.remaining()
        limits = min(seconds, search.budget.remaining()), work / search.speed(WORK_PER_SECOND)
        if self._sure and preferrer.deadlines is None:
            self._sure.anneal(preferrer, partial(self._preferences, search), *limits)
        else:
            preferrer.anneal(*limits)

    def _tidied(self, solution: Solution) -> Solution:
        """What is where the old plan had it stays as it is."""
        run, shop, old = self._run, self._run.search.shop, self._old
        fixed: Sequence[int] = []
        if old:
            is_kept = (solution.option == old.option) & (
                starts_of(shop.graph, solution) == old.start
            )
            fixed = range(len(is_kept)) if self._is_calm else np.flatnonzero(is_kept).tolist()
        people = shop.people(solution, run.planned.person if run.planned else {})
        solution, run.people = Stations(shop, solution, people, set(fixed)).tidied()
        if not (self.is_asked or self._postponing):
            return solution
        return with_late_setups(shop, solution, run.people, set(fixed))
