"""Runs the annealing of batches from hot to cold, once on each thread."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Floats, Ints, Solution, ints, mean_duration, time_rules
from fjsp_parallel.heuristics.annealing.temperatures import cooling_schedule
from fjsp_parallel.heuristics.batches.annealing import anneal_batches
from fjsp_parallel.heuristics.batches.edits import new_undo_log
from fjsp_parallel.heuristics.batches.energy import BatchEnergy, Best, new_best
from fjsp_parallel.heuristics.batches.event_queue import EventQueue, new_event_queue
from fjsp_parallel.heuristics.batches.moves import Mover
from fjsp_parallel.heuristics.batches.runs import (
    RunSequences,
    batch_shop,
    empty_plan,
    plan_of,
    run_count,
)
from fjsp_parallel.heuristics.batches.task_choice import TaskChoice, new_task_choice
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.objective import NO_DATES, by_task
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers


class BatchRecipe(NamedTuple):
    """Temperatures are in mean durations, and the tardiness rate is per mean weight."""

    heat: float  # the first temperature, per root of the work per pair of tasks
    first: tuple[float, float]  # at least and at most
    last: float  # at most
    ambition: float  # how far below the best makespan the aim lies, in mean durations
    tardiness_rate: float
    excess_rate: float
    load_rate: float
    price_power: float  # how far a machine's load counts by its price
    critical_share: float  # of the moves


# Work is counted in runs touched.
_WORK_PER_SECOND = 30e6
# Coolings are sized by that speed, but their work takes this many times as long.
_COST, _COST_WITH_TIME_RULES = 4.0, 6.5
_SECONDS_TO_OFFER = 5e-4
_ROUND_SECONDS, _LEAST_ROUNDS, _LEAST_SECONDS = 0.067, 45, 0.25
_WORK_PER_PAIR_AND_COOLING = 20_000
_FOR_TARDINESS = BatchRecipe(0.1, (0.2, 4.0), 0.1, 0.15, 1.0, 0.02, 0.05, 0.0, 0.3)
# For the makespan, a bold cooling finds other batches, and a fine one the last percent.
_BOLD = BatchRecipe(0.015, (0.12, 1.5), 0.08, 0.25, 100.0, 1.0, 0.25, 0.5, 0.7)
_FINE = BatchRecipe(0.015, (0.1, 0.2), 0.03, 0.06, 100.0, 1.0, 0.03, 0.5, 0.8)
_CYCLES_PER_BOLD_ONE, _FIRST_FREE_CYCLE = 6, 4


class BatchAnnealing(NamedTuple):
    mover: Mover
    choice: TaskChoice
    queue: EventQueue
    best: Best


def new_batch_annealing(
    shop: ShopGraph, plan: RunSequences, critical_share: float, rng: Ints
) -> BatchAnnealing:
    own, graph = RunSequences(*map(np.copy, plan)), shop.graph
    found = np.zeros(len(graph.option_machine), np.uint32)
    return BatchAnnealing(
        Mover(batch_shop(shop), own, new_undo_log(own), found, rng),
        new_task_choice(graph, critical_share),
        new_event_queue(run_count(graph)),
        new_best(graph.task_count),
    )


def batch_call(shop: ShopGraph) -> Call:
    state = new_batch_annealing(shop, empty_plan(shop.graph), 0.0, ints([1]))
    energy = BatchEnergy(by_task(NO_DATES, shop.graph.task_count), 0, 0.0, 0.0, np.zeros(0))
    return anneal_batches, (*state, energy, 0.0, 0, ints([0]))


class BatchCooling:
    """`latest` is where the last cooling ended, which need not be the best of the search."""

    def __init__(self, search: Search, price: Floats) -> None:
        self.search, self.price, self.latest, shop = search, price, search.best, search.shop
        self.anneal = load_kernel(search, anneal_batches, *batch_call(shop)[1])
        self.speed = search.speed(_WORK_PER_SECOND)
        self.cost = _COST_WITH_TIME_RULES if time_rules(shop.graph) else _COST
        self.dates = by_task(search.evaluator.penalised_dates, shop.graph.task_count)
        self.unit = mean_duration(shop.graph)

    def lessen_tardiness(self, pool: Workers) -> Iterator[None]:
        """For the rest of the run, or until only the tie is open. Small shops cool many times."""
        search = self.search
        for left in range(self.affordable(_WORK_PER_PAIR_AND_COOLING), 0, -1):
            for _ in self._cool(pool, Phase(search, 1 / left), _FOR_TARDINESS, search.best):
                yield
                if not (search.lessens_tardiness and search.running):
                    return

    def for_makespan(self, pool: Workers, phase: Phase, cycle: int) -> Iterator[None]:
        is_bold = cycle == 1 or cycle % _CYCLES_PER_BOLD_ONE == 0
        # Later fine cycles follow up the last bold one, or all would be spent on one basin.
        start = self.search.best if is_bold or cycle < _FIRST_FREE_CYCLE else self.latest
        return self._cool(pool, phase, _BOLD if is_bold else _FINE, start)

    def affordable(self, work_per_pair: float) -> int:
        """How many such coolings the time allows. None is shorter than a few rounds."""
        rest = Phase(self.search)
        most = rest.limit / _LEAST_SECONDS
        return max(1, int(min(most, self._work_per_pair(rest) / work_per_pair)))

    def _work_per_pair(self, phase: Phase) -> float:
        return phase.limit * self.speed / self.search.graph.task_count**2

    def _cool(
        self, pool: Workers, phase: Phase, recipe: BatchRecipe, start: Solution
    ) -> Iterator[None]:
        """Heat must be paid for with time, so a short cooling starts colder."""
        search = self.search
        if phase.is_over:
            return
        plan = plan_of(search.shop, start)
        states = [
            new_batch_annealing(search.shop, plan, recipe.critical_share, new_rng(search.random))
            for _ in range(search.settings.genetic.population or search.settings.lanes)
        ]
        search.spend(seconds_to_dispatch(search.shop))
        work = max(200, int(self.speed * min(_ROUND_SECONDS, phase.limit / _LEAST_ROUNDS)))
        first = np.clip(recipe.heat * self._work_per_pair(phase) ** 0.5, *recipe.first)
        for step in cooling_schedule(phase.rounds(), first, min(recipe.last, first / 4)):
            for state in states if step.forgets else ():
                state.best.cost[:] = NEVER
            self._round(pool, states, self._energy(recipe), self.unit * step.temperature, work)
            if step.culls:
                ranked = sorted(states, key=lambda state: state.best.current_cost.tolist())
                for own, its in zip(ranked[-1].mover.plan, ranked[0].mover.plan, strict=True):
                    own[:] = its
            yield

    def _energy(self, recipe: BatchRecipe) -> BatchEnergy:
        search = self.search
        rate = recipe.tardiness_rate / search.evaluator.mean_weight
        aim = int(min(search.cost.makespan, search.shop.horizon) - recipe.ambition * self.unit)
        load_rate = recipe.load_rate * self.price**recipe.price_power
        return BatchEnergy(self.dates, aim, rate, recipe.excess_rate, load_rate)

    def _round(
        self,
        pool: Workers,
        states: list[BatchAnnealing],
        energy: BatchEnergy,
        temperature: float,
        work: int,
    ) -> None:
        search = self.search

        def anneal(state: BatchAnnealing) -> int:
            moves = self.anneal(*state, energy, temperature, work, search.halt)
            search.spend(self.cost * work / self.speed)
            return moves

        search.count(sum(pool.map(anneal, states)))
        best = min((state.best for state in states), key=lambda best: best.cost.tolist())
        self.latest = Solution(best.option, best.end, best.batches)
        search.offer(self.latest)
        search.spend(_SECONDS_TO_OFFER)
