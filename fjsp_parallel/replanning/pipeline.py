"""The one way to plan again: mend the old plan, search from it, and go back towards it."""

import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from fractions import Fraction
from time import perf_counter

from fjsp_parallel.errors import Fault, InputError, NoScheduleError
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.pins import held_by_pins, pins_and_predecessors
from fjsp_parallel.problem.jobs import Pin, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, exact, plain, time_fault
from fjsp_parallel.replanning.broken_waits import with_broken_waits
from fjsp_parallel.replanning.calm import Calm, Calmer
from fjsp_parallel.replanning.freeze import with_frozen
from fjsp_parallel.replanning.past import planned_past, reported_past
from fjsp_parallel.replanning.remarks import pauses
from fjsp_parallel.replanning.settling import keep_time_back, steadied
from fjsp_parallel.replanning.stopped import Rests
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.schedule.reports import StepReport
from fjsp_parallel.search.reserve import Reserve
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.supervision import Callback
from fjsp_parallel.solving.finishing import Finishing
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import MethodRun

_SECONDS_BETWEEN_PLANS, _SHARE_FOR_A_TRY = 0.4, 0.2
# Checking a plan takes time from the search, so it waits this many times as long after each.
_SEARCHING_PER_CHECKING = 10


@dataclass(frozen=True)
class Status:
    share_used: float = 0.0
    is_compiling: bool = False
    progress: Progress | None = None


