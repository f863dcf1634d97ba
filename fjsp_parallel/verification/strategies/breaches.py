"""For each rule, the edits of a valid schedule that are sure to break it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise, permutations

from fjsp_parallel.problem.jobs import first_lot_on
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.working_time import working_times
from fjsp_parallel.problem.values.times import ExactTime, exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.verification.runs import precedences

Entries = list[ScheduledOperation]
Edits = Iterator[tuple[Entries, Entries]]  # what to take out, and what to put in


def _together(entries: Entries, entry: ScheduledOperation) -> Entries:
    if entry.batch is not None:
        return [e for e in entries if e.batch == entry.batch]
    return [e for e in entries if e.parallel == entry.parallel] if entry.parallel else [entry]


def _shifted(moved: Entries, start: ExactTime) -> tuple[Entries, Entries]:
    end = start + exact(moved[0].end) - exact(moved[0].start)
    return moved, [replace(entry, start=plain(start), end=plain(end)) for entry in moved]


def _unknown_operation(_: Problem, entries: Entries) -> Edits:
    yield [], [replace(entries[0], step=max(entry.step for entry in entries) + 1)]


def _duplicate_operation(_: Problem, entries: Entries) -> Edits:
    return (([], [entry]) for entry in entries)


def _missing_operation(_: Problem, entries: Entries) -> Edits:
    return (([entry], []) for entry in entries)


def _machine_eligibility(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    for entry in entries:
        for machine in problem.machines:
            if machine not in work[entry.job, entry.step].options:
                moved = _together(entries, entry)
                yield moved, [replace(e, machine=machine) for e in moved]


def _duration(_: Problem, entries: Entries) -> Edits:
    for entry in entries:
        moved = _together(entries, entry)
        for change in (-1, 1):
            yield moved, [replace(e, end=e.end + change) for e in moved]


def _machine_overlap(problem: Problem, entries: Entries) -> Edits:
    for one, other in permutations(entries, 2):
        moved = _together(entries, other)
        if (
            one.machine == other.machine
            and one.machine not in problem.unlimited
            and one not in moved
            and one.end > one.start
            and other.end > other.start
        ):
            yield _shifted(moved, exact(one.start))


def _too_soon(
    problem: Problem, entries: Entries, earlier: ScheduledOperation, later: ScheduledOperation
) -> tuple[Entries, Entries]:
    overlaps = problem.work_by_step()[earlier.job, earlier.step].first_lot is not None
    return _shifted(
        _together(entries, later), exact(earlier.start if overlaps else earlier.end) - 1
    )


def _job_order(problem: Problem, entries: Entries) -> Edits:
    for earlier, later in pairwise(sorted(entries, key=lambda entry: (entry.job, entry.step))):
        if earlier.job == later.job:
            yield _too_soon(problem, entries, earlier, later)


def _negative_start(_: Problem, entries: Entries) -> Edits:
    return (_shifted(_together(entries, entry), -1) for entry in entries)


def _parallel_machine(problem: Problem, entries: Entries) -> Edits:
    for entry in entries:
        for machine in problem.machines:
            if entry.parallel and machine != entry.machine:
                yield [entry], [replace(entry, machine=machine)]


def _parallel_time(_: Problem, entries: Entries) -> Edits:
    return (_shifted([entry], exact(entry.start) + 1) for entry in entries if entry.parallel)


def _job_precedence(problem: Problem, entries: Entries) -> Edits:
    for job in problem.jobs:
        first = next(
            entry for entry in entries if (entry.job, entry.step) == (job.name, job.steps[0])
        )
        for name in job.after:
            last = max((entry for entry in entries if entry.job == name), key=lambda e: e.step)
            yield _too_soon(problem, entries, last, first)


def _release(problem: Problem, entries: Entries) -> Edits:
    release = {job.name: job.release for job in problem.jobs}
    for entry in entries:
        if release[entry.job] > 0:
            yield _shifted(_together(entries, entry), max(0, exact(release[entry.job]) - 1))


def _downtime(problem: Problem, entries: Entries) -> Edits:
    for entry in entries:
        for start, _ in problem.downtime.get(entry.machine, ()):
            if entry.end > entry.start:
                yield _shifted(_together(entries, entry), exact(start))


def _setup(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    for earlier, later in pairwise(sorted(entries, key=lambda e: (e.machine, e.start, e.end))):
        old, new = (work[e.job, e.step].family or "" for e in (earlier, later))
        needs_setup = problem.setups.get(later.machine, {}).get(old, {}).get(new)
        takes_time = earlier.start < earlier.end <= later.start < later.end
        if earlier.machine == later.machine and needs_setup and takes_time:
            yield _shifted(_together(entries, later), exact(earlier.end))


def _on_a_pause(problem: Problem, entries: Entries) -> Edits:
    hours = working_times(problem)
    for entry in entries:
        if own := hours.get(entry.machine):
            until = own.eras[-1][0] + own.week_length + 1
            yield from (
                _shifted(_together(entries, entry), end)
                for _, end in own.spans(0, until)[:3]
                if end < until
            )


def _unbroken(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    return _on_a_pause(
        problem, [e for e in entries if work[e.job, e.step].unbroken and e.start < e.end]
    )


def _operation_precedence(problem: Problem, entries: Entries) -> Edits:
    at = {(entry.job, entry.step): entry for entry in entries}
    for step, operation in problem.operations():
        for earlier in operation.after:
            yield _too_soon(problem, entries, at[earlier], at[step])


def _wait(problem: Problem, entries: Entries) -> Edits:
    at, work = {(entry.job, entry.step): entry for entry in entries}, problem.work_by_step()
    for earlier, later in precedences(problem):
        if work[earlier].wait and work[earlier].first_lot is None:
            yield _shifted(_together(entries, at[later]), exact(at[earlier].end))


def _pin(problem: Problem, entries: Entries) -> Edits:
    pins = {step: operation.pin for step, operation in problem.operations()}
    for entry in entries:
        pin, moved = pins[entry.job, entry.step], _together(entries, entry)
        if pin and pin.start is not None:
            yield _shifted(moved, exact(entry.start) + 1)
        for machine in problem.machines if pin and pin.machine else ():
            if machine != entry.machine:
                yield moved, [replace(e, machine=machine) for e in moved]


def _merges(entries: Entries) -> Iterator[tuple[Entries, Entries]]:
    """Each two runs of which the first is a batch."""
    for one, other in permutations(entries, 2):
        if one.batch not in (None, other.batch):
            yield _together(entries, one), _together(entries, other)


def _merged(batch: Entries, others: Entries) -> tuple[Entries, Entries]:
    return others, [replace(batch[0], job=e.job, step=e.step, parallel=e.parallel) for e in others]


def _batch_together(_: Problem, entries: Entries) -> Edits:
    for batch, others in _merges(entries):
        if batch[0].start != others[0].start:
            yield others, [replace(entry, batch=batch[0].batch) for entry in others]


def _batch_family(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    for batch, others in _merges(entries):
        if len({work[entry.job, entry.step].family for entry in batch + others}) > 1:
            yield _merged(batch, others)


def _batch_capacity(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    for batch, others in _merges(entries):
        sizes = {e.parallel or e: exact(work[e.job, e.step].size) for e in batch + others}
        if sum(sizes.values()) > exact(problem.batching[batch[0].machine].capacity):
            yield _merged(batch, others)


def _batch_precedence(_: Problem, entries: Entries) -> Edits:
    for batch, others in _merges(entries):
        if {entry.job for entry in batch} & {entry.job for entry in others}:
            yield _merged(batch, others)


def _person_eligibility(problem: Problem, entries: Entries) -> Edits:
    for entry in entries:
        unable = [person for person, own in problem.staff.items() if entry.machine not in own]
        for person in (*unable, *([None] if entry.person else [])):
            moved = _together(entries, entry)
            yield moved, [replace(e, person=person) for e in moved]


def _person_together(problem: Problem, entries: Entries) -> Edits:
    for entry in entries:
        for person in problem.staff if len(_together(entries, entry)) > 1 else ():
            if person != entry.person:
                yield [entry], [replace(entry, person=person)]


def _person_overlap(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    busy = [
        e for e in entries if e.person and e.start < e.end and work[e.job, e.step].attended != 0
    ]
    for one, other in permutations(busy, 2):
        if one.person == other.person and one not in (moved := _together(entries, other)):
            yield _shifted(moved, exact(one.start))


def _setup_kept(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    for entry in entries if problem.equipment_rules() else ():
        if work[entry.job, entry.step].setup_for is None:
            yield (moved := _together(entries, entry)), [replace(e, kept=True) for e in moved]


def _setup_together(_: Problem, entries: Entries) -> Edits:
    return (([e], [replace(e, kept=not e.kept)]) for e in entries if len(_together(entries, e)) > 1)


def _setter_eligibility(_: Problem, entries: Entries) -> Edits:
    for entry in entries:
        if entry.setter:
            yield (moved := _together(entries, entry)), [replace(e, setter=None) for e in moved]


def _overdrawn(key: str, problem: Problem, entries: Entries) -> Edits:
    work, stock = problem.work_by_step(), {**problem.tools, **problem.crews}
    for one, other in permutations([e for e in entries if e.start < e.end], 2):
        own, its = (getattr(work[e.job, e.step], key) for e in (one, other))
        clashes = any(own[name] + its.get(name, 0) > stock[name] for name in own)
        if clashes and one not in (moved := _together(entries, other)):
            yield _shifted(moved, exact(one.start))


def _last_lot(problem: Problem, entries: Entries) -> Edits:
    at, work = {(entry.job, entry.step): entry for entry in entries}, problem.work_by_step()
    for earlier, later in precedences(problem):
        one, other = at[earlier], at[later]
        if first_lot_on(work[earlier], one.machine) is not None and one.batch is None:
            yield _shifted(
                _together(entries, other),
                exact(one.end) - 1 - exact(other.end) + exact(other.start),
            )


def _max_wait(problem: Problem, entries: Entries) -> Edits:
    work = problem.work_by_step()
    for earlier, later in pairwise(sorted(entries, key=lambda entry: (entry.job, entry.step))):
        most = work[earlier.job, earlier.step].max_wait
        if earlier.job == later.job and most is not None:
            yield _shifted(_together(entries, later), exact(earlier.end) + exact(most) + 1)


def _stock(problem: Problem, entries: Entries) -> Edits:
    operations = dict(problem.operations())
    for entry in entries:
        if operations[entry.job, entry.step].uses and entry.start < entry.end:
            first = min([0, *(time for own in problem.materials.values() for time, _ in own)])
            yield _shifted(_together(entries, entry), exact(first) - 1)


_Breaches = dict[str, Callable[[Problem, Entries], Edits]]
TIME_BREACHES: _Breaches = {
    "shift": _on_a_pause,
    "unbroken": _unbroken,
    "operation-precedence": _operation_precedence,
    "wait": _wait,
    "pin": _pin,
}
BATCH_BREACHES: _Breaches = {
    "batch-together": _batch_together,
    "batch-family": _batch_family,
    "batch-capacity": _batch_capacity,
    "batch-precedence": _batch_precedence,
}
STAFF_BREACHES: _Breaches = {
    "person-eligibility": _person_eligibility,
    "person-together": _person_together,
    "person-overlap": _person_overlap,
}
EQUIPMENT_BREACHES: _Breaches = {
    "setup-kept": _setup_kept,
    "setup-together": _setup_together,
    "setter-eligibility": _setter_eligibility,
    "tool-capacity": partial(_overdrawn, "tools"),
    "crew-capacity": partial(_overdrawn, "crew"),
}
FLOW_BREACHES: _Breaches = {"last-lot": _last_lot, "max-wait": _max_wait, "stock": _stock}
BREACHES: _Breaches = {
    "unknown-operation": _unknown_operation,
    "duplicate-operation": _duplicate_operation,
    "missing-operation": _missing_operation,
    "machine-eligibility": _machine_eligibility,
    "duration": _duration,
    "machine-overlap": _machine_overlap,
    "job-order": _job_order,
    "negative-start": _negative_start,
    "parallel-machine": _parallel_machine,
    "parallel-start": _parallel_time,
    "parallel-end": _parallel_time,
    "job-precedence": _job_precedence,
    "release": _release,
    "downtime": _downtime,
    "setup": _setup,
    **TIME_BREACHES,
    **BATCH_BREACHES,
    **STAFF_BREACHES,
    **EQUIPMENT_BREACHES,
    **FLOW_BREACHES,
}
