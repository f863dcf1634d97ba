"""Checks a schedule against the problem as the user stated it.

It never sees the task graph, so that a mistake in building that cannot hide.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from typing import Any

from fjsp_parallel.errors import Fault, InvalidScheduleError, quote
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule
from fjsp_parallel.verification.batch_rules import BATCH_RULES
from fjsp_parallel.verification.case import Case, breach, named
from fjsp_parallel.verification.fact_rules import FACT_RULES
from fjsp_parallel.verification.hours import Hours
from fjsp_parallel.verification.runs import Run, own_time
from fjsp_parallel.verification.staff_rules import STAFF_RULES
from fjsp_parallel.verification.time_rules import TIME_RULES
from fjsp_parallel.verification.violations import Violation


@checked
def validate(problem: Problem, schedule: Schedule | HasSchedule) -> list[Violation]:
    """Every rule that the schedule breaks. An empty list means that it is valid."""
    return violations_in(Case(problem, as_schedule(schedule, problem)))


def violations_in(case: Case) -> list[Violation]:
    return [violation for rule in _RULES for violation in rule(case)]


def _only_known_operations(case: Case) -> Iterator[Violation]:
    for entry in (*case.listed, *case.cut_short):
        if (entry.job, entry.step) not in case.work:
            yield breach("unknown-operation", f"the problem has no {named(entry)}", entry)


def _no_operation_twice(case: Case) -> Iterator[Violation]:
    seen = set()
    for entry in case.listed:
        if (entry.job, entry.step) in seen:
            yield breach("duplicate-operation", f"{named(entry)} is listed again", entry)
        seen.add((entry.job, entry.step))


def _attempts_come_first(case: Case) -> Iterator[Violation]:
    for attempt in case.cut_short:
        entry = case.entries.get((attempt.job, attempt.step))
        if entry and not (
            0 <= attempt.start <= attempt.end <= entry.start and attempt.start < entry.start
        ):
            message = (
                f"{case.timed(attempt)} was cut short, so it must lie before {case.timed(entry)}"
            )
            yield breach("duplicate-operation", message, entry)


def _no_operation_missing(case: Case) -> Iterator[Violation]:
    for job, step in case.work:
        if (job, step) not in case.entries:
            message = f"job {quote(job)} step {step} is not scheduled"
            yield Violation("missing-operation", message, ((job, step),))


def _eligible_machines(case: Case) -> Iterator[Violation]:
    for entry in (*case.planned.values(), *case.cut_short):
        work = case.work.get((entry.job, entry.step))
        if work and entry.machine not in (options := work.options):
            allowed = ", ".join(map(quote, options))
            message = f"{named(entry)} is on {quote(entry.machine)}, but runs only on {allowed}"
            yield breach("machine-eligibility", message, entry)


def _durations(case: Case) -> Iterator[Violation]:
    in_batch = {
        (entry.job, entry.step): length
        for run in (case.done_runs() if case.problem.batching else ())
        if run.machine in case.problem.batching
        for length in [case.sequences.length(run)]
        for entry in run.entries
    }
    hours = case.sequences.hours
    attendance = {(e.job, e.step): own for run, own in case.attended for e in run.entries}
    for step, entry in case.planned.items():
        duration = in_batch.get(step, own_time(case.work[step], entry))
        if duration is None:
            continue
        # Once the person has left, the machine's hours alone count.
        since, done = attendance.get(step, (exact(entry.start), 0))
        if not _takes(hours.get(entry.machine), since, entry.end, exact(duration) - done):
            length = case.words.work(duration)
            message = f"{case.timed(entry)} must take {length} on {quote(entry.machine)}"
            message += f" with {quote(entry.person)}" * (step in attendance)
            message += ", as its batch does" * (step in in_batch)
            if entry.machine in hours or entry.person in hours:
                message += ", counting working time only, and end as the work does"
            yield breach("duration", message, entry)


def _takes(hours: Hours | None, start: ExactTime, end: Time, length: ExactTime) -> bool:
    if hours is None or not length:
        return exact(end) - start == length
    return hours.between(start, end) == length and hours.works_until(end)


def _one_at_a_time(case: Case) -> Iterator[Violation]:
    """Each run is named with the longest one it runs into, which keeps the list linear."""
    for machine, runs in case.runs.items():
        longest: Run | None = None
        longest_planned: Run | None = None
        for run in () if machine in case.problem.unlimited else runs:
            if (other := longest_planned if run.is_fact else longest) and run.start < other.end:
                pair = f"{case.timed(other.entries[0])} and {case.timed(run.entries[0])}"
                message = f"{pair} overlap on {quote(machine)}"
                message += ", and are not in one batch" * (machine in case.problem.batching)
                yield breach("machine-overlap", message, *other.entries, *run.entries)
            if not longest or run.end > longest.end:
                longest = run
            if not run.is_fact and (not longest_planned or run.end > longest_planned.end):
                longest_planned = run


def _job_order(case: Case) -> Iterator[Violation]:
    for entries in case.by_job.values():
        for earlier, later in pairwise(entries):
            if later.start < earlier.end and not later.actual:
                message = f"{case.timed(later)} starts before {case.timed(earlier)} has ended"
                yield breach("job-order", message, earlier, later)


def _no_negative_start(case: Case) -> Iterator[Violation]:
    zero = case.words.moment(0) if case.problem.clock else "time 0"
    for entry in case.planned.values():
        if entry.start < 0:
            yield breach("negative-start", f"{case.timed(entry)} starts before {zero}", entry)


def _members_agree(case: Case, field: str) -> Iterator[Violation]:
    for name, members in case.by_group.items():
        if len({getattr(entry, field) for entry in members}) > 1:
            shown: Callable[[Any], str] = quote if field == "machine" else case.words.moment
            values = ", ".join(f"{named(e)} has {shown(getattr(e, field))}" for e in members)
            message = f"parallel operation {quote(name)} must have one {field}: {values}"
            yield breach(f"parallel-{field}", message, *members)


def _parallel_machine(case: Case) -> Iterator[Violation]:
    return _members_agree(case, "machine")


def _parallel_start(case: Case) -> Iterator[Violation]:
    return _members_agree(case, "start")


def _parallel_end(case: Case) -> Iterator[Violation]:
    return _members_agree(case, "end")


def _job_precedence(case: Case) -> Iterator[Violation]:
    for job in case.problem.jobs:
        for name in job.after:
            if case.by_job[job.name] and case.by_job[name]:
                first, last = case.by_job[job.name][0], case.by_job[name][-1]
                if first.start < last.end and not first.actual:
                    end = case.words.moment(last.end)
                    message = (
                        f"{case.timed(first)} must wait for job {quote(name)}, which ends at {end}"
                    )
                    yield breach("job-precedence", message, last, first)


def _release_times(case: Case) -> Iterator[Violation]:
    for job in case.problem.jobs:
        for entry in case.by_job[job.name]:
            if job.release > 0 and entry.start < job.release and not entry.actual:
                release = case.words.moment(job.release)
                message = f"{case.timed(entry)} starts before the job's release at {release}"
                yield breach("release", message, entry)


def _downtime(case: Case) -> Iterator[Violation]:
    uses = {
        name: [(r, r.end) for r in case.runs.get(name, ()) if not (r.is_cut_short or r.is_fact)]
        for name in case.problem.downtime
    }
    for run, attendance in case.planned_attended:
        if run.person in uses:
            uses[run.person].append((run, plain(attendance.until)))
    for name, listed in case.problem.downtime.items():
        windows, state = sorted(listed), "away" if name in case.problem.staff else "down"
        reach = list(accumulate((end for _, end in windows), max))
        for run, until in uses[name]:
            first = bisect_right(reach, run.start)
            if first < len(windows) and windows[first][0] < until:
                down = f"{quote(name)} is {state} from {case.words.span(*windows[first])}"
                yield breach(
                    "downtime", f"{case.timed(run.entries[0])} runs while {down}", *run.entries
                )


def _setups(case: Case) -> Iterator[Violation]:
    sequences, length = case.sequences, case.words.work
    for machine in case.problem.setups:
        for earlier, later in sequences.changes(machine):
            if not sequences.keeps_setup(earlier, later):
                message = (
                    f"{quote(machine)} needs {length(sequences.setup(earlier, later))} "
                    f"to change from {quote(earlier.family)} to {quote(later.family)}, "
                    f"but has {length(plain(sequences.time_between(earlier, later)))} between "
                    f"{case.timed(earlier.entries[0])} and {case.timed(later.entries[0])}"
                )
                entries = (e for e in earlier.entries if (e.job, e.step) in case.work)
                yield breach("setup", message, *entries, *later.entries)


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
    *TIME_RULES,
    *BATCH_RULES,
    *STAFF_RULES,
    *FACT_RULES,
)


def require_valid(problem: Problem, schedule: Schedule) -> None:
    """The gate for schedules of our own making. To fail it is a bug, not bad input."""
    if violations := validate(problem, schedule):
        raise AssertionError(f"a solver made an invalid schedule; please report: {violations[0]}")


def require_valid_input(problem: Problem, schedule: Schedule, purpose: str) -> Case:
    """The gate for the user's schedules."""
    if violations := violations_in(case := Case(problem, schedule.on_clock(problem.clock))):
        causes = [f"{purpose}, and this one is not", *map(str, violations)]
        raise InvalidScheduleError(Fault("", cause) for cause in causes)
    return case
