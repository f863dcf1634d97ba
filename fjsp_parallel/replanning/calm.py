"""Among plans within a percentage of the best, looks for the one that rearranges least."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.calm.calming import Calming
from fjsp_parallel.heuristics.calm.old_order import count_rearranged, old_order_of
from fjsp_parallel.heuristics.fitting import UNPLANNED, Planned
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.problem.values.times import Time, exact
from fjsp_parallel.replanning.fewest_moves import FewestMoves
from fjsp_parallel.scheduling.activity_list import activities_of
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.state import Search


class _Found(NamedTuple):
    rearranged: int
    cost: Cost
    solution: Solution


class Calmer:
    """Works in a search of its own, as `FewestMoves` does. `best` is the least value seen.

    A value up to `enough` will do, however far it is from the best.
    """

    def __init__(
        self, search: Search, best: Solution, planned: Planned, percent: Time, enough: Time = 0
    ) -> None:
        self.search, self.planned = search, planned
        self.enough = search.evaluator.value_scale.ticks(enough)
        self.allowance, self.old_order = (
            1 + Fraction(exact(percent), 100),
            old_order_of(search.graph, planned),
        )
        self.found: list[_Found] = []
        self.best = search.evaluator.value(search.cost_of(best))
        self.consider(best)

    def limit(self) -> int:
        return max(self.enough, int(self.best * self.allowance))

    def consider(self, solution: Solution) -> None:
        if (cost := self.search.cost_of(solution)).is_feasible:
            rearranged = count_rearranged(
                listed(activities_of(self.search.shop, solution)), self.old_order
            )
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
            for solution in Calming(self.search, self.planned, self.limit).solutions([old, best]):
                self.consider(solution)
                self.search.spend(seconds_to_dispatch(self.search.shop) / 4)
                if not self.found[-1].rearranged:
                    break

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
