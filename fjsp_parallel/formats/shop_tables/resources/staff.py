"""Reads the people: who runs which machines, who sets them up, and the crews."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.columns.staff_columns import says_setter
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.skills import machines_in, skills_by_row
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.cell_names import flag_in, is_flag
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, words_of
from fjsp_parallel.problem.values.times import Time

_MOST_SETTERS_IN_A_ROW = 200


class _Row(NamedTuple):
    number: int
    name: str
    calendar: str
    machines: list[str] | None
    headcount: Time | None
    role: str
    sets_up: bool | list[str] | None


class People:
    """`machines` is the problem's `staff`. Their calendars go to the plant, with the machines'."""

    def __init__(self, book: Book, plant: Plant, scale: Timescale) -> None:
        self.plant, self.names, self._is_ours = plant, Spellings(exact=book.is_ours), book.is_ours
        self.machines: dict[str, list[str]] = {}
        self.setters: dict[str, list[str]] = {}
        self.crews: dict[str, Time] = {}
        self.served: dict[str, list[str]] = {}  # by crew, its machines
        self._counted: dict[str, list[str]] = {}  # the setters that a headcount stands for
        for table in book.side["staff"]:
            self._read(table, book.skill_columns[table], scale)

    def find(self, text: str) -> list[str]:
        name = self.names.find(text) or self.names.find(f"{text} crew")
        return self._counted.get(name, [name]) if name else []

    def required(self, name: str) -> list[str]:
        if not (found := self.find(name)):
            hint = suggestion(name, self.names.names) or "; list them on the sheet 'Staff'"
            raise ValueError(f"unknown person {quote(name)}{hint}")
        return found

    def _rows(self, table: Table, marked: list[int], scale: Timescale) -> Iterator[_Row]:
        def sets_up(cell: Cell) -> bool | list[str] | None:
            is_mark = is_flag(text := cell_text(cell)) and not self.plant.known(text)
            return flag_in(cell) if is_mark else machines_in(cell, self.plant)

        column, numbers = table.column, scale.numbers[table]
        table.select(marked)
        return map(
            _Row,
            table.rows,
            table.names("person"),
            table.names("calendar"),
            skills_by_row(table, marked, self.plant),
            table.read(column.get("headcount"), lambda cell: numbers.number(cell, "headcount")),
            table.names("role"),
            table.read(column.get("sets up"), sets_up),
        )

    def _read(self, table: Table, marked: list[int], scale: Timescale) -> None:
        above = None
        for row in self._rows(table, marked, scale):
            if not row.name and row.headcount is not None and not (above and table.has("person")):
                centre = table.raw(row.number, table.column.get("machine"))
                row = row._replace(name=f"{centre} {row.role or 'crew'}".strip())
            elif not row.name and above and not marked:  # as under a merged cell
                row = row._replace(name=above.name, role=row.role or above.role)
            if not row.name:
                table.fault(row.number, table.column.get("person"), "the person is missing")
                continue
            if above and row.name == above.name and row.headcount is None:
                row = row._replace(headcount=above.headcount)
            above = row
            for name in self._add(table, row):
                stated = row.calendar, table, row.number
                if row.calendar and self.plant.calendar_of.setdefault(name, stated)[0] != stated[0]:
                    cause = "an earlier row gives them another calendar"
                    table.fault(row.number, table.column["calendar"], cause)

    def _add(self, table: Table, row: _Row) -> list[str]:
        """Gives the people, or the crew, that the row stands for."""
        is_counted = row.headcount is not None
        titles = row.role or f"{table.sheet.name} {row.name * (is_counted and not self._is_ours)}"
        is_setter = row.sets_up is True or (says_setter(titles) and row.sets_up is not False)
        machines = self._machines(table, row)
        set_up = row.sets_up if row.sets_up and row.sets_up is not True else machines * is_setter
        runs = not is_setter or _also_runs(table, row)
        is_crew = is_counted and not (set_up or is_setter)
        name = self.names.meet(row.name + " crew" * bool(is_crew and self.plant.known(row.name)))
        place = table.place(row.number, table.column.get("person"))
        if is_crew:
            if self.crews.setdefault(name, row.headcount or 0) != row.headcount:
                cause = "an earlier row gives another headcount; a crew has one, on all its shifts"
                table.fault(row.number, table.column["headcount"], cause)
            _extend(self.served, name, machines)
            self.plant.places.setdefault(("crews", name), place)
            return [name]
        people = self._numbered(table, row, name) if is_counted else [name]
        for person in people:
            if runs and (machines or not set_up):
                _extend(self.machines, person, machines)
            if set_up or is_setter:
                _extend(self.setters, person, set_up)
            for key in ("staff", "setters"):
                self.plant.places.setdefault((key, person), place)
        return people

    def _machines(self, table: Table, row: _Row) -> list[str]:
        if row.machines is not None or (isinstance(row.sets_up, list) and row.sets_up):
            return row.machines or []
        if not table.has("machine") and row.headcount is not None:
            return [] if self._is_ours else machines_in("all", self.plant)
        cause = "name the work centres or machines that they can run: 'all', or '-' for none"
        table.fault(row.number, table.column.get("machine"), cause)
        return []

    def _numbered(self, table: Table, row: _Row, name: str) -> list[str]:
        count = row.headcount
        if not (isinstance(count, int) and 0 < count <= _MOST_SETTERS_IN_A_ROW):
            cause = f"setters are counted in whole numbers from 1 to {_MOST_SETTERS_IN_A_ROW}"
            table.fault(row.number, table.column["headcount"], cause)
            return []
        people = [name] if count == 1 else [f"{name} {n}" for n in range(1, count + 1)]
        if self._counted.setdefault(name, people) != people:
            table.fault(row.number, table.column["headcount"], "an earlier row gives another")
        return self.names.meet_all(people)


def _also_runs(table: Table, row: _Row) -> bool:
    """A setter does so where their role, or the header of their machines, says it."""
    header = table.headers[table.column["machine"]] if table.has("machine") else ""
    has_own_list = bool(row.sets_up) and row.sets_up is not True
    return has_own_list or not WORDS["running"].isdisjoint(words_of(row.role or header))


def _extend(lists: dict[str, list[str]], name: str, machines: list[str]) -> None:
    lists[name] = list(dict.fromkeys([*lists.get(name, ()), *machines]))
