"""Among plans that are good enough, anneals for those that are preferred."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fjsp_parallel.graph.building import pegged
from fjsp_parallel.graph.rules import no_rules
from fjsp_parallel.graph.tasks import NEVER, DueDates, Ints, Solution, indices, ints
from fjsp_parallel.heuristics.annealing.cooling import Annealer, CalmTerms, Recipe, best_cost
from fjsp_parallel.heuristics.annealing.old_order import count_rearranged, old_order_of
from fjsp_parallel.heuristics.annealing.state import MISSED, Annealing
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.heuristics.pins import pinned_tasks
from fjsp_parallel.heuristics.priced_dispatch.starts import Goal, dispatched_for, start_size
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.activity_list import activities_of, has_misses, solution_of
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.instance import listed_instance
from fjsp_parallel.scheduling.objective import WORST, Cost, weighted_tardiness
from fjsp_parallel.scheduling.preferences import Preferences, rank_by_preferences
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# Lateness needs little weight, since no move may take more of it than is allowed.
_RECIPE = Recipe(15.0, 0.3, 1.0, 30.0, 0.0, 1.0, late_rate=0.0)
# A cooling needs this much work per task, or it is run colder.
_FULL_HEAT_WORK_PER_TASK, _COLDEST = 20_000, 1e-4
_LAST_SHARE = 0.97  # of the budget, which leaves time to rank what was found
# For dispatching: how many times a tick of lateness outweighs one of flow time, wave by wave.
_DUE_WEIGHTS = (30, 100), (300, 1000)
# Just in time: the shares of the jobs' usual room that they keep for queueing. It is planned to use
# half of that, and the deadlines weigh so many times as much.
_ALLOWANCES, _DEADLINE_WEIGHT = ((0.3, 0.45), (0.6, 0.8)), 10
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
        if calm and deadlines is None:  # less lateness is no reason to rearrange more
            cost, past = search.cost_of(start), search.evaluator.past
            own = Cost(cost.late - past.late, cost.tardiness - past.tardiness, 0)
            preferences = preferences._replace(enough=Cost(*map(max, own, preferences.enough)))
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
        if self._is_schedule(solution) and (rank := self.rank(solution)) <= self._rank:
            self.best, self._rank, self._keeps_starts = solution, rank, keeps_starts

    def _is_schedule(self, solution: Solution) -> bool:
        """No arc leads to a pin, so the decoder may batch it with what it waits for, at no time."""
        shop, batches = self.search.shop, solution.batches
        if batches and pinned_tasks(shop):
            labels = batches.label[batches.duration == 0]
            if len(np.unique(labels)) < len(labels):
                return False
        return self.search.cost_of(solution).is_feasible

    def keep_setups(self) -> None:
        """No plan may take longer for them than the best so far."""
        self.preferences = self.preferences._replace(most_setups=self._rank[-1])
        self._listed = self._listed._replace(most_setups=self._rank[-1])

    def insist_on(self, safe_ends: Ints) -> None:
        """Where they are earlier than they were, to miss them counts as using up time in hand."""
        tasks = self.preferences.tasks.copy()
        is_earlier = safe_ends < tasks["safe_end"]
        tasks["safe_end"][is_earlier] = tasks["kept_end"][is_earlier] = safe_ends[is_earlier]
        self.preferences = self.preferences._replace(tasks=tasks)
        self._listed = listed(self.preferences)
        self._rank = self.rank(self.best)

    def dispatch(self) -> None:
        """Annealing stays near its start, and priced dispatching finds others to start from."""
        search, shop, first = self.search, self.search.shop, self.best
        if self._calm or not (size := start_size(shop.graph, search.budget.remaining())):
            return
        with Workers(search) as pool:
            for goals in self._hasty_goals() if self.deadlines is None else self._late_goals():
                for found in dispatched_for(search, pool, size, activities_of(shop, first), goals):
                    if not has_misses(found):
                        self.consider(solution_of(shop, found))
                if self.best is not first or not search.running:
                    return

    def _hasty_goals(self) -> Iterator[list[Goal]]:
        """Any end costs a little, and one after its safe end a lot, so that queues are short."""
        tasks, evaluator = self.preferences.tasks, self.search.evaluator
        last = indices(np.flatnonzero(tasks["closes"]))
        due = tasks["safe_end"].clip(max=max(self.preferences.enough.makespan, self.best.end.max()))
        np.minimum.at(due, evaluator.dates.task, evaluator.deadlines(self.best.end))
        haste = DueDates(last, 0 * due[last], tasks["closes"][last])
        for weights in _DUE_WEIGHTS:
            dates = (haste.joined(DueDates(last, due[last], n * haste.weight)) for n in weights)
            yield [Goal(self.search.shop, own) for own in dates]

    def _late_goals(self) -> Iterator[list[Goal]]:
        """Each job is released later by the room that it has, less an allowance."""
        shop, dates = self.search.shop, self.deadlines
        assert dates is not None
        room = np.full(shop.graph.task_count, NEVER)
        room[dates.task] = dates.due - self.best.end[dates.task]
        for task, later in reversed(list(enumerate(pegged(shop).successors))):
            room[task] = room[[task, *later]].min()
        start, first = (
            ints(starts_of(shop.graph, self.best)),
            [own[0] for own in shop.job_tasks if own],
        )
        rules = shop.graph.rules or no_rules(shop.graph)

        def goal(share: float) -> Goal:
            release = rules.release.copy()
            allowance = share * np.median(room[first])
            release[first] = np.maximum(release[first], start[first] + room[first] - allowance)
            own = replace(shop, graph=shop.graph._replace(rules=rules._replace(release=release)))
            tight = dates._replace(due=dates.due - int(allowance / 2))
            return Goal(own, tight.joined(dates._replace(weight=_DEADLINE_WEIGHT * dates.weight)))

        for shares in _ALLOWANCES:
            yield list(map(goal, shares))

    def anneal(self, seconds: float, work: float) -> None:
        """For so many seconds of the budget, or of counted `work` if that is less."""
        search = self.search
        calm = self._calm and CalmTerms(self._calm, lambda: WORST, _CALM_RATE)
        if work < (seconds := min(seconds, _LAST_SHARE * search.budget.remaining())):
            search.budget, seconds = search.work, work
        annealer = Annealer(search, calm, self.preferences, self.deadlines)
        count = 1 if search.interprets else search.settings.lanes
        states = [self._begin(annealer) for _ in range(count)]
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
