"""Lays a problem out as sheets that the reader takes back."""

from collections.abc import Iterator
from typing import Literal

from fjsp_parallel.formats.tables.job_lists import join_jobs
from fjsp_parallel.formats.tables.sheet import Cell, Sheet
from fjsp_parallel.problem.model import Problem

Layout = Literal["long", "wide"]
_DETAILS: list[Cell] = ["parallel", "after", "family", "release", "due", "weight"]


def problem_to_sheets(problem: Problem, layout: Layout) -> list[Sheet]:
    """The operations come first. Every column and sheet is there, so it serves as a template."""
    machines: list[list[Cell]] = [[name] for name in problem.machines]
    downtime: list[list[Cell]] = [
        [m, *window] for m, windows in problem.downtime.items() for window in windows
    ]
    setups: list[list[Cell]] = [
        [machine, old, new, time]
        for machine, table in problem.setups.items()
        for old, row in table.items()
        for new, time in row.items()
    ]
    return [
        Sheet("Operations", list(_operation_rows(problem, layout))),
        Sheet("Machines", [["machine"], *machines]),
        Sheet("Downtime", [["machine", "start", "end"], *downtime]),
        Sheet("Setups", [["machine", "from", "to", "duration"], *setups]),
    ]


def _operation_rows(problem: Problem, layout: Layout) -> Iterator[list[Cell]]:
    yield [
        "job",
        "step",
        *(problem.machines if layout == "wide" else ("machine", "duration")),
        *_DETAILS,
    ]
    work, names = problem.work_by_step(), {job.name for job in problem.jobs}
    used = {machine for item in work.values() for machine in item.options}
    # In the long layout, a machine that runs nothing is kept as a row with a dash.
    idle: list[list[Cell]] = [[machine, "-"] for machine in problem.machines if machine not in used]
    for job in problem.jobs:
        after = join_jobs(job.after, names) if job.after else None
        dates = [job.release or None, job.due, None if job.weight == 1 else job.weight]
        for step, operation in zip(job.steps, job.operations, strict=True):
            item = work[job.name, step]
            timings: list[list[Cell]] = [[machine, time] for machine, time in item.options.items()]
            wide: list[Cell] = (
                [item.options.get(m) for m in problem.machines] if layout == "wide" else []
            )
            for timing in [wide] if wide else timings + idle:
                yield [job.name, step, *timing, operation.parallel, after, item.family, *dates]
                after, dates, idle = None, [None] * 3, []
