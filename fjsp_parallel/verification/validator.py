"""Checks a schedule against the problem as the user stated it.

It never sees the task graph, so that a mistake in building that cannot hide.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import exact, plain
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, ScheduledOperation, as_schedule
from fjsp_parallel.verification.runs import Sequences
from fjsp_parallel.verification.violations import Violation


class _Case:
    """A schedule, indexed for the rules. They see each operation's first entry only."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.listed = schedule.operations
        self.work = problem.work_by_step()
        self.entries: dict[tuple[str, int], ScheduledOperation] = {}
        for entry in self.listed:
            if (entry.job, entry.step) in self.work:
                self.entries.setdefault((entry.job, entry.step), entry)
        self.cut_short = schedule.cut_short
        attempts = [entry for entry in self.cut_short if (entry.job, entry.step) in self.work]
        self.sequences = Sequences(
            problem, Schedule(list(self.entries.values()), cut_short=attempts)
        )
        self.runs = self.sequences.by_machine
        self.by_job: dict[str, list[ScheduledOperation]] = {job.name: [] for job in problem.jobs}
        self.by_group: dict[str, list[ScheduledOperation]] = {}
        for step, work in self.work.items():
            if found := self.entries.get(step):
                self.by_job[found.job].append(found)
                if name := getattr(work, "name", None):
                    self.by_group.setdefault(name, []).append(found)


def validate(problem: Problem, schedule: Schedule | HasSchedule) -> list[Violation]:
    """Every rule that the schedule breaks. An empty list means that it is valid."""
    case = _Case(problem, as_schedule(schedule))
    return [violation for rule in _RULES for violation in rule(case)]


def _name(entry: ScheduledOperation) -> str:
    return f"job {quote(entry.job)} step {entry.step}"


def _timed(entry: ScheduledOperation) -> str:
    return f"{_name(entry)} ({entry.start} to {entry.end})"


def _breach(rule: str, message: str, *entries: ScheduledOperation) -> Violation:
    return Violation(rule, message, tuple((entry.job, entry.step) for entry in entries))


def _only_known_operations(case: _Case) -> Iterator[Violation]:
    for entry in (*case.listed, *case.cut_short):
        if (entry.job, entry.step) not in case.work:
            yield _breach("unknown-operation", f"the problem has no {_name(entry)}", entry)


def _no_operation_twice(case: _Case) -> Iterator[Violation]:
    seen = set()
    for entry in case.listed:
        if (entry.job, entry.step) in seen:
            yield _breach("duplicate-operation", f"{_name(entry)} is listed again", entry)
        seen.add((entry.job, entry.step))


def _attempts_come_first(case: _Case) -> Iterator[Violation]:
    for attempt in case.cut_short:
        entry = case.entries.get((attempt.job, attempt.step))
        if entry and not (
            0 <= attempt.start <= attempt.end <= entry.start and attempt.start < entry.start
        ):
            message = f"{_timed(attempt)} was cut short, so it must lie before {_timed(entry)}"
            yield _breach("duplicate-operation", message, entry)


def _no_operation_missing(case: _Case) -> Iterator[Violation]:
    for job, step in case.work:
        if (job, step) not in case.entries:
            message = f"job {quote(job)} step {step} is not scheduled"
            yield Violation("missing-operation", message, ((job, step),))


def _eligible_machines(case: _Case) -> Iterator[Violation]:
    for entry in (*case.entries.values(), *case.cut_short):
        work = case.work.get((entry.job, entry.step))
        if work and entry.machine not in (options := work.options):
            allowed = ", ".join(map(quote, options))
            message = f"{_name(entry)} is on {quote(entry.machine)}, but runs only on {allowed}"
            yield _breach("machine-eligibility", message, entry)


def _durations(case: _Case) -> Iterator[Violation]:
    for step, entry in case.entries.items():
        duration = case.work[step].options.get(entry.machine)
        if duration is not None and exact(entry.end) - exact(entry.start) != exact(duration):
            message = f"{_timed(entry)} must take {duration} on {quote(entry.machine)}"
            yield _breach("duration", message, entry)


