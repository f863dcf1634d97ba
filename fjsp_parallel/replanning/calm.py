"""Among plans within a percentage of the best, looks for the one that rearranges least."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle, islice
from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Solution
from fjsp_parallel.heuristics.annealing.cooling import (
    Annealer,
    CalmTerms,
    Recipe,
    anneal_call,
    best_cost,
)
from fjsp_parallel.heuristics.annealing.old_order import count_rearranged, old_order_of
from fjsp_parallel.heuristics.fitting import UNPLANNED, Planned
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.problem.values.times import Time, exact
from fjsp_parallel.replanning.fewest_moves import FewestMoves
from fjsp_parallel.scheduling.activity_list import activities_of, solution_of
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.loading import can_run_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

_FOR_TARDINESS = Recipe(0.8, 0.3, 1.0, 0.0, 0.0, 0.0)
_FOR_MAKESPAN = _FOR_TARDINESS._replace(excess_rate=1.0)
# A small shop is done after this much work for each task cubed, compiled and as plain Python.
_WORK_PER_CUBE, _INTERPRETED_WORK_PER_CUBE = 100, 8


@dataclass(frozen=True)
class Calm:
    """A plan will do if it is within `percent` of the best, or its value is `enough`."""

    percent: Time
    enough: Time = 0


class _Found(NamedTuple):
    rearranged: int
    cost: Cost
    solution: Solution


class Calmer:
    """Works in a search of its own, as `FewestMoves` does. `best` is the least value seen."""

    def __init__(self, search: Search, best: Solution, planned: Planned, calm: Calm) -> None:
        self.search, self.planned = search, planned
        self.enough = search.evaluator.value_scale.ticks(calm.enough)
        self.allowance, self.old_order = (
            1 + Fraction(exact(calm.percent), 100),
            old_order_of(search.graph, planned),
        )
        self.found: list[_Found] = []
        self.best = search.evaluator.value(search.cost_of(best))
        self.consider(best)

    def limit(self) -> int:
        return max(self.enough, int(self.best * self.allowance))

    def consider(self, solution: Solution) -> None:
        if (cost := self.search.cost_of(solution)).is_feasible:
            activities = listed(activities_of(self.search.shop, solution))
            rearranged = count_rearranged(activities, activities, range(0), self.old_order)
            self.found.append(_Found(rearranged, cost, solution))
            self.best = min(self.best, self.search.evaluator.value(cost))

    def run(self, repaired: Sequence[Solution]) -> None:
        best = self.found[0].solution
        for solution in repaired:
            self.consider(solution)
        if self._calmest()[0].rearranged and self.search.running:
            # Room for new work is hard to make step by step, and easy to mend afterwards.
            is_new = self.planned.option == UNPLANNED
            starts = self.found[1:] or self.found
            old = min(starts, key=lambda own: (own.solution.end[is_new].sum(), own.cost)).solution
            for solution in self._annealed([old, best]):
                self.consider(solution)
                self.search.spend(seconds_to_dispatch(self.search.shop) / 4)
                if not self.found[-1].rearranged:
                    break

    def _annealed(self, starts: list[Solution]) -> Iterator[Solution]:
        """After each round, the best of the annealings if it is new."""
        search, shop = self.search, self.search.shop
        search.interprets = not can_run_compiled(search, [anneal_call(shop)])
        annealer = Annealer(search, CalmTerms(self.planned, self._highest_cost))
        starts = list(islice(cycle(starts), max(len(starts), search.settings.lanes)))
        states = [annealer.begin(activities_of(shop, start)) for start in starts]
        work = _INTERPRETED_WORK_PER_CUBE if search.interprets else _WORK_PER_CUBE
        seconds = min(search.budget.remaining(), work * len(shop.tasks) ** 3 / annealer.speed)
        recipe = _FOR_MAKESPAN if search.settings.objective == "makespan" else _FOR_TARDINESS
        seen = None
        with Workers(search) as pool:
            for _ in annealer.cool(pool, Phase(search).part(seconds), states, recipe):
                best = min(states, key=best_cost)
                if best_cost(best) != seen and not (seen := best_cost(best))[0]:
                    yield solution_of(shop, best.best)

    def _highest_cost(self) -> Cost:
        """In the terms of the annealing, which does not count the past."""
        term, past = self.search.evaluator.term, self.search.evaluator.past._replace(makespan=0)
        highest = Cost(NEVER, NEVER, self.search.shop.horizon)
        return highest._replace(**{term: self.limit() - getattr(past, term)})

    def _calmest(self) -> list[_Found]:
        value = self.search.evaluator.value
        good = [own for own in self.found if value(own.cost) <= self.limit()]
        least = min(own.rearranged for own in good)
        return sorted((own for own in good if own.rearranged == least), key=lambda own: own.cost)

    @property
    def solution(self) -> Solution:
        """Of those that rearrange least, the one in which most work keeps its time as well."""
        calmest = [own.solution for own in self._calmest()]
        fewest_moves = FewestMoves(self.search, calmest[0], self.planned)
        # That has moved work back where it cost nothing, and the old plan itself may do better.
        return min([fewest_moves.solution, *calmest[1:]], key=fewest_moves.change)
