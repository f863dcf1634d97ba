"""The chains and the temperatures of the annealing of staff."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.relaxation import Floats
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Attendance, Ints, Solution, ints
from fjsp_parallel.heuristics.annealers.cooling import Cooling, Recipe, last_arguments
from fjsp_parallel.heuristics.annealers.energy import Best, new_best
from fjsp_parallel.heuristics.staff.annealing import anneal_staff
from fjsp_parallel.heuristics.staff.floor import Floor, new_floor
from fjsp_parallel.heuristics.staff.lineup import Lineup, empty_lineup, lineup_of, staff_shop
from fjsp_parallel.heuristics.staff.moves import Mover
from fjsp_parallel.heuristics.staff.slack import Slack, new_slack
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

_FOR_TARDINESS = Recipe(0.02, (0.1, 1.0), 0.1, 0.15, 1.0, 0.02, 0.3, 0.0)
_FOR_MAKESPAN = Recipe(0.015, (0.06, 0.15), 0.02, 0.5, 100.0, 1.0, 0.3, 1.0)
_PLENTY_PER_COOLING = 1000
# By the number of coolings since the last gain: how many times as hot the next one is.
_BOOSTS = (1, 2, 4, 1, 8)


class Chain(NamedTuple):
    mover: Mover
    trial_floor: Floor
    slack: Slack
    best: Best
    attendance: Attendance


def new_chain(shop: ShopGraph, lineup: Lineup, rng: Ints) -> Chain:
    own, count = staff_shop(shop), shop.graph.task_count
    carried, start, freed = np.zeros((3, count), np.int64)
    lineup = Lineup(*map(np.copy, lineup))
    mover = Mover(own, lineup, new_floor(own), carried, lineup.turns.copy(), rng)
    return Chain(mover, new_floor(own), new_slack(own), new_best(count), Attendance(start, freed))


def staff_call(shop: ShopGraph) -> Call:
    chain = new_chain(shop, empty_lineup(shop.graph.task_count), ints([1]))
    return anneal_staff, (*chain, *last_arguments(shop.graph))


class StaffCooling(Cooling[Chain]):
    def __init__(self, search: Search, price: Floats) -> None:
        super().__init__(search, price, staff_call(search.shop))

    def generations(self, pool: Executor) -> Iterator[None]:
        search = self.search
        if search.lessens_tardiness:
            for _ in self._coolings(pool, _FOR_TARDINESS):
                yield
                if not search.lessens_tardiness:
                    break
        if not search.lessens_tardiness:
            yield from self._coolings(pool, _FOR_MAKESPAN)

    def _coolings(self, pool: Executor, recipe: Recipe) -> Iterator[None]:
        """Each starts from the best, and one that gains nothing is followed by a hotter one."""
        search, failures = self.search, 0
        for left in range(self.affordable(_PLENTY_PER_COOLING), 0, -1):
            before, boost = search.cost, _BOOSTS[failures % len(_BOOSTS)]
            first = boost * recipe.first[0], boost * recipe.first[1]
            hotter = recipe._replace(heat=boost * recipe.heat, first=first)
            yield from self.cool(pool, Phase(search, 1 / left), hotter, search.best)
            failures = 0 if search.cost < before else failures + 1
            if not search.running:
                return

    def new_chains(self, start: Solution, recipe: Recipe, count: int) -> list[Chain]:
        shop, random = self.search.shop, self.search.random
        lineup = lineup_of(shop, start)
        return [new_chain(shop, lineup, new_rng(random)) for _ in range(count)]

    def go_on_from(self, chain: Chain, other: Chain) -> None:
        for own, its in zip(chain.mover.lineup, other.mover.lineup, strict=True):
            own[:] = its

    def best_of(self, chain: Chain) -> Solution:
        best = chain.best
        batches = best.batches if self.search.shop.batching else None
        return Solution(best.option, best.end, batches, chain.attendance)
