"""Writes the flexible job shop text format, with machines counted from 1."""

from fjsp_parallel.errors import InputError
from fjsp_parallel.problem.jobs import plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_SETUP_CELLS
from fjsp_parallel.problem.values.times import written


def problem_to_text(problem: Problem) -> str:
    number = {name: place for place, name in enumerate(problem.machines, 1)}
    work = problem.work_by_step()
    flexibility = sum(len(item.options) for item in work.values()) / len(work)
    lines = [f"{len(problem.jobs)} {len(number)} {flexibility:.2f}"]
    for job in problem.jobs:
        words = [str(len(job.operations))]
        for options in (plain_options(work[job.name, step]) for step in job.steps):
            words += [
                str(len(options)),
                *(f"{number[m]} {written(time)}" for m, time in options.items()),
            ]
        lines.append(" ".join(words))
    if problem.setups:
        if len(number) * len(work) ** 2 > MOST_SETUP_CELLS:
            raise InputError("the setup matrices would be too large in this format; write JSON")
        lines.append("")
        families = [item.family or "" for item in work.values()]
        for table in (problem.setups.get(machine, {}) for machine in problem.machines):
            lines += [
                " ".join(written(table.get(old, {}).get(new, 0)) for new in families)
                for old in families
            ]
    return "\n".join(lines) + "\n"
