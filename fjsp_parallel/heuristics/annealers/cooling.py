"""Runs an annealer from hot to cold, with a chain per thread."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import count
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from fjsp_parallel.bounds.relaxation import Floats
from fjsp_parallel.graph.tasks import (
    NEVER,
    Solution,
    TaskGraph,
    ints,
    mean_duration,
)
from fjsp_parallel.heuristics.annealers.energy import Best, Energy
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.scheduling.objective import NO_DATES, by_task
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# A round touches this many runs, compiled or not. A short cooling has shorter rounds.
_EFFORT, _INTERPRETED_EFFORT, _SECONDS_FOR_FULL_ROUNDS = 2_000_000, 200, 3.0
_RUNS_PER_SECOND, _LEAST_SECONDS = 30e6, 0.25
# From this share of a cooling on, the temperature drops to a tenth of the last one.
_QUENCH = 0.88
# From this share on a chain's best is its own, and no longer the solution that it started from.
_FORGETTING = 0.6
_CULLS = 10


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
    critical_share: float = 0.0  # of the moves, for an annealer that draws its tasks


class Walking(Protocol):
    """A tuple of the kernel's first arguments."""

    @property
    def best(self) -> Best: ...
    def __iter__(self) -> Iterator[Any]: ...


Chain = TypeVar("Chain", bound=Walking)


def last_arguments(graph: TaskGraph) -> tuple[Any, ...]:
    """Like those that follow the chain's in a call of the kernel."""
    return Energy(by_task(NO_DATES, graph.task_count), 0, 0.0, 0.0, np.zeros(0)), 0.0, 0, ints([0])


class Cooling(ABC, Generic[Chain]):
    """A generation is a round of about a tenth of a second.

    Heat must be paid for with time. *Plenty* is the runs that can be touched per pair of tasks.
    `latest` is where the last cooling ended, which need not be the best of the search.
    """

    def __init__(self, search: Search, price: Floats, call: Call) -> None:
        self.search, self.price, self.latest, shop = search, price, search.best, search.shop
        kernel, arguments = call
        self.walk = load_kernel(search, kernel, *arguments)
        self.effort = _INTERPRETED_EFFORT if self.walk is kernel.interpreted else _EFFORT
        self.dates = by_task(search.evaluator.penalised_dates, shop.graph.task_count)
        self.unit, self.weight = mean_duration(shop.graph), search.evaluator.mean_weight

    @abstractmethod
    def new_chains(self, start: Solution, recipe: Recipe, count: int) -> list[Chain]: ...

    @abstractmethod
    def go_on_from(self, chain: Chain, other: Chain) -> None: ...

    @abstractmethod
    def best_of(self, chain: Chain) -> Solution: ...

    def until_only_the_tie_is_open(
        self, pool: Executor, recipe: Recipe, plenty: float
    ) -> Iterator[None]:
        """For the rest of the run, or until only the tie is open. Small shops cool many times."""
        search = self.search
        for left in range(self.affordable(plenty), 0, -1):
            for _ in self.cool(pool, Phase(search, 1 / left), recipe, search.best):
                yield
                if not (search.lessens_tardiness and search.running):
                    return

    def affordable(self, plenty: float) -> int:
        """How many coolings with this plenty the time allows. None is shorter than a few rounds."""
        rest = Phase(self.search)
        most = rest.seconds / _LEAST_SECONDS if rest.generations is None else 1
        return max(1, int(min(most, self._plenty(rest) / plenty)))

    def _plenty(self, phase: Phase) -> float:
        return phase.seconds * _RUNS_PER_SECOND / self.search.graph.task_count**2

    def cool(self, pool: Executor, phase: Phase, recipe: Recipe, start: Solution) -> Iterator[None]:
        search, before = self.search, 0.0
        if phase.through(0) >= 1:
            return
        lanes = search.settings.genetic.population or search.settings.lanes
        chains = self.new_chains(start, recipe, lanes)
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
                ranked = sorted(chains, key=lambda chain: chain.best.current_cost.tolist())
                self.go_on_from(ranked[-1], ranked[0])
            before = through
            yield

    def _energy(self, recipe: Recipe) -> Energy:
        search, rate = self.search, recipe.tardiness_rate / self.weight
        aim = int(min(search.cost.makespan, search.shop.horizon) - recipe.ambition * self.unit)
        load_rate = recipe.load_rate * self.price**recipe.price_power
        return Energy(self.dates, aim, rate, recipe.excess_rate, load_rate)

    def _round(
        self, pool: Executor, chains: list[Chain], energy: Energy, temperature: float, effort: int
    ) -> None:
        search = self.search
        walks = [
            pool.submit(self.walk, *chain, energy, temperature, effort, search.halt)
            for chain in chains
        ]
        search.count(sum(walk.result() for walk in walks))
        self.latest = self.best_of(min(chains, key=lambda chain: chain.best.cost.tolist()))
        search.offer(self.latest)
