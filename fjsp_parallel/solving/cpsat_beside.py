"""Gives CP-SAT a share of the threads beside the local search, by who is making progress."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.search.state import CPSAT, HEURISTICS, Search
from fjsp_parallel.search.workers import Background, Step, Workers

if TYPE_CHECKING:
    from fjsp_parallel.models.cpsat.neighbourhoods import Neighbourhoods

# Shares of the budget. CP-SAT joins once there is a good schedule.
_JOINS_AFTER, _TRIAL_SHARE, _LONG_SHARE = 0.1, 0.12, 0.45
_MOST_TRIAL_SECONDS = 3.0
_COUPLED, _MOST_TASKS_COUPLED_BY_FLOW = 0.8, 120
_NEIGHBOURHOOD_SECONDS = 0.35
# The local search has stalled when it gained nothing in this last share of the time so far.
_STALL = 0.3
# While it stalls, neighbourhoods get this many times its seconds.
_STALL_RATIO = 2.0
# Their turns are short and leave the end alone, or the tardiness search would miss its stages.
_LONGEST_TURN, _LAST_TURN = 0.1, 0.88


def has_cpsat(search: Search) -> bool:
    with search.in_a_library():
        return has_ortools()


class Companion:
    """Other work, which takes one of the threads once there is a good schedule."""

    def __init__(self, search: Search, background: Background) -> None:
        self.search, self._background, self._has_started = search, background, False

    def between_rounds(self, pool: Workers) -> None:
        if not self._has_started and self.search.budget.share_used() > _JOINS_AFTER:
            self._has_started = True
            pool.start(self._background)


class CpSatBeside(Companion):
    """One thread gives CP-SAT a trial, and stays with it while it does well.

    If the local search stalls as well, neighbourhoods take turns with it.
    """

    def __init__(self, search: Search, paths: Paths) -> None:
        super().__init__(search, self._try_and_stay)
        self.paths = paths
        self.neighbourhoods: Neighbourhoods | None = None
        self.resumed = 0.0  # when the local search last took over

    def between_rounds(self, pool: Workers) -> None:
        search, budget = self.search, self.search.budget
        super().between_rounds(pool)
        if self.neighbourhoods and self.does_well(search) and self._has_stalled():
            turn = min(_STALL_RATIO * (budget.used() - self.resumed), _LONGEST_TURN * budget.limit)
            until = min(budget.used() + turn, _LAST_TURN * budget.limit)
            while search.running and budget.used() < until:
                pool.map(self.neighbourhoods.try_one, [search], [_NEIGHBOURHOOD_SECONDS])
        self.resumed = budget.used()

    def _try_and_stay(self, search: Search) -> Iterator[Step]:
        if not has_cpsat(search):
            return
        from fjsp_parallel.models.cpsat.assignment import prove_assignment_bound
        from fjsp_parallel.models.cpsat.neighbourhoods import Neighbourhoods
        from fjsp_parallel.models.cpsat.run import run_cpsat

        def attempt(number: int, seconds: float) -> Step:
            return Step(partial(run_cpsat, search, self.paths, 1, seconds, number), seconds)

        budget, limit = search.budget, search.budget.limit
        trial = min(_MOST_TRIAL_SECONDS, _TRIAL_SHARE * limit)
        if not search.cost.is_feasible:
            yield attempt(0, trial)
            return
        if not search.evaluator.has_dates:
            yield Step(partial(prove_assignment_bound, search, self.paths, trial / 3), trial / 3)
        built: list[Neighbourhoods] = []
        yield Step(lambda: built.append(Neighbourhoods(search)), trial / 3)
        if not built:
            return
        if not self._is_coupled(search):
            yield attempt(0, trial * 2 / 3)
            seconds = min(_NEIGHBOURHOOD_SECONDS, trial / 3)
            yield Step(partial(built[0].try_one, search, seconds), seconds)
        self.neighbourhoods, number = built[0], 0
        while search.running and budget.remaining() and self.does_well(search):
            number, begun = number + 1, budget.used()
            yield attempt(number, _LONG_SHARE * limit)
            if search.settings.workers == 1 or budget.used() < begun + _NEIGHBOURHOOD_SECONDS:
                return

    def does_well(self, search: Search) -> bool:
        gains, lately = search.last_gain, (1 - _STALL) * search.budget.used()
        return self._is_coupled(search) or gains[CPSAT] > max(gains[HEURISTICS], lately)

    def _is_coupled(self, search: Search) -> bool:
        """Where arcs alone explain most of the value, CP-SAT gains in leaps after long silences.

        So it does with flow in a small shop, and where most tasks are linked by longest waits.
        """
        evaluator = search.evaluator
        if (flow := search.shop.flow) and not search.shop.staff.hours:
            count = search.graph.task_count
            if count <= _MOST_TASKS_COUPLED_BY_FLOW or 2 * sum(map(bool, flow.links)) > count:
                return True
        return evaluator.value(evaluator.cost(self.paths.end)) >= _COUPLED * search.value

    def _has_stalled(self) -> bool:
        return self.search.last_gain[HEURISTICS] < (1 - _STALL) * self.search.budget.used()
