"""Reads the people, and the machines that each can run."""

import re
from collections.abc import Iterator

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.machine_lists import listed_machines
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.tables.cell_names import flag_in, name_in
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table

_AND = re.compile(r"[+&]|\s+and\s+")


class People:
    """`machines` is the problem's `staff`. Their calendars go to the plant, with the machines'."""

    def __init__(self, book: Book, plant: Plant) -> None:
        self.plant, self.names = plant, Spellings(exact=book.is_ours)
        self.machines: dict[str, list[str]] = {}
        for table in book.side["staff"]:
            self._read(table, book.skill_columns[table])

    def required(self, name: str) -> str:
        if (person := self.names.find(name)) is None:
            hint = suggestion(name, self.machines) or "; list them on the sheet 'Staff'"
            raise ValueError(f"unknown person {quote(name)}{hint}")
        return person

    def _read(self, table: Table, marked: list[int]) -> None:
        column, person = table.column["person"], ""
        table.select(marked)
        for row, name, calendar, machines in zip(
            table.rows,
            table.names("person"),
            table.names("calendar"),
            self._skills(table, marked),
            strict=True,
        ):
            # A blank goes on with the person above, as under a merged cell.
            if not (person := self.names.meet(name) if name else person * (not marked)):
                table.fault(row, column, "the person is missing")
                continue
            self.plant.places.setdefault(("staff", person), table.place(row, column))
            self.machines[person] = list(dict.fromkeys([*self.machines.get(person, ()), *machines]))
            stated = calendar, table, row
            if calendar and self.plant.calendar_of.setdefault(person, stated)[0] != calendar:
                table.fault(
                    row, table.column["calendar"], "an earlier row gives them another calendar"
                )

    def _skills(self, table: Table, marked: list[int]) -> Iterator[list[str]]:
        """For each row, from its lists or from its marks."""
        lists = [column for column in table.claimants("machine") if table.distinct(column)]
        listed = [table.read(column, self._listed) for column in lists]
        marks = [(self._of_header(table, column), table.read(column, flag_in)) for column in marked]
        for place, row in enumerate(table.rows):
            if not marked and not any(table.raw(row, column) for column in lists):
                cause = (
                    "name the work centres or machines that they can run: 'all', or '-' for none"
                )
                table.fault(row, table.column["machine"], cause)
            # Beside a work centre, a machine narrows it down.
            own = next(filter(None, (cells[place] for cells in listed)), [])
            yield own + [
                machine for machines, flags in marks if flags[place] for machine in machines
            ]

    def _of_header(self, table: Table, column: int) -> list[str]:
        try:
            return self.plant.required(table.headers[column])
        except ValueError as error:
            table.ask(column, str(error), table.choices(column, "ignore"))
            return []

    def _listed(self, cell: Cell) -> list[str]:
        plant, text = self.plant, name_in(cell)
        if not text or plant.known(text):
            return plant.known(text) or []
        if text.casefold() in ("*", "all", "any"):
            return [machine for machine in plant.machines if machine not in plant.unlimited]
        names = [
            name.strip()
            for part in listed_machines(text, None)
            for name in ([part] if plant.known(part) else _AND.split(part))
        ]
        return [machine for name in names if name for machine in plant.required(name)]
