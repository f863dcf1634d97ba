"""Settles the unit of each column of times, and the plan's own unit and start."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime
from typing import Literal

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.columns.machine_columns import unit_of_machine_column
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.times.timescale import TimeColumn, Timescale, coded_date
from fjsp_parallel.formats.tables.cell_values import Numbers, has_own_unit, is_date, is_number
from fjsp_parallel.formats.tables.settings import Settings, read_settings, start_in_notes
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import SIZES, WORK_TIMES
from fjsp_parallel.formats.wording.vocabulary import UNIT_OF, key_of
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import shows_day_first

_MOMENTS = ("release", "due", "pin start", "start", "end")
_UNIT_IN_TITLE = re.compile(r"\b(?:in|unit:?|units:?) (\w{3,})|\((\w{3,})\)", re.IGNORECASE)
_MOST_ROWS_OF_NOTES = 50


def settle_timescale(book: Book, options: ReadOptions) -> tuple[Timescale, Settings, str]:
    """Also gives the workbook's settings, and in words where the start came from."""
    columns = [column for column in _time_columns(book) if column.cells]
    day_first = _day_first(book, columns) if options.dates is None else options.day_first
    settings = read_settings(book.settings, day_first) if book.settings else Settings()
    expects_dates = book.by_part or any(map(has_dates, columns))
    for column in columns if not book.is_ours else ():
        column.date_code = date_code(column, expects_dates)
    has_hours = any(t.select() for t in (*book.side["calendar"], *book.side["holidays"]))
    is_dated = has_hours or any(has_dates(c) or in_working_days(c) for c in columns)
    start, source = _start(book, options, settings, is_dated, day_first)
    for column in columns:
        column.unit = column.stated_unit or settings.unit
    _settle_bare_columns(book, columns, is_dated)
    _ask_about_days(columns, has_hours)
    unit = _plan_unit(book, columns, settings, start)
    for column in columns:
        column.unit = column.unit or unit
    first = start.start if isinstance(start, Clock) else start
    numbers = {
        table: Numbers.of(table, _numeric_columns(table, columns), options.decimal_mark)
        for table in book.tables
    }
    clock = Clock(first, unit or "minutes") if first else None
    by_place = {(column.table, column.column): column for column in columns}
    return Timescale(unit, clock, day_first, by_place, numbers), settings, source


def has_dates(column: TimeColumn) -> bool:
    return column.sort == "moment" and bool(column.date_code or any(map(is_date, column.cells)))


def in_working_days(column: TimeColumn) -> bool:
    return column.role == "lead time" and column.table.header(column.column).says("working")


def _time_columns(book: Book) -> Iterator[TimeColumn]:
    main, side = book.main, book.side
    for name, column in book.machine_columns.items():
        unit = None if book.is_ours else unit_of_machine_column(name)
        yield TimeColumn(main, column, "duration", "work", unit or _unit_of_table(main))
    timed = (*side["orders"], *side["centres"], *side["downtime"], *side["breaks"], *side["setups"])
    for table in (main, *timed):
        for role, column in table.column.items():
            if role in _MOMENTS:
                yield TimeColumn(table, column, role, "moment", table.unit(column))
            elif role in (*WORK_TIMES, "wait", "attended", "lead time", "load"):
                is_work = table is main and role != "wait"
                unit = table.unit(column) or _unit_of_table(table)
                if "h:mm" in table.told.get(column, ""):
                    unit = None
                yield TimeColumn(table, column, role, "work" if is_work else "length", unit)


def _unit_of_table(table: Table) -> str | None:
    """From a column of units, or from a title such as "All times in hours"."""
    if table.uses("time unit"):
        column = table.column["time unit"]
        units = {UNIT_OF.get(key_of(cell_text(cell))) for cell in table.distinct(column)}
        if len(units) > 1 or None in units:
            raise refuse(
                table.place(table.header_row, column),
                "this must name one unit of time for all rows; or type each time with its unit, "
                "as in '1.5 h'",
            )
        return units.pop()
    titles = (cell for cells in table.sheet.rows[: table.header_row] for cell in cells)
    words = (a or b for cell in titles for a, b in _UNIT_IN_TITLE.findall(cell_text(cell)))
    units = {UNIT_OF.get(word.casefold()) for word in words} - {None, "days", "weeks"}
    return units.pop() if len(units) == 1 else None


def _numeric_columns(table: Table, columns: list[TimeColumn]) -> list[int]:
    others = [
        table.column[role] for role in ("quantity", "weight", "capacity", *SIZES) if table.has(role)
    ]
    return [column.column for column in columns if column.table is table] + others


def _day_first(book: Book, columns: list[TimeColumn]) -> bool | None:
    cells = [cell for column in columns if column.sort == "moment" for cell in column.cells]
    for table in (*book.side["calendar"], *book.side["holidays"]):
        cells += [cell for column in table.column.values() for cell in table.distinct(column)]
    return day_order(cells)


def day_order(cells: Iterable[Cell]) -> bool | None:
    """Whether the day is first, if the dates that leave no doubt agree. Dots put it first."""
    texts = [cell_text(cell) for cell in cells if isinstance(cell, str)]
    shown = set(map(shows_day_first, texts)) - {None}
    if not shown and any(re.match(r"\d\d?\.\d\d?\.\d{4}", text) for text in texts):
        return None if any("/" in text for text in texts) else True
    return shown.pop() if len(shown) == 1 else None


