"""Settles the unit of each column of times, and the plan's own unit and start."""

import re
from collections.abc import Collection, Iterator
from datetime import date, datetime

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.columns.machine_columns import unit_of_machine_column
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.setup_grids import ListedGrid
from fjsp_parallel.formats.shop_tables.times.date_forms import (
    ask_about_day_numbers,
    date_code,
    day_first_in,
    has_dates,
)
from fjsp_parallel.formats.shop_tables.times.timescale import TimeColumn, Timescale
from fjsp_parallel.formats.tables.cell_values import has_own_unit
from fjsp_parallel.formats.tables.settings import Settings, read_settings, start_in_notes
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import (
    FACTORS,
    LENGTHS,
    SIZES,
    WAITS,
    YIELDS,
    parse_header,
)
from fjsp_parallel.formats.wording.vocabulary import UNIT_OF
from fjsp_parallel.problem.values.clock import Clock

_MOMENTS = ("release", "due", "pin start", "start", "end", "arrives")
_PER_PIECE = ("time per piece", "cycle")
_UNIT_IN_TITLE = re.compile(r"\b(?:in|unit:?|units:?) (\w{3,})|\((\w{3,})\)", re.IGNORECASE)
_MOST_ROWS_OF_NOTES = 50


def settle_timescale(book: Book, options: ReadOptions) -> tuple[Timescale, Settings, str]:
    """Also gives the workbook's settings, and in words where the start came from."""
    columns = [column for column in _time_columns(book) if column.cells]
    day_first = day_first_in(book, columns) if options.dates is None else options.day_first
    settings = read_settings(book.settings, day_first) if book.settings else Settings()
    expects_dates = book.by_part or any(map(has_dates, columns))
    for column in columns if not book.is_ours else ():
        column.date_code = date_code(column, expects_dates)
    ask_about_day_numbers(book, columns)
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
        table: table.numbers(_numeric_columns(table, columns), options.decimal_mark)
        for table in book.tables
    }
    clock = Clock(first, unit or "minutes") if first else None
    by_place = {(column.table, column.column): column for column in columns}
    return Timescale(unit, clock, day_first, by_place, numbers), settings, source


def in_working_days(column: TimeColumn) -> bool:
    return column.role == "lead time" and column.table.header(column.column).says("working")


def _time_columns(book: Book) -> Iterator[TimeColumn]:
    main, side = book.main, book.side
    for name, column in book.machine_columns.items():
        unit = None if book.is_ours else unit_of_machine_column(name)
        yield TimeColumn(
            main,
            column,
            "duration",
            "work",
            unit or _unit_beside(main, column) or _unit_in_title(main),
        )
    timed = (*side["orders"], *side["centres"], *side["downtime"], *side["breaks"], *side["setups"])
    for table in (main, *timed, *side["tools"], *side["stock"], *side["purchases"]):
        for role, column in table.column.items():
            if role in _MOMENTS:
                yield TimeColumn(table, column, role, "moment", table.unit(column))
            elif role in LENGTHS:
                is_work = table is main and role not in (*WAITS, "max early")
                unit = table.unit(column) or _unit_in_title(table)
                if ":" in table.told.get(column, ""):
                    unit = parse_header(table.told[column]).unit
                yield TimeColumn(table, column, role, "work" if is_work else "length", unit)


def _unit_beside(table: Table, column: int) -> str | None:
    return parse_header(f"({table.units.get(column, '')})").unit


def _unit_in_title(table: Table) -> str | None:
    """Such as "All times in hours"."""
    titles = (cell for cells in table.sheet.rows[: table.header_row] for cell in cells)
    words = (a or b for cell in titles for a, b in _UNIT_IN_TITLE.findall(cell_text(cell)))
    units = {UNIT_OF.get(word.casefold()) for word in words} - {None, "days", "weeks"}
    return units.pop() if len(units) == 1 else None


