"""What the methods of one run share: the clock, the best solution and the bounds."""

import logging
import threading
import time
from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.shop_graph import Shop
from fjsp_parallel.graph.tasks import NEVER, Solution, ends_of
from fjsp_parallel.kernels.compiler import Arguments, Kernel, Returned
from fjsp_parallel.problem.limits import MOST_TARDINESS
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.settings import Settings

# Up to this many tasks, a kernel that is not compiled yet runs as plain Python instead.
SMALL_PROBLEM = 60
_log = logging.getLogger("fjsp_parallel")


class Cost(NamedTuple):
    """The objective's value, with the makespan to break its ties."""

    value: int
    makespan: int


class HaltedError(Exception):
    """Leaves a method that was told to stop before it could begin."""


class Search:
    """Safe to use from several threads."""

    def __init__(self, shop: Shop, settings: Settings, started: float | None = None) -> None:
        self.shop, self.graph, self.settings = shop, shop.graph, settings
        self.for_tardiness = settings.objective == "tardiness"
        if (
            self.for_tardiness
            and sum(shop.due_dates.weight.tolist()) * shop.horizon > MOST_TARDINESS
        ):
            raise refuse("weights", "too large for these times; use smaller or rounder weights")
        self.time_limit = inf if settings.time_limit is None else settings.time_limit
        self.random = np.random.default_rng(settings.seed)
        self.solution: Solution | None = None
        self.warm_start: Solution | None = None
        # Stands in if the method is stopped before it has a solution of its own.
        self.fallback: Solution | None = None
        self.cost = Cost(NEVER, NEVER)
        # For tardiness, the makespan bound holds among the schedules of least tardiness.
        self.bound = Cost(0, 0)
        self.history: list[Progress] = []
        self.evaluations = 0
        self.interpreting = False
        # An array, so that compiled code sees it change.
        self.halt = np.zeros(1, np.int64)
        self.stoppers: list[Callable[[], object]] = []
        self._started = time.perf_counter() if started is None else started
        self._announced = False
        self._paused_at: float | None = None
        self._lock = threading.RLock()

    @property
    def best(self) -> Solution:
        assert self.solution is not None
        return self.solution

    @property
    def proven(self) -> bool:
        return self.cost <= self.bound

    @property
    def running(self) -> bool:
        return not self.halt[0]

    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at or time.perf_counter()) - self._started

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def share_done(self, generation: int) -> float:
        """By the generation count if there is one, so that such a run can be repeated."""
        if (generations := self.settings.generations) is not None:
            return generation / generations if generations else 1.0
        return min(1.0, self.elapsed() / self.time_limit) if self.time_limit else 1.0

    def cost_of(self, solution: Solution) -> Cost:
        end = ends_of(self.graph, solution)
        makespan = int(end.max(initial=self.shop.past_makespan))
        if not self.for_tardiness:
            return Cost(makespan, makespan)
        dates = self.shop.due_dates
        tardiness = int(dates.weight @ np.maximum(end[dates.task] - dates.due, 0))
        return Cost(self.shop.past_tardiness + tardiness, makespan)

    def offer(self, solution: Solution) -> Cost:
        cost = self.cost_of(solution)
        with self._lock:
            if cost < self.cost:
                self.solution = Solution(solution.option.copy(), solution.start.copy())
                self.cost = cost
                self._record()
        return cost

    def prove(self, value: int = 0, makespan: int = 0) -> None:
        """Records that no schedule is better than this."""
        if not self.for_tardiness:
            value = makespan = max(value, makespan)
        with self._lock:
            bound = Cost(max(value, self.bound.value), max(makespan, self.bound.makespan))
            if bound != self.bound:
                self.bound = bound
                self._record()

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def judge(self, solution: Solution) -> tuple[Progress, bool]:
        """A solution's figures in the user's units, and whether it is proven best."""
        cost, bound = self.cost_of(solution), self.bound
        if cost < bound:
            raise AssertionError(f"a solution of {cost} beats the bound {bound}; please report")
        return self._progress(cost), cost == bound

    def _progress(self, cost: Cost) -> Progress:
        scale = self.shop.scale
        value_scale = scale * self.shop.weight_scale if self.for_tardiness else scale
        value, bound = value_scale.time(cost.value), value_scale.time(self.bound.value)
        return Progress(self.elapsed(), value, bound, scale.time(cost.makespan), self.evaluations)

    def _record(self) -> None:
        if self.solution is not None:
            self.history.append(self._progress(self.cost))
            if self.proven:
                self.halt[0] = 1

    def load(
        self, kernel: Kernel[Arguments, Returned], *arguments: Any
    ) -> Callable[Arguments, Returned]:
        """A kernel, ready for arguments like these. The clock stands while it is compiled."""
        if kernel.is_cached(arguments):
            return kernel.load(arguments)
        if self.graph.task_count <= SMALL_PROBLEM:
            self.interpreting = True
            return kernel.interpreted
        if not self.running:
            raise HaltedError
        if not self._announced:
            _log.warning("Compiling the search. This happens once, and the time limit waits.")
        self._announced = True
        self._paused_at = paused_at = time.perf_counter()
        try:
            with kernel.start_compiling(arguments) as compiler:
                while compiler.poll() is None:
                    if not self.running:
                        compiler.kill()
                        raise HaltedError
                    time.sleep(0.02)
            return kernel.load(arguments)
        finally:
            with self._lock:
                self._started += time.perf_counter() - paused_at
                self._paused_at = None
