"""Gives a shop the due dates and weights of the tardiness benchmarks (Singer and Pinedo 1998)."""

import re
from dataclasses import replace
from fractions import Fraction
from math import floor, isfinite

from fjsp_parallel.errors import refuse
from fjsp_parallel.problem.jobs import all_times
from fjsp_parallel.problem.model import Problem


def require_factor(factor: float) -> None:
    if not (isfinite(factor) and factor >= 0):
        raise refuse("due factor", f"must be a number from 0 up, not {factor}")


def with_factor(instance: str, factor: float | None) -> str:
    """The name under which such a run is recorded and its best known value is found."""
    return instance if factor is None else f"{instance}@{factor:.12g}"


def split_factor(instance: str) -> tuple[str, str]:
    """The name, and what `with_factor` added to it."""
    found = re.search(r"(@\d[\d.e+-]*)?$", instance)
    assert found is not None
    return instance[: found.start()], found[0]


def with_due_dates(problem: Problem, factor: float) -> Problem:
    """A job is due the factor times its least work after its release, rounded down.

    The first fifth of the jobs weigh 4, the last fifth 1, and the others 2.
    """
    work, fifth, jobs = problem.work_by_step(), len(problem.jobs) // 5, []
    for number, job in enumerate(problem.jobs):
        least = sum(Fraction(str(min(all_times(work[job.name, s])))) for s in job.steps)
        due = floor(Fraction(str(job.release)) + Fraction(str(factor)) * least)
        weight = 4 if number < fifth else 2 if number < len(problem.jobs) - fifth else 1
        jobs.append(replace(job, due=due, weight=weight))
    return replace(problem, jobs=tuple(jobs))
