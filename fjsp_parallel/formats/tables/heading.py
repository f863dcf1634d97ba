"""The header of a sheet: where it is, and which column plays which role."""

from collections.abc import Collection, Iterable, Mapping
from typing import Self

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.formats.sheets.sheet import (
    Cell,
    Sheet,
    cell_text,
    column_letters,
)
from fjsp_parallel.formats.tables.faults import TableFaults
from fjsp_parallel.formats.wording.headers import (
    HEADER_SEARCH_ROWS,
    Header,
    Roles,
    parse_header,
    role_of,
)
from fjsp_parallel.formats.wording.vocabulary import UNIT_OF, WORDS, words_of
from fjsp_parallel.problem.values.freezing import NOTHING

_MOST_HEADER_CELLS = 16_384
_TOLD = -1  # the rank of a role that the user gave


class Heading:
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
        self._rivals: list[tuple[int, str]] = []
        self._give_roles()

    @classmethod
    def find(
        cls, sheet: Sheet, roles: Roles, least_roles: int = 1, meanings: Mapping[str, str] = NOTHING
    ) -> Self | None:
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

    def _repeats(self, above: "Heading") -> bool:
        stacked = bool(self.column) and self.header_row == above.header_row + 1
        return stacked and all(
            above.headers[c : c + 1] == [self.headers[c]] for c in self.column.values()
        )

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

    def has(self, *roles: str) -> bool:
        return all(role in self.column for role in roles)

    def has_any(self, *roles: str) -> bool:
        return any(role in self.column for role in roles)

    def claim(self, column: int, role: str) -> None:
        """For a column without a role, whose meaning other columns have shown."""
        self.column[role] = column
        self.unknown.remove(column)

    def give_up(self, *roles: str) -> None:
        """Every column that claims one of them becomes one without a role."""
        self.give_up_columns([column for role in roles for column in self.claimants(role)])

    def claimants(self, role: str) -> list[int]:
        """The column that has the role, and then those that would."""
        others = (*self._rivals, *self.outranked.items())
        holder = [self.column[role]] if role in self.column else []
        return holder + [column for column, own in others if own == role]

    def runner_up(self, role: str) -> int | None:
        return next((column for column, own in self.outranked.items() if own == role), None)

    def recast(self, role: str, new_role: str) -> None:
        self.column[new_role] = self.column.pop(role)
        self._rivals = [(column, new_role if own == role else own) for column, own in self._rivals]

    def give_up_columns(self, columns: Collection[int]) -> None:
        """They lose their roles to the next surest headers."""
        others = [
            (c, role) for c, role in (*self._rivals, *self.outranked.items()) if c not in columns
        ]
        kept = {role: column for role, column in self.column.items() if column not in columns}
        self.column = {role: column for column, role in reversed(others)} | kept
        losers = {(c, role) for c, role in others if self.column[role] != c}
        self._rivals = [rival for rival in self._rivals if rival in losers]
        self.outranked = {c: role for c, role in self.outranked.items() if (c, role) in losers}
        self.unknown = sorted({*self.unknown, *columns})

    def header(self, column: int) -> Header:
        return parse_header(self.told.get(column) or self.headers[column])

    def unit(self, column: int) -> str | None:
        return self.header(column).unit or parse_header(self.headers[column]).unit

    def measure(self, column: int) -> str | None:
        return parse_header(self.headers[column]).measure

    def option(self, column: int, meaning: str) -> str:
        """What to type to give the column this meaning."""
        return f'--column "{self.label(column)}={meaning}"'

    def rivals(self) -> list[tuple[int, str]]:
        """The columns whose header is as sure of a role as the one that has it."""
        return list(self._rivals)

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

    def place(self, row: int, column: int | None) -> str:
        header = self.headers[column] if column is not None and column < len(self.headers) else ""
        return self.sheet.place(row, column) + (f" ({quote(header)})" if header else "")

    def fault(self, row: int, column: int | None, cause: str) -> None:
        self.faults.add(row, column, cause)

    def ask(self, column: int | None, cause: str) -> None:
        """A fault of a whole column, or of the header."""
        self.fault(self.header_row, column, cause)


def _units_in(cells: list[Cell], headers: list[str]) -> list[str] | None:
    """If this row only gives the units of the headers above it, those that they lack."""
    texts = [cell_text(cell) for cell in cells[: len(headers)]]
    texts += [""] * (len(headers) - len(texts))
    words = {word for text in texts for word in words_of(text)}
    others = words - UNIT_OF.keys() - WORDS["piece"] - WORDS["measures"] - {"per", "money"}
    if others or texts[:1] != [""] or not any(len(w) > 1 and w in (*UNIT_OF, "pcs") for w in words):
        return None
    return [
        "" if text in header else text.strip("()[]")
        for header, text in zip(headers, texts, strict=True)
    ]


def label_key(label: str) -> str:
    return " ".join(label.casefold().split())