class Replanning:
    """What started before `now` stays. Without `now` all is ahead, and without `old` all is new."""

    def __init__(
        self,
        problem: Problem,
        old: Schedule | None,
        now: Time | None,
        settings: Settings,
        *,
        progress: Iterable[StepReport] | None = None,
        freeze: Time = 0,
        move_stopped: bool = False,
        calm: Calm | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.problem, self.settings, self.calm = problem, settings, calm
        self.stop = stop or threading.Event()
        self.remarks: list[str] = []
        self.cut_short: set[Step] = set()
        self.moved_rests: set[Step] = set()
        self.shares_left: dict[Step, Fraction] = {}
        self.past: Past | None = None
        self._frozen_until: Time | None = None
        self.best_value: Time = 0  # that the search has found, which calm may give up
        self.has_preferred = False  # whether its last plan went by preferences that were asked for
        self._since: float | None = perf_counter()
        self._run: MethodRun | None = None
        self._old = self.draft = old and _onto_pins(problem, old)
        self.moments = starts_in(problem, self._old) if self._old else []
        if old is None or now is None:
            return
        if progress is None:
            self.past, self.cut_short = planned_past(problem, old, now)
        else:
            self.past, self.remarks = reported_past(problem, old, now, progress)
        rests = Rests(problem, self.past, old, self.cut_short, move_stopped)
        past = self.past = with_broken_waits(
            problem,
            rests.past,
            self.draft or old,
            self.moments,
            lambda own: bool(self._any_plan(own, self.draft)),
        )
        self.moved_rests = rests.moving
        self.cut_short -= rests.moving
        self.shares_left = rests.shares_left
        self.remarks += [*pauses(problem, self.past.started, now), *rests.remarks]
        if freeze:
            self._frozen_until = until = plain(exact(now) + exact(freeze))
            self._freeze(past, old, until)

    def _freeze(self, past: Past, old: Schedule, until: Time) -> None:
        """If frozen work leaves a pin no room, it is timed again around what the pin waits for."""
        shop = build_shop(self.problem, past, self.moments)
        exempt = self.cut_short | self.moved_rests
        self.past, draft = with_frozen(shop, old, until, exempt)
        self.draft = _onto_pins(self.problem, draft)
        if not held_by_pins(shop) or self._any_plan(self.past, self.draft):
            return
        if not (plan := self._any_plan(past, self._old)):
            return
        urgent = {step for task in pins_and_predecessors(shop) for step in shop.tasks[task].members}
        way = {
            s: Pin(e.machine, e.start) for e in plan.operations if (s := (e.job, e.step)) in urgent
        }
        shop = build_shop(self.problem, replace(past, frozen=way), self.moments)
        self.past, draft = with_frozen(shop, old, until, exempt | urgent)
        self.draft = _onto_pins(self.problem, draft, way)
        self.moments += [pin.start or 0 for pin in way.values()]

    def _any_plan(self, past: Past, draft: Schedule | None) -> Schedule | None:
        settings = self.settings
        limit, effort = (
            own and own * _SHARE_FOR_A_TRY for own in (settings.time_limit, settings.effort)
        )
        brief = replace(settings, time_limit=limit, effort=effort)
        try:
            run = MethodRun(self.problem, "dispatch", brief, past, self.moments)
            run.open_from(draft, self.stop)
        except InputError:
            return None
        return run.result(run.search.best).schedule

    @property
    def frozen_count(self) -> int:
        return len(self.past.frozen) if self.past else 0

    def status(self) -> Status:
        """Any thread may ask."""
        if self._run is None:
            return Status()
        search = self._run.search
        last = search.history[-1] if search.history else None
        return Status(search.budget.share_used(), search.watch.is_paused, last)

    def mended(self) -> Result:
        """A valid plan at once. A later search starts from it, and so ends no worse."""
        run = self._begin("dispatch")
        run.open_from(self.draft, self.stop)
        search, solution = run.search, run.search.best
        if any(search.cost_of(own).is_feasible for own in run.repaired):
            run.method = "repair"
        if self.calm and run.planned:
            calmer = Calmer(search, solution, run.planned, self.calm)
            for other in run.repaired:
                calmer.consider(other)
            solution = calmer.solution
        result = run.result(solution)
        self.draft = self.draft and result.schedule
        return result

    def searched(
        self,
        method: str = "auto",
        warm_start: Schedule | None = None,
        on_progress: Callback | None = None,
        on_plan: Callable[[Result], object] | None = None,
    ) -> Result:
        """`on_plan` is given better plans as they are found, however much they move."""
        run = self._begin(method)
        finishing = Finishing(run, self.stop, replans=bool(self._old))
        is_steadied = self._old and (self.calm or not finishing.is_asked)
        kept = keep_time_back(run, self.calm) if is_steadied else None

        def search() -> None:
            run.search_from(self.draft, on_progress, self.stop, warm_start)

        try:
            _watched(run, search, on_plan) if on_plan else search()
        except NoScheduleError as error:
            hint = [Fault("", "frozen work counts as pinned; a shorter freeze may leave room")]
            raise NoScheduleError([*error.faults, *hint * bool(self.frozen_count)]) from None
        old = as_planned(run.search.shop, self._old) if self._old else None
        run.planned = old or run.planned
        result = run.result(finishing.of(self._settled(run, kept), old, bool(old and self.calm)))
        is_asked = finishing.is_asked or self.settings.just_in_time is not None
        self.has_preferred = is_asked and not result.interrupted
        return replace(result, schedule=replace(result.schedule, frozen_until=self._frozen_until))

    def _settled(self, run: MethodRun, kept: Reserve | None) -> Solution:
        if run.planned is None or kept is None or not run.search.graph.task_count:
            self.best_value = run.search.judge(run.search.best)[0].value
            return run.tidied()
        solution, self.best_value = steadied(run, run.planned, kept, self.stop, self.calm)
        return solution

    def _begin(self, method: str) -> MethodRun:
        since, self._since = self._since, None
        self._run = MethodRun(self.problem, method, self.settings, self.past, self.moments, since)
        return self._run


def _watched(
    run: MethodRun, search: Callable[[], None], on_plan: Callable[[Result], object]
) -> None:
    shown, pause = None, _SECONDS_BETWEEN_PLANS
    with ThreadPoolExecutor(1) as pool:
        searching = pool.submit(search)
        while wait([searching], pause).not_done:
            if run.search.cost.is_feasible and run.search.solution is not shown:
                began, shown = perf_counter(), run.search.best
                on_plan(run.result(shown))
                taken = perf_counter() - began
                pause = max(_SECONDS_BETWEEN_PLANS, _SEARCHING_PER_CHECKING * taken)
    searching.result()


def starts_in(problem: Problem, schedule: Schedule) -> list[Time]:
    """Those that a new plan could keep."""
    planned = (entry.start for entry in schedule.operations if not entry.actual)
    return [start for start in planned if not time_fault(start, bool(problem.clock))]


def _onto_pins(
    problem: Problem, schedule: Schedule, more: Mapping[Step, Pin] | None = None
) -> Schedule:
    """Work takes its place in the order where it is pinned. The result is only a draft."""
    pins = {step: item.pin for step, item in problem.operations() if item.pin} | dict(more or {})

    def moved(entry: ScheduledOperation) -> ScheduledOperation:
        if entry.actual or entry.rest is not None or not (pin := pins.get((entry.job, entry.step))):
            return entry
        start = entry.start if pin.start is None else pin.start
        if (machine := pin.machine or entry.machine) == entry.machine and start == entry.start:
            return entry
        batch = f"pinned to {machine} at {start}" if machine in problem.batching else None
        return replace(entry, machine=machine, start=start, batch=batch)

    return replace(schedule, operations=list(map(moved, schedule.operations)))
