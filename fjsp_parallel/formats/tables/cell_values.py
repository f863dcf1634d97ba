"""Numbers, lengths of time and dates in cells. Each reader raises ValueError with the cause."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from string import ascii_letters

from fjsp_parallel.errors import Choice, DoubtError, quote, said_of
from fjsp_parallel.formats.sheets.numbers import evident_mark, marks_that_fit, parse_number
from fjsp_parallel.formats.sheets.sheet import Cell, Shown, Unusable, cell_text, is_blank
from fjsp_parallel.formats.tables.date_words import with_month_in_digits
from fjsp_parallel.formats.wording.vocabulary import SECONDS_IN, UNIT_OF, key_of
from fjsp_parallel.problem.values.dates import (
    DAY,
    as_length,
    either_way,
    has_day_and_month_in_doubt,
    midnight,
    parse_moment,
    year_first,
)
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, number_fault, plain

_CLOCK_TEXT = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_AMOUNT = r"(\d[\d.,]{0,30}) ?([^\W\d]{1,10})\.? ?"
_UNIT_LETTERS = ascii_letters + " %"
_AMOUNTS = re.compile(rf"({_AMOUNT}){{1,4}}")


@dataclass(frozen=True)
class Numbers:
    """Reads the numbers of one table, whose text may have either decimal mark."""

    decimal: str | None
    implied: str | None

    @classmethod
    def of(cls, cells: Iterable[Cell], given: str | None, implied: str | None) -> "Numbers":
        texts = {cell_text(cell) for cell in cells if type(cell) is str}
        return cls(given or evident_mark({text.rstrip(_UNIT_LETTERS) for text in texts}), implied)

    def amount(self, cell: Cell, what: str) -> Time | None:
        """Of something that may be a share: 50% is 0.5."""
        if not is_percentage(cell):
            return self.number(cell, what)
        number = self.number(cell_text(cell)[:-1], what)
        return number and plain(Fraction(exact(number), 100))

    def number(self, cell: Cell, what: str, signed: bool = False) -> Time | None:
        """None for a blank or a dash."""
        if is_blank(cell):
            return None
        if isinstance(cell, Unusable):
            raise ValueError(f"the {what} is {quote(cell.shown)}: {cell.why}")
        if isinstance(cell, date | time | timedelta):
            raise ValueError(f"the {what} must be a number, not the date or clock time {cell}")
        cell = cell.number if isinstance(cell, Shown) and not cell.unit else cell
        try:
            is_text = isinstance(cell, str)
            value = parse_number(cell_text(cell), self.decimal, self.implied) if is_text else cell
        except ValueError as error:
            raise said_of(what, error) from None
        number: Time = plain(value)
        if fault := number_fault(number):
            raise ValueError(f"the {what} {fault}")
        if number < 0 and not signed:
            raise ValueError(f"the {what} must not be negative, but is {number}")
        return number

    def seconds(self, cell: Cell) -> ExactTime | None:
        """Of a cell that has a unit of its own: 1:30, or "1 h 30 min". Else None."""
        if isinstance(cell, Shown):
            return exact(cell.number) * SECONDS_IN[cell.unit] if cell.unit else None
        if isinstance(cell, time | timedelta):
            return Fraction(round(as_length(cell).total_seconds() * 1000), 1000)
        text = cell_text(cell).casefold() if isinstance(cell, str) else ""
        if found := _CLOCK_TEXT.fullmatch(text):
            return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)
        amounts = re.findall(_AMOUNT, text) if _AMOUNTS.fullmatch(text) else []
        units = [UNIT_OF.get(key_of(word), "minutes" if word == "m" else "") for _, word in amounts]
        if not (amounts and all(units)):
            return None
        return sum(
            exact(parse_number(number, self.decimal, self.implied)) * SECONDS_IN[unit]
            for (number, _), unit in zip(amounts, units, strict=True)
        )


def has_own_unit(cell: Cell) -> bool:
    try:
        return Numbers(".", None).seconds(cell) is not None
    except ValueError:
        return False


def is_hours_and_minutes(cell: Cell) -> bool:
    """Such as 1:30, which may also have been typed for minutes and seconds."""
    if isinstance(cell, time | timedelta):
        return as_length(cell).total_seconds() % 60 == 0 and bool(as_length(cell))
    return isinstance(cell, str) and cell.count(":") == 1


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("%") and is_number(cell[:-1].strip())


def is_number(cell: Cell) -> bool:
    if isinstance(cell, Shown):
        return not cell.unit
    if isinstance(cell, str):
        return cell.isdigit() or bool(marks_that_fit(cell_text(cell)))
    return isinstance(cell, int | float)


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_number(cell):
        return isinstance(cell, date) and cell.year > 1900
    text = with_month_in_digits(cell_text(cell))
    return bool(
        has_day_and_month_in_doubt(text) or either_way(text) or re.match(r"\d{4}-\d\d?-\d", text)
    )


def date_in(cell: Cell, day_first: bool | None) -> date:
    """A date stays a date, as it may stand for either end of its day."""
    if isinstance(cell, Unusable):
        raise ValueError(f"is {quote(cell.shown)}: {cell.why}")
    if isinstance(cell, datetime) and cell.microsecond and cell.year < 9999:
        cell = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
    if isinstance(cell, date):
        return parse_moment(cell)
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", with_month_in_digits(cell_text(cell)))
    if not has_day_and_month_in_doubt(text):
        return parse_moment(text)
    if day_first is None:
        cause = "which is ambiguous, as countries order day and month differently"
        raise DoubtError(f"is {quote(text)}, {cause}", _date_orders(text))
    try:
        return parse_moment(year_first(text, day_first))
    except ValueError:
        first = "day" if day_first else "month"
        raise ValueError(f"is {quote(text)}, which is no date with the {first} first") from None


def _date_orders(text: str) -> list[Choice]:
    """The likelier reading is the one that is nearer to today."""
    rated = []
    for first in ("day", "month"):
        with suppress(ValueError):
            day = midnight(parse_moment(year_first(text, first == "day")))
            label = f"The {first} is first: this is {day.day} {day:%B %Y}"
            rated.append((abs(day - datetime.now()), Choice(label, "dates", f"{first}-first")))
    return [choice for _, choice in sorted(rated, key=lambda pair: pair[0])]


def numbered_day(number: Time, epoch: datetime) -> date:
    """The date that a spreadsheet keeps as this number. Raises ValueError if it is far off."""
    if 0 < number < 100_000:
        moment = epoch + timedelta(seconds=round(number * DAY))
        if 2020 <= moment.year <= 2050:  # a smaller number may well be minutes
            return moment.date() if number % 1 == 0 else moment
    raise ValueError(number)


def as_date_if_numbered(cell: Cell, epoch: datetime) -> Cell:
    """For a cell that can only be a date."""
    with suppress(ValueError):
        return numbered_day(float(cell_text(cell)), epoch)
    return cell
