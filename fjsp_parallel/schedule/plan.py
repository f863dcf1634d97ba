"""A plan for a problem: immutable, in the user's names and units."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from operator import attrgetter
from typing import Literal, Protocol, get_args

from fjsp_parallel.errors import quote, refuse, require_choice
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective, Prefer, preference_of
from fjsp_parallel.problem.values.arguments import check_fields, checked, of_type
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, number_fault, plain

Status = Literal["optimal", "feasible"]
# In place of a job, for an earlier entry that only says what a machine was found set up for.
MOUNTED = "(mounted)"
# The method of a model that the user may have added to, and that may have a "custom" objective.
OPEN_MODEL = "CpSatModel"
SCHEDULE_OBJECTIVES = (*get_args(Objective), "custom")


@dataclass(frozen=True, slots=True)
class ScheduledOperation:
    """Where, when and by whom one step of one job runs. A batch's members share its name.

    An `actual` entry says what really happened, and no rule binds it. If it was still running at
    the schedule's `now`, it has the working time `remaining` then, and its end is a forecast.
    An entry with a `rest` is what is left of a step that a breakdown stopped: it takes that
    working time, and no pin holds it. A setup that needs a setter or holds a tool has its times
    here. If `kept`, the step skips its own setup. `family` and `setup_for` are a record, for when
    the job has left the problem. With `wait_broken`, a replan could no longer keep the longest
    wait of the step before, which had started.
    """

    job: str
    step: int
    machine: str
    start: Time
    end: Time
    parallel: str | None = None
    batch: str | None = None
    person: str | None = None
    actual: bool = False
    remaining: Time | None = None
    family: str | None = field(default=None, compare=False)
    rest: Time | None = None
    setup_start: Time | None = None
    setup_end: Time | None = None
    setter: str | None = None
    kept: bool = False
    setup_for: str | None = field(default=None, compare=False)
    wait_broken: bool = False

    def __post_init__(self) -> None:
        if not (
            type(self.start) is type(self.end) is int and self.setup_start is self.setup_end is None
        ):
            self._take_times()
        if tuple(map(type, _fields_of(self))) not in _usual_types:
            object.__setattr__(self, "step", plain(self.step))
            check_fields(self)
            _usual_types.add(tuple(map(type, _fields_of(self))))

    def _take_times(self) -> None:
        has_setup = self.setup_start is not None or self.setup_end is not None
        for name in ("start", "end", "setup_start", "setup_end")[: 2 + 2 * has_setup]:
            time = plain(getattr(self, name))
            if fault := number_fault(time):
                raise refuse(f"job {quote(self.job)}, step {self.step}", f"{name} {fault}")
            object.__setattr__(self, name, time)


_fields_of = attrgetter(*ScheduledOperation.__slots__)
# The types of entries that have passed their checks, as a plan has many entries and few such.
_usual_types: set[tuple[type, ...]] = set()


@dataclass(frozen=True, slots=True, repr=False)
class Schedule:
    """One entry for every operation of every job, and what is claimed about the whole.

    `cut_short` are earlier attempts that a breakdown ended. They left their machine set up.
    `earlier` is work that the problem no longer has. Each leaves its machine set up for its family.
    `now` is the time from which it was replanned, with the work up to `frozen_until` frozen.
    A workbook's stock is that at the time `stock_counted`, and `stock_mark` tells if it changes.
    It was made with `prefer`, `within` and `just_in_time`, and a replan goes on with them.
    """

    operations: Sequence[ScheduledOperation]
    status: Status = "feasible"
    method: str | None = None
    objective: Objective | Literal["custom"] = "makespan"
    value: Time | None = None
    lower_bound: Time | None = None
    cut_short: Sequence[ScheduledOperation] = ()
    clock: Clock | None = None
    now: Time | None = None
    earlier: Sequence[ScheduledOperation] = ()
    frozen_until: Time | None = None
    stock_counted: Time | None = None
    stock_mark: str | None = None
    prefer: Prefer | None = None
    within: Time | None = None
    just_in_time: Time | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        require_choice("status", self.status, get_args(Status))
        require_choice("objective", self.objective, SCHEDULE_OBJECTIVES)
        require_choice("prefer", self.prefer or "finish", get_args(Prefer))
        for name in ("operations", "cut_short", "earlier"):
            object.__setattr__(self, name, as_tuple(getattr(self, name), name, ScheduledOperation))

    @property
    def makespan(self) -> Time:
        return max((entry.end for entry in self.operations), default=0)

    @property
    def known_objective(self) -> Objective:
        """The makespan stands in for a custom one."""
        return "makespan" if self.objective == "custom" else self.objective

    @property
    def preference(self) -> Prefer:
        return preference_of(self.prefer, self.within)

    @property
    def has_batches(self) -> bool:
        return any(entry.batch is not None for entry in (*self.operations, *self.cut_short))

    @property
    def has_people(self) -> bool:
        return any(entry.person is not None for entry in (*self.operations, *self.cut_short))

    @property
    def has_setup_work(self) -> bool:
        return any(e.kept or e.setter or e.setup_start is not None for e in self.operations)

    @property
    def has_broken_waits(self) -> bool:
        return any(entry.wait_broken for entry in self.operations)

    @property
    def has_facts(self) -> bool:
        return any(entry.actual for entry in self.operations)

    @property
    def gap(self) -> float | None:
        """How far the value may be above the optimum, as a share of the value."""
        if self.value is None or self.lower_bound is None:
            return None
        if self.objective == "custom":  # it may be maximised, or below 0
            return abs(self.value - self.lower_bound) / max(
                abs(self.value), abs(self.lower_bound), 1
            )
        return (self.value - self.lower_bound) / self.value if self.value else 0.0

    @checked
    def on_clock(self, clock: Clock | None) -> "Schedule":
        """The same dates, counted on another clock."""
        if clock is None or self.clock in (None, clock):
            return self
        own = self.clock
        assert own is not None
        lead = (own.start - clock.start) // timedelta(seconds=1)

        def converted(time: Time, since: int = lead) -> Time:
            there: Time = plain(clock.from_seconds(since + own.seconds(time)))
            return there

        def moved(entry: ScheduledOperation) -> ScheduledOperation:
            start, end = converted(entry.start), converted(entry.end)
            remaining, rest = (
                time and converted(time, 0) for time in (entry.remaining, entry.rest)
            )
            if entry.setup_start is not None and entry.setup_end is not None:
                since, until = converted(entry.setup_start), converted(entry.setup_end)
                entry = replace(entry, setup_start=since, setup_end=until)
            return replace(entry, start=start, end=end, remaining=remaining, rest=rest)

        return Schedule(
            list(map(moved, self.operations)),
            objective=self.objective,
            cut_short=list(map(moved, self.cut_short)),
            clock=clock,
            now=None if self.now is None else converted(self.now),
            earlier=list(map(moved, self.earlier)),
            frozen_until=None if self.frozen_until is None else converted(self.frozen_until),
            stock_counted=None if self.stock_counted is None else converted(self.stock_counted),
            stock_mark=self.stock_mark,
            prefer=self.prefer,
            within=self.within,
            just_in_time=self.just_in_time and converted(self.just_in_time, 0),
        )

    def is_finished(self, entry: ScheduledOperation) -> bool:
        """By the time of the last replan."""
        if entry.actual:
            return entry.remaining is None
        return self.now is not None and entry.start < self.now and entry.end <= self.now

    def job_ends(self) -> dict[str, Time]:
        ends: dict[str, Time] = {}
        for entry in self.operations:
            ends[entry.job] = max(entry.end, ends.get(entry.job, entry.end))
        return ends

    @checked
    def lateness(self, problem: Problem) -> dict[str, ExactTime]:
        """By how much each late job misses its due date."""
        ends = self.on_clock(problem.clock).job_ends()
        return {
            job.name: exact(ends[job.name]) - exact(job.due)
            for job in problem.jobs
            if job.due is not None and ends.get(job.name, job.due) > job.due
        }

    @checked
    def tardiness(self, problem: Problem) -> Time:
        """The total weighted tardiness."""
        late = self.lateness(problem)
        total: Time = plain(sum(exact(job.weight) * late.get(job.name, 0) for job in problem.jobs))
        return total

    def value_for(self, problem: Problem, objective: Objective) -> Time:
        if objective == "late-jobs":
            late = self.lateness(problem)
            weight: Time = plain(sum(exact(job.weight) for job in problem.jobs if job.name in late))
            return weight
        return self.makespan if objective == "makespan" else self.tardiness(problem)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self.operations)} operations, makespan {self.makespan}>"


def known_until(schedule: Schedule) -> Time:
    """The time of its last replan, or of its latest fact."""
    facts = (e.end if e.remaining is None else e.start for e in schedule.operations if e.actual)
    return max([schedule.now or 0, *facts])


def mounted_entries(problem: Problem, time: Time = 0) -> list[ScheduledOperation]:
    """What the machines are set up for, as work that has just ended."""
    return [
        ScheduledOperation(
            MOUNTED,
            0,
            machine,
            time,
            time,
            family=own.get("family"),
            setup_for=own.get("setup_for"),
        )
        for machine, own in problem.mounted.items()
        if own
    ]


def without_setup(entry: ScheduledOperation) -> ScheduledOperation:
    if entry.setup_start is None and not (entry.kept or entry.setter):
        return entry
    return replace(entry, setup_start=None, setup_end=None, setter=None, kept=False)


class HasSchedule(Protocol):
    @property
    def schedule(self) -> Schedule: ...


def as_schedule(given: Schedule | HasSchedule, problem: Problem) -> Schedule:
    """A schedule, or that of a result, on the problem's clock."""
    schedule: Schedule = of_type("schedule", getattr(given, "schedule", given), Schedule)
    return schedule.on_clock(problem.clock)
