"""One method at work on one problem."""

import threading
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from time import perf_counter

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.graph.tasks import Solution, ints
from fjsp_parallel.heuristics.fitting import Planned, as_planned
from fjsp_parallel.heuristics.merging import MERGING_SECONDS, can_merge, with_fewer_runs
from fjsp_parallel.heuristics.opening import first_schedule, prove_cheap_bounds
from fjsp_parallel.heuristics.pins import pinned_tasks
from fjsp_parallel.heuristics.warm_start import repairs
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import PREFERENCES
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.progress import Progress, with_schedule
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.collector import collector_paused
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import Callback, supervise
from fjsp_parallel.solving.feasibility import no_schedule, require_reachable, rescue
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.schedules import schedule_of
from fjsp_parallel.solving.unchanged import unchanged_solution

_DISPATCHES_PER_FITTING, _LEAST_SECONDS_SAVED = 10, 0.5


class MethodRun:
    """Its clock starts when it is made, or has run `since` earlier."""

    @collector_paused()
    def __init__(
        self,
        problem: Problem,
        method: str,
        settings: Settings,
        past: Past | None = None,
        moments: Iterable[Time] = (),
        since: float | None = None,
    ) -> None:
        started = perf_counter()
        self.method, self.interrupted, self.now = method, False, past.now if past else None
        # An earlier schedule as it stood, and the ways to make it fit the problem as it is now.
        self.planned: Planned | None = None
        self.repaired: list[Solution] = []
        self.people: dict[int, str] | None = None  # once they have been chosen for the last plan
        # Stands in if the method is stopped before it has a solution of its own.
        self._fallback: Solution | None = None
        moments = [*moments, *_wanted_ends(problem, settings)]
        self.search = Search(build_shop(problem, past, moments), settings, since or started)
        # Reading the schedule back and validating it take about as long as translating did.
        search, watch = self.search, self.search.watch
        watch.limit = max(0.0, watch.limit - 1.5 * (perf_counter() - started))
        search.spend(2 * seconds_to_dispatch(search.shop))
        for budget in (watch, search.work) if can_merge(search) else ():
            budget.limit = max(budget.limit / 2, budget.limit - MERGING_SECONDS)

    def search_from(
        self,
        old: Schedule | None,
        on_progress: Callback | None,
        stop: threading.Event | None,
        other: Schedule | None = None,
    ) -> None:
        """It starts from both schedules. People keep their work as in the `old` one."""

        def work() -> None:
            paths = self._open(old, other, at_once=False)
            if self.search.running:
                METHODS[self.method].run(self.search, paths)

        self._supervise(work, on_progress, stop)

    def open_from(self, old: Schedule | None, stop: threading.Event | None) -> None:
        """Only as far as a first schedule, which is the old one mended if it can be."""
        self._supervise(lambda: self._open(old, None, at_once=True), None, stop)

    def _supervise(
        self, work: Callable[[], object], on_progress: Callback | None, stop: threading.Event | None
    ) -> None:
        search = self.search
        if not search.graph.task_count:
            search.prove_cost(search.offer(Solution(ints([]), ints([]))))
            return

        def report(point: Progress, solution: Solution) -> object:
            assert on_progress is not None
            return on_progress(
                with_schedule(point, partial(self._schedule, solution, point, False))
            )

        self.interrupted = supervise(
            search, work, report if on_progress else None, stop, lambda: self._fallback is not None
        )
        if (announced := search.announced) is not None:  # CP-SAT was slow to stop
            search.offer(announced)
        if not search.cost.is_feasible and self._fallback is not None:
            search.offer(self._fallback)
        if not search.cost.is_feasible:
            raise no_schedule(search)

    def _open(self, old: Schedule | None, other: Schedule | None, at_once: bool) -> Paths:
        """The cheap bounds, and a first schedule."""
        search = self.search
        with collector_paused():
            paths = prove_cheap_bounds(search)
            require_reachable(search.shop, paths)
            self._repair(old, other)
            is_enough = search.cost.is_feasible and (at_once or self._is_dispatch_dear())
            if not (search.proven or is_enough):
                self._dispatch(paths)
        if self._fallback is not None and not search.cost_of(self._fallback).is_feasible:
            rescue(search, self._fallback, self.planned)
        return paths

    def _is_dispatch_dear(self) -> bool:
        """Fitting a new draft around pins, such as frozen work, can take a large shop's budget."""
        search = self.search
        seconds = _DISPATCHES_PER_FITTING * seconds_to_dispatch(search.shop)
        is_dear = seconds > max(_LEAST_SECONDS_SAVED, search.budget.remaining() / 4)
        return bool(search.halt[0] or (is_dear and pinned_tasks(search.shop)))

    def _repair(self, *schedules: Schedule | None) -> None:
        search = self.search
        for schedule in filter(None, schedules):
            planned = as_planned(search.shop, schedule)
            self.planned = self.planned or planned
            for solution in repairs(search.shop, planned, search.spend):
                self.repaired.append(solution)
                if search.halt[0] and search.cost_of(solution).is_feasible:
                    break
            known = {own.end.tobytes() for own in self.repaired}
            if unchanged := unchanged_solution(search.shop, schedule, planned, known):
                self.repaired.insert(0, unchanged)
            self._fallback = search.warm_start = min(self.repaired, key=search.cost_of)
            search.offer(search.warm_start)

    def _dispatch(self, paths: Paths) -> None:
        search = self.search
        first = first_schedule(search.shop, paths, search.evaluator.dates, search.spend)
        search.spend(seconds_to_dispatch(search.shop))
        if not METHODS[self.method].from_scratch:
            search.offer(first)
        self._fallback = min(first, self._fallback or first, key=search.cost_of)

    def tidied(self) -> Solution:
        """The best solution. The paper's methods keep theirs as they found it."""
        search = self.search
        if not can_merge(search) or METHODS[self.method].from_scratch:
            return search.best
        return with_fewer_runs(search, search.best)

    def result(self, solution: Solution) -> Result:
        search = self.search
        progress, proven = search.judge(solution)
        schedule = self._schedule(solution, progress, proven)
        history = *search.history, progress
        return Result(search.shop.problem, schedule, history, search.watch.used(), self.interrupted)

    def _schedule(self, solution: Solution, point: Progress, proven: bool) -> Schedule:
        return schedule_of(
            self.search.shop,
            solution,
            self.people or (self.planned.person if self.planned else None),
            status="optimal" if proven else "feasible",
            method=self.method,
            objective=self.search.settings.objective,
            value=point.value,
            lower_bound=point.lower_bound,
            now=self.now,
            **{name: getattr(self.search.settings, name) for name in PREFERENCES},
        )


def _wanted_ends(problem: Problem, settings: Settings) -> Iterator[Time]:
    """The times to which work may be put off, which the horizon must reach."""
    for job in problem.jobs:
        for lead in (job.max_early, settings.just_in_time):
            if job.due is not None and lead is not None and job.due > lead:
                yield plain(exact(job.due) - exact(lead))
