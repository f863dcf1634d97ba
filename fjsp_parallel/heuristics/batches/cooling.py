"""Runs the annealing of batches from hot to cold, with a chain per thread."""

from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import count
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.time_prices.values import new_charges
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import DueDates, Ints, Solution, indices, ints, mean_duration
from fjsp_parallel.heuristics.batches.agenda import Agenda, new_agenda
from fjsp_parallel.heuristics.batches.annealing import Best, anneal_batches, new_best
from fjsp_parallel.heuristics.batches.edits import new_journal
from fjsp_parallel.heuristics.batches.moves import Mover, Odds
from fjsp_parallel.heuristics.batches.retiming import Energy
from fjsp_parallel.heuristics.batches.runs import Plan, batch_shop, empty_plan, plan_of, run_count
from fjsp_parallel.heuristics.pins import steering_dates
from fjsp_parallel.kernels.chance import new_chance
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

P = dict(t0=1.0, t1=0.02, load=0.1, culls=10, aim=1.0, tie=0.02, effort=2_000_000)
ODDS = Odds()
_NO_DATES = DueDates(indices([]), ints([]), ints([]))


class Chain(NamedTuple):
    mover: Mover
    agenda: Agenda
    best: Best


def new_chain(shop: ShopGraph, plan: Plan, chance: Ints) -> Chain:
    own, graph = Plan(*map(np.copy, plan)), shop.graph
    found = np.zeros(len(graph.option_machine), np.uint32)
    mover = Mover(batch_shop(shop), own, new_journal(own), found, chance, ODDS)
    return Chain(mover, new_agenda(run_count(graph)), new_best(graph.task_count))


def batch_call(shop: ShopGraph) -> Call:
    chain = new_chain(shop, empty_plan(shop.graph), ints([1]))
    energy = Energy(new_charges(shop.graph, _NO_DATES), 0, 0.0, 0.0, 0.0)
    return anneal_batches, (*chain, energy, 0.0, 0, ints([0]))


class BatchCooling:
    """A generation is a round of about a tenth of a second."""

    def __init__(self, search: Search) -> None:
        self.search, shop = search, search.shop
        self.walk = load_kernel(search, anneal_batches, *batch_call(shop)[1])
        dates = steering_dates(shop) if search.for_tardiness else _NO_DATES
        self.charges, self.unit = new_charges(shop.graph, dates), mean_duration(shop.graph)
        self.weight = float(shop.due_dates.weight.mean()) if len(shop.due_dates.task) else 1.0
        self.effort = int(P["effort"]) if self.walk is not anneal_batches.interpreted else 1000

    def cool(self, pool: Executor, phase: Phase) -> Iterator[None]:
        search, before = self.search, 0.0
        plan = plan_of(search.shop, search.best)
        lanes = range(search.settings.genetic.population or search.settings.lanes)
        chains = [new_chain(search.shop, plan, new_chance(search.random)) for _ in lanes]
        for generation in count():
            if (through := phase.through(generation)) >= 1:
                return
            temperature = float(self.unit * P["t0"] * (P["t1"] / P["t0"]) ** through)
            rounds = [
                pool.submit(
                    self.walk, *chain, self._energy(chain), temperature, self.effort, search.halt
                )
                for chain in chains
            ]
            for finished, chain in zip(rounds, chains, strict=True):
                search.count(finished.result())
                search.offer(Solution(*chain.best[:3]))
            if int(through * P["culls"]) > int(before * P["culls"]):
                ranked = sorted(chains, key=lambda chain: chain.best.current_cost.tolist())
                for worst, best in zip(ranked[-1].mover.plan, ranked[0].mover.plan, strict=True):
                    worst[:] = best
            before = through
            yield

    def _energy(self, chain: Chain) -> Energy:
        search = self.search
        aim = int(min(search.cost.makespan, search.shop.horizon) - P["aim"] * self.unit)
        is_tie = not search.for_tardiness or search.is_value_proven
        return Energy(self.charges, aim, 1 / self.weight, 1.0 if is_tie else P["tie"], P["load"])
