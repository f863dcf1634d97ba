"""Reads a schedule from its sheet of operations."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import Any, get_args

from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.plan_sheets.operations import EARLIER
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet, cell_text, is_blank
from fjsp_parallel.formats.tables.cell_names import step_in
from fjsp_parallel.formats.tables.cell_values import (
    Numbers,
    as_date_if_numbered,
    date_in,
    is_number,
)
from fjsp_parallel.formats.tables.settings import read_settings
from fjsp_parallel.formats.tables.table import Table, raise_faults
from fjsp_parallel.formats.wording import headers
from fjsp_parallel.formats.wording.vocabulary import WORDS
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective, Prefer
from fjsp_parallel.problem.values.clock import UNITS, Clock
from fjsp_parallel.problem.values.dates import either_way, midnight
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation

_MOST_ROWS_FOR_THE_CLOCK = 200
_OF_SETUPS = ("setup start", "setup end", "setter", "kept")
_Entries = list[ScheduledOperation]


def schedule_from_sheets(
    sheets: Sequence[Sheet], decimal: str | None, problem: Problem | None
) -> Schedule:
    """With the problem, names get back the outer spaces that a cell cannot keep."""
    table, summary = _operations(sheets), _summary(sheets)
    clock = _stated_clock(summary) or (problem.clock if problem else None)
    entries, cut_short, earlier = _entries(table, decimal, problem, clock)
    for sheet in (sheet for sheet in sheets if sheet.name == EARLIER):
        earlier += _entries(Table(sheet, 0, headers.SCHEDULE), decimal, problem, clock)[0]
    stated = [row[:2] for row in summary.rows]
    times = {
        row[0]: plain(row[1]) for row in summary.rows if row[1:] and type(row[1]) in (int, float)
    }
    marks = [str(row[1]) for row in summary.rows if row[1:] and row[0] == "stock mark"]
    return Schedule(
        entries,
        objective=next((o for o in get_args(Objective) if ["objective", o] in stated), "makespan"),
        cut_short=cut_short,
        clock=clock,
        now=times.get("now"),
        earlier=earlier,
        frozen_until=times.get("frozen until"),
        stock_counted=times.get("stock counted"),
        stock_mark=marks[0].removeprefix("#") if marks else None,
        prefer=next((own for own in get_args(Prefer) if ["prefer", own] in stated), None),
        within=times.get("within"),
        just_in_time=times.get("just in time"),
    )


def _entries(
    table: Table, decimal: str | None, problem: Problem | None, clock: Clock | None
) -> tuple[_Entries, _Entries, _Entries]:
    """The operations, those that were cut short, and earlier work."""
    numeric = [r for r in ("start", "end") if table.has(r) or not (clock and table.has(f"{r}s at"))]
    table.require("job", "step", "machine", *numeric)
    _settle_batch_column(table, problem)
    if problem and not problem.staff:
        table.give_up("person")
    if not (table.has("actual") and _has_only_flags(table, table.column["actual"])):
        table.give_up("actual", "remaining")
    if problem and not problem.equipment_rules():
        table.give_up(*_OF_SETUPS)
    for role in ("family", "rest", "earlier", "setup for"):  # only under our own headers
        table.give_up_columns([c for c in table.claimants(role) if table.headers[c] != role])
    table.ask_about_rivals()
    numbers = table.numbers(
        [table.column[role] for role in (*numeric, *_OF_SETUPS[:2]) if table.has(role)], decimal
    )
    jobs = _by_trimmed(job.name for job in problem.jobs) if problem else {}
    machines = _by_trimmed(problem.machines) if problem else {}
    people = _by_trimmed(problem.people) if problem else {}
    found: tuple[_Entries, _Entries, _Entries] = [], [], []
    marks = zip(table.select(), table.flags("cut short"), table.flags("earlier"), strict=True)
    kinds = [2 if is_earlier else int(bool(is_cut_short)) for _, is_cut_short, is_earlier in marks]
    job = ""
    for row, named, step, machine, start, end, parallel, batch, person, kind, more in zip(
        table.rows,
        table.names("job"),
        table.read(table.column["step"], step_in),
        table.names("machine"),
        _times(table, "start", numbers, clock),
        _times(table, "end", numbers, clock),
        table.names("parallel"),
        table.names("batch"),
        table.names("person"),
        kinds,
        _last_fields(table, numbers, clock, people),
        strict=True,
    ):
        job = named or job
        for role in ("job",) * (not job) + ("machine",) * (not machine):
            table.fault(row, table.column[role], f"the {role} is missing")
        if step is not None and start is not None and end is not None:
            where = jobs.get(job, job), step, machines.get(machine, machine)
            entry = ScheduledOperation(
                *where,
                start,
                end,
                parallel or None,
                batch or None,
                people.get(person, person) or None,
                **more,
            )
            found[kind].append(entry)
    raise_faults([table])
    return found


def _has_only_flags(table: Table, column: int) -> bool:
    """Somebody's own column "Actual" may well hold times."""
    return all(
        cell_text(c).casefold() in WORDS["yes"] | WORDS["no"] for c in table.distinct(column)
    )


