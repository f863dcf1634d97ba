"""The header of a sheet: where it is, and which column plays which role."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Self

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.sheets.sheet import (
    Cell,
    Sheet,
    cell_text,
    column_letters,
    is_blank,
)
from fjsp_parallel.formats.tables.cell_values import is_date, is_number
from fjsp_parallel.formats.tables.faults import TableFaults
from fjsp_parallel.formats.wording.headers import (
    HEADER_SEARCH_ROWS,
    LENGTHS,
    Header,
    Roles,
    parse_header,
    role_of,
)
from fjsp_parallel.formats.wording.vocabulary import UNIT_OF, WORDS, label_key, words_of
from fjsp_parallel.problem.values.freezing import NOTHING

_IN_UNITS = {"per", "money", "percent", "date", "text"}
_MOST_HEADER_CELLS = 16_384
# After a meaning, it leaves the unit and whether it is per piece to be asked, if they matter.
LOOSELY = " (?)"
_LABELS = {
    "ignore": "Plan without {}",
    "note": "Only show {}; it has no effect on the plan",
    "duration": "{} is the duration of the step",
    "total time": "{} is the time for all pieces",
    "fixed time": "{} is a time of its own, added once",
    "cycle": "{} is the time per cycle",
    "pieces per time": "{} is a rate, in pieces",
    "done": "{} marks what is to be left out, as finished or called off",
    "after": "{} names the jobs that must finish first",
    "wait": "{} is the least wait after the step",
    "max wait": "{} is the longest wait after the step",
    "transfer quantity": "{} is how many pieces are passed on at a time",
    "parent order": "{} names the order that this one is made for",
    "quantity per": "{} is how much goes into one of the parent",
    "arrives": "{} is when it arrives",
    "attended": "{} is the time for which a person is needed",
    "due": "{} is when it is due",
    "due date": "{} is the due date",
    "max early": "{} is the most that an order may end before it is due",
    "release": "{} is the earliest start",
    "release date": "{} is the date of the earliest start",
    "centre": "{} is the work centre",
    "count": "{} is the number of machines",
    "machines": "A cell of {} may list several machines, of which any will do",
    "one machine": "Each cell of {} is one machine",
    "status": "{} is the status of the step",
    "order status": "{} is the status of the whole order",
    "unbroken": "{} marks work that may not pause",
    "unlimited": "{} marks what takes any number of orders at once",
    "tool": "{} names a tool that the step holds",
    "operators": "{} is how many of the crew the step holds",
    "headcount": "{} is how many people there are",
    "sets up": "{} says who sets machines up",
    "from": "{} is the family before",
    "to": "{} is the family after",
}
_DETAILS = {
    "%": "in percent",
    "fraction": "where 0.05 is 5%",
    "h:mm": "in hours and minutes",
    "m:ss": "in minutes and seconds",
}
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
        # Only a problem's tables and those of progress can be told what their headers mean.
        self.takes_answers = meanings is not NOTHING
        self.shared_headers: Collection[str] = ()  # with other sheets, by `label_key`
        self.units: dict[int, str] = {}  # of the columns whose header does not name theirs
        self._meanings = meanings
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
        if best and len(best.column) < 2 and (top := _first_full_row_of_words(sheet)) is not None:
            is_as_wide = sum(map(bool, best.headers)) >= sum(map(bool, sheet.rows[top]))
            if not (best.column and is_as_wide and best.header_row <= top):
                best = cls(sheet, top, roles, meanings)
        return best if best and len(best.column) >= least_roles else None

    def _fit(self) -> tuple[int, bool, bool]:
        roles = len(self.column)
        has_several = roles > 0 and len(set(filter(None, self.headers))) > 1
        return roles, has_several, has_several and not any(map(is_number, self.headers))

    def _repeats(self, above: "Heading") -> bool:
        stacked = bool(self.column) and self.header_row == above.header_row + 1
        return stacked and all(
            above.headers[c : c + 1] == [self.headers[c]] for c in self.column.values()
        )

    def _told(self, meanings: Mapping[str, str]) -> Iterable[tuple[int, str]]:
        for column in range(len(self.headers)):
            if key := next((key for key in self.keys_of(column) if key in meanings), None):
                yield column, meanings[key]

    def _names_of(self, column: int) -> list[str]:
        """In answers, the most particular first."""
        labels = f"column {column_letters(column)}", self.label(column)
        return [name for own in labels for name in (f"{self.sheet.name}!{own}", own)]

    def keys_of(self, column: int) -> list[str]:
        return list(map(label_key, self._names_of(column)))

    def label(self, column: int) -> str:
        return self.headers[column] or f"column {column_letters(column)}"

    def _give_roles(self) -> None:
        claims = []
        for column, header in enumerate(self.headers):
            meaning = self.told.get(column)
            bare = meaning and meaning.partition(" (")[0]
            if bare in self.roles and (meaning == bare or not parse_header(str(meaning)).per):
                claims.append((_TOLD, column, str(bare)))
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

    def job_column(self) -> int | None:
        """A part is the job, where there is no other."""
        return self.column.get("job", self.column.get("part"))

    def takes(self, role: str) -> bool:
        """It could have the role, and no column has it."""
        return role in self.roles and role not in self.column

    def claim(self, column: int, role: str) -> None:
        """For a column whose meaning its values or other columns have shown."""
        self.give_up_columns([column])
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
        text, unit = self.told.get(column) or self.headers[column], self.units.get(column)
        header = parse_header(text)
        return parse_header(f"{text} ({unit})") if unit and not header.unit else header

    def unit(self, column: int) -> str | None:
        return self.header(column).unit or parse_header(self.headers[column]).unit

    def measure(self, column: int) -> str | None:
        return parse_header(self.headers[column]).measure

    def is_settled(self, column: int) -> bool:
        """The user has said all that there is to say about it."""
        return column in self.told and not self.told[column].endswith(LOOSELY)

    def name_in_answers(self, column: int) -> str:
        """A new answer must take the place of an earlier one."""
        if given := [own for own in self._names_of(column) if label_key(own) in self._meanings]:
            return given[0]
        is_twice = self.headers.count(self.headers[column]) > 1
        name = f"column {column_letters(column)}" if is_twice else self.label(column)
        is_shared = is_twice or not self.headers[column] or label_key(name) in self.shared_headers
        return f"{self.sheet.name}!{name}" if is_shared and self.sheet.name else name

    def choice(self, column: int, meaning: str) -> Choice:
        """A header that we do not know may hold a unit that we do not know."""
        role, _, detail = meaning.removesuffix(")").partition(" (")
        label = _LABELS.get(role, f"{{}} is the {role}").format(quote(self.label(column)))
        if detail and role == "pieces per time":
            label += f" per {UNIT_OF[detail].removesuffix('s')}"
        elif detail:
            label += (
                f", {_DETAILS.get(detail.partition(',')[0]) or f'in {UNIT_OF.get(detail, detail)}'}"
            )
        elif role in LENGTHS and (unit := parse_header(self.told.get(column, "")).unit):
            meaning += f" ({unit})"
        elif role in LENGTHS and not role_of(self.headers[column], self.roles):
            meaning += LOOSELY
        return Choice(label, "column", f"{self.name_in_answers(column)}={meaning}")

    def choices(self, column: int, *meanings: str) -> list[Choice]:
        return [self.choice(column, meaning) for meaning in meanings]

    def rivals(self) -> list[tuple[int, str]]:
        """The columns whose header is as sure of a role as the one that has it."""
        return list(self._rivals)

    def place(self, row: int, column: int | None) -> str:
        header = self.headers[column] if column is not None and column < len(self.headers) else ""
        return self.sheet.place(row, column) + (f" ({quote(header)})" if header else "")

    def fault(
        self, row: int, column: int | None, cause: str, choices: Sequence[Choice] = ()
    ) -> None:
        self.faults.add(row, column, cause, choices)


def _first_full_row_of_words(sheet: Sheet) -> int | None:
    """Where the header is, if none of its words are known."""
    filled = ([c for c in cells if not is_blank(c)] for cells in sheet.rows[:HEADER_SEARCH_ROWS])
    rows = [(row, cells) for row, cells in enumerate(filled) if cells]
    widest = max((len(cells) for _, cells in rows), default=0)
    for row, cells in rows[:-1]:
        are_words = all(isinstance(c, str) and not (is_number(c) or is_date(c)) for c in cells)
        if are_words and len(set(cells)) > max(1, widest - 2, widest * 0.7):
            return row
    return None


def _units_in(cells: list[Cell], headers: list[str]) -> list[str] | None:
    """If this row only gives the units of the headers above it, those that they lack."""
    texts = [cell_text(cell) for cell in cells[: len(headers)]]
    texts = ["" if is_blank(text.strip("()[]")) else text for text in texts]
    texts += [""] * (len(headers) - len(texts))
    words = {word for text in texts for word in words_of(text)}
    others = words - UNIT_OF.keys() - WORDS["piece"] - WORDS["measures"] - _IN_UNITS
    has_unit = any(w in UNIT_OF or w == "pcs" for w in words)
    is_plain = any(len(word) > 1 for word in words) or not any(map(is_number, cells))
    if others or texts[:1] != [""] or not (has_unit and is_plain):
        return None
    return [
        "" if text in header or text.casefold() in ("date", "text") else text.strip("()[]")
        for header, text in zip(headers, texts, strict=True)
    ]
