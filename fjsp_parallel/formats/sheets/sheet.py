"""A grid of cells, whichever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

from fjsp_parallel.problem.values.dates import EXCEL_EPOCH
from fjsp_parallel.problem.values.times import Time, number_fault, plain, written

_PADDING = " \t\r\n\xa0\u3000\u200b\ufeff\u202f"
DASHES = frozenset(["-", "--", "---", "–", "—", "——", "−", "－", "n/a", "N/A", "n.a."])


@dataclass(frozen=True)
class Unusable:
    """A cell that holds no value to trust, such as a failed formula."""

    shown: str
    why: str


class Shown(str):
    """A number that its format shows with text, as WO-0017, or with a unit of time, as 2.5 h."""

    number: Time
    unit: str | None

    def __new__(cls, text: str, number: Time, unit: str | None = None) -> "Shown":
        shown = super().__new__(cls, text)
        shown.number, shown.unit = number, unit
        return shown


FAILED = "its formula failed"
NEVER_CALCULATED = Unusable(
    "=...",
    "its formula was never calculated; open and save the file in Excel, or in LibreOffice press "
    "Ctrl+Shift+F9 (Data, Calculate, Recalculate Hard) and then save",
)

Cell = str | int | float | date | time | timedelta | Unusable | None


@dataclass
class Sheet:
    name: str  # empty for a CSV file by itself
    rows: list[list[Cell]]
    # The decimal mark that the kind of file implies, if it implies one.
    decimal: str | None = None
    is_delimited: bool = False
    is_hidden: bool = False
    epoch: datetime = EXCEL_EPOCH  # the day that has the number 0

    def column(self, number: int) -> Sequence[Cell]:
        if number < len(self._whole_columns):
            return self._whole_columns[number]
        return [cells[number] if number < len(cells) else None for cells in self.rows]

    @cached_property
    def _whole_columns(self) -> list[tuple[Cell, ...]]:
        """Those that every row reaches. To turn them all at once is much quicker."""
        return list(zip(*self.rows, strict=False))

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Rows and columns count from 0 here, and as in a spreadsheet in the result."""
        parts = [f"sheet '{self.name}'"] if self.name else []
        if row is not None:
            parts.append(f"row {row + 1}")
        if column is not None:
            parts.append(f"column {column_letters(column)}")
        return ", ".join(parts)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip(_PADDING).replace("\xa0", " ")
    if isinstance(cell, Unusable):
        return cell.shown
    return "" if cell is None else str(cell) if number_fault(cell) else written(plain(cell))


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell_text(cell) in _BLANKS)


_BLANKS = DASHES | {""}


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
