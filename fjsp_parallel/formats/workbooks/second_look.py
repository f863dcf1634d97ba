"""What calamine does not tell: failed and uncalculated formulas, and how a cell is shown.

It gives such a formula as an empty cell, which would pass for "no due date" or "not here".
"""

from collections.abc import Iterator

from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.workbooks.number_formats import NumberFormat, as_shown

Correction = tuple[int, int, Cell]
Area = tuple[tuple[int, int], tuple[int, int]]


class SecondLook:
    """Each kind of workbook overrides what it can tell."""

    counts_from_1904 = False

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


class DamagedError(Exception):
    """The file breaks the rules of its format."""


def shown_at(
    sheet: Sheet, row: int, column: int, number: float, form: NumberFormat
) -> Iterator[Correction]:
    cells = sheet.rows[row] if row < len(sheet.rows) else []
    cell = cells[column] if column < len(cells) else None
    is_number = not (cell is None or isinstance(cell, str | bool)) and abs(number) < 1e15
    if is_number and (shown := as_shown(cell, number, form)) is not cell:
        yield row, column, shown
