"""The chains and the temperatures of the annealing of batches."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.relaxation import Floats
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Ints, Solution, ints
from fjsp_parallel.heuristics.annealers.cooling import Cooling, Recipe, last_arguments
from fjsp_parallel.heuristics.annealers.energy import Best, new_best
from fjsp_parallel.heuristics.batches.agenda import Agenda, new_agenda
from fjsp_parallel.heuristics.batches.annealing import anneal_batches
from fjsp_parallel.heuristics.batches.edits import new_journal
from fjsp_parallel.heuristics.batches.moves import Mover
from fjsp_parallel.heuristics.batches.runs import Plan, batch_shop, empty_plan, plan_of, run_count
from fjsp_parallel.heuristics.batches.trail import Trail, new_trail
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

_PLENTY_PER_COOLING = 20_000
_FOR_TARDINESS = Recipe(0.1, (0.2, 4.0), 0.1, 0.15, 1.0, 0.02, 0.05, 0.0, 0.3)
# For the makespan, a bold cooling finds other batches, and a fine one the last percent.
_BOLD = Recipe(0.015, (0.12, 1.5), 0.08, 0.25, 100.0, 1.0, 0.25, 0.5, 0.7)
_FINE = Recipe(0.015, (0.1, 0.2), 0.03, 0.06, 100.0, 1.0, 0.03, 0.5, 0.8)
_TURNS_PER_BOLD_ONE, _FIRST_FREE_TURN = 6, 4


class Chain(NamedTuple):
    mover: Mover
    trail: Trail
    agenda: Agenda
    best: Best


def new_chain(shop: ShopGraph, plan: Plan, critical_share: float, rng: Ints) -> Chain:
    own, graph = Plan(*map(np.copy, plan)), shop.graph
    found = np.zeros(len(graph.option_machine), np.uint32)
    return Chain(
        Mover(batch_shop(shop), own, new_journal(own), found, rng),
        new_trail(graph, critical_share),
        new_agenda(run_count(graph)),
        new_best(graph.task_count),
    )


def batch_call(shop: ShopGraph) -> Call:
    chain = new_chain(shop, empty_plan(shop.graph), 0.0, ints([1]))
    return anneal_batches, (*chain, *last_arguments(shop.graph))


class BatchCooling(Cooling[Chain]):
    def __init__(self, search: Search, price: Floats) -> None:
        super().__init__(search, price, batch_call(search.shop))

    def lessen_tardiness(self, pool: Executor) -> Iterator[None]:
        return self.until_only_the_tie_is_open(pool, _FOR_TARDINESS, _PLENTY_PER_COOLING)

    def for_makespan(self, pool: Executor, phase: Phase, turn: int) -> Iterator[None]:
        is_bold = turn == 1 or turn % _TURNS_PER_BOLD_ONE == 0
        # Later fine turns follow up the last bold one, or all would be spent on one basin.
        start = self.search.best if is_bold or turn < _FIRST_FREE_TURN else self.latest
        return self.cool(pool, phase, _BOLD if is_bold else _FINE, start)

    def new_chains(self, start: Solution, recipe: Recipe, count: int) -> list[Chain]:
        shop, random = self.search.shop, self.search.random
        plan = plan_of(shop, start)
        return [new_chain(shop, plan, recipe.critical_share, new_rng(random)) for _ in range(count)]

    def go_on_from(self, chain: Chain, other: Chain) -> None:
        for own, its in zip(chain.mover.plan, other.mover.plan, strict=True):
            own[:] = its

    def best_of(self, chain: Chain) -> Solution:
        return Solution(chain.best.option, chain.best.end, chain.best.batches)
