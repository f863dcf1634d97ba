"""Reads a workbook's calendars and holidays, and which machine works by which."""

import logging
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from fjsp_parallel.errors import printable, quote, refuse
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.calendars import DAYS
from fjsp_parallel.problem.dates import (
    DAY,
    parse_day,
    seconds_of_day,
    time_of_day,
    weekday_number,
)

_UNNAMED = "Standard"
_log = logging.getLogger("fjsp_parallel")


class Hours:
    """Collects the problem's `calendars`, `shifts` and `unlimited`."""

    def __init__(self, places: dict[tuple[object, ...], str]) -> None:
        self.places = places
        self.calendars: dict[str, dict[str, dict[Any, list[Any]]]] = {}
        self.shifts: dict[str, str] = {}
        self.unlimited: list[str] = []
        self.holidays: list[date] = []

    def read_machines(self, table: Table) -> None:
        if (
            not table.clock
            and "calendar"
            not in table.raw(table.header_row, table.column.get("calendar")).casefold()
        ):
            table.column.pop("calendar", None)  # without a clock, "Shift" is a mere label
        for row in table.records(table.column.values()):
            machine = table.text(row, "machine")
            if table.flag(row, "unlimited"):
                self.unlimited.append(machine)
            if calendar := table.text(row, "calendar"):
                self.places["shifts", machine] = table.place(row, table.column["calendar"])
                if self.shifts.setdefault(machine, calendar) != calendar:
                    table.fault(
                        row, table.column["calendar"], "an earlier row gives it another calendar"
                    )

    def read_calendars(self, table: Table) -> None:
        table.require("day", "start", "end")
        for row in table.records(table.column.values()):
            name = table.text(row, "calendar")
            self.places.setdefault(("calendar", name or _UNNAMED), table.sheet.place(row))
            calendar = self.calendars.setdefault(name, {"week": {}, "except": {}})
            is_off = all(table.is_blank(row, table.column[role]) for role in ("start", "end"))
            span = (
                None
                if is_off
                else tuple(_parsed(table, row, role, _clock_time) for role in ("start", "end"))
            )
            for day in _parsed(table, row, "day", _days) or ():
                hours = calendar["except" if isinstance(day, date) else "week"].setdefault(day, [])
                hours += [span] if span else []

    def read_holidays(self, table: Table) -> None:
        table.require("date")
        rows = table.records(table.column.values())
        self.holidays += filter(None, (_parsed(table, row, "date", parse_day) for row in rows))

    def fields(self, machines: Sequence[str]) -> dict[str, Any]:
        """Rows without a calendar's name are for every machine that names none."""
        calendars, shifts = dict(self.calendars), dict(self.shifts)
        if "" in calendars:
            if _UNNAMED in calendars:
                raise refuse(
                    self.places["calendar", _UNNAMED], "name the calendar in every row, or in none"
                )
            calendars[_UNNAMED] = calendars.pop("")
            shifts = {m: _UNNAMED for m in machines if m not in self.unlimited} | shifts
        for calendar in calendars.values():
            calendar["except"] |= {day: [] for day in self.holidays}
        if self.holidays and not calendars:
            _log.warning("The holidays change nothing, as no machine has a calendar.")
        for name in calendars if not shifts else ():
            _log.warning(
                printable(f"No machine names the calendar {quote(name)}, so all always work.")
            )
        return {"calendars": calendars, "shifts": shifts, "unlimited": self.unlimited}


def _parsed(table: Table, row: int, role: str, parse: Callable[[Any], Any]) -> Any:
    try:
        return parse(table.value(row, role))
    except ValueError as error:
        table.fault(row, table.column[role], f"the {role} {error}")
        return None


def _clock_time(value: object) -> str:
    # Excel keeps 24:00 as one day, which comes as a length or as its first date.
    if value in (timedelta(days=1), datetime(1900, 1, 1)):
        return time_of_day(DAY)
    return time_of_day(seconds_of_day(str(value) if isinstance(value, timedelta) else value))


def _days(value: object) -> Sequence[str | date]:
    """A weekday, a range of them such as Mon-Fri, or a date."""
    if not isinstance(value, str) or value[:1].isdigit():
        return [parse_day(value)]
    ends = [weekday_number(word) for word in re.split(r"[-–]| to ", value, maxsplit=1)]
    if ends[0] is None or ends[-1] is None:
        raise ValueError(
            f"must be a weekday, a range such as Mon-Fri, or a date, not {quote(value)}"
        )
    return [DAYS[(ends[0] + later) % 7] for later in range((ends[-1] - ends[0]) % 7 + 1)]
