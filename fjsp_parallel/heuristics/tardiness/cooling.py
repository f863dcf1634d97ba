"""Runs the annealing of whole jobs and of single tasks, from hot to cold."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, ints, mean_duration
from fjsp_parallel.heuristics.sequences.plan import (
    TASK_STEPS_PER_SECOND,
    Plan,
    new_plan,
    start_from,
)
from fjsp_parallel.heuristics.tardiness.annealing import (
    Chain,
    Heat,
    anneal,
    new_chain,
    seconds_to_anneal,
)
from fjsp_parallel.heuristics.tardiness.job_order import (
    CURRENT,
    Ranking,
    new_ranking,
    reorder,
    seconds_to_book,
)
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.objective import weighted_tardiness
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# First and last temperatures, in mean weights times mean durations.
_JOB_TEMPERATURES, _TASK_TEMPERATURES = (4.0, 1.0), (1.0, 0.1)
# In mean weights.
_MAKESPAN_RATE, _LOAD_RATE = 0.02, 0.3
_ROUND_SECONDS, _LEAST_ROUNDS = 0.1, 10
# Booking all tasks anew costs about this many steps of the search over single tasks.
_STEPS_PER_BOOKING = 12
# How often in a phase the worst chain starts again from the best.
_CULLS = 10
_SECONDS_TO_OFFER = 6e-4


def sequence_annealing_call(shop: ShopGraph) -> Call:
    graph, chain = shop.graph, new_chain(shop.graph, ints([1]))
    heat = Heat(0.0, 0.0, 0.0)
    return anneal, (graph, shop.due_dates, new_plan(graph), chain, heat, 0, ints([0]))


def reorder_call(shop: ShopGraph) -> Call:
    ranking = new_ranking(shop, ints([]), ints([1]))
    return reorder, (shop.graph, shop.due_dates, ranking, 0.0, 0, ints([0]))


class TardinessCooling:
    """Runs one chain per thread. A round takes at most about a tenth of a second."""

    def __init__(self, search: Search) -> None:
        self.search, self.graph, self.dates = search, search.graph, search.evaluator.penalised_dates
        self.weight, settings = search.evaluator.mean_weight, search.settings
        self.unit = self.weight * mean_duration(self.graph)
        self.lanes = range(settings.genetic.population or settings.lanes)

    def order_jobs(self, pool: Workers, phase: Phase) -> Iterator[None]:
        search, graph, dates = self.search, self.graph, self.dates
        if len(dates.task) < 2:
            return
        # Due dates are the better guide when most can be met, and weights when few can.
        real, steps = search.shop.due_dates, max(1, self._steps(phase) // _STEPS_PER_BOOKING)
        orders = [real.task[np.argsort(key)] for key in (real.due / real.weight, real.due)]
        orders = [np.append(dates.task[len(real.task) :], order) for order in orders]
        rankings = [
            new_ranking(search.shop, ints(orders[lane % 2]), new_rng(search.random))
            for lane in self.lanes
        ]
        walk = load_kernel(search, reorder, *reorder_call(search.shop)[1])

        def reordered(ranking: Ranking, heat: float) -> Solution:
            walk(graph, dates, ranking, heat, steps, search.halt)
            search.spend(steps * seconds_to_book(graph) / search.speed(1))
            return ranking.best

        for heat, cull in self._rounds(phase, _JOB_TEMPERATURES):
            self._collect(pool.map(partial(reordered, heat=heat), rankings), steps)
            if cull:
                ranked = sorted(rankings, key=lambda ranking: ranking.state[CURRENT])
                ranked[-1].order[:], ranked[-1].state[CURRENT] = (
                    ranked[0].order,
                    ranked[0].state[CURRENT],
                )
            yield

    def move_tasks(self, pool: Workers, phase: Phase) -> Iterator[None]:
        search, graph, dates = self.search, self.graph, self.dates
        walk = load_kernel(search, anneal, *sequence_annealing_call(search.shop)[1])
        plans = [new_plan(graph) for _ in self.lanes]
        chains = [new_chain(graph, new_rng(search.random)) for _ in self.lanes]
        for plan in plans:
            start_from(graph, plan, search.best)
        steps = self._steps(phase)

        def annealed(plan: Plan, chain: Chain, heat: Heat) -> Solution:
            timed = walk(graph, dates, plan, chain, heat, steps, search.halt)
            search.spend(seconds_to_anneal(graph, timed, steps) / search.speed(1))
            return chain.best

        for temperature, cull in self._rounds(phase, _TASK_TEMPERATURES):
            heat = Heat(temperature, _MAKESPAN_RATE * self.weight, _LOAD_RATE * self.weight)
            self._collect(pool.map(partial(annealed, heat=heat), plans, chains), steps)
            if cull:
                ranked = sorted(
                    plans, key=lambda p: (weighted_tardiness(dates, p.end), p.end.max())
                )
                ranked[-1].order[:], ranked[-1].option[:] = ranked[0].order, ranked[0].option
            yield

    def _steps(self, phase: Phase) -> int:
        """Of a round."""
        seconds = self.search.speed(min(_ROUND_SECONDS, phase.limit / _LEAST_ROUNDS))
        return max(20, int(seconds * TASK_STEPS_PER_SECOND / max(100, self.graph.task_count)))

    def _rounds(self, phase: Phase, span: tuple[float, float]) -> Iterator[tuple[float, bool]]:
        """The temperature of each round, and whether it ends with a cull."""
        before = 0.0
        for through in phase.rounds():
            if not self.search.lessens_tardiness:
                return
            temperature = float(self.unit * span[0] * (span[1] / span[0]) ** through)
            yield temperature, int(through * _CULLS) > int(before * _CULLS)
            before = through

    def _collect(self, found: list[Solution], steps: int) -> None:
        for solution in found:
            self.search.count(steps)
            self.search.offer(solution)
        self.search.spend(_SECONDS_TO_OFFER)
