"""A problem and a schedule, indexed for the validator's rules."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, exact, plain
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.schedule.plan import MOUNTED, Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import Attendance, Hold, Run, Sequences
from fjsp_parallel.verification.violations import Violation


class Duty(NamedTuple):
    """A person's time at a run, or at its setup."""

    since: ExactTime
    until: ExactTime
    person: str
    run: Run
    is_setup: bool


class Case:
    """The rules see each operation's first entry only. Those that are `planned` are no facts."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.words = Wording(problem.clock)
        self.listed = schedule.operations
        self.work = problem.work_by_step()
        self.entries: dict[tuple[str, int], ScheduledOperation] = {}
        for entry in self.listed:
            if (entry.job, entry.step) in self.work:
                self.entries.setdefault((entry.job, entry.step), entry)
        self.planned = {step: entry for step, entry in self.entries.items() if not entry.actual}
        self.cut_short, self.now = schedule.cut_short, schedule.now
        counted = schedule.stock_counted
        self.stock_counted = None if counted is None else min(counted, schedule.now or 0)
        attempts = [entry for entry in self.cut_short if (entry.job, entry.step) in self.work]
        self.sequences = Sequences(
            problem,
            Schedule(list(self.entries.values()), cut_short=attempts, earlier=schedule.earlier),
        )
        self.runs = self.sequences.by_machine
        self.by_job: dict[str, list[ScheduledOperation]] = {job.name: [] for job in problem.jobs}
        self.by_group: dict[str, list[ScheduledOperation]] = {}
        self.by_batch: dict[str, list[ScheduledOperation]] = {}
        for step, work in self.work.items():
            if found := self.entries.get(step):
                self.by_job[found.job].append(found)
                if name := getattr(work, "name", None):
                    self.by_group.setdefault(name, []).append(found)
                if found.batch is not None:
                    self.by_batch.setdefault(found.batch, []).append(found)
        for groups in (self.by_group, self.by_batch):
            for name in [name for name, own in groups.items() if all(e.actual for e in own)]:
                del groups[name]

    def done_runs(self) -> Iterator[Run]:
        return (run for runs in self.runs.values() for run in runs if not run.is_cut_short)

    @cached_property
    def attended(self) -> list[tuple[Run, Attendance]]:
        """The runs that name one of the staff."""
        staff = self.problem.staff
        runs = (run for run in (self.done_runs() if staff else ()) if run.person in staff)
        return [(run, self.sequences.attendance(run)) for run in runs]

    @cached_property
    def planned_attended(self) -> list[tuple[Run, Attendance]]:
        return [(run, attendance) for run, attendance in self.attended if not run.is_fact]

    @cached_property
    def set_up_runs(self) -> list[Run]:
        """The planned ones whose setup has a length, and is on a machine that needs a setter."""
        runs = self.done_runs() if self.problem.setters else ()
        needy = (run for run in runs if self.sequences.needs_setter(run) and not run.is_fact)
        return [run for run in needy if (span := run.setup_span) and span[0] < span[1]]

    @cached_property
    def duties(self) -> list[Duty]:
        """By time."""
        duties = [
            Duty(exact(run.start), own.until, run.person or "", run, False)
            for run, own in self.attended
        ]
        for run in self.set_up_runs:
            if (setter := run.entries[0].setter) in self.problem.setters and (
                span := run.setup_span
            ):
                duties.append(Duty(exact(span[0]), exact(span[1]), setter or "", run, True))
        return sorted(duties, key=lambda duty: duty[:2])

    @cached_property
    def holds(self) -> dict[str, list[Hold]]:
        return self.sequences.holds()

    @cached_property
    def first_lots(self) -> dict[tuple[str, int], ExactTime]:
        """For the steps that overlap, when their first pieces are done."""
        found: dict[tuple[str, int], ExactTime] = {}
        overlaps = any(work.first_lot is not None for work in self.work.values())
        for run in self.done_runs() if overlaps else ():
            stated = self.sequences.members(run)[0].first_lot
            lot = stated.get(run.machine) if isinstance(stated, Mapping) else stated
            if lot is not None and run.machine not in self.problem.batching:
                done = self.sequences.progress(run, exact(run.end), exact(lot))[0]
                found |= {(entry.job, entry.step): done for entry in run.entries}
        return found

    def passed_on(self, entry: ScheduledOperation) -> ExactTime:
        """From when what follows it may start, but for its wait."""
        return self.first_lots.get((entry.job, entry.step), exact(entry.end))

    def is_too_soon(self, earlier: ScheduledOperation, later: ScheduledOperation) -> bool:
        return later.start < earlier.end and exact(later.start) < self.passed_on(earlier)

    def awaited(self, entry: ScheduledOperation) -> str:
        if (done := self.first_lots.get((entry.job, entry.step))) is None:
            return self.timed(entry)
        return f"the first lot of {named(entry)} (done at {self.words.moment(plain(done))})"

    def timed(self, entry: ScheduledOperation) -> str:
        if entry.job == MOUNTED:
            if entry.family is entry.setup_for is None:
                return "the start of the plan"
            return f"what is mounted at {self.words.moment(entry.end)}"
        return f"{named(entry)} ({self.words.span(entry.start, entry.end)})"


def named(entry: ScheduledOperation) -> str:
    return f"job {quote(entry.job)} step {entry.step}"


def breach(rule: str, message: str, *entries: ScheduledOperation) -> Violation:
    return Violation(rule, message, tuple((entry.job, entry.step) for entry in entries))
