"""The tardiness search: first the order of whole jobs, then single tasks, as both cool."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np

from fjsp_parallel.graph.tasks import ints, mean_duration
from fjsp_parallel.heuristics.pins import steering_dates
from fjsp_parallel.heuristics.sequences.plan import (
    TASK_STEPS_PER_SECOND,
    Plan,
    new_plan,
    start_from,
)
from fjsp_parallel.heuristics.tardiness.annealing import Chain, Heat, anneal, new_chain
from fjsp_parallel.heuristics.tardiness.job_order import CURRENT, Ranking, new_ranking, reorder
from fjsp_parallel.kernels.chance import new_chance
from fjsp_parallel.kernels.timing import weighted_tardiness
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.state import Search

_JOB_ORDER_SHARE = 0.33
# First and last temperatures, in mean weights times mean durations.
_JOB_TEMPERATURES, _TASK_TEMPERATURES, _TIE_TEMPERATURES = (4.0, 1.0), (2.0, 0.1), (0.1, 0.005)
_ROUND_SECONDS = 0.1
# Booking all tasks anew costs about this many steps of the search over single tasks.
_STEPS_PER_BOOKING = 12
# How often in a run the worst chain starts again from the best.
_CULLS = 20


class Cooling:
    """Runs one chain per thread. A generation is a round of about a tenth of a second."""

    def __init__(self, search: Search) -> None:
        self.search, self.graph, self.dates = search, search.graph, steering_dates(search.shop)
        graph, dates, settings = self.graph, self.dates, search.settings
        self.generation = 0
        real = search.shop.due_dates
        self.weight = float(real.weight.mean()) if len(real.task) else 1.0
        self.unit = self.weight * mean_duration(graph)
        task_steps = _ROUND_SECONDS * TASK_STEPS_PER_SECOND
        self.steps = max(20, int(task_steps / max(100, graph.task_count)))

        threads = settings.workers if settings.generations is None else 2
        chains = range(settings.genetic.population or threads)
        # Due dates are the better guide when most can be met, and weights when few can.
        orders = [real.task[np.argsort(key)] for key in (real.due / real.weight, real.due)]
        orders = [np.append(dates.task[len(real.task) :], order) for order in orders]
        self.rankings = [
            new_ranking(graph, ints(orders[chain % 2]), new_chance(search.random))
            for chain in chains
        ]
        self.plans = [new_plan(graph) for _ in chains]
        self.chains = [new_chain(graph, new_chance(search.random)) for _ in chains]
        self.reorder = load_kernel(
            search, reorder, graph, dates, self.rankings[0], 0.0, 0, search.halt
        )
        self.anneal = load_kernel(
            search,
            anneal,
            graph,
            dates,
            self.plans[0],
            self.chains[0],
            self._heat(0),
            0,
            search.halt,
        )
        self.is_compiled = (
            self.anneal is not anneal.interpreted and self.reorder is not reorder.interpreted
        )

    def generations(self, pool: Executor) -> Iterator[None]:
        yield from self._order_jobs(pool)
        yield from self._move_tasks(pool)

    def _rounds(self, until: float) -> Iterator[tuple[float, bool]]:
        """How far each round is through a phase, and whether it ends with a cull."""
        begin = done = self.search.share_done(self.generation)
        while self.search.running and done < until:
            self.generation += 1
            before, done = done, self.search.share_done(self.generation)
            yield (before - begin) / (until - begin), int(done * _CULLS) > int(before * _CULLS)

    def _order_jobs(self, pool: Executor) -> Iterator[None]:
        search, steps = self.search, self.steps // _STEPS_PER_BOOKING
        for through, cull in self._rounds(_JOB_ORDER_SHARE) if len(self.dates.task) > 1 else ():
            temperature = self._temperature(_JOB_TEMPERATURES, through)
            list(pool.map(partial(self._reorder_round, temperature, steps), self.rankings))
            search.count(steps * len(self.rankings))
            for ranking in self.rankings:
                search.offer(ranking.best)
            if search.cost.value == search.bound.value:
                return
            if cull:
                ranked = sorted(self.rankings, key=lambda ranking: ranking.state[CURRENT])
                ranked[-1].order[:], ranked[-1].state[CURRENT] = (
                    ranked[0].order,
                    ranked[0].state[CURRENT],
                )
            yield

    def _move_tasks(self, pool: Executor) -> Iterator[None]:
        search, best = self.search, self.search.best
        for plan in self.plans:
            start_from(self.graph, plan, best)
        for through, cull in self._rounds(1.0):
            list(
                pool.map(partial(self._anneal_round, self._heat(through)), self.plans, self.chains)
            )
            search.count(self.steps * len(self.plans))
            for chain in self.chains:
                search.offer(chain.best)
            if cull:
                ranked = sorted(
                    self.plans, key=lambda p: (weighted_tardiness(self.dates, p.end), p.end.max())
                )
                ranked[-1].order[:], ranked[-1].option[:] = ranked[0].order, ranked[0].option
            yield

    def _reorder_round(self, temperature: float, steps: int, ranking: Ranking) -> None:
        self.reorder(self.graph, self.dates, ranking, temperature, steps, self.search.halt)

    def _anneal_round(self, heat: Heat, plan: Plan, chain: Chain) -> None:
        self.anneal(self.graph, self.dates, plan, chain, heat, self.steps, self.search.halt)

    def _heat(self, through: float) -> Heat:
        if self.search.cost.value == self.search.bound.value:
            # Only the makespan is left to win, so it must weigh more than the heat.
            temperature = self._temperature(_TIE_TEMPERATURES, through)
            return Heat(temperature, makespan_rate=0.4 * self.weight, load_rate=0.1 * self.weight)
        temperature = self._temperature(_TASK_TEMPERATURES, through)
        return Heat(temperature, makespan_rate=0.02 * self.weight, load_rate=0.3 * self.weight)

    def _temperature(self, span: tuple[float, float], through: float) -> float:
        return float(self.unit * span[0] * (span[1] / span[0]) ** through)
