"""The records below a header, read a column at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

from fjsp_parallel.errors import Choice, InputError, choices_of, quote
from fjsp_parallel.formats.sheets.sheet import (
    DASHES,
    Cell,
    Sheet,
    cell_text,
    column_letters,
    is_blank,
)
from fjsp_parallel.formats.tables.cell_names import flag_in, name_in
from fjsp_parallel.formats.tables.cell_values import Numbers
from fjsp_parallel.formats.tables.guesses import ROWS_JUDGED, Values, likeness
from fjsp_parallel.formats.tables.heading import Heading
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.wording.headers import (
    RUN_TIMES,
    Roles,
)
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of
from fjsp_parallel.problem.values.freezing import NOTHING

Value = TypeVar("Value")
_CELLS_SHOWN, _LONGEST_SHOWN, _MOST_OFFERED = 3, 30, 12


class Table(Heading):
    def __init__(
        self, sheet: Sheet, header_row: int, roles: Roles, meanings: Mapping[str, str] = NOTHING
    ) -> None:
        super().__init__(sheet, header_row, roles, meanings)
        self.rows: list[int] = []  # the records, once they are selected
        self._cells: dict[int, Sequence[Cell]] = {}
        self._distinct: dict[int, list[Cell]] = {}
        self.width = len(self.headers)  # of the sheet; columns beyond are worked out from others

    def uses(self, role: str) -> bool:
        """It has the column, and something stands in it."""
        return role in self.column and bool(self.distinct(self.column[role]))

    def select(self, other_columns: Iterable[int] = ()) -> list[int]:
        """Keeps as `rows` those that say something under a role or in these columns."""
        used = sorted({*self.column.values(), *other_columns}) or list(range(len(self.headers)))
        self.rows = list(range(self.header_row + 1, self._end))
        keys = self.read(used[0], cell_text)
        vague = {"", *DASHES, self.headers[used[0]]}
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
        return not all(map(is_blank, texts)) and texts != [self.headers[column] for column in used]

    def _drop_split_rows(self) -> None:
        """In CSV, an unquoted 1,5 makes two cells and shifts the rest of its row."""
        width = max((c for c in range(self.width) if self.headers[c]), default=0) + 1
        suspects = [width, *(self.column[r] + 1 for r in ("duration",) if r in self.column)]
        cells, most = self.sheet.rows, self.width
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

    def add_column(self, role: str, header: str, cells: Sequence[Cell]) -> None:
        self.column[role] = len(self.headers)
        self.replace(len(self.headers), cells)
        self.headers.append(header)

    def place(self, row: int, column: int | None) -> str:
        is_added = column is not None and self.width <= column < len(self.headers)
        return super().place(row, None if is_added else column)

    def numbers(self, columns: Iterable[int], mark: str | None) -> Numbers:
        cells = (cell for column in columns for cell in self.distinct(column))
        return Numbers.of(cells, mark, self.sheet.decimal)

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
        errors: dict[Cell, ValueError] = {}
        for cell in values:
            try:
                values[cell] = parse(cell)
            except ValueError as error:
                errors[cell] = error
        for row, cell in zip(self.rows, cells, strict=True) if errors else ():
            if cell in errors:
                self.fault(row, column, str(errors[cell]), choices_of(errors[cell]))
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
        return "" if column is None else cell_text(self.cells(column)[row])

    def is_blank(self, row: int, column: int | None) -> bool:
        return column is None or is_blank(self.cells(column)[row])

    def values(self, column: int) -> Values:
        """Enough of them to judge the column by."""
        first = self.header_row + 1
        rows = [
            r for r in range(first, min(self._end, first + ROWS_JUDGED)) if any(self.sheet.rows[r])
        ]
        key = self.job_column()
        names = () if key in (None, column) else (self.raw(row, key) for row in rows)
        jobs = list(accumulate(names, lambda above, name: name or above))
        return Values([self.cells(column)[row] for row in rows], jobs)

    def names_by_row(self, column: int) -> list[str]:
        """Below the header, and as they are compared."""
        names = {cell: alike(cell_text(cell)) for cell in self.distinct(column)}
        return [names.get(cell, "") for cell in self.cells(column)[self.header_row + 1 : self._end]]

    def names_in(self, column: int) -> set[str]:
        return {alike(cell_text(cell)) for cell in self.distinct(column)}

    def columns_naming(self, names: set[str]) -> list[int]:
        """Most of their cells are among the names, or they have most of the names."""
        firsts = (self.distinct(column)[:ROWS_JUDGED] for column in range(self.width))
        own = [{alike(cell_text(cell)) for cell in cells} for cells in firsts]
        return [c for c, it in enumerate(own) if 2 * len(it & names) > min(len(it), len(names)) > 0]

    def marked_columns(self) -> list[int]:
        """Those without a role that hold only crosses, or yes and no."""
        free = (c for c in self.unknown if self.headers[c] and c not in self.told)
        return [c for c in free if self.values(c).are_flags and not self.header(c).is_remark]

    def samples(self, column: int) -> tuple[str, ...]:
        return tuple(cell_text(c)[:_LONGEST_SHOWN] for c in self.distinct(column)[:_CELLS_SHOWN])

    def ask(self, column: int | None, cause: str, choices: Sequence[Choice] = ()) -> None:
        """About a whole column, or the header. Without choices it is a plain fault."""
        choices = choices if self.takes_answers else ()
        cells = self.samples(column) if choices and column is not None else ()
        self.faults.add(self.header_row, column, cause, choices, cells)

    def ask_about_rivals(self) -> None:
        for column, role in self.rivals():
            other = self.column[role]
            cause = f"this and column {column_letters(other)} could both be the {role}"
            self.ask(column, cause, [self.choice(own, "ignore") for own in (column, other)])

    def candidates(self, role: str) -> list[int]:
        """The columns that could play it, the likeliest first."""
        rated = []
        for column in sorted({*self.unknown, *self.outranked} - self.told.keys()):
            header = self.header(column)
            if fit := self.values(column).fit(role):
                is_remark = (
                    header.is_remark or header.says("customer") or header.child == "materials"
                )
                # A job's name mostly stands on the left, and a machine and its time on the right.
                side = column * (0.001 if role in ("machine", "duration") else -0.02)
                meanings = self.roles.get(role, ())
                meanings += RUN_TIMES * (role == "duration")
                meanings += ("part",) * (role == "job" and not self.has("part"))
                rated.append((fit + likeness(header, meanings) - is_remark + side, column))
        return [column for _, column in sorted(rated, reverse=True)][:_MOST_OFFERED]

    def offers(self, role: str, columns: Iterable[int]) -> list[Choice]:
        offers = []
        for column in dict.fromkeys(columns):
            is_rate = role == "duration" and self.header(column).says("rates")
            meanings = ["pieces per time"] * is_rate + [role]
            offers += [
                replace(c, cells=self.samples(column)) for c in self.choices(column, *meanings)
            ]
        return offers

    def lacking(self, role: str) -> str:
        found = ", ".join(map(quote, filter(None, self.headers[: min(20, self.width)])))
        return f"no '{role}' column among the headers {found}"

    def require(self, *roles: str) -> None:
        """Raises for a missing column, without which nothing can be read."""
        if self.has(*roles):
            return
        self.ask_about_rivals()
        taken: list[int] = []
        for role in (role for role in roles if role not in self.column):
            columns = sorted(self.candidates(role), key=lambda column: column in taken)
            is_free = bool(columns) and columns[0] not in taken
            taken += columns[:1]
            self.ask(None, self.lacking(role), self.offers(role, columns if is_free else ()))
        raise InputError(self.faults)


def raise_faults(tables: Sequence[Table]) -> None:
    if faults := [fault for table in tables for fault in table.faults]:
        raise InputError(faults)
