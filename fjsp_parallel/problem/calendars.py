"""A calendar as the user states it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from immutabledict import immutabledict

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.problem.values.dates import (
    WEEKDAYS,
    parse_day,
    seconds_of_day,
    time_of_day,
    weekday_number,
)
from fjsp_parallel.problem.values.freezing import NOTHING, as_tuple, assign, items_of

DAYS = tuple(day[:3] for day in WEEKDAYS)
Hours = tuple[tuple[str, str], ...]
GivenHours = Iterable[Sequence[str | time]]


@dataclass(frozen=True, slots=True, init=False)
class Calendar:
    """Working spans by weekday, for ever. Each of `exceptions` replaces the spans of one date.

    A span whose end is not after its start ends on the next day.
    """

    week: Mapping[str, Hours]
    exceptions: Mapping[date, Hours]

    def __init__(
        self,
        week: Mapping[str, GivenHours] = NOTHING,
        exceptions: Mapping[Any, GivenHours] = NOTHING,
    ) -> None:
        weekly, dated = _by_day(week, _weekday, "week"), _by_day(exceptions, _date, "except")
        assign(
            self,
            week=immutabledict({day: weekly[day] for day in DAYS if weekly.get(day)}),
            exceptions=immutabledict(sorted(dated.items())),
        )


def _by_day(given: Any, day_of: Callable[[object], Any], what: str) -> dict[Any, Hours]:
    hours = {}
    for key, spans in items_of(given, what):
        try:
            if (day := day_of(key)) in hours:
                raise ValueError("this day is given twice")
            hours[day] = tuple(map(_span, as_tuple(spans, "the spans", object)))
        except ValueError as error:
            raise refuse(f"{what}, {quote(key)}", str(error)) from None
    return hours


def _weekday(name: object) -> str:
    if (number := weekday_number(name)) is None:
        raise ValueError(f"the day must be one of {', '.join(DAYS)}")
    return DAYS[number]


def _date(value: object) -> date:
    try:
        return parse_day(value)
    except ValueError as error:
        raise ValueError(f"the day {error}") from None


def _span(span: object) -> tuple[str, str]:
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise ValueError(
            f'a span must be a start and an end, as in ["07:00", "15:30"], not {quote(span)}'
        )
    try:
        start, end = (time_of_day(seconds_of_day(moment)) for moment in span)
    except ValueError as error:
        raise ValueError(f"a time {error}") from None
    if start == "24:00":
        raise ValueError("a span cannot start at 24:00; give it to the next day, from 00:00")
    return start, end
