"""A row for each operation, which is the schedule itself."""

from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.wording.headers import role_of
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import to_the_second
from fjsp_parallel.report.orders import detail_names
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation


def operations_sheet(schedule: Schedule) -> Sheet:
    has_batches, has_people = schedule.has_batches, schedule.has_people
    has_facts = schedule.has_facts

    def row(entry: ScheduledOperation) -> list[Cell]:
        clock = schedule.clock
        dates = [to_the_second(clock, time) for time in (entry.start, entry.end)] if clock else []
        return [
            entry.job,
            entry.step,
            entry.machine,
            entry.start,
            entry.end,
            *dates,
            entry.parallel,
            *[entry.batch] * has_batches,
            *[entry.person] * has_people,
            *["yes" if entry.actual else None, entry.remaining] * has_facts,
        ]

    header: list[Cell] = [
        "job",
        "step",
        "machine",
        "start",
        "end",
        *(["starts at", "ends at"] if schedule.clock else []),
        "parallel",
        *["batch"] * has_batches,
        *["person"] * has_people,
        *["actual", "remaining"] * has_facts,
    ]
    rows = list(map(row, schedule.operations))
    if schedule.cut_short:
        header.append("cut short")
        rows = [[*cells, None] for cells in rows] + [[*row(e), "yes"] for e in schedule.cut_short]
    return Sheet("Operations", [header, *rows])


def operations_with_details(problem: Problem, schedule: Schedule) -> list[list[Cell]]:
    header, *rows = operations_sheet(schedule).rows
    details = {job.name: job.details for job in problem.jobs}
    names = [
        name
        for name in detail_names(problem)
        if name not in header
        and not (schedule.has_batches and role_of(name, {"batch": ("batch",)}))
        and not (problem.staff and role_of(name, {"person": ("person",)}))
    ]
    return [[*header, *names], *([*row, *map(details[str(row[0])].get, names)] for row in rows)]
