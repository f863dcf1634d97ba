"""The clock on the shop's wall, which gives the problem's numbers their dates."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from fjsp_parallel.errors import quote, refuse, require_choice
from fjsp_parallel.problem.values.arguments import checked, of_type
from fjsp_parallel.problem.values.dates import DAY, midnight, parse_moment
from fjsp_parallel.problem.values.freezing import assign
from fjsp_parallel.problem.values.times import (
    ExactTime,
    Time,
    exact,
    number_fault,
    plain,
    time_fault,
)

# What a caller may give where the problem has a clock.
Moment = Time | date | str
Length = Time | timedelta
UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": DAY}
_MICROSECOND = timedelta(microseconds=1)


@dataclass(frozen=True, slots=True, init=False)
class Clock:
    """Time 0 is `start`. There are no time zones, and no jump for summer time."""

    start: datetime
    unit: str

    @checked
    def __init__(self, start: date | str, unit: str = "minutes") -> None:
        require_choice("clock, unit", unit, tuple(UNITS))
        try:
            first = parse_moment(start)
        except ValueError as error:
            raise refuse("clock", f"the start {error}") from None
        assign(self, start=first if isinstance(first, datetime) else midnight(first), unit=unit)

    def time(self, moment: date | str, closing: bool = False) -> Time:
        """A date alone is the start of its day, or the end if it is `closing` something."""
        parsed = parse_moment(of_type("moment", moment, date | str))
        if isinstance(parsed, datetime):
            return self.length(parsed - self.start)
        return self.length(
            midnight(parsed) - self.start + timedelta(days=of_type("closing", closing, bool))
        )

    def length(self, length: timedelta) -> Time:
        length = of_type("length", length, timedelta)
        time: Time = plain(self.from_seconds(Fraction(length // _MICROSECOND, 10**6)))
        return time

    def moment(self, time: Time) -> datetime:
        """Raises OverflowError beyond the year 9999."""
        if type(time) is not int and type(time) is not float:
            time = of_type("time", time, Time)
        count, parts = exact(time).as_integer_ratio()  # whole numbers are quicker than a Fraction
        return (
            self.start
            + (2 * count * UNITS[self.unit] * 10**6 + parts) // (2 * parts) * _MICROSECOND
        )

    def seconds(self, time: Time) -> ExactTime:
        return exact(time) * UNITS[self.unit]

    def from_seconds(self, seconds: ExactTime) -> ExactTime:
        whole, rest = divmod(seconds, UNITS[self.unit])
        return Fraction(seconds, UNITS[self.unit]) if rest else whole


def dated(clock: Clock | None, time: Time | None, closing: bool = False) -> date | Time | None:
    """What reads back as exactly this time: a date where one does, and else the number."""
    if clock is None or time is None or clock.seconds(time).denominator != 1:
        return time
    try:
        moment = clock.moment(time)
        return (
            moment.date() - timedelta(days=1) if closing and moment == midnight(moment) else moment
        )
    except OverflowError:
        return time


def is_same_second(clock: Clock, time: Time, moment: date | str) -> bool:
    return -1 < clock.seconds(time) - clock.seconds(clock.time(moment)) < 1


def to_the_second(clock: Clock, time: Time) -> datetime | None:
    """For people to read. None beyond the year 9999."""
    try:
        return clock.moment(time).replace(microsecond=0)
    except OverflowError:
        return None


def time_of(given: Moment, clock: Clock | None, name: str, closing: bool = False) -> Time:
    """An argument that is a number, or with a clock a date."""
    if isinstance(given, date | str):
        try:
            parse_moment(given)
        except ValueError as error:
            raise refuse(
                name, str(error) if clock else f"must be a number, not {quote(given)}"
            ) from None
        if clock is None:
            raise refuse(name, "is a date, which needs the problem to have a clock")
        return clock.time(given, closing)
    time: Time = plain(given)
    if fault := number_fault(time):
        raise refuse(name, fault)
    return time


def amount_of(given: Length, clock: Clock | None, name: str) -> Time:
    """An argument that is a number from 0 on, or with a clock a length of time."""
    amount: Time = clock.length(given) if clock and isinstance(given, timedelta) else plain(given)
    if fault := time_fault(amount, bool(clock)):
        raise refuse(name, fault)
    return amount