def date_code(column: TimeColumn, expects_dates: bool) -> Literal["digits", "serial"] | None:
    texts = [cell_text(cell) for cell in column.cells if is_number(cell)]
    if column.sort != "moment" or column.stated_unit or not texts:
        return None
    says_date = expects_dates or "date" in column.table.header(column.column).words
    codes: list[Literal["digits", "serial"]] = ["digits", "serial"] if says_date else ["digits"]
    for code in codes:
        with suppress(ValueError):
            for text in texts:
                coded_date(int(text) if text.isdigit() else float(text), code)
            return code
    return None


def _start(
    book: Book, options: ReadOptions, settings: Settings, is_dated: bool, day_first: bool | None
) -> tuple[date | Clock | None, str]:
    if isinstance(options.start, Clock):
        return options.start, "as the plan records"
    if isinstance(options.start, date):
        return options.start, "as given by --start"
    if settings.start or not is_dated:
        return settings.start, "as the workbook states" if settings.start else ""
    notes = [(table.sheet, table.sheet.rows[: table.header_row]) for table in book.tables]
    notes += [(sheet, sheet.rows[:_MOST_ROWS_OF_NOTES]) for sheet in book.unused]
    for sheet, rows in notes:
        if sheet.name not in options.skip_sheets and (
            start := start_in_notes(sheet, rows, day_first)
        ):
            return start, "as the workbook states"
    return datetime.now().replace(second=0, microsecond=0), "now, as no --start was given"


def _settle_bare_columns(book: Book, columns: list[TimeColumn], is_dated: bool) -> None:
    """Numbers without a unit are in that of the work, if that can be only one."""
    work = [column for column in columns if column.sort == "work"]
    of_work = {column.unit for column in work} - {None}
    others = {c.unit for c in columns if c.sort != "work" and c.role != "lead time"} - {None}
    of_moments = {column.unit for column in columns if column.sort == "moment"} - {None}
    with_own_unit = next((c for c in work if any(map(has_own_unit, c.cells))), None)
    for column in filter(_is_bare, columns):
        if column.role == "lead time":
            is_clear = False
        elif column.sort == "work":
            is_clear = of_work <= {"minutes"} and bool(
                of_work or book.by_part or is_dated or others <= {"minutes"}
            )
        elif column.sort == "moment":
            is_clear = (
                len(of_work) < 2 and not book.by_part and of_moments <= (of_work or {"minutes"})
            )
            is_clear &= not has_dates(column) or bool(of_work)
        else:
            is_clear = len(of_work) < 2
        if with_own_unit and not of_work:
            _ask_beside_own_unit(with_own_unit, column)
        elif is_clear:
            column.unit = next(iter(of_work), None)
        else:
            column.table.ask(column.column, f"in which unit is this? {_how_to_name_unit(column)}")


def _is_bare(column: TimeColumn) -> bool:
    return not (column.unit or column.date_code) and column.has_numbers


def _how_to_name_unit(column: TimeColumn) -> str:
    table, unit = column.table, "days" if column.role in ("lead time", "due") else "min"
    example = quote(f"{table.headers[column.column]} ({unit})")
    option = f", or give {table.option(column.column, f'{column.role} ({unit})')}"
    return f"Name it in the header, as in {example}" + option * (
        column.column in table.column.values()
    )


def _ask_beside_own_unit(timed: TimeColumn, bare: TimeColumn) -> None:
    table, cell = timed.table, next(filter(has_own_unit, timed.cells))
    table.fault(
        table.cells(timed.column).index(cell),
        timed.column,
        f"{quote(cell_text(cell))} is a clock time or has a unit, but the numbers under "
        f"{quote(bare.table.headers[bare.column])} have none. {_how_to_name_unit(bare)}",
    )


def _ask_about_days(columns: list[TimeColumn], has_hours: bool) -> None:
    for column in columns:
        table, says_working = column.table, column.table.header(column.column).says("working")
        in_days = column.stated_unit in ("days", "weeks")
        if column.role == "lead time":
            if says_working and column.unit != "days":
                table.ask(column.column, "a lead time is elapsed time, or in working days")
        elif column.sort == "moment" and _may_name_a_period(column):
            cause = "these may be weeks or days of the calendar; give dates, or if they count from "
            option = table.option(column.column, f"{column.role} ({column.stated_unit})")
            table.ask(column.column, f"{cause}the start, {option}")
        elif in_days and (
            says_working or (has_hours and (column.sort == "work" or column.role == "load"))
        ):
            table.ask(
                column.column, "a day of work may be a shift or 24 hours; give hours or dates"
            )


def _may_name_a_period(column: TimeColumn) -> bool:
    """As "Due week" does, unlike "Due (weeks)"."""
    is_singular = column.table.header(column.column).says("periods")
    return is_singular and column.has_numbers and not column.date_code


def _plan_unit(
    book: Book, columns: list[TimeColumn], settings: Settings, start: date | Clock | None
) -> str | None:
    """Minutes, except that a plain table in one unit stays in it."""
    units = {column.unit for column in columns} - {None}
    if settings.unit and not book.by_part:
        return settings.unit
    if isinstance(start, Clock) and not units:
        return start.unit
    is_plain = not (start or book.by_part) and all(
        column.role in ("duration", "cycle", "wait", "attended", "load", *_MOMENTS)
        and not any(map(has_own_unit, column.cells))
        for column in columns
    )
    return next(iter(units), None) if is_plain and len(units) < 2 else "minutes"
