"""Turns cells into times of the plan: in its unit, on its clock, and to a stated precision."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Literal

from fjsp_parallel.errors import DoubtError, quote, refuse, said_of
from fjsp_parallel.formats.sheets.sheet import Cell, Shown, cell_text, is_blank
from fjsp_parallel.formats.tables.cell_values import (
    Numbers,
    date_in,
    is_hours_and_minutes,
    is_number,
    numbered_day,
)
from fjsp_parallel.formats.tables.settings import Buffer
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import SECONDS_IN
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import may_be_a_date, midnight
from fjsp_parallel.problem.values.limits import MOST_DECIMALS
from fjsp_parallel.problem.values.times import (
    CLOCK_STEPS,
    ExactTime,
    Time,
    exact,
    plain,
    time_fault,
)


@dataclass
class TimeColumn:
    table: Table
    column: int
    role: str
    # "work" is part of an operation's duration; a "moment" counts from the plan's start.
    sort: Literal["work", "length", "moment"]
    stated_unit: str | None
    unit: str | None = None
    # How dates are written, if as numbers: 20270108, or Excel's count of days.
    date_code: Literal["digits", "serial"] | None = None

    @property
    def header(self) -> str:
        return self.table.label(self.column)

    @property
    def cells(self) -> list[Cell]:
        return self.table.distinct(self.column)

    @property
    def has_numbers(self) -> bool:
        """Ones whose unit matters."""
        return any(is_number(cell) and cell_text(cell) != "0" for cell in self.cells)


@dataclass
class Timescale:
    unit: str | None  # None if the numbers are in one unit that nobody named
    clock: Clock | None
    day_first: bool | None
    columns: dict[tuple[Table, int], TimeColumn]
    numbers: dict[Table, Numbers]
    has_rounded: bool = False

    @property
    def decimals(self) -> int:
        """Kept of a time that is no short decimal. On a clock, more would not go with seconds."""
        return 4 if self.clock else 6

    def settled(self, value: ExactTime, what: str = "duration", signed: bool = False) -> Time:
        """As the problem can hold it. Raises ValueError if it is too large."""
        if type(value) is not int and (CLOCK_STEPS if self.clock else 10**6) % value.denominator:
            self.has_rounded = True
            value = round(Fraction(value), self.decimals)
        return self._checked(plain(value), what, signed)

    def _checked(self, value: Time, what: str, signed: bool) -> Time:
        if fault := time_fault(value, bool(self.clock), signed):
            raise ValueError(f"the {what} {fault}")
        return value

    def exact_lengths(self, table: Table, column: int | None) -> list[ExactTime | None]:
        """For each of the table's rows. These are still to be added up and `settled`."""
        if column is None or not (about := self.columns.get((table, column))):
            return [None] * len(table.rows)
        return table.read(column, lambda cell: self._length(about, cell))

    def times(self, table: Table, column: int | None, closing: bool = False) -> list[Time | None]:
        """Lengths or moments. A date alone is the end of its day if it is `closing` something."""
        if column is None or not (about := self.columns.get((table, column))):
            return [None] * len(table.rows)
        if about.sort != "moment":
            return table.read(column, lambda cell: self._time(about, self._length(about, cell)))
        # Programs write a list of days as midnights, even with the time showing.
        are_days = about.role == "due" and all(
            cell == midnight(cell) for cell in about.cells if isinstance(cell, datetime)
        )

        def moment(cell: Cell) -> Time | None:
            day = cell.date() if are_days and isinstance(cell, datetime) else cell
            return self.moment(about, day, closing)

        return table.read(column, moment)

    def buffer(self, stated: Buffer | None, is_ours: bool) -> Time | None:
        """Where there are dates, a bare number is more likely days than the plan's minutes."""
        if stated is None:
            return None
        if stated.amount and not (stated.unit or is_ours) and self.clock:
            raise refuse(
                stated.place, f"just in time needs a unit, as in '{plain(stated.amount)} d'"
            )
        if stated.unit and not self.unit:
            raise refuse(stated.place, "just in time has a unit, but the durations have none")
        try:
            return self.settled(self._in_plan_unit(stated.amount, stated.unit), "buffer")
        except ValueError as error:
            raise refuse(stated.place, str(error)) from None

    def _time(
        self, about: TimeColumn, value: ExactTime | None, signed: bool = False
    ) -> Time | None:
        if value is None:
            return None
        if about.unit == self.unit and 10**MOST_DECIMALS % value.denominator == 0:
            return self._checked(plain(value), about.role, signed)
        return self.settled(value, about.role, signed)

    def _in_plan_unit(self, value: ExactTime, unit: str | None) -> ExactTime:
        if unit == self.unit or unit is None or self.unit is None:
            return value
        scaled = Fraction(value * SECONDS_IN[unit], SECONDS_IN[self.unit])
        return scaled.numerator if scaled.denominator == 1 else scaled

    def _length(self, about: TimeColumn, cell: Cell) -> ExactTime | None:
        numbers = self.numbers[about.table]
        if about.role == "pieces per time":
            if (rate := numbers.number(cell, "rate")) == 0:
                raise ValueError("the rate must be above 0")
            return self._in_plan_unit(Fraction(1, exact(rate)), about.unit) if rate else None
        if not is_number(cell) and (seconds := numbers.seconds(cell)) is not None:
            told = about.table.told.get(about.column, "")
            if "m:ss" in told and "h:" not in told and is_hours_and_minutes(cell):
                seconds = Fraction(seconds, 60)
            elif (
                ":" not in told
                and about.stated_unit in ("minutes", "seconds")
                and is_hours_and_minutes(cell)
            ):
                of_numbers = f", {about.stated_unit}" * about.has_numbers
                meanings = (f"{about.role} ({form}{of_numbers})" for form in ("h:mm", "m:ss"))
                raise DoubtError(
                    f"the {about.role} {cell_text(cell)} may be hours and minutes, or minutes and "
                    "seconds",
                    about.table.choices(about.column, *meanings),
                )
            if seconds < 0:
                raise ValueError(f"the {about.role} must not be negative")
            return self._in_plan_unit(seconds, "seconds")
        number = numbers.number(cell, about.role)
        return None if number is None else self._in_plan_unit(exact(number), about.unit)

    def moment(self, about: TimeColumn, cell: Cell, closing: bool) -> Time | None:
        role, clock = about.role, self.clock
        if is_blank(cell):
            return None
        if isinstance(cell, time | timedelta):
            raise ValueError(f"the {role} is the clock time {cell}, without a date")
        if isinstance(cell, Shown) and cell.unit:
            return self._time(about, self._in_plan_unit(exact(cell.number), cell.unit), bool(clock))
        if clock and not is_number(cell):
            try:
                return clock.time(date_in(cell, self.day_first), closing)
            except ValueError as error:
                raise said_of(role, error) from None
        number = self.numbers[about.table].number(cell, role, signed=bool(clock))
        assert number is not None
        if clock and about.date_code:
            return clock.time(coded_date(number, about.date_code, about.table.sheet.epoch), closing)
        if clock and not about.stated_unit and may_be_a_date(number, clock.start):
            raise DoubtError(
                f"the {role} is {quote(number)}, which may be a date or {about.unit}; give a date",
                about.table.choices(about.column, f"{role} ({about.unit})"),
            )
        return self._time(about, self._in_plan_unit(exact(number), about.unit), bool(clock))


def coded_date(number: Time, code: str, epoch: datetime) -> date:
    """Raises ValueError unless it is a date of this century's first half."""
    if code == "digits":
        if not (isinstance(number, int) and 2000_0101 <= number <= 2050_1231):
            raise ValueError(number)
        return date(number // 10_000, number // 100 % 100, number % 100)
    return numbered_day(number, epoch)
