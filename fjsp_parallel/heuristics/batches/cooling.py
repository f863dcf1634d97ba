"""Runs the annealing of batches from hot to cold, with a chain per thread."""

from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import count
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.relaxation import Floats
from fjsp_parallel.bounds.time_prices.values import new_charges
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, DueDates, Ints, Solution, indices, ints, mean_duration
from fjsp_parallel.heuristics.batches.agenda import Agenda, new_agenda
from fjsp_parallel.heuristics.batches.annealing import Best, anneal_batches, new_best
from fjsp_parallel.heuristics.batches.edits import new_journal
from fjsp_parallel.heuristics.batches.moves import Mover
from fjsp_parallel.heuristics.batches.retiming import Energy
from fjsp_parallel.heuristics.batches.runs import Plan, batch_shop, empty_plan, plan_of, run_count
from fjsp_parallel.heuristics.batches.trail import Trail, new_trail
from fjsp_parallel.heuristics.pins import steering_dates
from fjsp_parallel.kernels.chance import new_chance
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# A round touches this many runs, compiled or not. A short cooling has shorter rounds.
_EFFORT, _INTERPRETED_EFFORT, _SECONDS_FOR_FULL_ROUNDS = 2_000_000, 200, 3.0
_RUNS_PER_SECOND, _LEAST_SECONDS = 30e6, 0.25
# Heat must be paid for with time. *Plenty* is the runs that can be touched per pair of tasks.
_PLENTY_PER_COOLING = 20_000
# From this share of a cooling on, the temperature drops to a tenth of the last one.
_QUENCH = 0.88
# From this share on a chain's best is its own, and no longer the solution that it started from.
_FORGETTING = 0.6
_CULLS = 10
_NO_DATES = DueDates(indices([]), ints([]), ints([]))


class Recipe(NamedTuple):
    """Temperatures are in mean durations, and the tardiness rate is per mean weight."""

    heat: float  # the first temperature, per root of the plenty
    first: tuple[float, float]  # at least and at most
    last: float  # at most
    ambition: float  # how far below the best makespan the aim lies, in mean durations
    tardiness_rate: float
    excess_rate: float
    load_rate: float
    price_power: float  # how far a machine's load counts by its price
    critical_share: float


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


def new_chain(shop: ShopGraph, plan: Plan, critical_share: float, chance: Ints) -> Chain:
    own, graph = Plan(*map(np.copy, plan)), shop.graph
    found = np.zeros(len(graph.option_machine), np.uint32)
    return Chain(
        Mover(batch_shop(shop), own, new_journal(own), found, chance),
        new_trail(graph, critical_share),
        new_agenda(run_count(graph)),
        new_best(graph.task_count),
    )


def batch_call(shop: ShopGraph) -> Call:
    chain = new_chain(shop, empty_plan(shop.graph), 0.0, ints([1]))
    energy = Energy(new_charges(shop.graph, _NO_DATES), 0, 0.0, 0.0, np.zeros(0))
    return anneal_batches, (*chain, energy, 0.0, 0, ints([0]))


class BatchCooling:
    """A generation is a round of about a tenth of a second.

    `latest` is where the last cooling ended, which need not be the best of the search.
    """

    def __init__(self, search: Search, price: Floats) -> None:
        self.search, self.price, self.latest, shop = search, price, search.best, search.shop
        self.walk = load_kernel(search, anneal_batches, *batch_call(shop)[1])
        self.effort = _INTERPRETED_EFFORT if self.walk is anneal_batches.interpreted else _EFFORT
        dates = steering_dates(shop) if search.for_tardiness else _NO_DATES
        self.charges, self.unit = new_charges(shop.graph, dates), mean_duration(shop.graph)
        self.weight = float(shop.due_dates.weight.mean()) if len(shop.due_dates.task) else 1.0

    def for_tardiness(self, pool: Executor) -> Iterator[None]:
        """For the rest of the run, or until only the tie is open. Small shops cool many times."""
        search = self.search
        for left in range(self.affordable(_PLENTY_PER_COOLING), 0, -1):
            for _ in self._cool(pool, Phase(search, 1 / left), _FOR_TARDINESS, search.best):
                yield
                if search.is_value_proven or not search.running:
                    return

    def for_makespan(self, pool: Executor, phase: Phase, turn: int) -> Iterator[None]:
        is_bold = turn == 1 or turn % _TURNS_PER_BOLD_ONE == 0
        # Later fine turns follow up the last bold one, or all would be spent on one basin.
        start = self.search.best if is_bold or turn < _FIRST_FREE_TURN else self.latest
        return self._cool(pool, phase, _BOLD if is_bold else _FINE, start)

    def affordable(self, plenty: float) -> int:
        """How many coolings with this plenty the time allows. None is shorter than a few rounds."""
        rest = Phase(self.search)
        most = rest.seconds / _LEAST_SECONDS if rest.generations is None else 1
        return max(1, int(min(most, self._plenty(rest) / plenty)))

    def _plenty(self, phase: Phase) -> float:
        return phase.seconds * _RUNS_PER_SECOND / self.search.graph.task_count**2

    def _cool(
        self, pool: Executor, phase: Phase, recipe: Recipe, start: Solution
    ) -> Iterator[None]:
        search, shop, before = self.search, self.search.shop, 0.0
        if phase.through(0) >= 1:
            return
        plan = plan_of(shop, start)
        chains = [
            new_chain(shop, plan, recipe.critical_share, new_chance(search.random))
            for _ in range(search.settings.genetic.population or search.settings.lanes)
        ]
        effort = int(self.effort * np.clip(phase.seconds / _SECONDS_FOR_FULL_ROUNDS, 0.05, 1))
        first = np.clip(recipe.heat * self._plenty(phase) ** 0.5, *recipe.first)
        last = min(recipe.last, first / 4)
        marks = np.log([first, last, last / 10])
        for generation in count():
            if (through := phase.through(generation)) >= 1:
                return
            for chain in chains if before < _FORGETTING <= through else ():
                chain.best.cost[:] = NEVER
            temperature = float(self.unit * np.exp(np.interp(through, (0, _QUENCH, 1), marks)))
            self._round(pool, chains, self._energy(recipe), temperature, effort)
            if int(through * _CULLS) > int(before * _CULLS):
                _cull(chains)
            before = through
            yield

    def _energy(self, recipe: Recipe) -> Energy:
        search, rate = self.search, recipe.tardiness_rate / self.weight
        aim = int(min(search.cost.makespan, search.shop.horizon) - recipe.ambition * self.unit)
        load_rate = recipe.load_rate * self.price**recipe.price_power
        return Energy(self.charges, aim, rate, recipe.excess_rate, load_rate)

    def _round(
        self, pool: Executor, chains: list[Chain], energy: Energy, temperature: float, effort: int
    ) -> None:
        search = self.search
        walks = [
            pool.submit(self.walk, *chain, energy, temperature, effort, search.halt)
            for chain in chains
        ]
        search.count(sum(walk.result() for walk in walks))
        best = min((chain.best for chain in chains), key=lambda best: best.cost.tolist())
        self.latest = Solution(best.option, best.end, best.batches)
        search.offer(self.latest)


def _cull(chains: list[Chain]) -> None:
    """The worst chain goes on from the best."""
    ranked = sorted(chains, key=lambda chain: chain.best.current_cost.tolist())
    for worst, best in zip(ranked[-1].mover.plan, ranked[0].mover.plan, strict=True):
        worst[:] = best
