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
from fjsp_parallel.problem.values.times import exact, plain
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule
from fjsp_parallel.verification.batch_rules import BATCH_RULES
from fjsp_parallel.verification.case import Case, breach, named
from fjsp_parallel.verification.equipment_rules import EQUIPMENT_RULES
from fjsp_parallel.verification.fact_rules import FACT_RULES
from fjsp_parallel.verification.flow_rules import FLOW_RULES
from fjsp_parallel.verification.hours import takes
from fjsp_parallel.verification.runs import Run, own_time
from fjsp_parallel.verification.setup_rules import SETUP_RULES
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
    crews = {
        (entry.job, entry.step): case.sequences.crews(run)
        for run in (case.done_runs() if case.problem.crews else ())
        for entry in run.entries
    }
    for step, entry in case.planned.items():
        duration = in_batch.get(step, own_time(case.work[step], entry))
        if duration is None:
            continue
        # Once the person has left, the machine's hours alone count.
        since, done = attendance.get(step, (exact(entry.start), 0))
        its = case.sequences.hours_of(entry.machine, *crews.get(step, ())) if hours else set()
        if not takes(its, since, entry.end, exact(duration) - done):
            length = case.words.work(duration)
            message = f"{case.timed(entry)} must take {length} on {quote(entry.machine)}"
            message += f" with {quote(entry.person)}" * (step in attendance)
            message += ", as its batch does" * (step in in_batch)
            if its or entry.person in hours:
                message += ", counting working time only, and end as the work does"
            yield breach("duration", message, entry)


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
            if later.start < earlier.end and not later.actual and case.is_too_soon(earlier, later):
                message = f"{case.timed(later)} starts before {case.awaited(earlier)} has ended"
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
                if case.is_too_soon(last, first) and not first.actual:
                    end = case.words.moment(plain(case.passed_on(last)))
                    what = "whose first lot" if (name, last.step) in case.first_lots else "which"
                    message = (
                        f"{case.timed(first)} must wait for job {quote(name)}, {what} ends at {end}"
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
        name: [
            (r, r.start, r.end)
            for r in case.runs.get(name, ())
            if not (r.is_cut_short or r.is_fact)
        ]
        for name in case.problem.downtime
    }
    for duty in case.duties:
        if duty.person in uses and not duty.run.is_fact:
            uses[duty.person].append((duty.run, plain(duty.since), plain(duty.until)))
    for name, holds in case.holds.items():
        if name in uses:
            uses[name] += [
                (h.run, h.since, h.until)
                for h in holds
                if not (h.run.is_cut_short or h.run.is_fact)
            ]
    for name, listed in case.problem.downtime.items():
        windows, state = sorted(listed), "away" if name in case.problem.people else "down"
        reach = list(accumulate((end for _, end in windows), max))
        for run, since, until in uses[name]:
            first = bisect_right(reach, since)
            if first < len(windows) and windows[first][0] < until:
                down = f"{quote(name)} is {state} from {case.words.span(*windows[first])}"
                does = (
                    "is set up" if since < run.start and windows[first][1] <= run.start else "runs"
                )
                yield breach(
                    "downtime", f"{case.timed(run.entries[0])} {does} while {down}", *run.entries
                )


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
    *SETUP_RULES,
    *EQUIPMENT_RULES,
    *TIME_RULES,
    *FLOW_RULES,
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
