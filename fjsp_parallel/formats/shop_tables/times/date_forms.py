"""How the dates of a book are written: day or month first, as digits, or as day numbers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from typing import Literal

from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.times.timescale import TimeColumn, coded_date
from fjsp_parallel.formats.tables.cell_values import is_date, is_number
from fjsp_parallel.problem.values.dates import shows_day_first

_LONGEST_LIKELY_WORK = 2000


def has_dates(column: TimeColumn) -> bool:
    return column.sort == "moment" and bool(column.date_code or any(map(is_date, column.cells)))


def day_first_in(book: Book, columns: list[TimeColumn]) -> bool | None:
    cells = [cell for column in columns if column.sort == "moment" for cell in column.cells]
    for table in (*book.side["calendar"], *book.side["overtime"], *book.side["holidays"]):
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
    says_date = expects_dates or column.table.header(column.column).says("dates")
    codes: list[Literal["digits", "serial"]] = ["digits", "serial"] if says_date else ["digits"]
    for code in codes:
        with suppress(ValueError):
            for text in texts:
                coded_date(
                    int(text) if text.isdigit() else float(text), code, column.table.sheet.epoch
                )
            return code
    return None


def ask_about_day_numbers(book: Book, columns: list[TimeColumn]) -> None:
    """A due date of 46400 beside durations of 30 is more likely a date that lost its format."""
    for column in columns if not book.is_ours else ():
        table, at = column.table, column.column
        if column.role in ("due", "release") and not (column.date_code or at in table.told):
            work = (own.table.values(own.column).numbers for own in columns if own.sort == "work")
            if date_code(column, True) and max(chain(*work), default=0) < _LONGEST_LIKELY_WORK:
                choices = table.choices(at, f"{column.role} date", column.role)
                table.ask(at, "are these a spreadsheet's numbers for dates, or times?", choices)
