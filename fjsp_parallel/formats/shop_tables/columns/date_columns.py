"""A column of dates beside weekdays or times of day is read together with them."""

from contextlib import suppress
from datetime import timedelta

from fjsp_parallel.errors import choices_of
from fjsp_parallel.formats.sheets.sheet import Cell, is_blank
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_values import as_date_if_numbered, date_in, is_date
from fjsp_parallel.formats.tables.days import time_of_day_in
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.dates import midnight, seconds_of_day


def join_date_columns(book: Book, day_first: bool | None) -> None:
    for table in book.side["holidays"]:
        dated = [c for c in table.unknown if c not in table.told and table.values(c).kind == "date"]
        if len(dated) == 1 and not table.has_any("date", "start"):
            table.claim(dated[0], "date")
    for kind in ("calendar", "overtime", "holidays", "downtime", "breaks"):
        for table in book.side[kind]:
            _read_day_numbers(table, ("day", "date", *("start", "end") * (kind == "holidays")))
    for table in (*book.side["calendar"], *book.side["overtime"]):
        for column, role in list(table.outranked.items()):
            if role == "day" and any(map(is_date, table.distinct(column))):
                pairs = zip(table.cells(table.column["day"]), table.cells(column), strict=True)
                table.replace(table.column["day"], [d if is_blank(on) else on for d, on in pairs])
                del table.outranked[column]
    for table in (*book.side["downtime"], *book.side["breaks"]):
        if table.has("date") and not table.has_any("start", "end"):
            table.column["start"] = table.column["end"] = table.column["date"]
        elif table.has("date", "start", "end"):
            _put_times_on_their_dates(table, day_first)


def _read_day_numbers(table: Table, roles: tuple[str, ...]) -> None:
    """These columns can hold nothing but dates."""
    for column in (column for role in roles for column in table.claimants(role)):
        table.replace(
            column, [as_date_if_numbered(c, table.sheet.epoch) for c in table.cells(column)]
        )


def _put_times_on_their_dates(table: Table, day_first: bool | None) -> None:
    """Without times it is the whole day. Other cells are left for their own checks."""
    days, starts, ends = (list(table.cells(table.column[r])) for r in ("date", "start", "end"))
    for row in range(table.header_row + 1, len(days)):
        if is_blank(days[row]):
            continue
        if is_blank(starts[row]) and is_blank(ends[row]):
            starts[row] = ends[row] = days[row]
        with suppress(ValueError, OverflowError):
            first, last = _since_midnight(starts[row]), _since_midnight(ends[row])
            try:
                day = midnight(date_in(days[row], day_first))
            except ValueError as error:
                table.fault(row, table.column["date"], f"the date {error}", choices_of(error))
                continue
            starts[row], ends[row] = day + first, day + last + timedelta(days=last <= first)
    table.replace(table.column["start"], starts)
    table.replace(table.column["end"], ends)


def _since_midnight(cell: Cell) -> timedelta:
    return timedelta(seconds=seconds_of_day(time_of_day_in(cell, "time")))
