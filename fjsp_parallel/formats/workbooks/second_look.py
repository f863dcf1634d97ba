"""What calamine does not tell: failed and uncalculated formulas, and how a cell is shown.

It gives such a formula as an empty cell, which would pass for "no due date" or "not here".
"""

import re
from collections.abc import Iterator
from datetime import date, datetime

from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.values.dates import midnight

Correction = tuple[int, int, Cell]
Area = tuple[tuple[int, int], tuple[int, int]]
_LITERALS = re.compile(r'\[[^]]*]|"[^"]*"|\\.')


class SecondLook:
    """Each kind of workbook overrides what it can tell."""

    def extent(self, name: str) -> int:
        """The cells that reading the sheet would take, if that may be more than the limit."""
        return 0

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        return iter(())

    def merged(self, name: str) -> list[Area]:
        return []

    def title(self, keyword: str) -> str | None:
        """The workbook's title, if it has this keyword."""
        return None


def is_telling(number_format: str) -> bool:
    return bool(re.fullmatch("00+", number_format)) or _shows_time(number_format)


def _shows_time(number_format: str) -> bool:
    return "h" in _LITERALS.sub("", number_format).lower()


def as_shown(sheet: Sheet, row: int, column: int, number_format: str) -> Iterator[Correction]:
    """Only its format tells 007 from 7, and a date from the midnight that begins it."""
    cells = sheet.rows[row] if row < len(sheet.rows) else []
    cell = cells[column] if column < len(cells) else None
    if isinstance(cell, date) and not isinstance(cell, datetime) and _shows_time(number_format):
        yield row, column, midnight(cell)
    elif isinstance(cell, int | float) and re.fullmatch("00+", number_format) and cell % 1 == 0:
        yield row, column, str(int(cell)).zfill(len(number_format))
