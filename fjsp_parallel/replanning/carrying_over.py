"""Brings an old plan and its reports into line with the problem as it is today."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from typing import NamedTuple

from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import some
from fjsp_parallel.replanning.earlier_work import EarlierWork
from fjsp_parallel.replanning.matching import matched
from fjsp_parallel.replanning.stock_taking import stock_counted
from fjsp_parallel.schedule.plan import MOUNTED, Schedule, ScheduledOperation
from fjsp_parallel.schedule.reports import StepReport


class CarriedOver(NamedTuple):
    plan: Schedule  # with only the problem's steps
    to_compare: Schedule  # also with the work that was dropped before it ran
    reports: list[StepReport] | None
    remarks: list[str]


def carried_over(
    problem: Problem, old: Schedule, now: Time, given: Iterable[StepReport] | None
) -> CarriedOver:
    old, names = matched(problem, old)
    progress, work = problem.provenance.progress, problem.work_by_step().keys()
    jobs, steps = _left_out(work, old)
    closed, done = jobs | progress.closed_jobs, steps | progress.finished
    reports, of_others = list[StepReport](), list[StepReport]()
    for report in as_tuple(() if given is None else given, "progress", StepReport):
        if isinstance(report.job, str) and isinstance(report.step, int):
            report = replace(report, job=names.get(report.job, report.job))
            step = report.job, report.step
            if step not in work and (report.job in closed or step in done):
                of_others.append(report)
                continue
            if step in progress.begun and not report.finished:
                continue  # its duration is already what is left
        reports.append(report)
    reported = {(report.job, report.step) for report in reports} if progress.under_way else set()
    reports += [StepReport(*step, started=True) for step in sorted(progress.under_way - reported)]
    is_told = given is not None or progress.tells_steps
    known = [own for own in reports if isinstance(own.job, str) and isinstance(own.step, int)]
    earlier = EarlierWork(problem, old, now, [*of_others, *known] if is_told else None)
    kept = list(_kept(work, progress.begun, old, now, not is_told))
    attempts = [entry for entry in old.cut_short if (entry.job, entry.step) in work]
    plan = replace(old, operations=kept, cut_short=attempts, earlier=earlier.entries)
    counted, on_stock = stock_counted(problem, old, now)
    plan = replace(plan, stock_counted=counted)
    dropped = [
        e for e in old.operations if (s := (e.job, e.step)) not in work and s not in earlier.ran
    ]
    return CarriedOver(
        plan,
        replace(plan, operations=[*kept, *dropped]),
        reports if is_told else None,
        [*_remarks(problem, old, names, earlier), *earlier.warnings, *on_stock],
    )


def _left_out(work: Set[Step], old: Schedule) -> tuple[set[str], set[Step]]:
    """The orders that the plan knows and the problem lacks, and such steps of other orders."""
    jobs = {job for job, _ in work}
    steps = {(e.job, e.step) for e in (*old.operations, *old.earlier)} - work
    return {job for job, _ in steps} - jobs - {MOUNTED}, {s for s in steps if s[0] in jobs}


def _kept(
    work: Set[Step], begun: Set[Step], old: Schedule, now: Time, as_planned: bool
) -> Iterator[ScheduledOperation]:
    # Without its other members, the length of a batch or a nest can no longer be checked.
    shared = {(e.machine, e.start, e.end) for e in old.operations if (e.job, e.step) not in work}
    for entry in (entry for entry in old.operations if (entry.job, entry.step) in work):
        run = entry.machine, entry.start, entry.end
        was_shared = (entry.batch or entry.parallel) and run in shared
        if (entry.job, entry.step) in begun:
            yield replace(entry, actual=False, remaining=None)
        elif was_shared and entry.start < now and entry.end <= now and as_planned:
            yield replace(entry, actual=True)
        else:
            yield entry


def _remarks(
    problem: Problem, old: Schedule, names: dict[str, str], earlier: EarlierWork
) -> Iterator[str]:
    if names:
        yield f"Taken for the same orders: {some([f'{a} is now {b}' for a, b in names.items()])}."
    jobs, ran = {job.name for job in problem.jobs}, {job for job, _ in earlier.ran}
    gone = [name for name in old.job_ends() if name not in jobs]
    for what, own in (
        ("Closed or cancelled, and taken to have run as planned", [n for n in gone if n in ran]),
        ("Closed or cancelled, and taken not to have run", [n for n in gone if n not in ran]),
    ):
        if own:
            yield f"{what}: {some(own)}."
    if problem.provenance.progress.tells_steps:
        yield "The file says how far the work is, so what it leaves open has not started."
