"""`rpega-tabu` on tardiness: chains that cool together, the worst restarting from the best."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

from fjsp_parallel.heuristics.tabu.annealing import Chain, Heat, anneal, new_chain
from fjsp_parallel.heuristics.tabu.effort import TASK_STEPS_PER_SECOND
from fjsp_parallel.heuristics.tabu.plan import Plan, new_plan
from fjsp_parallel.kernels.chance import new_chance
from fjsp_parallel.kernels.timing import weighted_tardiness
from fjsp_parallel.search import Search
from fjsp_parallel.tasks import Solution, least_per_task, running_order

X = dict(t0=12.0, t1=0.2, mk=0.02, load=0.3, k1=0.3, k2=0.4, k3=0.5, k4=5.0, sync=20)
_ROUND_SECONDS = 0.1


class Cooling:
    def __init__(self, search: Search) -> None:
        self.search, self.graph, self.dates = search, search.graph, search.shop.due_dates
        settings = search.settings
        count = settings.genetic.population or (
            settings.workers if settings.generations is None else 2
        )
        self.plans = [new_plan(self.graph) for _ in range(count)]
        self.chains = [new_chain(self.graph, new_chance(search.random)) for _ in range(count)]
        for plan in self.plans:
            self._restart(plan, search.best)
        self.weight = float(self.dates.weight.mean()) if len(self.dates.task) else 1.0
        self.duration = max(
            1.0, float(least_per_task(self.graph, self.graph.option_duration).mean())
        )
        self.steps = max(
            20, int(_ROUND_SECONDS * TASK_STEPS_PER_SECOND / max(100, self.graph.task_count))
        )
        self.anneal = search.load(
            anneal,
            self.graph,
            self.dates,
            self.plans[0],
            self.chains[0],
            self._heat(0),
            0,
            search.halt,
        )

    def generations(self, pool: Executor) -> Iterator[None]:
        search = self.search
        generation = synced = 0
        while search.running and (done := search.share_done(generation)) < 1:
            list(pool.map(partial(self._round, self._heat(done)), self.plans, self.chains))
            for chain in self.chains:
                search.offer(chain.best)
            if int(done * X["sync"]) > synced:
                synced = int(done * X["sync"])
                ranked = sorted(
                    self.plans, key=lambda p: (weighted_tardiness(self.dates, p.end), p.end.max())
                )
                ranked[-1].order[:], ranked[-1].option[:] = ranked[0].order, ranked[0].option
            generation += 1
            yield

    def _restart(self, plan: Plan, solution: Solution) -> None:
        plan.order[:] = running_order(self.graph, solution)
        plan.option[: self.graph.task_count] = solution.option

    def _round(self, heat: Heat, plan: Plan, chain: Chain) -> None:
        self.anneal(self.graph, self.dates, plan, chain, heat, self.steps, self.search.halt)
        self.search.count(self.steps)

    def _heat(self, done: float) -> Heat:
        weight = self.weight
        return Heat(
            weight * self.duration * X["t0"] * (X["t1"] / X["t0"]) ** done,
            weight * X["mk"],
            weight * X["load"],
            X["k1"],
            X["k2"],
            X["k3"],
            X["k4"],
        )
