"""Decides what of an old plan has happened, and whether the new problem agrees with it."""

from collections.abc import Iterator
from itertools import pairwise

from fjsp_parallel.errors import Fault, InputError, quote
from fjsp_parallel.graph.shop_graph import Past
from fjsp_parallel.problem.jobs import Parallel, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.validator import validate


def split_past(problem: Problem, schedule: Schedule, now: Time) -> tuple[Past, set[Step]]:
    """What has started and stays, and the steps that downtime cut short."""
    work = problem.work_by_step()
    begun = [
        ScheduledOperation(
            e.job,
            e.step,
            e.machine,
            e.start,
            e.end,
            getattr(work.get((e.job, e.step)), "name", None),
        )
        for e in schedule.operations
        if e.start < now
    ]
    violations = [v for v in validate(problem, Schedule(begun)) if v.rule != "missing-operation"]
    cut_short = {step for v in violations if v.rule == "downtime" for step in v.operations}
    started = {(e.job, e.step): e for e in begun if (e.job, e.step) not in cut_short}
    causes = [str(v) for v in violations if v.rule != "downtime"] or list(
        _gaps(problem, started, cut_short)
    )
    if causes:
        raise InputError(
            Fault(f"what started before {now} does not fit the problem", cause) for cause in causes
        )
    return Past(now, started), cut_short


def _gaps(
    problem: Problem, started: dict[Step, ScheduledOperation], cut_short: set[Step]
) -> Iterator[str]:
    for needed, step in _needs(problem):
        if step in started and needed not in started:
            why = "was cut short by downtime" if needed in cut_short else "has not started"
            yield (
                f"job {quote(step[0])} step {step[1]} has started, but needs "
                f"job {quote(needed[0])} step {needed[1]}, which {why}"
            )


def _needs(problem: Problem) -> Iterator[tuple[Step, Step]]:
    last = {job.name: (job.name, job.steps[-1]) for job in problem.jobs}
    for job in problem.jobs:
        steps = [(job.name, step) for step in job.steps]
        yield from pairwise(steps)
        yield from ((last[name], steps[0]) for name in job.after)
    first_member: dict[str, Step] = {}
    for step, work in problem.work_by_step().items():
        if isinstance(work, Parallel):
            partner = first_member.setdefault(work.name, step)
            yield from ((partner, step), (step, partner))
