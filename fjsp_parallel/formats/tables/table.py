"""The records below a header, read a column at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.sheets.sheet import (
    Cell,
    Sheet,
    cell_text,
    is_blank,
)
from fjsp_parallel.formats.tables.cell_names import flag_in, name_in
from fjsp_parallel.formats.tables.heading import Heading
from fjsp_parallel.formats.wording.headers import (
    Roles,
)
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of
from fjsp_parallel.problem.values.freezing import NOTHING

Value = TypeVar("Value")


class Table(Heading):
    def __init__(
        self, sheet: Sheet, header_row: int, roles: Roles, meanings: Mapping[str, str] = NOTHING
    ) -> None:
        super().__init__(sheet, header_row, roles, meanings)
        self.rows: list[int] = []  # the records, once they are selected
        self._cells: dict[int, Sequence[Cell]] = {}
        self._distinct: dict[int, list[Cell]] = {}

    def uses(self, role: str) -> bool:
        """It has the column, and something stands in it."""
        return role in self.column and bool(self.distinct(self.column[role]))

    def select(self, other_columns: Iterable[int] = ()) -> list[int]:
        """Keeps as `rows` those that say something under a role or in these columns."""
        used = sorted({*self.column.values(), *other_columns}) or list(range(len(self.headers)))
        self.rows = list(range(self.header_row + 1, self._end))
        keys = self.read(used[0], cell_text)
        vague = ("", self.headers[used[0]])
        self.rows = [
            row
            for row, key in zip(self.rows, keys, strict=True)
            if key not in vague or self._says_something(row, used)
        ]
        if self.sheet.is_delimited:
            self._drop_split_rows()
        return self.rows

    def _says_something(self, row: int, used: list[int]) -> bool:
        texts = [self.raw(row, column) for column in used]
        return any(texts) and texts != [self.headers[column] for column in used]

    def _drop_split_rows(self) -> None:
        """In CSV, an unquoted 1,5 makes two cells and shifts the rest of its row."""
        width = max((c for c, header in enumerate(self.headers) if header), default=0) + 1
        suspects = [width, *(self.column[r] + 1 for r in ("duration",) if r in self.column)]
        cells, most = self.sheet.rows, len(self.headers)
        split = {
            row
            for row in self.rows
            if len(cells[row]) > most and any(self.raw(row, c).isdigit() for c in suspects)
        }
        for row in sorted(split):
            self.fault(
                row, width, "more cells than headers; is a decimal comma or a list unquoted?"
            )
        self.rows = [row for row in self.rows if row not in split] if split else self.rows

    @cached_property
    def _end(self) -> int:
        """After the last row, but before a closing row of totals."""
        rows = self.sheet.rows
        below = range(len(rows) - 1, self.header_row, -1)
        last = next((row for row in below if any(map(cell_text, rows[row]))), self.header_row)
        first = next((c for c, header in enumerate(self.headers) if header), 0)
        label = self.raw(last, first)
        if last == self.header_row or key_of(label) not in WORDS["totals"]:
            return last + 1
        if any(self.raw(above, first) == label for above in range(last)):
            return last + 1
        names = [
            self.column.get(r) for r in (["machine"] if self.has("machine") else ["step", "part"])
        ]
        if any(self.raw(last, column) for column in names if column != first):
            cause = "this looks like a row of totals; delete it, or move it up if it is a job"
            self.fault(last, first, cause)
        return last

    def cells(self, column: int) -> Sequence[Cell]:
        """Of every row of the sheet."""
        if column not in self._cells:
            cells = self.sheet.column(column)
            if not self.sheet.is_delimited and bool in set(
                map(type, cells)
            ):  # which would pass for 0 and 1
                cells = [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells]
            self._cells[column] = cells
        return self._cells[column]

    def replace(self, column: int, cells: Sequence[Cell]) -> None:
        self._cells[column] = cells
        self._distinct.pop(column, None)

    def distinct(self, column: int) -> list[Cell]:
        """The different things that stand below the header."""
        if column not in self._distinct:
            found = dict.fromkeys(self.cells(column)[self.header_row + 1 : self._end])
            header = self.headers[column]
            self._distinct[column] = [
                cell for cell in found if not is_blank(cell) and cell_text(cell) != header
            ]
        return self._distinct[column]

    def read(self, column: int | None, parse: Callable[[Cell], Value]) -> list[Value | None]:
        """A value for each of `rows`. Where `parse` raises ValueError, that is a fault.

        A long column has few different cells, and each is parsed once.
        """
        if column is None:
            return [None] * len(self.rows)
        rows, every = self.rows, self.cells(column)
        is_unbroken = rows and rows[-1] - rows[0] + 1 == len(rows)
        cells = every[rows[0] : rows[-1] + 1] if is_unbroken else [every[row] for row in rows]
        values: dict[Cell, Value | None] = dict.fromkeys(cells)
        causes: dict[Cell, str] = {}
        for cell in values:
            try:
                values[cell] = parse(cell)
            except ValueError as error:
                causes[cell] = str(error)
        for row, cell in zip(self.rows, cells, strict=True) if causes else ():
            if cell in causes:
                self.fault(row, column, causes[cell])
        return list(map(values.__getitem__, cells))

    def names(self, role: str) -> list[str]:
        """A dash is nothing, except as the name of a job or a machine."""
        keeps_dash = role in ("job", "machine")
        names = self.read(self.column.get(role), lambda cell: name_in(cell, keeps_dash))
        return [name or "" for name in names]

    def require_filled(self, *roles: str) -> None:
        for role in roles:
            for row in (row for row in self.rows if self.is_blank(row, self.column[role])):
                self.fault(row, self.column[role], f"the {role} is missing")

    def flags(self, role: str) -> list[bool | None]:
        return self.read(self.column.get(role), flag_in)

    def raw(self, row: int, column: int | None) -> str:
        cells = self.sheet.rows[row]
        return cell_text(cells[column]) if column is not None and column < len(cells) else ""

    def is_blank(self, row: int, column: int | None) -> bool:
        return column is None or is_blank(self.cells(column)[row])


def raise_faults(tables: Sequence[Table]) -> None:
    if faults := [fault for table in tables for fault in table.faults]:
        raise InputError(faults)
