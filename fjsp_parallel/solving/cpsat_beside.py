"""Gives CP-SAT a share of the threads beside the local search, by who is making progress."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import TYPE_CHECKING

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.search.state import CPSAT, HEURISTICS, Search

if TYPE_CHECKING:
    from fjsp_parallel.models.cpsat.neighbourhoods import Neighbourhoods

# Shares of the time limit. CP-SAT joins once there is a good schedule.
_JOINS_AFTER, _TRIAL_SHARE, _LONG_SHARE = 0.1, 0.12, 0.45
_MOST_TRIAL_SECONDS = 3.0
_COUPLED = 0.8
_NEIGHBOURHOOD_SECONDS = 0.35
# The local search has stalled when it gained nothing in this last share of the time so far.
_STALL = 0.3
# While it stalls, neighbourhoods get this many times its seconds.
_STALL_RATIO = 2.0
# Their turns are short and leave the end alone, or the tardiness search would miss its stages.
_LONGEST_TURN, _LAST_TURN = 0.1, 0.88


class BackgroundWork:
    """Other work, which takes one of the threads once there is a good schedule."""

    def __init__(self, search: Search, work: Callable[[], None]) -> None:
        self.search, self._work = search, work
        self._started: Future[None] | None = None

    def between_generations(self, pool: Executor) -> None:
        if self._started is None and self.search.watch.share_used() > _JOINS_AFTER:
            self._started = pool.submit(self._work)

    def finish(self) -> None:
        """Raises what the work raised."""
        if self._started:
            self._started.result()


class CpSatBeside(BackgroundWork):
    """One thread gives CP-SAT a trial, and stays with it while it does well.

    If the local search stalls as well, neighbourhoods take turns with it.
    """

    def __init__(self, search: Search, paths: Paths) -> None:
        super().__init__(search, self._try_and_stay)
        self.paths = paths
        self.neighbourhoods: Neighbourhoods | None = None
        self.resumed = 0.0  # when the local search last took over

    def between_generations(self, pool: Executor) -> None:
        search, watch = self.search, self.search.watch
        super().between_generations(pool)
        if self.neighbourhoods and self.does_well() and self._has_stalled():
            turn = min(_STALL_RATIO * (watch.elapsed() - self.resumed), _LONGEST_TURN * watch.limit)
            until = min(watch.elapsed() + turn, _LAST_TURN * watch.limit)
            while search.running and watch.elapsed() < until:
                pool.submit(self.neighbourhoods.try_one, _NEIGHBOURHOOD_SECONDS).result()
        self.resumed = watch.elapsed()

    def _try_and_stay(self) -> None:
        if not has_ortools():
            return
        from fjsp_parallel.models.cpsat.assignment import prove_assignment_bound
        from fjsp_parallel.models.cpsat.neighbourhoods import Neighbourhoods
        from fjsp_parallel.models.cpsat.run import run_cpsat

        search, paths, watch = self.search, self.paths, self.search.watch
        seconds = min(_MOST_TRIAL_SECONDS, _TRIAL_SHARE * watch.limit)
        if not search.cost.is_feasible:
            run_cpsat(search, paths, 1, seconds)
            return
        if not search.evaluator.has_dates:
            prove_assignment_bound(search, paths, seconds / 3)
        neighbourhoods = Neighbourhoods(search)
        if not self._is_coupled():
            run_cpsat(search, paths, 1, seconds * 2 / 3)
            neighbourhoods.try_one(min(_NEIGHBOURHOOD_SECONDS, seconds / 3))
        self.neighbourhoods = neighbourhoods
        attempt = 0
        while search.running and watch.remaining() and self.does_well():
            attempt, begun = attempt + 1, watch.elapsed()
            run_cpsat(search, paths, 1, _LONG_SHARE * watch.limit, attempt)
            if search.settings.workers == 1 or watch.elapsed() < begun + _NEIGHBOURHOOD_SECONDS:
                return

    def does_well(self) -> bool:
        return self._is_coupled() or self._leads()

    def _is_coupled(self) -> bool:
        """Where arcs alone explain most of the value, CP-SAT gains in leaps after long silences."""
        evaluator = self.search.evaluator
        return evaluator.value(evaluator.cost(self.paths.end)) >= _COUPLED * self.search.value

    def _leads(self) -> bool:
        gains = self.search.last_gain
        return gains[CPSAT] > max(gains[HEURISTICS], (1 - _STALL) * self.search.watch.elapsed())

    def _has_stalled(self) -> bool:
        return self.search.last_gain[HEURISTICS] < (1 - _STALL) * self.search.watch.elapsed()
