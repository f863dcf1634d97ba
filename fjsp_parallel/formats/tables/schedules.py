"""Schedules as sheets: all operations, a work list per machine, and a summary per job."""

from collections.abc import Iterable, Sequence

from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.tables import headers
from fjsp_parallel.formats.tables.sheet import Cell, Sheet
from fjsp_parallel.formats.tables.table import Table, cell_text
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import plain
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import Sequences


def operations_sheet(schedule: Schedule) -> Sheet:
    def row(entry: ScheduledOperation) -> list[Cell]:
        return [entry.job, entry.step, entry.machine, entry.start, entry.end, entry.parallel]

    header: list[Cell] = ["job", "step", "machine", "start", "end", "parallel"]
    rows = list(map(row, schedule.operations))
    if schedule.cut_short:
        header.append("cut short")
        rows = [[*cells, None] for cells in rows] + [[*row(e), "yes"] for e in schedule.cut_short]
    return Sheet("Operations", [header, *rows])


def schedule_to_sheets(problem: Problem, schedule: Schedule) -> list[Sheet]:
    claims = ("status", "method", "objective", "value", "lower_bound", "makespan")
    summary: list[list[Cell]] = [
        [name.replace("_", " "), getattr(schedule, name)] for name in claims
    ]
    return [
        operations_sheet(schedule),
        _work_lists(problem, schedule),
        _job_summary(problem, schedule),
        Sheet("Summary", [["problem", problem.name], *summary], derived=True),
    ]


def _work_lists(problem: Problem, schedule: Schedule) -> Sheet:
    """Each machine's list begins a printed page."""
    header: list[Cell] = [
        "machine",
        "position",
        "start",
        "end",
        "jobs",
        "steps",
        "parallel",
        "family",
        "setup before",
    ]
    sheet = Sheet("Machine work lists", [header], derived=True)
    sequences = Sequences(problem, schedule)
    for machine in problem.machines:
        if not (ordered := sequences.with_setups(machine)):
            continue
        if len(sheet.rows) > 1:
            sheet.page_starts.append(len(sheet.rows))
        for position, (run, setup) in enumerate(ordered, 1):
            jobs, steps = (
                " + ".join(str(getattr(e, key)) for e in run.entries) for key in ("job", "step")
            )
            sheet.rows.append(
                [
                    machine,
                    position,
                    run.start,
                    run.end,
                    jobs,
                    steps,
                    run.entries[0].parallel,
                    run.family,
                    setup or None,
                ]
            )
    return sheet


def _job_summary(problem: Problem, schedule: Schedule) -> Sheet:
    starts = {
        entry.job: entry.start for entry in sorted(schedule.operations, key=lambda e: -e.start)
    }
    ends, late = schedule.job_ends(), schedule.lateness(problem)
    rows: list[list[Cell]] = [
        [
            job.name,
            starts[job.name],
            ends[job.name],
            job.release or None,
            job.due,
            plain(late.get(job.name)),
            job.weight,
            "; ".join(job.after) or None,
        ]
        for job in problem.jobs
    ]
    return Sheet(
        "Jobs",
        [["job", "start", "end", "release", "due", "late by", "weight", "after"], *rows],
        derived=True,
    )


def schedule_from_sheets(
    sheets: Sequence[Sheet], decimal: str | None, problem: Problem | None
) -> Schedule:
    """With the problem, names get back the outer spaces that a cell cannot keep."""
    tables = [table for sheet in sheets if (table := Table.find(sheet, headers.SCHEDULE))]
    if not tables:
        raise InputError(
            "no header row was found; it needs 'job', 'step', 'machine', 'start' and 'end'"
        )
    table = max(tables, key=lambda table: (table.sheet.name == "Operations", len(table.column)))
    table.require("job", "step", "machine", "start", "end")
    table.settle_decimal([table.column["start"], table.column["end"]], decimal)
    jobs = _by_trimmed(job.name for job in problem.jobs) if problem else {}
    machines = _by_trimmed(problem.machines) if problem else {}
    entries: list[ScheduledOperation] = []
    cut_short: list[ScheduledOperation] = []
    job = ""
    for row in table.records(table.column.values()):
        job, machine = table.text(row, "job") or job, table.text(row, "machine")
        for role, name in (("job", job), ("machine", machine)):
            if not name:
                table.fault(row, table.column[role], f"the {role} is missing")
        step = table.step(row)
        start, end = (table.needed_time(row, role, signed=True) for role in ("start", "end"))
        if step is not None and start is not None and end is not None:
            parallel = table.text(row, "parallel") or None
            (cut_short if table.flag(row, "cut short") else entries).append(
                ScheduledOperation(
                    jobs.get(job, job), step, machines.get(machine, machine), start, end, parallel
                )
            )
    if table.faults:
        raise InputError(table.faults)
    summary = [row[:2] for sheet in sheets if sheet.name == "Summary" for row in sheet.rows]
    return Schedule(
        entries,
        objective="tardiness" if ["objective", "tardiness"] in summary else "makespan",
        cut_short=cut_short,
    )


def _by_trimmed(names: Iterable[str]) -> dict[str, str]:
    listed = list(names)
    return {cell_text(name): name for name in listed} | {name: name for name in listed}
