"""For the work lists: how many pieces the steps that are under way have still to make."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from fractions import Fraction
from math import ceil

from fjsp_parallel.problem.jobs import Job, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.freezing import assign
from fjsp_parallel.report.orders import START_QUANTITY


def with_pieces_left(problem: Problem, shares: Mapping[Step, Fraction]) -> Problem:
    """Only details change, so the problem stays equal and needs no new check."""
    if not shares:
        return problem

    def counted(job: Job) -> Job:
        operations = list(job.operations)
        for place, (step, item) in enumerate(zip(job.steps, job.operations, strict=True)):
            whole = item.details.get(START_QUANTITY, job.details.get("quantity"))
            if (job.name, step) in shares and isinstance(whole, int | float):
                left = ceil(round(whole * float(shares[job.name, step]), 2))
                operations[place] = replace(item, details={**item.details, START_QUANTITY: left})
        return replace(job, operations=tuple(operations))

    names, changed = {job for job, _ in shares}, copy(problem)
    assign(changed, jobs=tuple(counted(job) if job.name in names else job for job in problem.jobs))
    return changed
