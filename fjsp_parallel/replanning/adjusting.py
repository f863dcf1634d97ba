"""Plans for someone who is watching: one at once, and better ones as they are found.

What started before `now` stays, as in a replan. Without it, all is ahead.
"""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from time import perf_counter

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.opening import prove_cheap_bounds
from fjsp_parallel.heuristics.warm_start import repairs
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.calm import Calmer
from fjsp_parallel.replanning.past import known_until, planned_past
from fjsp_parallel.replanning.replan import objective_after, starts_in
from fjsp_parallel.replanning.settling import keep_time_back, steadied
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.feasibility import require_reachable
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import MethodRun
from fjsp_parallel.solving.solve import settle
from fjsp_parallel.verification.validator import require_valid

_SECONDS_BETWEEN_PLANS = 0.4
# Checking a plan takes time from the search, so it waits this many times as long after each.
_SEARCHING_PER_CHECKING = 10


@dataclass(frozen=True)
class Calm:
    """A plan will do if it is within `percent` of the best, or its value is `enough`."""

    percent: Time
    enough: Time = 0


@dataclass(frozen=True)
class SearchLimits:
    """Without `seconds` or `effort`, a search has the default effort."""

    seconds: float | None = None
    workers: int | None = None
    effort: float | None = None

    def at_most(self, most: float) -> "SearchLimits":
        if self.seconds is None and self.effort is None:
            return replace(self, effort=most)
        seconds, effort = (own and min(own, most) for own in (self.seconds, self.effort))
        return SearchLimits(seconds, self.workers, effort)


class Adjusting:
    """`search` is the one that runs, for a look at its figures. `stop` ends it."""

    def __init__(
        self,
        problem: Problem,
        old: Schedule | None,
        now: Time | None,
        limits: SearchLimits,
    ) -> None:
        self.problem, self.stop = problem, threading.Event()
        self.search: Search | None = None
        objective = objective_after(problem, old) if old else None
        self._settings = settle(
            problem, "auto", limits.seconds, limits.workers, 0, objective, None, None, limits.effort
        )
        self._past = planned_past(problem, old, now)[0] if old and now is not None else None
        self._draft = old and _onto_pins(problem, old)

    def at_once(self, calm: Calm) -> Result:
        """The old plan, mended, or else the first that keeps the rules. No kernel is needed."""
        run = self._run("dispatch")
        search = run.search
        mended = self._mended(run, self._draft) if self._draft and search.graph.task_count else []
        if mended:
            run.method = "repair"
        else:
            run.search_from(None, lambda _: True, self.stop)
            run.interrupted, mended = False, [search.best]
        if run.planned is None:
            return run.result(search.best)
        calmer = Calmer(search, mended[0], run.planned, calm.percent, calm.enough)
        for solution in mended[1:]:
            calmer.consider(solution)
        return run.result(calmer.solution)

    def calmly(self, calm: Calm, mended: Schedule) -> Result:
        """From what `at_once` gave, so that this is no worse."""
        run = self._run("auto")
        kept = keep_time_back(run, calm.percent)
        run.search_from(mended, None, self.stop)
        run.planned = as_planned(run.search.shop, self._draft or mended)
        return run.result(steadied(run, kept, self.stop, calm.percent, calm.enough)[0])

    def eagerly(self, on_plan: Callable[[Result], object]) -> Result:
        """The best that it finds, however much that moves."""
        run, shown, pause = self._run("auto"), None, _SECONDS_BETWEEN_PLANS
        with ThreadPoolExecutor(1) as pool:
            searching = pool.submit(run.search_from, self._draft, None, self.stop)
            while wait([searching], pause).not_done:
                if run.search.cost.is_feasible and run.search.solution is not shown:
                    began, shown = perf_counter(), run.search.best
                    on_plan(run.result(shown))
                    taken = perf_counter() - began
                    pause = max(_SECONDS_BETWEEN_PLANS, _SEARCHING_PER_CHECKING * taken)
        searching.result()
        return run.result(run.tidied())

    def _mended(self, run: MethodRun, draft: Schedule) -> list[Solution]:
        search, shop = run.search, run.search.shop
        require_reachable(shop, prove_cheap_bounds(search))
        run.planned = as_planned(shop, draft)

        def valid(solutions: Iterable[Solution]) -> list[Solution]:
            return [own for own in solutions if search.cost_of(own).is_feasible]

        return valid(repairs(shop, run.planned))

    def _run(self, method: str) -> MethodRun:
        moments = starts_in(self.problem, self._draft) if self._draft else ()
        run = MethodRun(self.problem, method, self._settings, self._past, moments)
        self.search = run.search
        return run


def _onto_pins(problem: Problem, schedule: Schedule) -> Schedule:
    """Work takes its place in the order where it is pinned. The result is only a draft."""
    pins = {step: item.pin for step, item in problem.operations() if item.pin}

    def moved(entry: ScheduledOperation) -> ScheduledOperation:
        if entry.actual or not (pin := pins.get((entry.job, entry.step))):
            return entry
        start = entry.start if pin.start is None else pin.start
        if (machine := pin.machine or entry.machine) == entry.machine and start == entry.start:
            return entry
        batch = f"pinned to {machine} at {start}" if machine in problem.batching else None
        return replace(entry, machine=machine, start=start, batch=batch)

    return replace(schedule, operations=list(map(moved, schedule.operations)))


def as_it_stands(problem: Problem, schedule: Schedule) -> Result:
    """Of a valid plan from a file, without the claims that nobody has proven here."""
    objective = objective_after(problem, schedule)
    value = schedule.makespan if objective == "makespan" else schedule.tardiness(problem)
    schedule = replace(
        schedule,
        status="feasible",
        objective=objective,
        value=value,
        lower_bound=None,
        clock=problem.clock,
        now=known_until(schedule) or None,
    )
    require_valid(problem, schedule)
    return Result(problem, schedule, (Progress(0, value, 0, schedule.makespan),), 0)
