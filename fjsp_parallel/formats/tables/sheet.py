"""A grid of cells, whichever kind of file it came from or goes to."""

from dataclasses import dataclass, field
from datetime import date, time, timedelta


@dataclass(frozen=True)
class Unusable:
    """A cell that holds neither text nor a number, such as a failed formula."""

    shown: str
    why: str


@dataclass(frozen=True)
class Dated(Unusable):
    """A date, a time of day or a length of time, which is of use once there is a clock."""

    value: date | time | timedelta


Cell = str | int | float | date | Unusable | None  # a bare date only for writing


@dataclass
class Sheet:
    name: str  # empty for a CSV file
    rows: list[list[Cell]]
    # The decimal mark that the kind of file implies, if it implies one.
    decimal: str | None = None
    # For writing: a sheet that only presents another, and the rows that begin a printed page.
    derived: bool = False
    page_starts: list[int] = field(default_factory=list)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Rows and columns count from 0 here, and as in a spreadsheet in the result."""
        parts = [f"sheet '{self.name}'"] if self.name else []
        if row is not None:
            parts.append(f"row {row + 1}")
        if column is not None:
            parts.append(f"column {column_letters(column)}")
        return ", ".join(parts)


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters
