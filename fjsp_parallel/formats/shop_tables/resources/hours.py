"""Reads a workbook's calendars and holidays, and which machine works by which."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, NamedTuple

from fjsp_parallel.errors import Choice, InputError, quote, refuse, said_of, suggestion
from fjsp_parallel.formats.sheets.sheet import Cell, is_blank
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.tables.cell_values import date_in
from fjsp_parallel.formats.tables.days import days_in, time_of_day_in
from fjsp_parallel.formats.tables.spellings import Spellings, alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, words_of
from fjsp_parallel.problem.calendars import DAYS
from fjsp_parallel.problem.values.dates import parse_day

_USUAL_WEEKS = ("Mon-Fri", "Mon-Sat", "Mon-Sun")
_UNNAMED = "Standard"
_WHOLE_DAY = [("00:00", "24:00")]
_LONGEST_CLOSURE = 1000  # days
_Calendar = dict[str, dict[Any, list[Any]]]


class _Row(NamedTuple):
    calendar: str
    shift: str
    day: str | date
    span: tuple[str, str] | None


class Hours:
    """`calendars` and `shifts` are the problem's. `places` tell where they were stated."""

    def __init__(self, book: Book, plant: Plant, day_first: bool | None, days: str | None) -> None:
        """`days` are those of shifts that name none."""
        self.plant, self.day_first, self._days = plant, day_first, days
        self.places: dict[tuple[object, ...], str] = {}
        self.notes: list[str] = []
        self._rows: list[_Row] = []
        self._names = Spellings(exact=book.is_ours)
        for table in book.side["calendar"]:
            self._read_calendar(table)
        holidays = [day for table in book.side["holidays"] for day in self._read_holidays(table)]
        names = dict.fromkeys(row.calendar for row in self._rows)
        if "" in names and _UNNAMED in names:
            raise refuse(
                self.places["calendar", _UNNAMED], "name the calendar in every row, or in none"
            )
        self.calendars = {
            name or _UNNAMED: _calendar(row for row in self._rows if row.calendar == name)
            for name in names
        }
        if holidays and not self.calendars:
            self.calendars[_UNNAMED] = {"week": dict.fromkeys(DAYS, _WHOLE_DAY), "except": {}}
        is_for_all = "" in names or (bool(holidays) and not names)
        self.shifts = {
            m: _UNNAMED for m in plant.machines if is_for_all and m not in plant.unlimited
        }
        self._give_named_calendars(has_any=bool(names))
        self._give_working_days("" in names)
        for calendar in self.calendars.values():
            calendar["except"] |= {day: [] for day in holidays}
        if names and not book.is_ours:
            self._note_machines_without_hours()

    def _read_calendar(self, table: Table) -> None:
        table.require("start", "end")
        if not table.has("day"):
            self._add_days(table)
        rows, column = table.select(), table.column
        days = table.read(column["day"], lambda cell: days_in(cell, self.day_first))
        starts, ends = (
            table.read(column[role], lambda cell, role=role: time_of_day_in(cell, role))  # type: ignore[misc]
            for role in ("start", "end")
        )
        names, above = self._calendar_names(table), None
        for row, name, shift, own, start, end in zip(
            rows, names, table.names("shift"), days, starts, ends, strict=True
        ):
            self.places.setdefault(("calendar", name or _UNNAMED), table.sheet.place(row))
            above = own = above if own == [] else own
            for role, value in (
                ("day", own),
                ("start", start or not end),
                ("end", end or not start),
            ):
                if not value and table.is_blank(row, column[role]):
                    table.fault(row, column[role], f"the {role} is missing")
            if start and not WORDS["not_work"].isdisjoint(words_of(shift)):
                cause = f"{quote(shift)} would count as working time; list only the spans of work"
                table.fault(row, column["shift"], cause)
            span = (start, end) if start and end else None
            self._rows += [_Row(name, shift, day, span) for day in own or ()]

    def _add_days(self, table: Table) -> None:
        if self._days is None:
            weeks = (Choice(f"The shifts work {own}", "days", own) for own in _USUAL_WEEKS)
            table.ask(None, "no column says on which days these hours are worked", list(weeks))
            raise InputError(table.faults)
        try:
            days_in(self._days, self.day_first)
        except ValueError as error:
            raise refuse("--days", str(error)) from None
        rows, every = set(table.select()), range(len(table.sheet.rows))
        table.add_column("day", "", [self._days if row in rows else None for row in every])
        self.notes.append(f"The shifts work {self._days}.")

    def _calendar_names(self, table: Table) -> list[str]:
        """Rows for a work centre are a calendar of its name."""
        names = self._names.meet_all(table.names("calendar"))
        if not table.uses("machine"):
            return names
        column = table.column["machine"]
        named = self.plant.in_column(table, column, adds=False)
        for place, (row, machines) in enumerate(zip(table.rows, named, strict=True)):
            if machines == ():
                table.fault(row, column, "name the work centre in every row, or in none")
            names[place] = name = names[place] or self._names.meet(table.raw(row, column))
            for machine in machines or ():
                if self.plant.calendar_of.setdefault(machine, (name, table, row))[0] != name:
                    table.fault(row, column, f"{quote(machine)} already has another calendar")
        return names

    def _read_holidays(self, table: Table) -> list[date]:
        def day(cell: Cell) -> date | None:
            try:
                return None if is_blank(cell) else parse_day(date_in(cell, self.day_first))
            except ValueError as error:
                raise said_of("date", error) from None

        first = "start" if table.has("start") else "date"
        table.require(first)
        holidays = []
        for row, begin, end in zip(
            table.select(),
            table.read(table.column[first], day),
            table.read(table.column.get("end"), day),
            strict=True,
        ):
            if table.is_blank(row, table.column[first]):
                table.fault(row, table.column[first], "the date is missing")
            length = ((end or begin) - begin).days if begin else 0
            if not 0 <= length <= _LONGEST_CLOSURE:
                cause = f"the end must be from 0 to {_LONGEST_CLOSURE:,} days after the start"
                table.fault(row, table.column["end"], cause)
            elif begin:
                holidays += [begin + timedelta(days=later) for later in range(length + 1)]
        return holidays

    def _give_named_calendars(self, has_any: bool) -> None:
        for machine, (text, table, row) in self.plant.calendar_of.items():
            column = table.column.get("calendar")
            self.places["shifts", machine] = table.place(row, column)
            name = (
                text if text in self.calendars else self._names.find(text) or self._of_shifts(text)
            )
            if name is None:
                known = [*self.calendars, *(r.shift for r in self._rows)]
                hint, choices = suggestion(text, known), []
                if not has_any and column is not None:
                    hint, choices = "; add a sheet 'Calendar'", table.choices(column, "ignore")
                table.fault(row, column, f"unknown calendar {quote(text)}{hint}", choices)
            elif machine not in self.plant.lead or machine in self.plant.in_working_days:
                self.shifts[machine] = name
            else:
                self.notes.append(f"The lead time of {machine} is elapsed time, with no calendar.")

    def _of_shifts(self, text: str) -> str | None:
        """Makes a calendar of the shifts that a centre names, as in "Early, Late"."""
        labels = {alike(row.shift) for row in self._rows if row.shift}
        parts = [text] if alike(text) in labels else re.split(r"[,;|/+&]|\band\b", text)
        wanted = {alike(part.strip()) for part in parts}
        homes = {row.calendar for row in self._rows if alike(row.shift) in wanted}
        if not wanted <= labels or len(homes) != 1:
            return None
        # A date replaces its day for every shift, and a row without a shift is for all.
        self.calendars[text] = _calendar(
            row if not row.shift or alike(row.shift) in wanted else row._replace(span=None)
            for row in self._rows
            if row.calendar in homes
        )
        return text

    def _give_working_days(self, has_standard: bool) -> None:
        """Whole days: those on which its own calendar works, or the shop's, or Monday to Friday."""
        weekdays: _Calendar = {"week": dict.fromkeys(DAYS[:5], _WHOLE_DAY), "except": {}}
        for machine in (m for m in self.plant.machines if m in self.plant.in_working_days):
            base = self.shifts.get(machine, _UNNAMED if has_standard else "")
            name = self.shifts[machine] = f"Working days of {base}" if base else "Working days"
            self.calendars[name] = {
                key: {day: _WHOLE_DAY if spans else [] for day, spans in days.items()}
                for key, days in self.calendars.get(base, weekdays).items()
            }

    def _note_machines_without_hours(self) -> None:
        plant = self.plant
        always = [m for m in plant.machines if m not in self.shifts and m not in plant.unlimited]
        is_misspelt = any(table.faults for _, table, _ in plant.calendar_of.values())
        if not (self.shifts or is_misspelt):
            raise refuse(
                self.places["calendar", next(iter(self.calendars))],
                "no machine names this calendar; name it on the sheet of work centres, "
                "or leave the name out to have it apply to all",
            )
        if always:
            self.notes.append(f"Without a calendar, so always working: {', '.join(always[:20])}.")


def _calendar(rows: Iterable[_Row]) -> _Calendar:
    calendar: _Calendar = {"week": {}, "except": {}}
    for row in rows:
        spans = calendar["except" if isinstance(row.day, date) else "week"].setdefault(row.day, [])
        spans += [row.span] if row.span else []
    return calendar
