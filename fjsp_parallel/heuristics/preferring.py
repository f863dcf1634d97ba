"""Among plans that are good enough, anneals for those that are preferred."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from fjsp_parallel.graph.tasks import DueDates, Solution
from fjsp_parallel.heuristics.annealing.cooling import Annealer, CalmTerms, Recipe, best_cost
from fjsp_parallel.heuristics.annealing.old_order import count_rearranged, old_order_of
from fjsp_parallel.heuristics.annealing.state import MISSED, Annealing
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.activity_list import activities_of, solution_of
from fjsp_parallel.scheduling.instance import listed_instance
from fjsp_parallel.scheduling.objective import WORST, weighted_tardiness
from fjsp_parallel.scheduling.preferences import Preferences, rank_by_preferences
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# The preferences alone set the energy, since no move may take more of the objective than it has.
_RECIPE = Recipe(1.0, 0.1, 0.0, 0.0, 0.0, 0.3, late_rate=0.0)
# A cooling needs this much work per task, or it is run colder.
_FULL_HEAT_WORK_PER_TASK = 20_000
_CALM_RATE = 10_000.0


class Preferrer:
    """Keeps the best that it is shown. Any `deadlines` take the place of the objective.

    With `calm`, no plan may rearrange more of that one for the sake of the preferences.
    """

    def __init__(
        self,
        search: Search,
        preferences: Preferences,
        start: Solution,
        deadlines: DueDates | None = None,
        calm: Planned | None = None,
    ) -> None:
        self.search, self.preferences, self.deadlines = search, preferences, deadlines
        self._calm, self._listed = calm, listed(preferences)
        self.best, self._rank = start, self.rank(start)

    def rank(self, solution: Solution) -> tuple[int, ...]:
        """As the annealing ranks its lists. The setup time comes last."""
        search, shop, enough = self.search, self.search.shop, self.preferences.enough
        cost, past = search.cost_of(solution), search.evaluator.past
        late, tardiness = cost.late - past.late, cost.tardiness - past.tardiness
        if self.deadlines is not None and cost.is_feasible:
            late, tardiness = 0, weighted_tardiness(self.deadlines, solution.end)
        activities, rearranged = listed(activities_of(shop, solution)), 0
        if self._calm:
            old = old_order_of(shop.graph, self._calm)
            rearranged = count_rearranged(activities, activities, range(0), old)
        rows = listed(np.zeros(shop.graph.machine_count, np.int64))
        *terms, setups = rank_by_preferences(listed_instance(shop), self._listed, activities, rows)
        search.spend(seconds_to_dispatch(shop) / 2)
        beyond = map(max, (late, tardiness, cost.makespan), enough)
        return *beyond, rearranged, *terms, cost.makespan, setups

    def consider(self, solution: Solution) -> None:
        if (rank := self.rank(solution)) <= self._rank:
            self.best, self._rank = solution, rank

    def anneal(self, phase: Phase, starts: Sequence[tuple[Solution, bool]]) -> None:
        """Each start says whether all its tasks are to begin as they do, or only its jobs."""
        search = self.search
        calm = self._calm and CalmTerms(self._calm, lambda: WORST, _CALM_RATE)
        annealer = Annealer(search, calm, self.preferences, self.deadlines)
        count = max(len(starts), 1 if search.interprets else search.settings.lanes)
        states = [self._begin(annealer, *start) for start in islice(cycle(starts), count)]
        work = phase.remaining() * annealer.speed / search.graph.task_count
        heat = min(1.0, work / _FULL_HEAT_WORK_PER_TASK) ** 0.5 + 1e-3
        recipe = _RECIPE._replace(first=heat * _RECIPE.first, last=heat * _RECIPE.last)
        with Workers(search) as pool:
            for _ in annealer.cool(pool, phase.part(phase.remaining()), states, recipe):
                pass
        if not (best := min(states, key=best_cost)).best_cost[MISSED]:
            self.consider(solution_of(search.shop, best.best))

    def _begin(self, annealer: Annealer, solution: Solution, keeps_starts: bool) -> Annealing:
        state = annealer.begin(activities := activities_of(self.search.shop, solution))
        own = self.preferences.tasks[activities["task"]]
        held = activities[(own["opens"] > 0) | (own["earliest_end"] > 0) | keeps_starts]
        state.tasks["release"][held["task"]] = held["start"]
        return state
