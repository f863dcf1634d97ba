"""Hours beyond those of the calendars."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from itertools import count
from typing import NamedTuple

from fjsp_parallel.problem.calendars import DAYS, Calendar
from fjsp_parallel.problem.values.times import Time


class Overtime(NamedTuple):
    """On a weekday or a date, for the machines, people and crews with these `names`."""

    day: str | date
    start: str
    end: str
    names: tuple[str, ...]
    cost: Time | None = None
    is_hourly: bool = False  # or else the cost is for the whole span


class Shifts(NamedTuple):
    """As a problem has them."""

    calendars: Mapping[str, Calendar]
    shifts: Mapping[str, str]

    def changed(self, names: Collection[str], change: Callable[[Calendar], Calendar]) -> "Shifts":
        """For these alone. Where others share their calendar, they get a copy of it."""
        calendars, shifts = dict(self.calendars), dict(self.shifts)
        for old in dict.fromkeys(shifts[name] for name in names if name in shifts):
            users, new = [name for name, own in self.shifts.items() if own == old], old
            if not all(name in names for name in users):
                new = next(own for n in count(2) if (own := f"{old} ({n})") not in calendars)
            calendars[new] = change(calendars[old])
            shifts |= {name: new for name in users if name in names}
        return Shifts(calendars, shifts)

    def with_overtime(self, overtime: Overtime) -> "Shifts":
        day, span = overtime.day, (overtime.start, overtime.end)

        def longer(calendar: Calendar) -> Calendar:
            week, dated = calendar.week, calendar.exceptions
            if isinstance(day, str):
                return Calendar({**week, day: (*week.get(day, ()), span)}, dated)
            usual = dated.get(day, week.get(DAYS[day.weekday()], ()))
            return Calendar(week, {**dated, day: (*usual, span)})

        return self.changed(dict.fromkeys(overtime.names), longer)
