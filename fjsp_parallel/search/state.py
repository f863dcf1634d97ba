"""What the threads of one run share: the best solution and the best bound so far."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.scheduling.objective import WORST, Cost, CostEvaluator
from fjsp_parallel.search.budget import WORK_PER_EFFORT, Budget, Stopwatch, WorkCount
from fjsp_parallel.search.claims import OWN_BOUNDS, Claims
from fjsp_parallel.search.settings import Settings

# Who offers a solution or claims a bound.
HEURISTICS, CPSAT = "the heuristics", "CP-SAT"
# How many times slower a kernel is as plain Python.
_INTERPRETED_SLOWDOWN = 400


class HaltedError(Exception):
    """Leaves a method that was told to stop before it could begin."""


class Search:
    """Methods offer solutions and prove bounds here, and it halts them when the two meet."""

    def __init__(self, shop: ShopGraph, settings: Settings, started: float | None = None) -> None:
        self.shop, self.graph, self.settings = shop, shop.graph, settings
        self.evaluator = CostEvaluator(shop, settings.objective)
        # Of a cost, those that it searches for. Preferences may come before the makespan.
        self.terms = 3 if settings.preference == "finish" or settings.objective == "makespan" else 2
        self.watch = Stopwatch(settings.time_limit, started)
        self.work = WorkCount(settings.effort and WORK_PER_EFFORT * settings.effort)
        self.is_counted = settings.is_counted
        # Engines read only this, and so need not know which of the two it is.
        self.budget: Budget = self.work if self.is_counted else self.watch
        self.interprets = False  # whether its kernels run as plain Python
        self.random = np.random.default_rng(settings.seed)
        self.warm_start: Solution | None = None
        self.solution: Solution | None = None
        self.cost = WORST
        self.announced: Solution | None = None
        self._claims = Claims()
        self.history: list[Progress] = []
        # Points with their solutions, until they are reported. None while nobody listens.
        self.news: deque[tuple[Progress, Solution]] | None = None
        self.last_gain = {HEURISTICS: 0.0, CPSAT: 0.0}  # in seconds of the budget
        self.evaluations = 0
        self.is_impossible = False
        # An array, so that compiled code sees it change.
        self.halt = np.zeros(1, np.int64)
        self.stoppers: list[Callable[[], object]] = []
        self.failures: list[BaseException] = []
        self.library_calls: list[None] = []  # an entry for each that is under way
        # By the kind of model, the seconds charged so far, and CP-SAT's own count of that work.
        self.cpsat_work: dict[str, tuple[float, float]] = {}
        self._lock = threading.RLock()

    def sharing_its_budget(self, shop: ShopGraph) -> "Search":
        """A new search within the same run."""
        other = Search(shop, self.settings)
        other.watch, other.work, other.budget = self.watch, self.work, self.budget
        other.random, other.interprets = self.random, self.interprets
        other.failures, other.library_calls = self.failures, self.library_calls
        return other

    def copy(self) -> "Search":
        """For a thread that must see no change until the next exchange. It counts its own work."""
        copy = self.sharing_its_budget(self.shop)
        copy.budget = copy.work = WorkCount(self.work.limit)
        copy.random, copy.stoppers = np.random.default_rng(self.settings.seed), self.stoppers
        self.stoppers.append(lambda: copy.halt.fill(1))
        self.exchange_with(copy)
        return copy

    def exchange_with(self, copy: "Search") -> None:
        """Both then have the better solution, this one's if they tie, and all the bounds."""
        if self.proven:
            return
        for giver, taker, by in ((copy, self, CPSAT), (self, copy, HEURISTICS)):
            if giver.solution is not None:
                taker.offer(giver.solution, by)
            for source, claim in giver._claims.items():
                taker.prove_cost(claim, source)
        if copy.is_impossible:
            self.prove_impossible()
        copy.last_gain = dict(self.last_gain)

    @property
    def best(self) -> Solution:
        assert self.solution is not None
        return self.solution

    @property
    def bound(self) -> Cost:
        return self._claims.bound

    @property
    def proven(self) -> bool:
        return self.cost.is_feasible and self.cost[: self.terms] <= self.bound[: self.terms]

    @property
    def lessens_tardiness(self) -> bool:
        """Whether less of it, or fewer late jobs, may be possible. If not, the makespan is open."""
        return self.evaluator.has_dates and self.cost[:2] != self.bound[:2]

    @property
    def value(self) -> int:
        return self.evaluator.value(self.cost)

    @property
    def makespan_gap(self) -> float:
        """The share of the best schedule's makespan that the bound leaves open."""
        return 1 - self.bound.makespan / max(1, self.cost.makespan)

    @property
    def running(self) -> bool:
        return not self.halt[0] and bool(self.work.remaining() or not self.is_counted)

    def speed(self, compiled: float) -> float:
        """Of a kernel that does this much in a second when it is compiled."""
        return compiled / _INTERPRETED_SLOWDOWN if self.interprets else compiled

    def spend(self, seconds: float) -> None:
        """Counts work that takes so long on a slow core."""
        self.work.add(seconds)

    @contextmanager
    def in_a_library(self) -> Iterator[None]:
        """For a call that may be slow to hear a halt, and that a run need not wait for."""
        self.library_calls.append(None)
        try:
            yield
        finally:
            self.library_calls.pop()

    def fail(self, failure: BaseException) -> None:
        self.failures.append(failure)
        self.halt[0] = 1

    def cost_of(self, solution: Solution) -> Cost:
        return self.evaluator.cost(solution.end)

    def offer(self, solution: Solution, by: str = HEURISTICS) -> Cost:
        cost = self.cost_of(solution)
        with self._lock:
            if cost < self.cost:
                self.solution = solution.copy()
                self.cost, self.last_gain[by] = cost, self.budget.used()
                self._record()
        return cost

    def announce(self, solution: Solution) -> None:
        """Reports progress that steers nothing: one as good will be offered, given the time."""
        with self._lock:
            if self.cost_of(solution) < self._reported()[0]:
                self.announced = solution
                self._record()

    def _reported(self) -> tuple[Cost, Solution | None]:
        announced = self.announced
        if announced is not None and (cost := self.cost_of(announced)) < self.cost:
            return cost, announced
        return self.cost, self.solution

    def prove(self, tardiness: int = 0, makespan: int = 0, by: str = OWN_BOUNDS) -> None:
        self.prove_cost(Cost(0, tardiness, makespan), by)

    def prove_cost(self, cost: Cost, by: str = OWN_BOUNDS) -> None:
        """Records that no schedule is better than this."""
        with self._lock:
            before = self.bound
            self._claims.add(by, cost)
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
            return self._progress(cost), cost[: self.terms] == self.bound[: self.terms]

    def _progress(self, cost: Cost) -> Progress:
        scale, evaluator = self.shop.scale, self.evaluator
        value, bound = (evaluator.value_scale.time(evaluator.value(c)) for c in (cost, self.bound))
        return Progress(
            self.watch.used(), value, bound, scale.time(cost.makespan), self.evaluations
        )

    def _record(self) -> None:
        if not self.cost.is_feasible:
            return
        refuted = self._claims.withdraw_against(self.cost)
        cost, solution = self._reported()
        now = self._progress(cost)
        if refuted:
            self.history[:] = [
                replace(point, lower_bound=min(point.lower_bound, now.lower_bound))
                for point in self.history
            ]
        self.history.append(now)
        if self.news is not None and solution is not None:
            self.news.append((now, solution))
        if self.proven:
            self.halt[0] = 1
