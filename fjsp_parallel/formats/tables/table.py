"""A sheet with its header found: reads cells by role, and collects what is wrong with them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date

from fjsp_parallel.errors import MOST_FAULTS_SHOWN, Fault, InputError, quote
from fjsp_parallel.formats.tables.headers import HEADER_SEARCH_ROWS, Vocabulary, role_of
from fjsp_parallel.formats.tables.numbers import evident_mark, marks_that_fit, parse_number
from fjsp_parallel.formats.tables.sheet import Cell, Dated, Sheet, Unusable, column_letters
from fjsp_parallel.problem.clock import Clock
from fjsp_parallel.problem.dates import as_length, may_be_a_date, parse_moment
from fjsp_parallel.problem.times import Time, number_fault, plain, time_fault, written

_DASHES = frozenset(["-", "--", "---", "–", "—", "——", "−", "－", "n/a", "N/A", "n.a."])
_YES = ("yes", "y", "true", "1", "x", "ja", "oui", "wahr", "vrai", "是", "✓")
_NO = ("", "no", "n", "false", "0", "nein", "non", "falsch", "faux", "否")
_PADDING = " \t\r\n\xa0\u3000\u200b\ufeff\u202f"
_MOST_HEADER_CELLS = 16_384
_STEP_LABEL = re.compile(r"^[A-Za-z]{1,9}[ .]{0,2}(?=[0-9])")  # as in "Op 10"
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "合计", "总计")


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip(_PADDING).replace("\xa0", " ")
    if isinstance(cell, Unusable):
        return cell.shown
    return "" if cell is None else str(cell) if number_fault(cell) else written(plain(cell))


class Table:
    def __init__(self, sheet: Sheet, header_row: int, vocabulary: Vocabulary) -> None:
        self.sheet, self.header_row = sheet, header_row
        self.headers = [cell_text(cell) for cell in sheet.rows[header_row][:_MOST_HEADER_CELLS]]
        self.faults: list[Fault] = []
        self.column: dict[str, int] = {}
        self.unknown: list[int] = []  # the columns whose header has no role
        self.clock: Clock | None = None
        self._decimal: str | None = None
        self._rivals: list[tuple[int, str]] = []
        claims = []
        for column, header in enumerate(self.headers):
            if found := role_of(header, vocabulary):
                claims.append((found[1], column, found[0]))
            else:
                self.unknown.append(column)
        rank_of: dict[str, int] = {}
        for rank, column, role in sorted(claims):
            if self.column.setdefault(role, column) != column and rank_of[role] == rank:
                self._rivals.append((column, role))
            rank_of.setdefault(role, rank)

    @classmethod
    def find(cls, sheet: Sheet, vocabulary: Vocabulary, least_roles: int = 1) -> "Table | None":
        """The header is the early row with most roles; of two that are stacked, the lower."""
        best = None
        filled = (row for row, cells in enumerate(sheet.rows) if any(map(cell_text, cells)))
        for row, _ in zip(filled, range(HEADER_SEARCH_ROWS), strict=False):
            table = cls(sheet, row, vocabulary)
            if (
                not best
                or table._fit() > best._fit()
                or (table._fit() == best._fit() and table._repeats(best))
            ):
                best = table
        return best if best and len(best.column) >= least_roles else None

    def _fit(self) -> tuple[int, bool]:
        roles = len(self.column)
        return roles, roles > 0 and len(set(filter(None, self.headers))) > 1

    def _repeats(self, above: "Table") -> bool:
        stacked = self.header_row == above.header_row + 1
        return stacked and all(
            above.headers[c : c + 1] == [self.headers[c]] for c in self.column.values()
        )

    def has(self, *roles: str) -> bool:
        return all(role in self.column for role in roles)

    def require(self, *roles: str) -> None:
        """Raises for a faulty header, below which nothing can be read."""
        for column, role in self._rivals:
            other = column_letters(self.column[role])
            self.fault(
                self.header_row,
                column,
                f"this and column {other} could both be the {role}; rename one",
            )
        for role in roles:
            if role not in self.column:
                found = ", ".join(map(quote, filter(None, self.headers[:20])))
                self.fault(self.header_row, None, f"no '{role}' column among the headers {found}")
        if self.faults:
            raise InputError(self.faults)

    def records(self, columns: Iterable[int]) -> Iterator[int]:
        """The rows that say something in these columns."""
        used, width = list(columns), max(c for c, header in enumerate(self.headers) if header) + 1
        rows = range(self.header_row + 1, len(self.sheet.rows))
        last = next((row for row in reversed(rows) if any(map(cell_text, self.sheet.rows[row]))), 0)
        for row in rows:
            texts = [self.raw(row, column) for column in used]
            if not any(texts) or texts == [self.headers[column] for column in used]:
                continue
            if self._is_split(row, width):
                cause = "more cells than headers; is a decimal comma or a list unquoted?"
                self.fault(row, width, cause)
            elif row != last or not self._is_totals(row):
                yield row
            elif self.raw(row, self.column.get("step")):
                self.fault(
                    row,
                    0,
                    "this looks like a row of totals; delete it, or move it up if it is a job",
                )

    def _is_split(self, row: int, width: int) -> bool:
        """In CSV, an unquoted 1,5 makes two cells and shifts the rest of its row."""
        if self.sheet.name or len(self.sheet.rows[row]) <= len(self.headers):
            return False
        suspects = (width, self.column.get("duration", width - 1) + 1)
        return any(self.raw(row, column).isdigit() for column in suspects)

    def _is_totals(self, row: int) -> bool:
        label = self.raw(row, 0)
        unique = all(self.raw(above, 0) != label for above in range(row))
        return label.casefold().rstrip(":") in _TOTALS and unique

    def settle_decimal(self, columns: Iterable[int], given: str | None) -> None:
        cells = (cell for column in columns for cell in self.cells(column))
        self._decimal = given or evident_mark({cell_text(c) for c in cells if isinstance(c, str)})

    def cells(self, column: int) -> Iterator[Cell]:
        return (row[column] for row in self.sheet.rows[self.header_row + 1 :] if column < len(row))

    def place(self, row: int, column: int | None) -> str:
        header = self.headers[column] if column is not None and column < len(self.headers) else ""
        return self.sheet.place(row, column) + (f" ({quote(header)})" if header else "")

    def fault(self, row: int, column: int | None, cause: str) -> None:
        self.faults.append(Fault(self.place(row, column), cause))
        if len(self.faults) > 10 * MOST_FAULTS_SHOWN:
            raise InputError(self.faults)

    def _cell(self, row: int, column: int | None) -> Cell:
        cells = self.sheet.rows[row]
        return cells[column] if column is not None and column < len(cells) else None

    def raw(self, row: int, column: int | None) -> str:
        return cell_text(self._cell(row, column))

    def is_blank(self, row: int, column: int | None) -> bool:
        text = self.raw(row, column)
        return not text or text in _DASHES

    def text(self, row: int, role: str) -> str:
        """A dash is nothing, except as the name of a job or a machine."""
        cell = self._cell(row, column := self.column.get(role))
        if isinstance(cell, Unusable):
            self.fault(row, column, f"{quote(cell.shown)} cannot be a name: {cell.why}")
        text = cell_text(cell)
        return "" if text in _DASHES and role not in ("job", "machine") else text

    def flag(self, row: int, role: str) -> bool:
        text = self.text(row, role)
        if text.casefold() not in (*_YES, *_NO):
            self.fault(row, self.column[role], f"must be yes or no, not {quote(text)}")
        return text.casefold() in _YES

    def time(self, row: int, column: int | None, what: str, signed: bool = False) -> Time | None:
        """None for a blank, a dash or a fault."""
        if self.is_blank(row, column):
            return None
        cell = self._cell(row, column)
        if self.clock and isinstance(cell, Dated):
            if isinstance(cell.value, date):
                self.fault(
                    row, column, f"the {what} is the date {cell.shown}, not a length of time"
                )
                return None
            cell = self.clock.length(as_length(cell.value))
        if isinstance(cell, Unusable):
            self.fault(row, column, f"the {what} is {quote(cell.shown)}: {cell.why}")
            return None
        try:
            value: Time = (
                parse_number(cell_text(cell), self._decimal, self.sheet.decimal)
                if isinstance(cell, str)
                else plain(cell)
            )
            cause = number_fault(value) if signed else time_fault(value, bool(self.clock))
        except ValueError as error:
            cause = str(error)
        if cause:
            self.fault(row, column, f"the {what} {cause}")
            return None
        return value

    def value(self, row: int, role: str) -> object:
        """What a cell holds where a date or a time of day is wanted."""
        cell = self._cell(row, self.column.get(role))
        return cell.value if isinstance(cell, Dated) else cell_text(cell)

    def moment(self, row: int, role: str, closing: bool = False) -> Time | None:
        """A number, or with a clock a date. None for a blank, a dash or a fault."""
        column, value = self.column.get(role), self.value(row, role)
        if not self.clock or self.is_blank(row, column):
            return self.time(row, column, role)
        try:
            if not self.has_number(row, role):
                return self.clock.time(parse_moment(value), closing)
            number = self.time(row, column, role, signed=True)
            if number is not None and may_be_a_date(number, self.clock.start):
                raise ValueError(
                    f"is {number}, which may be a date or {self.clock.unit}; give a date"
                )
            return number
        except ValueError as error:
            self.fault(row, column, f"the {role} {error}")
            return None

    def has_number(self, row: int, role: str) -> bool:
        value = self.value(row, role)
        return isinstance(value, str) and bool(marks_that_fit(value))

    def needed_moment(self, row: int, role: str, closing: bool = False) -> Time | None:
        self._require_filled(row, role)
        return self.moment(row, role, closing)

    def needed_time(self, row: int, role: str) -> Time | None:
        self._require_filled(row, role)
        return self.time(row, self.column[role], role)

    def _require_filled(self, row: int, role: str) -> None:
        if self.is_blank(row, self.column[role]):
            self.fault(row, self.column[role], f"the {role} is missing")

    def step(self, row: int) -> int | None:
        text = self.raw(row, self.column["step"])
        with suppress(ValueError):
            number = parse_number(_STEP_LABEL.sub("", text), self._decimal)
            if isinstance(number, int) and number >= 0:
                return number
        cause = f"must be a whole number, not {quote(text)}" if text else "is missing"
        self.fault(row, self.column["step"], f"the step {cause}")
        return None
