"""Runs the annealing of whole jobs and of single tasks, from hot to cold."""

from collections.abc import Iterator
from concurrent.futures import Executor, Future
from itertools import count

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, ints, mean_duration
from fjsp_parallel.heuristics.sequences.plan import (
    TASK_STEPS_PER_SECOND,
    new_plan,
    start_from,
)
from fjsp_parallel.heuristics.tardiness.annealing import Heat, anneal, new_chain
from fjsp_parallel.heuristics.tardiness.job_order import CURRENT, new_ranking, reorder
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.objective import weighted_tardiness
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# First and last temperatures, in mean weights times mean durations.
_JOB_TEMPERATURES, _TASK_TEMPERATURES = (4.0, 1.0), (1.0, 0.1)
# In mean weights.
_MAKESPAN_RATE, _LOAD_RATE = 0.02, 0.3
_ROUND_SECONDS = 0.1
# Booking all tasks anew costs about this many steps of the search over single tasks.
_STEPS_PER_BOOKING = 12
# How often in a phase the worst chain starts again from the best.
_CULLS = 10


def sequence_annealing_call(shop: ShopGraph) -> Call:
    graph, chain = shop.graph, new_chain(shop.graph, ints([1]))
    heat = Heat(0.0, 0.0, 0.0)
    return anneal, (graph, shop.due_dates, new_plan(graph), chain, heat, 0, ints([0]))


def reorder_call(shop: ShopGraph) -> Call:
    ranking = new_ranking(shop, ints([]), ints([1]))
    return reorder, (shop.graph, shop.due_dates, ranking, 0.0, 0, ints([0]))


class TardinessCooling:
    """Runs one chain per thread. A generation is a round of about a tenth of a second."""

    def __init__(self, search: Search) -> None:
        self.search, self.graph, self.dates = search, search.graph, search.evaluator.penalised_dates
        self.weight, settings = search.evaluator.mean_weight, search.settings
        self.unit = self.weight * mean_duration(self.graph)
        task_steps = _ROUND_SECONDS * TASK_STEPS_PER_SECOND
        self.steps = max(20, int(task_steps / max(100, self.graph.task_count)))
        self.lanes = range(settings.genetic.population or settings.lanes)

    def order_jobs(self, pool: Executor, phase: Phase) -> Iterator[None]:
        search, graph, dates = self.search, self.graph, self.dates
        if len(dates.task) < 2:
            return
        # Due dates are the better guide when most can be met, and weights when few can.
        real, steps = search.shop.due_dates, self.steps // _STEPS_PER_BOOKING
        orders = [real.task[np.argsort(key)] for key in (real.due / real.weight, real.due)]
        orders = [np.append(dates.task[len(real.task) :], order) for order in orders]
        rankings = [
            new_ranking(search.shop, ints(orders[lane % 2]), new_rng(search.random))
            for lane in self.lanes
        ]
        walk = load_kernel(search, reorder, *reorder_call(search.shop)[1])
        for heat, cull in self._rounds(phase, _JOB_TEMPERATURES):
            rounds = [
                pool.submit(walk, graph, dates, r, heat, steps, search.halt) for r in rankings
            ]
            self._collect(rounds, [ranking.best for ranking in rankings], steps)
            if cull:
                ranked = sorted(rankings, key=lambda ranking: ranking.state[CURRENT])
                ranked[-1].order[:], ranked[-1].state[CURRENT] = (
                    ranked[0].order,
                    ranked[0].state[CURRENT],
                )
            yield

    def move_tasks(self, pool: Executor, phase: Phase) -> Iterator[None]:
        search, graph, dates = self.search, self.graph, self.dates
        walk = load_kernel(search, anneal, *sequence_annealing_call(search.shop)[1])
        plans = [new_plan(graph) for _ in self.lanes]
        chains = [new_chain(graph, new_rng(search.random)) for _ in self.lanes]
        for plan in plans:
            start_from(graph, plan, search.best)
        for temperature, cull in self._rounds(phase, _TASK_TEMPERATURES):
            heat = Heat(temperature, _MAKESPAN_RATE * self.weight, _LOAD_RATE * self.weight)
            rounds = [
                pool.submit(walk, graph, dates, plan, chain, heat, self.steps, search.halt)
                for plan, chain in zip(plans, chains, strict=True)
            ]
            self._collect(rounds, [chain.best for chain in chains], self.steps)
            if cull:
                ranked = sorted(
                    plans, key=lambda p: (weighted_tardiness(dates, p.end), p.end.max())
                )
                ranked[-1].order[:], ranked[-1].option[:] = ranked[0].order, ranked[0].option
            yield

    def _rounds(self, phase: Phase, span: tuple[float, float]) -> Iterator[tuple[float, bool]]:
        """The temperature of each round, and whether it ends with a cull."""
        before = 0.0
        for generation in count():
            if (through := phase.through(generation)) >= 1 or not self.search.lessens_tardiness:
                return
            temperature = float(self.unit * span[0] * (span[1] / span[0]) ** through)
            yield temperature, int(through * _CULLS) > int(before * _CULLS)
            before = through

    def _collect(self, rounds: list[Future[None]], found: list[Solution], steps: int) -> None:
        for finished, solution in zip(rounds, found, strict=True):
            finished.result()
            self.search.count(steps)
            self.search.offer(solution)
