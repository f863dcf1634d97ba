"""Reads a schedule from its sheet of operations."""

from collections.abc import Iterable, Sequence

from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.tables import headers
from fjsp_parallel.formats.tables.settings import read_settings
from fjsp_parallel.formats.tables.sheet import Sheet
from fjsp_parallel.formats.tables.table import Table, cell_text
from fjsp_parallel.problem.clock import Clock
from fjsp_parallel.problem.dates import either_way, parse_moment
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation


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
    summary = next((sheet for sheet in sheets if sheet.name == "Summary"), Sheet("", []))
    table.clock = _recorded_clock(summary) or (problem.clock if problem else None)
    numeric = [
        role
        for role in ("start", "end")
        if table.has(role) or not (table.clock and table.has(f"{role}s at"))
    ]
    table.require("job", "step", "machine", *numeric)
    table.settle_decimal([table.column[role] for role in numeric], decimal)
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
        start, end = (_time(table, row, role) for role in ("start", "end"))
        if step is not None and start is not None and end is not None:
            parallel = table.text(row, "parallel") or None
            (cut_short if table.flag(row, "cut short") else entries).append(
                ScheduledOperation(
                    jobs.get(job, job), step, machines.get(machine, machine), start, end, parallel
                )
            )
    if table.faults:
        raise InputError(table.faults)
    by_tardiness = ["objective", "tardiness"] in [row[:2] for row in summary.rows]
    return Schedule(
        entries,
        objective="tardiness" if by_tardiness else "makespan",
        cut_short=cut_short,
        clock=table.clock,
    )


def _recorded_clock(summary: Sheet) -> Clock | None:
    is_recorded = any(row[:1] == ["clock start"] for row in summary.rows)
    return read_settings(summary, "clock ")[0] if is_recorded else None


def _time(table: Table, row: int, role: str) -> Time | None:
    """From the number or the date. After an edit by hand, nobody can tell which was meant."""
    other, clock = f"{role}s at", table.clock
    has_date = clock is not None and not table.is_blank(row, table.column.get(other))
    if table.is_blank(row, table.column.get(role)):
        if not has_date:
            table.fault(row, table.column.get(role), f"the {role} is missing")
        return table.moment(row, other) if has_date else None
    if clock and not table.has_number(row, role):
        time = table.moment(row, role)
    else:
        time = table.time(row, table.column[role], role, signed=True)
    if (
        clock
        and has_date
        and time is not None
        and not _agrees(table.value(row, other), time, clock)
    ):
        cause = f"this is not the date of the number under '{role}'; clear the one that is wrong"
        table.fault(row, table.column[other], cause)
    return time


def _agrees(cell: object, time: Time, clock: Clock) -> bool:
    """A spreadsheet that saves CSV writes dates in its country's order, and drops the seconds."""
    try:
        readings = [parse_moment(cell)]
    except ValueError:
        readings = either_way(str(cell))
    return any(-1 < clock.seconds(time) - clock.seconds(clock.time(date)) < 60 for date in readings)


def _by_trimmed(names: Iterable[str]) -> dict[str, str]:
    listed = list(names)
    return {cell_text(name): name for name in listed} | {name: name for name in listed}
