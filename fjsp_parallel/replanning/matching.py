"""Finds an old plan's orders and steps in a problem that may name them differently."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from fjsp_parallel.problem.jobs import Job, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation

_NUMBERED = re.compile(r"\D*([0-9]{1,30})\D*")
_Entries = list[ScheduledOperation]


def matched(problem: Problem, old: Schedule) -> tuple[Schedule, dict[str, str]]:
    """The plan in the problem's names, and the new name of each order that has another."""
    by_job: dict[str, _Entries] = {}
    for entry in sorted(old.operations, key=lambda entry: entry.step):
        by_job.setdefault(entry.job, []).append(entry)
    names, jobs = _new_names(problem, by_job), {job.name: job for job in problem.jobs}
    steps: dict[Step, Step] = {}
    for name, entries in by_job.items():
        if job := jobs.get(names.get(name, name)):
            numbers = _new_numbers(job, entries)
            if name in names or numbers:
                steps |= {(name, e.step): (job.name, numbers.get(e.step, e.step)) for e in entries}

    def renamed(entry: ScheduledOperation) -> ScheduledOperation:
        step = steps.get((entry.job, entry.step))
        return replace(entry, job=step[0], step=step[1]) if step else entry

    if steps:
        operations, cut_short = (list(map(renamed, own)) for own in (old.operations, old.cut_short))
        old = replace(old, operations=operations, cut_short=cut_short)
    return old, names


def _known_jobs(problem: Problem) -> set[str]:
    return {job.name for job in problem.jobs} | problem.provenance.progress.closed_jobs


def _new_names(problem: Problem, by_job: Mapping[str, _Entries]) -> dict[str, str]:
    known = _known_jobs(problem)
    gone = [name for name in by_job if name not in known]
    new: dict[str, list[Job]] = {}
    for job in problem.jobs if gone else ():
        for key in set(_keys_of_job(job)) if job.name not in by_job else ():
            new.setdefault(key, []).append(job)
    claims: dict[str, list[str]] = {}
    for name in gone:
        alike = {job.name: job for key in _keys_of_name(name) for job in new.get(key, ())}
        fitting = [job for job in alike.values() if _could_be(job, by_job[name])]
        if len(fitting) == 1:
            claims.setdefault(fitting[0].name, []).append(name)
    return {olds[0]: name for name, olds in claims.items() if len(olds) == 1}


def _plain(name: str) -> str:
    return "".join(re.sub(r"(?<![0-9])0+(?=[0-9])", "", name.casefold()).split())


def _keys_of_name(name: str) -> Iterator[str]:
    """17 may be WO-0017, and the other way round. But SO-17 is not WO-17."""
    yield _plain(name)
    order, slash, part = name.partition(" / ")
    if found := _NUMBERED.fullmatch(order):
        yield f"{'number in' if order.isdigit() else 'number'} {int(found[1])}{slash}{part}"


def _keys_of_job(job: Job) -> Iterator[str]:
    """An order is named with its part only while it has several."""
    order = str(job.details.get("order", job.name))
    parts = [f" / {job.details['part']}"] if "part" in job.details else []
    for part in ("", *parts):
        yield _plain(order + part)
        if found := _NUMBERED.fullmatch(order):
            yield f"{'number' if order.isdigit() else 'number in'} {int(found[1])}{part}"


def _could_be(job: Job, entries: _Entries) -> bool:
    return _fits(job, entries[-1:], lambda _: job.steps[-1])


def _fits(job: Job, entries: _Entries, number: Callable[[int], int]) -> bool:
    operations = dict(zip(job.steps, job.operations, strict=True))
    found = ((entry, operations.get(number(entry.step))) for entry in entries)
    return all(own and (own.parallel or entry.machine in own.options) for entry, own in found)


def _new_numbers(job: Job, entries: _Entries) -> dict[int, int]:
    """Steps that are counted by their rows start from 1 again once the first have left."""
    count, lost = len(job.steps), len(entries) - len(job.steps)
    is_counted = lost > 0 and job.steps[-1] == count and entries[-1].step == len(entries)
    if not is_counted or _fits(job, entries[:count], lambda step: step):
        return {}
    if not _fits(job, entries[lost:], lambda step: step - lost):
        return {}
    return {e.step: e.step - lost if e.step > lost else len(entries) + e.step for e in entries}


def unexplained_absences(problem: Problem, old: Schedule, now: Time) -> list[str]:
    """The plan's orders that the problem lacks, if they are most of them and had work left."""
    old, _ = matched(problem, old)
    known = _known_jobs(problem)
    open_ = {entry.job for entry in old.operations if not old.is_finished(entry)}
    ends = old.job_ends()
    gone = [name for name in ends if name in open_ and name not in known]
    is_odd = 2 * len(gone) > len(ends) and any(ends[name] > now for name in gone)
    return gone if is_odd else []