def _numeric_columns(table: Table, columns: list[TimeColumn]) -> list[int]:
    roles = (
        "quantity",
        "weight",
        "capacity",
        "headcount",
        "operators",
        "quantity done",
        "share done",
        "transfer quantity",
        "quantity per",
        "component quantity",
        "received",
        *SIZES,
        *FACTORS,
        *YIELDS,
    )
    others = [table.column[role] for role in roles if table.has(role)]
    return [column.column for column in columns if column.table is table] + others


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
    others = {
        c.unit for c in columns if c.sort != "work" and c.role not in ("lead time", "max early")
    } - {None}
    of_moments = {column.unit for column in columns if column.sort == "moment"} - {None}
    with_own_unit = next((c for c in work if any(map(has_own_unit, c.cells))), None)
    unit_matters = is_dated or book.by_part or sum(column.has_numbers for column in columns) > 1
    # Cycles are counted in seconds where nothing else is.
    has_only_cycles = of_work == {"seconds"} and all(c.role in _PER_PIECE for c in work)
    for column in filter(_is_bare, columns):
        if has_only_cycles and isinstance(column.table.sheet, ListedGrid):
            column.unit = "minutes"
            continue
        if column.role in ("lead time", "max early") or (
            has_only_cycles and column.sort == "length"
        ):
            is_clear = column.role == "max early" and (book.is_ours or not (is_dated or of_work))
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
        is_loose = column.column in column.table.told and not column.table.is_settled(column.column)
        is_loose |= column.sort == "work" and _may_hide_unit(book, column)
        if with_own_unit and not of_work:
            _ask_beside_own_unit(with_own_unit, column)
        elif is_clear and not (is_loose and unit_matters):
            column.unit = next(iter(of_work), None)
        else:
            cause = "in which unit is this? A header can name it, as in 'Time (min)'"
            column.table.ask(column.column, cause, _units_for(column, of_work))


def _may_hide_unit(book: Book, column: TimeColumn) -> bool:
    is_machine = column.column in book.machine_columns.values()
    return not is_machine and column.table.header(column.column).may_hide_unit


def _is_bare(column: TimeColumn) -> bool:
    return not (column.unit or column.date_code) and column.has_numbers


def _units_for(column: TimeColumn, of_work: Collection[str | None] = ()) -> list[Choice]:
    """None for a machine's column, which must name its unit itself."""
    table, at = column.table, column.column
    numbers = table.values(at).numbers
    if column.role == "lead time":
        units = ["days", "working days", "h"]
    elif column.role == "max early":
        units = ["days", "h", "min"]
    elif column.role == "pieces per time":
        units = ["h", "min"]
    elif column.sort == "moment":
        units = ["days", "h", "min"] if max(numbers, default=0) < 100 else ["min", "h", "days"]
    else:
        is_small = max(numbers, default=0) < 5 and any(number % 1 for number in numbers)
        is_per_piece = column.role in _PER_PIECE
        is_hours = max(numbers, default=0) < 0.3 if is_per_piece else is_small
        units = ["h", "min", "s"] if is_hours else ["min", "h", "s"]
        units.sort(key=lambda unit: not (is_small and UNIT_OF[unit] in of_work))
    meanings = (f"{column.role} ({unit})" for unit in units)
    return table.choices(at, *meanings) if at in table.column.values() else []


def _ask_beside_own_unit(timed: TimeColumn, bare: TimeColumn) -> None:
    table, cell = timed.table, next(filter(has_own_unit, timed.cells))
    table.fault(
        table.cells(timed.column).index(cell),
        timed.column,
        f"{quote(cell_text(cell))} is a clock time or has a unit, but the numbers under "
        f"{quote(bare.table.headers[bare.column])} have none",
        _units_for(bare),
    )


def _ask_about_days(columns: list[TimeColumn], has_hours: bool) -> None:
    for column in columns:
        table, says_working = column.table, column.table.header(column.column).says("working")
        in_days = column.stated_unit in ("days", "weeks")
        if column.role == "lead time":
            if says_working and column.unit != "days":
                table.ask(column.column, "a lead time is elapsed time, or in working days")
        elif column.role == "max early":
            if says_working and column.column not in table.told:
                choices = table.choices(column.column, "max early (days)", "ignore")
                table.ask(column.column, "how early an order may end is in calendar days", choices)
        elif column.sort == "moment" and _may_name_a_period(column):
            cause = "these may be weeks or days of the calendar, for which give dates; or do they "
            choices = table.choices(column.column, f"{column.role} ({column.stated_unit})")
            table.ask(column.column, cause + "count from the start?", choices)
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
        column.role in ("duration", "cycle", *WAITS, "attended", "load", "max early", *_MOMENTS)
        and not any(map(has_own_unit, column.cells))
        for column in columns
    )
    return next(iter(units), None) if is_plain and len(units) < 2 else "minutes"
