"""What the threads of one run share: the best solution and the best bound so far."""

import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Solution
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.scheduling.objective import Cost, CostEvaluator
from fjsp_parallel.search.claims import OWN_BOUNDS, Claims
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.stopwatch import Stopwatch

# Who offers a solution or claims a bound.
HEURISTICS, CPSAT = "the heuristics", "CP-SAT"


class HaltedError(Exception):
    """Leaves a method that was told to stop before it could begin."""


class Search:
    """Methods offer solutions and prove bounds here, and it halts them when the two meet."""

    def __init__(self, shop: ShopGraph, settings: Settings, started: float | None = None) -> None:
        self.shop, self.graph, self.settings = shop, shop.graph, settings
        self.evaluator = CostEvaluator(shop, settings.objective)
        self.watch = Stopwatch(settings.time_limit, started)
        self.random = np.random.default_rng(settings.seed)
        self.warm_start: Solution | None = None
        self.solution: Solution | None = None
        self.cost = Cost(NEVER, NEVER)
        self._claims = Claims()
        self.history: list[Progress] = []
        self.last_gain = {HEURISTICS: 0.0, CPSAT: 0.0}  # in seconds
        self.evaluations = 0
        self.is_impossible = False
        # An array, so that compiled code sees it change.
        self.halt = np.zeros(1, np.int64)
        self.stoppers: list[Callable[[], object]] = []
        self._lock = threading.RLock()

    @property
    def best(self) -> Solution:
        assert self.solution is not None
        return self.solution

    @property
    def bound(self) -> Cost:
        return self._claims.bound

    @property
    def proven(self) -> bool:
        return self.cost.is_feasible and self.cost <= self.bound

    @property
    def lessens_tardiness(self) -> bool:
        """Whether less of it may be possible. If not, only the makespan is open."""
        return self.evaluator.has_dates and self.cost.tardiness != self.bound.tardiness

    @property
    def value(self) -> int:
        return self.evaluator.value(self.cost)

    @property
    def makespan_gap(self) -> float:
        """The share of the best schedule's makespan that the bound leaves open."""
        return 1 - self.bound.makespan / max(1, self.cost.makespan)

    @property
    def running(self) -> bool:
        return not self.halt[0]

    def cost_of(self, solution: Solution) -> Cost:
        return self.evaluator.cost(solution.end)

    def offer(self, solution: Solution, by: str = HEURISTICS) -> Cost:
        cost = self.cost_of(solution)
        with self._lock:
            if cost < self.cost:
                self.solution = solution.copy()
                self.cost, self.last_gain[by] = cost, self.watch.elapsed()
                self._record()
        return cost

    def prove(self, tardiness: int = 0, makespan: int = 0, by: str = OWN_BOUNDS) -> None:
        """Records that no schedule is better than this."""
        with self._lock:
            before = self.bound
            self._claims.add(by, Cost(tardiness, makespan))
            if self.bound != before:
                self._record()

    def prove_impossible(self) -> None:
        """Records that no solution is a schedule."""
        self.is_impossible = True
        self.halt[0] = 1

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def judge(self, solution: Solution) -> tuple[Progress, bool]:
        """A solution's figures in the user's units, and whether it is proven best."""
        with self._lock:
            cost = self.offer(solution)
            return self._progress(cost), cost == self.bound

    def _progress(self, cost: Cost) -> Progress:
        scale, evaluator = self.shop.scale, self.evaluator
        value, bound = (evaluator.value_scale.time(evaluator.value(c)) for c in (cost, self.bound))
        return Progress(
            self.watch.elapsed(), value, bound, scale.time(cost.makespan), self.evaluations
        )

    def _record(self) -> None:
        if not self.cost.is_feasible:
            return
        refuted = self._claims.withdraw_against(self.cost)
        now = self._progress(self.cost)
        if refuted:
            self.history[:] = [
                replace(point, lower_bound=min(point.lower_bound, now.lower_bound))
                for point in self.history
            ]
        self.history.append(now)
        if self.proven:
            self.halt[0] = 1
