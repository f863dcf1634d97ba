"""Changes every operation of a problem."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fjsp_parallel.problem.jobs import Operation, Step, Work
from fjsp_parallel.problem.model import Problem


def changed_steps(problem: Problem, fields: Callable[[Step], dict[str, Any]]) -> Problem:
    jobs = []
    for job in problem.jobs:
        numbered = zip(job.steps, job.operations, strict=True)
        operations = tuple(replace(item, **fields((job.name, step))) for step, item in numbered)
        jobs.append(replace(job, operations=operations))
    return replace(problem, jobs=tuple(jobs))


def changed_work(problem: Problem, fields: Callable[[Work], dict[str, Any]]) -> Problem:
    work = problem.work_by_step()
    groups = tuple(replace(group, **fields(group)) for group in problem.parallel)
    problem = changed_steps(
        problem, lambda step: fields(work[step]) if isinstance(work[step], Operation) else {}
    )
    return replace(problem, parallel=groups)