def _one_at_a_time(case: _Case) -> Iterator[Violation]:
    """Each run is named with the longest one it runs into, which keeps the list linear."""
    for machine, runs in case.runs.items():
        longest = None
        for run in runs:
            if longest and run.start < longest.end:
                pair = f"{_timed(longest.entries[0])} and {_timed(run.entries[0])}"
                message = f"{pair} overlap on {quote(machine)}"
                yield _breach("machine-overlap", message, *longest.entries, *run.entries)
            if not longest or run.end > longest.end:
                longest = run


def _job_order(case: _Case) -> Iterator[Violation]:
    for entries in case.by_job.values():
        for earlier, later in pairwise(entries):
            if later.start < earlier.end:
                message = f"{_timed(later)} starts before {_timed(earlier)} has ended"
                yield _breach("job-order", message, earlier, later)


def _no_negative_start(case: _Case) -> Iterator[Violation]:
    for entry in case.entries.values():
        if entry.start < 0:
            yield _breach("negative-start", f"{_timed(entry)} starts before time 0", entry)


def _members_agree(case: _Case, field: str) -> Iterator[Violation]:
    for name, members in case.by_group.items():
        if len({getattr(entry, field) for entry in members}) > 1:
            values = ", ".join(f"{_name(e)} has {quote(getattr(e, field))}" for e in members)
            message = f"parallel operation {quote(name)} must have one {field}: {values}"
            yield _breach(f"parallel-{field}", message, *members)


def _parallel_machine(case: _Case) -> Iterator[Violation]:
    return _members_agree(case, "machine")


def _parallel_start(case: _Case) -> Iterator[Violation]:
    return _members_agree(case, "start")


def _parallel_end(case: _Case) -> Iterator[Violation]:
    return _members_agree(case, "end")


def _job_precedence(case: _Case) -> Iterator[Violation]:
    for job in case.problem.jobs:
        for name in job.after:
            if case.by_job[job.name] and case.by_job[name]:
                first, last = case.by_job[job.name][0], case.by_job[name][-1]
                if first.start < last.end:
                    message = (
                        f"{_timed(first)} must wait for job {quote(name)}, which ends at {last.end}"
                    )
                    yield _breach("job-precedence", message, last, first)


def _release_times(case: _Case) -> Iterator[Violation]:
    for job in case.problem.jobs:
        for entry in case.by_job[job.name]:
            if job.release and entry.start < job.release:
                message = f"{_timed(entry)} starts before the job's release at {job.release}"
                yield _breach("release", message, entry)


def _downtime(case: _Case) -> Iterator[Violation]:
    for machine, listed in case.problem.downtime.items():
        windows = sorted(listed)
        reach = list(accumulate((end for _, end in windows), max))
        for run in case.runs[machine]:
            first = bisect_right(reach, run.start)
            if not run.is_cut_short and first < len(windows) and windows[first][0] < run.end:
                down = f"{quote(machine)} is down from {windows[first][0]} to {windows[first][1]}"
                yield _breach(
                    "downtime", f"{_timed(run.entries[0])} runs while {down}", *run.entries
                )


def _setups(case: _Case) -> Iterator[Violation]:
    sequences = case.sequences
    for machine in case.problem.setups:
        for earlier, later in pairwise(case.runs[machine]):
            if not sequences.keeps_setup(earlier, later):
                message = (
                    f"{quote(machine)} needs {sequences.setup(earlier, later)} to change from "
                    f"{quote(earlier.family)} to {quote(later.family)}, but has "
                    f"{plain(sequences.time_between(earlier, later))} between "
                    f"{_timed(earlier.entries[0])} and {_timed(later.entries[0])}"
                )
                yield _breach("setup", message, *earlier.entries, *later.entries)


_RULES = (
    _only_known_operations,
    _no_operation_twice,
    _attempts_come_first,
    _no_operation_missing,
    _eligible_machines,
    _durations,
    _one_at_a_time,
    _job_order,
    _no_negative_start,
    _parallel_machine,
    _parallel_start,
    _parallel_end,
    _job_precedence,
    _release_times,
    _downtime,
    _setups,
)


def require_valid(problem: Problem, schedule: Schedule) -> None:
    """The gate for schedules of our own making. To fail it is a bug, not bad input."""
    if violations := validate(problem, schedule):
        raise AssertionError(f"a solver made an invalid schedule; please report: {violations[0]}")
