"""The validator's rules on people. Their speeds and absences are checked with the machines'."""

from collections.abc import Iterator

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.times import exact, plain
from fjsp_parallel.verification.case import Case, Duty, breach, named
from fjsp_parallel.verification.runs import own_time
from fjsp_parallel.verification.violations import Violation


def _eligible_people(case: Case) -> Iterator[Violation]:
    able: dict[str, set[str]] = {}
    for person, machines in case.problem.staff.items():
        for machine in machines:
            able.setdefault(machine, set()).add(person)
    # Without staff, a name in a schedule is a mere remark.
    for step, entry in case.planned.items() if case.problem.staff else ():
        work = case.work[step]
        if entry.person is None and entry.machine not in able:
            continue
        if entry.person is None:
            why = f"names no person, but {quote(entry.machine)} needs one"
        elif entry.person not in case.problem.staff:
            why = f"is done by {quote(entry.person)}, who is not on the staff"
        elif entry.person not in able.get(entry.machine, ()):
            why = f"is done by {quote(entry.person)}, who does not run {quote(entry.machine)}"
        elif entry.machine in work.options and own_time(work, entry) is None:
            why = f"is done by {quote(entry.person)}, who has no duration for it on that machine"
        else:
            continue
        yield breach("person-eligibility", f"{named(entry)} {why}", entry)


def _one_person_for_a_run(case: Case) -> Iterator[Violation]:
    for kind, groups in (("parallel operation", case.by_group), ("batch", case.by_batch)):
        for name, entries in groups.items() if case.problem.staff else ():
            if len(people := {entry.person: entry for entry in entries}) > 1:
                found = ", ".join(
                    f"{named(entry)} has {'nobody' if person is None else quote(person)}"
                    for person, entry in people.items()
                )
                message = f"{kind} {quote(name)} must have one person: {found}"
                yield breach("person-together", message, *entries)


def _one_run_at_a_time(case: Case) -> Iterator[Violation]:
    # By person, and by whether facts count, as two of those may overlap.
    longest: dict[tuple[str, bool], Duty] = {}
    for duty in case.duties:
        run, earlier = duty.run, longest.get((duty.person, not duty.run.is_fact))
        if earlier and duty.since < earlier.until:
            does, begin = (
                "sets up" if earlier.is_setup else "attends",
                "set up" if duty.is_setup else "start",
            )
            message = (
                f"{quote(duty.person)} {does} {case.timed(earlier.run.entries[0])} until "
                f"{case.words.moment(plain(earlier.until))}, "
                f"and cannot {begin} {case.timed(run.entries[0])}"
            )
            yield breach("person-overlap", message, *earlier.run.entries, *run.entries)
        for key in [(duty.person, True), *[(duty.person, False)] * (not run.is_fact)]:
            if key not in longest or duty.until >= longest[key].until:
                longest[key] = duty


def _starts_on_shift(case: Case) -> Iterator[Violation]:
    for run, _ in case.planned_attended:
        if (hours := case.sequences.hours.get(run.person or "")) and not hours.works_from(
            run.start
        ):
            message = f"{case.timed(run.entries[0])} starts while {quote(run.person)} is off work"
            yield breach("shift", message, *run.entries)


def _unbroken_by_the_person(case: Case) -> Iterator[Violation]:
    for run, (until, _) in case.planned_attended:
        hours = case.sequences.hours.get(run.person or "")
        for entry in run.entries if hours else ():
            is_unbroken = case.work[entry.job, entry.step].unbroken
            if hours and is_unbroken and hours.between(run.start, until) < until - exact(run.start):
                message = f"{case.timed(entry)} may not pause, but {quote(run.person)} does"
                yield breach("unbroken", message, entry)


STAFF_RULES = (
    _eligible_people,
    _one_person_for_a_run,
    _one_run_at_a_time,
    _starts_on_shift,
    _unbroken_by_the_person,
)
