"""Changes the operations of a problem."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fjsp_parallel.problem.jobs import Operation, Pin, Step, Work
from fjsp_parallel.problem.model import Problem


def changed_steps(problem: Problem, fields: Callable[[Step], dict[str, Any]]) -> Problem:
    jobs = []
    for job in problem.jobs:
        numbered = zip(job.steps, job.operations, strict=True)
        changes = [(item, fields((job.name, step))) for step, item in numbered]
        if any(own for _, own in changes):
            job = replace(job, operations=tuple(replace(item, **own) for item, own in changes))
        jobs.append(job)
    return replace(problem, jobs=tuple(jobs))


def with_pins(problem: Problem, pins: Mapping[Step, Pin | None]) -> Problem:
    return changed_steps(problem, lambda step: {"pin": pins[step]} if step in pins else {})


def without_materials(problem: Problem) -> Problem:
    return replace(changed_steps(problem, lambda _: {"uses": {}, "makes": {}}), materials={})


def changed_work(problem: Problem, fields: Callable[[Work], dict[str, Any]]) -> Problem:
    work = problem.work_by_step()
    groups = tuple(replace(group, **fields(group)) for group in problem.parallel)
    problem = changed_steps(
        problem, lambda step: fields(work[step]) if isinstance(work[step], Operation) else {}
    )
    return replace(problem, parallel=groups)
