"""Among plans that are good enough, anneals for those that are preferred."""

import numpy as np

from fjsp_parallel.graph.tasks import DueDates, Solution, indices
from fjsp_parallel.heuristics.annealing.cooling import Annealer, CalmTerms, Recipe, best_cost
from fjsp_parallel.heuristics.annealing.old_order import count_rearranged, old_order_of
from fjsp_parallel.heuristics.annealing.state import MISSED, Annealing
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.heuristics.priced_dispatch.starts import dispatched_for, start_size
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.activity_list import activities_of, has_misses, solution_of
from fjsp_parallel.scheduling.instance import listed_instance
from fjsp_parallel.scheduling.objective import WORST, weighted_tardiness
from fjsp_parallel.scheduling.preferences import Preferences, rank_by_preferences
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# Lateness needs little weight, since no move may take more of it than is allowed.
_RECIPE = Recipe(2.0, 0.2, 1.0, 30.0, 0.0, 1.0, late_rate=0.0)
# A cooling needs this much work per task, or it is run colder.
_FULL_HEAT_WORK_PER_TASK, _COLDEST = 20_000, 1e-4
_LAST_SHARE = 0.97  # of the budget, which leaves time to rank what was found
# For dispatching: how many times a tick of lateness outweighs one of flow time, wave by wave.
_DUE_WEIGHTS = (30, 100), (300, 1000)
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
        self._keeps_starts = calm is not None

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

    def consider(self, solution: Solution, keeps_starts: bool = False) -> None:
        """An annealing would go on with all its starts if it `keeps_starts`, or else its jobs'."""
        if (
            self.search.cost_of(solution).is_feasible
            and (rank := self.rank(solution)) <= self._rank
        ):
            self.best, self._rank, self._keeps_starts = solution, rank, keeps_starts

    def keep_setups(self) -> None:
        """No plan may take longer for them than the best so far."""
        self.preferences = self.preferences._replace(most_setups=self._rank[-1])
        self._listed = self._listed._replace(most_setups=self._rank[-1])

    def dispatch(self) -> None:
        """Annealing stays near its start, and priced dispatching finds one with short queues."""
        search, shop, tasks = self.search, self.search.shop, self.preferences.tasks
        if self._calm or not (size := start_size(shop.graph, search.budget.remaining())):
            return
        last = indices(np.flatnonzero(tasks["closes"]))
        due = tasks["safe_end"].clip(max=max(self.preferences.enough.makespan, self.best.end.max()))
        dates = search.evaluator.dates
        np.minimum.at(due, dates.task, search.evaluator.deadlines(self.best.end))
        haste = DueDates(last, 0 * due[last], tasks["closes"][last])
        model, first = activities_of(shop, self.best), self.best
        with Workers(search) as pool:
            for weights in _DUE_WEIGHTS:
                own = [haste.joined(DueDates(last, due[last], n * haste.weight)) for n in weights]
                for found in dispatched_for(search, pool, size, model, own):
                    if not has_misses(found):
                        self.consider(solution_of(shop, found))
                if self.best is not first or not search.running:
                    return

    def anneal(self, seconds: float, work: float) -> None:
        """For so many seconds of the budget, or of counted `work` if that is less."""
        search = self.search
        calm = self._calm and CalmTerms(self._calm, lambda: WORST, _CALM_RATE)
        if work < (seconds := min(seconds, _LAST_SHARE * search.budget.remaining())):
            search.budget, seconds = search.work, work
        annealer = Annealer(search, calm, self.preferences, self.deadlines)
        states = [
            self._begin(annealer) for _ in range(1 if search.interprets else search.settings.lanes)
        ]
        per_task = seconds * annealer.speed / search.graph.task_count
        heat = min(1.0, _COLDEST + per_task / _FULL_HEAT_WORK_PER_TASK) ** 0.5
        recipe = _RECIPE._replace(first=heat * _RECIPE.first, last=heat * _RECIPE.last)
        with Workers(search) as pool:
            list(annealer.cool(pool, Phase(search).part(seconds), states, recipe))
        if not (best := min(states, key=best_cost)).best_cost[MISSED]:
            self.consider(solution_of(search.shop, best.best))

    def _begin(self, annealer: Annealer) -> Annealing:
        state = annealer.begin(activities := activities_of(self.search.shop, self.best))
        own = self.preferences.tasks[activities["task"]]
        held = activities[(own["opens"] > 0) | (own["earliest_end"] > 0) | self._keeps_starts]
        state.tasks["release"][held["task"]] = held["start"]
        return state
