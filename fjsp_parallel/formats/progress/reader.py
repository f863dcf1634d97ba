"""Reads the shop floor's reports from a table, or from a workbook's sheet of progress."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta

from fjsp_parallel.errors import InputError, printable, quote, said_of
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.progress.shares import Shares
from fjsp_parallel.formats.sheets.sheet import DASHES, Cell, Sheet, cell_text, is_blank
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import is_progress
from fjsp_parallel.formats.shop_tables.times.date_forms import date_code, day_order
from fjsp_parallel.formats.shop_tables.times.timescale import TimeColumn, Timescale
from fjsp_parallel.formats.tables.cell_names import step_in
from fjsp_parallel.formats.tables.cell_values import (
    date_in,
    has_own_unit,
    is_date,
    is_number,
)
from fjsp_parallel.formats.tables.days import time_of_day_in
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.statuses import status_in
from fjsp_parallel.formats.tables.table import Table, raise_faults
from fjsp_parallel.formats.wording import headers
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of, label_key
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import Moment
from fjsp_parallel.problem.values.dates import seconds_of_day
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.reports import StepReport

_REPORTED = ("started", "finished", "remaining")
_SAID = (*_REPORTED, "status", "quantity done", "share done")
# Before a header in `--column`, it tells the table of progress from those of the problem.
FOR_PROGRESS = "Progress!"
_log = logging.getLogger("fjsp_parallel")
_KINDS: dict[str | None, str] = {"done": "done", "running": "running", "open": "not_started"}
_STATE = {"started": "running", "finished": "done"}


class _ProgressTable(Table):
    def name_in_answers(self, column: int) -> str:
        return FOR_PROGRESS + self.label(column)


def progress_table(sheets: Sequence[Sheet], options: ReadOptions) -> Table | None:
    """The sheet that says it is one, or else the only one."""
    given = options.columns.items()
    meanings = {label_key(header.removeprefix(FOR_PROGRESS)): own.strip() for header, own in given}
    shown = [sheet for sheet in sheets if sheet.rows and not sheet.is_hidden]
    found = list(filter(is_progress, shown)) or shown * (len(shown) == 1)
    if found[1:]:
        raise InputError(
            f"the sheets {quote(found[0].name)} and {quote(found[1].name)} both hold progress"
        )
    return _ProgressTable.find(found[0], headers.PROGRESS, 1, meanings) if found else None


def reports_from(
    table: Table, problem: Problem, options: ReadOptions, source: str
) -> list[StepReport]:
    """Rows that report nothing are left out. Their cells are named as in `source`."""
    if not table.has("job") and table.has("part"):
        table.recast("part", "job")
    table.require("job", "step", next(filter(table.has, _SAID), "started"))
    if not problem.staff:
        table.give_up("person")
    table.ask_about_rivals()
    _ask_about_other_columns(table)
    table.select()
    cells, names = _Cells(table, problem, options), _Names(problem)
    jobs = dict(zip(table.rows, _filled_down(table.names("job")), strict=True))
    said = [table.column[role] for role in _SAID if table.has(role)]
    table.rows = [row for row in table.rows if not all(table.is_blank(row, c) for c in said)]
    shares = Shares(table, problem, options)
    reports = []
    for row, part, step, machine, person, started, finished, remaining, status in zip(
        table.rows,
        table.names("part"),
        table.read(table.column["step"], step_in),
        table.names("machine"),
        table.names("person"),
        cells.moments("started"),
        cells.moments("finished"),
        cells.remaining(),
        table.read(table.column.get("status"), _status),
        strict=True,
    ):
        if status == "not_started" and (started or finished):
            table.fault(row, table.column["status"], "this says not started, but a time is given")
        if status == "running" and finished:
            table.fault(row, table.column["status"], "this says running, but it has finished")
        started = status == "running" or None if started is None else started
        finished = status == "done" or None if finished is None else finished
        if step is None:
            continue
        if status == "not_started":
            started, remaining = False, None
        places = {role: f"{source}, {table.place(row, c)}" for role, c in table.column.items()}
        job, person = names.job(jobs[row], part), names.person(person)
        reports.append(
            StepReport(
                job,
                step,
                names.machine(machine),
                started,
                finished,
                remaining,
                person,
                places,
                shares.of(row, job, step),
            )
        )
    raise_faults([table])
    return reports


def _ask_about_other_columns(table: Table) -> None:
    for column in (*table.unknown, *table.outranked):
        header = table.header(column)
        is_harmless = column in table.told or header.is_remark or header.says("as_planned")
        if header.says("so_far") and not is_harmless and table.distinct(column):
            cause = "this may say how far a step is, but is not understood"
            is_dated = table.values(column).kind in ("date", "clock")
            meanings = filter(
                table.takes,
                ("started", "finished") if is_dated else ("quantity done", "share done"),
            )
            table.ask(column, cause, table.choices(column, "ignore", *meanings))


def _filled_down(names: Iterable[str]) -> Iterator[str]:
    above = ""
    for name in names:
        yield (above := name or above)


def _status(cell: Cell) -> str | None:
    if is_blank(cell):
        return None
    if key_of(cell_text(cell)) == "active":
        return "running"  # of an order, it only means that it is not closed
    if (kind := status_in(cell_text(cell))) in _KINDS:
        return _KINDS[kind]
    raise ValueError(
        f"the status must be done, running or not started, not {quote(cell_text(cell))}"
    )


class _Names:
    """A name that is not known stays as it is, for the replan to refuse."""

    def __init__(self, problem: Problem) -> None:
        self._jobs = Spellings(job.name for job in problem.jobs)
        self._machines, self._people = Spellings(problem.machines), Spellings(problem.staff)
        self._centres = Spellings(problem.centres)

    def job(self, name: str, part: str) -> str:
        return self._jobs.find(f"{name} / {part}") or self._jobs.find(name) or name

    def machine(self, name: str) -> str | None:
        if not name or name in DASHES:
            return None
        return self._machines.find(name) or self._centres.find(name) or name

    def person(self, name: str) -> str | None:
        return self._people.find(name) or name or None


class _Cells:
    def __init__(self, table: Table, problem: Problem, options: ReadOptions) -> None:
        self._table, self._clock = table, problem.clock
        columns = {
            (table, column): TimeColumn(
                table, column, role, "length" if role == "remaining" else "moment", unit, unit
            )
            for role, column in table.column.items()
            if role in _REPORTED
            for unit in [table.unit(column)]
        }
        for about in columns.values() if self._clock else ():
            self._settle(about)
        cells = [cell for column in columns.values() for cell in column.cells]
        day_first = day_order(cells) if options.dates is None else options.day_first
        numbers = {table: table.numbers([column for _, column in columns], options.decimal_mark)}
        self._scale = Timescale(
            self._clock.unit if self._clock else None, self._clock, day_first, columns, numbers
        )

    def _settle(self, about: TimeColumn) -> None:
        assert self._clock is not None
        about.date_code, about.unit = date_code(about, True), about.unit or self._clock.unit
        if about.has_numbers and not (about.stated_unit or about.date_code):
            since = " from the plan's start" * (about.sort == "moment")
            _log.info(
                printable(f"Progress: numbers under {quote(about.header)} are {about.unit}{since}.")
            )

    def remaining(self) -> list[Time | None]:
        table, column = self._table, self._table.column.get("remaining")
        if column is None:
            return [None] * len(table.rows)
        about = self._scale.columns[table, column]
        if self._clock is None and (about.unit or any(map(has_own_unit, about.cells))):
            table.ask(column, "the problem has no clock, so give plain numbers in its own unit")
        elif about.unit in ("days", "weeks") and about.unit != self._scale.unit:
            table.ask(column, "a day of work may be a shift or 24 hours; give hours or minutes")
        about.stated_unit = None  # 1:30 is an hour and a half, whatever the header says
        return self._scale.times(table, column)

    def moments(self, role: str) -> list[Moment | time | bool | None]:
        table, column = self._table, self._table.column.get(role)
        return table.read(
            column, lambda cell: self._moment(self._scale.columns[table, column or 0], cell)
        )

    def _moment(self, about: TimeColumn, cell: Cell) -> Moment | time | bool | None:
        word = cell_text(cell).casefold()
        if is_blank(cell):
            return None
        if not is_number(cell) and word in WORDS["no"]:
            return False
        if not is_number(cell) and (word in WORDS["yes"] or status_in(word) == _STATE[about.role]):
            return True
        if self._clock and (hour := _hour_in(cell)) is not None:
            return hour
        if self._clock and is_date(cell):
            try:
                return date_in(cell, self._scale.day_first)
            except ValueError as error:
                raise said_of("time", error) from None
        if (
            self._clock
            and is_number(cell)
            and not about.stated_unit
            and any(map(is_date, about.cells))
        ):
            raise ValueError(
                f"{quote(cell_text(cell))} is a number among dates; give a date and time"
            )
        return self._scale.moment(about, cell, False)


def _hour_in(cell: Cell) -> time | None:
    try:
        seconds = seconds_of_day(time_of_day_in(cell, "time"))
    except ValueError:
        return None
    return (datetime.min + timedelta(seconds=seconds)).time()
