"""Reads overtime. What is optional stays out of the calendars, for `compare` to try."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial, reduce

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.hours import Hours
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.staff import People
from fjsp_parallel.formats.tables.days import days_in, time_of_day_in
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import words_of
from fjsp_parallel.problem.calendars import Calendar
from fjsp_parallel.problem.overtime import Overtime, Shifts
from fjsp_parallel.problem.values.wording import some

_CURRENCY = re.compile(r"\s*(?:[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|CNY|JPY)\b)\s*")


class OvertimeRows:
    def __init__(
        self, book: Book, hours: Hours, plant: Plant, people: People, options: ReadOptions
    ) -> None:
        self._hours, self._plant, self._people = hours, plant, people
        self.worked: list[Overtime] = []
        self.optional: list[Overtime] = []
        for table in book.side["overtime"]:
            self._read(table, options.decimal_mark)

    def shifts(self) -> Shifts:
        calendars = self._hours.calendars
        usual = {name: Calendar(own["week"], own["except"]) for name, own in calendars.items()}
        return reduce(Shifts.with_overtime, self.worked, Shifts(usual, self._hours.shifts))

    def notes(self) -> Iterator[str]:
        if (self.worked or self.optional) and not self._hours.shifts:
            yield "Overtime changes nothing, as there is no calendar and work never stops."
            return
        if self.worked:
            yield f"Overtime that is worked: {some(list(map(_in_words, self.worked)))}."
        if self.optional:
            listed = some(list(map(_in_words, self.optional)))
            yield f"Optional overtime, which is not worked, and which `compare` tries: {listed}."

    def _read(self, table: Table, mark: str | None) -> None:
        table.require("day", "start", "end")
        rows, column, day_first = table.select(), table.column, self._hours.day_first
        priced = [column["cost"]] if table.has("cost") else []
        numbers, headers = table.numbers(priced, mark), list(map(table.header, priced))
        is_hourly = any(h.unit == "hours" or {"hourly", "rate"} & {*h.words} for h in headers)
        is_all_optional = "optional" in words_of(table.sheet.name)
        for row, days, start, end, names, is_optional, cost in zip(
            rows,
            table.read(column["day"], partial(days_in, day_first=day_first)),
            table.read(column["start"], partial(time_of_day_in, role="start")),
            table.read(column["end"], partial(time_of_day_in, role="end")),
            self._names_by_row(table),
            table.flags("optional"),
            table.read(column.get("cost"), lambda cell: numbers.number(_amount(cell), "cost")),
            strict=True,
        ):
            if start == "24:00":
                table.fault(row, column["start"], "give this to the next day, from 00:00")
            elif start and end:
                is_optional = is_all_optional if is_optional is None else is_optional
                own = (Overtime(day, start, end, names, cost, is_hourly) for day in days or ())
                (self.optional if is_optional else self.worked).extend(own)
        table.require_filled("day", "start", "end")

    def _names_by_row(self, table: Table) -> Iterator[tuple[str, ...]]:
        """Everyone, or who works to a calendar, or some machines with their people."""
        shifts, people, plant = self._hours.shifts, self._people, self._plant
        named = [()] * len(table.rows)
        if table.has("machine"):
            named = plant.in_column(table, table.column["machine"], adds=False)  # type: ignore[assignment]
        served = [*people.machines.items(), *people.setters.items(), *people.served.items()]
        for row, calendar, machines in zip(table.rows, table.names("calendar"), named, strict=True):
            names = [name for name in shifts if name not in plant.unlimited]
            if calendar and alike(calendar) not in map(alike, self._hours.calendars):
                hint = suggestion(calendar, self._hours.calendars)
                cause = f"unknown calendar {quote(calendar)}{hint}"
                column = table.column["calendar"]
                table.fault(row, column, cause, table.choices(column, "ignore"))
            if calendar:
                names = [name for name in names if alike(shifts[name]) == alike(calendar)]
            if machines:
                theirs = {name for name, own in served if not set(own).isdisjoint(machines)}
                names = [name for name in names if name in machines or name in theirs]
            yield tuple(names)


def _amount(cell: Cell) -> Cell:
    """Without its currency."""
    return _CURRENCY.sub("", cell) if isinstance(cell, str) else cell


def _in_words(own: Overtime) -> str:
    day = own.day.isoformat() if isinstance(own.day, date) else own.day.title()
    cost = f" at {own.cost} {'an hour' if own.is_hourly else 'in all'}" * (own.cost is not None)
    return f"{day} {own.start} to {own.end}{cost}"
