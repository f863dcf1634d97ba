"""The one entry point: from a problem, through a method, to a validated result."""

import threading
from collections.abc import Iterable
from time import perf_counter

from fjsp_parallel.errors import InputError, refuse, require_choice
from fjsp_parallel.graph.shop_graph import Past, build_shop
from fjsp_parallel.graph.tasks import Solution, ints
from fjsp_parallel.heuristics.opening import first_schedule, prove_cheap_bounds
from fjsp_parallel.heuristics.warm_start import as_planned, repairs
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time
from fjsp_parallel.schedule.plan import Objective, Schedule
from fjsp_parallel.search.settings import GeneticSettings, Settings, usable_cores
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import Callback, supervise
from fjsp_parallel.solving.methods import METHODS, require_papers_rules
from fjsp_parallel.solving.result import Result
from fjsp_parallel.verification.validator import require_valid


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    objective: Objective = "makespan",
    generations: int | None = None,
    genetic: GeneticSettings | None = None,
    warm_start: Schedule | None = None,
    on_progress: Callback | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Schedules a problem. The result has passed the validator.

    The run ends at the time limit, after the generations, or with a proof. It also ends, with
    the best schedule so far, on Ctrl-C, when `stop` is set, or when `on_progress` returns True.
    `on_progress` is called in the caller's thread with each better schedule or bound.
    `warm_start` may be a schedule for an earlier state of the problem; it is repaired.
    """
    settings = settle(problem, method, time_limit, workers, seed, objective, generations, genetic)
    run = Run(problem, method, settings)
    run.search_from(warm_start, on_progress, stop)
    return run.result(run.search.best)


def settle(
    problem: Problem,
    method: str,
    time_limit: float | None,
    workers: int | None,
    seed: int,
    objective: Objective,
    generations: int | None,
    genetic: GeneticSettings | None,
) -> Settings:
    """Fills in the method's defaults, and refuses what it cannot honour."""
    if not isinstance(problem, Problem):
        raise InputError("a Problem is needed here; fjsp_parallel.read(path) makes one from a file")
    require_choice("method", method, tuple(METHODS))
    chosen = METHODS[method]
    if generations is not None and not chosen.counts_generations:
        raise refuse("generations", f"the method {method} has none; give it a time limit")
    workers = usable_cores() if workers is None else workers
    settings = Settings(
        objective, time_limit, generations, workers, seed, genetic or GeneticSettings()
    )
    if method == "mip":
        require_papers_rules(problem, objective)
    if objective == "tardiness" and all(job.due is None for job in problem.jobs):
        raise refuse("objective", "tardiness needs due dates, and no job has one")
    return chosen.with_defaults(settings)


class Run:
    """One method at work on one problem. Its clock starts when it is made."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        settings: Settings,
        past: Past | None = None,
        moments: Iterable[Time] = (),
    ) -> None:
        started = perf_counter()
        self.method, self.interrupted = method, False
        self.search = Search(build_shop(problem, past, moments), settings, started)
        # Reading the schedule back and validating it take about as long as translating did.
        self.search.time_limit = max(0.0, self.search.time_limit - 1.5 * (perf_counter() - started))

    def search_from(
        self,
        warm_start: Schedule | None,
        on_progress: Callback | None,
        stop: threading.Event | None,
    ) -> None:
        search = self.search
        if not search.graph.task_count:
            search.prove(*search.offer(Solution(ints([]), ints([]))))
            return
        self.interrupted = supervise(search, lambda: self._work(warm_start), on_progress, stop)
        if search.solution is None and search.fallback is not None:
            search.offer(search.fallback)

    def _work(self, warm_start: Schedule | None) -> None:
        search, method = self.search, METHODS[self.method]
        paths = prove_cheap_bounds(search)
        if warm_start is not None:
            planned = as_planned(search.shop, warm_start)
            search.warm_start = min(repairs(search.shop, planned), key=search.cost_of)
            search.offer(search.warm_start)
        first = first_schedule(search, paths)
        if not method.from_scratch:
            search.offer(first)
        search.fallback = first
        if search.running:
            method.run(search, paths)

    def result(self, solution: Solution) -> Result:
        search, shop = self.search, self.search.shop
        progress, proven = search.judge(solution)
        schedule = Schedule(
            shop.entries(solution),
            status="optimal" if proven else "feasible",
            method=self.method,
            objective=search.settings.objective,
            value=progress.value,
            lower_bound=progress.lower_bound,
        )
        require_valid(shop.problem, schedule)
        return Result(
            shop.problem, schedule, (*search.history, progress), search.elapsed(), self.interrupted
        )
