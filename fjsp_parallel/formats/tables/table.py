"""A sheet with its header found: which column plays which role, and the records below."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from functools import cached_property
from typing import TypeVar

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.formats.tables.faults import TableFaults
from fjsp_parallel.formats.tables.headers import (
    HEADER_SEARCH_ROWS,
    Header,
    Roles,
    parse_header,
    role_of,
)
from fjsp_parallel.formats.tables.numbers import parse_number
from fjsp_parallel.formats.tables.sheet import (
    DASHES,
    Cell,
    Sheet,
    Unusable,
    cell_text,
    column_letters,
    is_blank,
)
from fjsp_parallel.formats.tables.vocabulary import UNIT_OF, WORDS, key_of, words_of
from fjsp_parallel.problem.freezing import NOTHING

Value = TypeVar("Value")
_MOST_HEADER_CELLS = 16_384
_STEP_LABEL = re.compile(r"^[A-Za-z]{1,9}[ .\-]{0,2}(?=[0-9])")  # as in "Op 10"
_TOLD = -1  # the rank of a role that the user gave


class Table:
    """`meanings` are what the user said that headers mean, by `label_key`."""

    def __init__(
        self, sheet: Sheet, header_row: int, roles: Roles, meanings: Mapping[str, str] = NOTHING
    ) -> None:
        self.sheet, self.header_row, self.roles = sheet, header_row, roles
        self.headers = [cell_text(cell) for cell in sheet.rows[header_row][:_MOST_HEADER_CELLS]]
        below = sheet.rows[header_row + 1 : header_row + 2]
        if units := below and _units_in(below[0], self.headers):
            self.headers = [
                f"{h} ({u})" if u else h for h, u in zip(self.headers, units, strict=True)
            ]
            self.header_row += 1
        self.faults = TableFaults(self.place)
        self.column: dict[str, int] = {}
        self.unknown: list[int] = []  # the columns whose header has no role
        self.outranked: dict[int, str] = {}  # those whose role a surer header has
        self.told = dict(self._told(meanings)) if meanings else {}
        self.rows: list[int] = []  # the records, once they are selected
        self._rivals: list[tuple[int, str]] = []
        self._cells: dict[int, Sequence[Cell]] = {}
        self._distinct: dict[int, list[Cell]] = {}
        self._give_roles()

    def _told(self, meanings: Mapping[str, str]) -> Iterable[tuple[int, str]]:
        for column in range(len(self.headers)):
            if key := next((key for key in self.keys_of(column) if key in meanings), None):
                yield column, meanings[key]

    def keys_of(self, column: int) -> tuple[str, str]:
        label = self.label(column)
        return label_key(f"{self.sheet.name}!{label}"), label_key(label)

    def label(self, column: int) -> str:
        return self.headers[column] or f"column {column_letters(column)}"

    def _give_roles(self) -> None:
        claims = []
        for column, header in enumerate(self.headers):
            meaning = self.told.get(column)
            if meaning in self.roles:
                claims.append((_TOLD, column, str(meaning)))
            elif found := role_of(meaning or header, self.roles):
                claims.append((_TOLD if meaning else found[1], column, found[0]))
            else:
                self.unknown.append(column)
        rank_of: dict[str, int] = {}
        for rank, column, role in sorted(claims):
            if self.column.setdefault(role, column) == column:
                rank_of[role] = rank
            elif rank_of[role] == rank:
                self._rivals.append((column, role))
            else:
                self.outranked[column] = role

    @classmethod
    def find(
        cls, sheet: Sheet, roles: Roles, least_roles: int = 1, meanings: Mapping[str, str] = NOTHING
    ) -> "Table | None":
        """The header is the early row with most roles; of two that are stacked, the lower."""
        best = None
        filled = (row for row, cells in enumerate(sheet.rows) if any(map(cell_text, cells)))
        for row, _ in zip(filled, range(HEADER_SEARCH_ROWS), strict=False):
            table = cls(sheet, row, roles, meanings)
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

    def has_any(self, *roles: str) -> bool:
        return any(role in self.column for role in roles)

    def uses(self, role: str) -> bool:
        """It has the column, and something stands in it."""
        return role in self.column and bool(self.distinct(self.column[role]))

    def give_up(self, *roles: str) -> None:
        """Their columns become ones without a role."""
        self.unknown += [self.column.pop(role) for role in roles if role in self.column]
        self.unknown.sort()
        self._rivals = [(column, role) for column, role in self._rivals if role not in roles]

    def header(self, column: int) -> Header:
        return parse_header(self.told.get(column) or self.headers[column])

    def unit(self, column: int) -> str | None:
        return self.header(column).unit or parse_header(self.headers[column]).unit

    def option(self, column: int, meaning: str) -> str:
        """What to type to give the column this meaning."""
        return f'--column "{self.label(column)}={meaning}"'

    def ask_about_rivals(self) -> None:
        for column, role in self._rivals:
            other = column_letters(self.column[role])
            cause = f"this and column {other} could both be the {role}; rename one, or give "
            self.ask(column, cause + self.option(column, "ignore"))

    def require(self, *roles: str) -> None:
        """Raises for a missing column, without which nothing can be read."""
        if self.has(*roles):
            return
        self.ask_about_rivals()
        for role in roles:
            if role not in self.column:
                found = ", ".join(map(quote, filter(None, self.headers[:20])))
                cause = f"no '{role}' column among the headers {found}"
                self.ask(None, f'{cause}; name it with --column "HEADER={role}"')
        raise InputError(self.faults)

    def select(self, other_columns: Iterable[int] = ()) -> list[int]:
        """Keeps as `rows` those that say something under a role or in these columns."""
        used = sorted({*self.column.values(), *other_columns})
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

    def flags(self, role: str) -> list[bool | None]:
        return self.read(self.column.get(role), _flag)

    def place(self, row: int, column: int | None) -> str:
        header = self.headers[column] if column is not None and column < len(self.headers) else ""
        return self.sheet.place(row, column) + (f" ({quote(header)})" if header else "")

    def fault(self, row: int, column: int | None, cause: str) -> None:
        self.faults.add(row, column, cause)

    def ask(self, column: int | None, cause: str) -> None:
        """A fault of a whole column, or of the header."""
        self.fault(self.header_row, column, cause)

    def raw(self, row: int, column: int | None) -> str:
        cells = self.sheet.rows[row]
        return cell_text(cells[column]) if column is not None and column < len(cells) else ""

    def is_blank(self, row: int, column: int | None) -> bool:
        return column is None or is_blank(self.cells(column)[row])


def _units_in(cells: list[Cell], headers: list[str]) -> list[str] | None:
    """If this row only gives the units of the headers above it, those that they lack."""
    texts = [cell_text(cell) for cell in cells[: len(headers)]]
    texts += [""] * (len(headers) - len(texts))
    words = {word for text in texts for word in words_of(text)}
    others = words - UNIT_OF.keys() - WORDS["piece"] - WORDS["measures"] - {"per", "money"}
    if others or texts[:1] != [""] or not any(len(w) > 1 and w in UNIT_OF for w in words):
        return None
    return [
        "" if text in header else text.strip("()[]")
        for header, text in zip(headers, texts, strict=True)
    ]


def label_key(label: str) -> str:
    return " ".join(label.casefold().split())


def raise_faults(tables: Sequence[Table]) -> None:
    if faults := [fault for table in tables for fault in table.faults]:
        raise InputError(faults)


def name_in(cell: Cell, keeps_dash: bool = False) -> str:
    if isinstance(cell, Unusable):
        raise ValueError(f"{quote(cell.shown)} cannot be a name: {cell.why}")
    if isinstance(cell, date | time | timedelta):
        cause = "it is a date or a clock time; format the cell as text and type it again"
        raise ValueError(f"{quote(str(cell))} cannot be a name: {cause}")
    text = cell_text(cell)
    return "" if text in DASHES and not keeps_dash else text


def step_in(cell: Cell) -> int:
    text = cell_text(cell)
    with suppress(ValueError):
        number = parse_number(_STEP_LABEL.sub("", text), None)
        if isinstance(number, int) and number >= 0:
            return number
    cause = f"must be a whole number, not {quote(text)}" if text else "is missing"
    raise ValueError(f"the step {cause}")


def _flag(cell: Cell) -> bool | None:
    if not (text := name_in(cell)):
        return None
    if text.casefold() not in WORDS["yes"] | WORDS["no"]:
        raise ValueError(f"must be yes or no, not {quote(text)}")
    return text.casefold() in WORDS["yes"]