def _last_fields(
    table: Table, numbers: Numbers, clock: Clock | None, people: dict[str, str]
) -> list[dict[str, Any]]:
    """By their names in an entry. Those that a row leaves blank are left out."""
    columns: dict[str, list[Any]] = {
        **{role: table.flags(role) for role in ("actual", "kept", "wait broken")},
        "setter": [people.get(name, name) or None for name in table.names("setter")],
    }
    for role in ("family", "setup for"):
        columns[role] = table.read(table.column.get(role), lambda cell: cell_text(cell) or None)
    for role in ("remaining", "rest"):
        columns[role] = table.read(
            table.column.get(role), lambda cell: numbers.number(cell, "time")
        )
    for role in _OF_SETUPS[:2]:
        columns[role] = table.read(table.column.get(role), partial(_time_in, role, numbers, clock))
    facts = zip(columns["remaining"], columns["actual"], strict=True)
    columns["remaining"] = [time if is_fact else None for time, is_fact in facts]
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for role in filter(table.has, columns):
        for fields, value in zip(rows, columns[role], strict=True):
            if value is not None:
                fields[role.replace(" ", "_")] = value
    for row, fields in zip(table.rows, rows, strict=True):
        if ("setup_start" in fields) != ("setup_end" in fields):
            table.fault(row, None, "a setup needs both its start and its end")
            fields.clear()
    return rows


def _time_in(role: str, numbers: Numbers, clock: Clock | None, cell: Cell) -> Time | None:
    if not clock or is_number(cell) or is_blank(cell):
        return numbers.number(cell, role, signed=True)
    try:
        return clock.time(date_in(cell, None))
    except ValueError as error:
        raise ValueError(f"the {role} {error}") from None


def _settle_batch_column(table: Table, problem: Problem | None) -> None:
    """Where no machine runs batches, such a column names a parallel operation or a lot."""
    is_ours = table.column.get("batch", 0) - 1 == table.column.get("parallel")
    if table.has("batch") and not (problem.batching if problem else is_ours):
        if table.has("parallel"):
            table.give_up("batch")
        else:
            table.recast("batch", "parallel")


def recorded_clock(sheets: Sequence[Sheet], decimal: str | None) -> Clock | None:
    """A CSV file has no summary, but its numbers and dates together tell the clock."""
    if stated := _stated_clock(_summary(sheets)):
        return stated
    if not (table := _operations(sheets)).has("start", "starts at", "end", "ends at"):
        return None
    numbers = table.numbers([table.column["start"], table.column["end"]], decimal)
    votes, voters = Counter[tuple[datetime, str]](), 0
    for row in table.select()[:_MOST_ROWS_FOR_THE_CLOCK]:
        for role in ("start", "end"):
            cell, dated = (table.cells(table.column[key])[row] for key in (role, f"{role}s at"))
            with suppress(ValueError, OverflowError):
                if (time := numbers.number(cell, role)) is not None and (dates := _readings(dated)):
                    voters += 1
                    votes.update({_origin(day, time, unit) for day in dates for unit in UNITS})
    best = votes.most_common(2)
    is_clear = len(best) > 1 and best[0][1] > max(voters / 2, best[1][1])
    return Clock(*best[0][0]) if is_clear else None


def _origin(moment: datetime, time: Time, unit: str) -> tuple[datetime, str]:
    """The date is cut to the second, or by a spreadsheet to the minute."""
    origin = moment - timedelta(seconds=time * UNITS[unit]) + timedelta(seconds=59.999)
    return origin.replace(second=0, microsecond=0), unit


def _operations(sheets: Sequence[Sheet]) -> Table:
    tables = [t for s in sheets if not s.is_hidden and (t := Table.find(s, headers.SCHEDULE))]
    if not tables:
        raise InputError(
            "no header row was found; it needs 'job', 'step', 'machine', 'start' and 'end'"
        )
    return max(tables, key=lambda table: (table.sheet.name == "Operations", len(table.column)))


def _summary(sheets: Sequence[Sheet]) -> Sheet:
    return next((sheet for sheet in sheets if sheet.name == "Summary"), Sheet("", []))


def _stated_clock(summary: Sheet) -> Clock | None:
    stated = read_settings(summary, prefix="clock ")
    return Clock(stated.start, stated.unit or "minutes") if stated.start else None


def _times(table: Table, role: str, numbers: Numbers, clock: Clock | None) -> list[Time | None]:
    """From the number or the date. After an edit by hand, nobody can tell which was meant."""
    time_in = partial(_time_in, role, numbers, clock)
    column, other = table.column.get(role), table.column.get(f"{role}s at") if clock else None
    times = table.read(column, time_in)
    for place, row in enumerate(table.rows) if other is not None or None in times else ():
        dated, time = None if other is None else table.cells(other)[row], times[place]
        if is_number(dated):  # the cell has lost its format
            dated = as_date_if_numbered(dated, table.sheet.epoch)
        if time is None and table.is_blank(row, column):
            try:
                times[place] = time_in(dated)
            except ValueError as error:
                table.fault(row, other, str(error))
            if is_blank(dated):
                table.fault(row, column, f"the {role} is missing")
        elif clock and time is not None and not is_blank(dated) and not _agrees(dated, time, clock):
            cause = (
                f"this is not the date of the number under '{role}'; clear the one that is wrong"
            )
            table.fault(row, other, cause)
    return times


def _readings(cell: Cell) -> list[datetime]:
    """A spreadsheet that saves CSV writes dates in its country's order."""
    try:
        dates = [date_in(cell, None)]
    except ValueError:
        dates = either_way(cell_text(cell))
    return [day if isinstance(day, datetime) else midnight(day) for day in dates]


def _agrees(cell: Cell, time: Time, clock: Clock) -> bool:
    """It also drops the seconds."""
    seconds = clock.seconds(time)
    return any(-1 < seconds - (day - clock.start).total_seconds() < 60 for day in _readings(cell))


def _by_trimmed(names: Iterable[str]) -> dict[str, str]:
    listed = list(names)
    return {cell_text(name): name for name in listed} | {name: name for name in listed}
