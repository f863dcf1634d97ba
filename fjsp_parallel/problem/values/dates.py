"""Dates and times of day as people write them. Each parser raises ValueError with the cause."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from fjsp_parallel.errors import quote

DAY = 86_400  # seconds
EXCEL_EPOCH = datetime(1899, 12, 30)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:\.0+)?)?|(?= ?[AaPp]))(?: ?([AaPp])\.?[Mm]\.?)?"
MONTHS = (
    "january february march april may june july august september october november december".split()
)
_WEEKDAY, _MONTH = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?", r"(?P<month>[a-z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_DATES = [
    re.compile(rf"{form}(?:(?:T|,? +)(?P<time>{_TIME}))?", re.ASCII | re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        rf"{_WEEKDAY}{_DAY}\.?[ -]?{_MONTH},?[ -]?(?P<year>\d{{4}})",
        rf"{_WEEKDAY}{_DAY}-{_MONTH}-(?P<year>\d\d)",  # Excel's own 8-Jan-27
        rf"{_WEEKDAY}{_MONTH} {_DAY},? (?P<year>\d{{4}})",
    )
]
_ZONED = re.compile(r".*:\d\d(\.\d+)? *(Z|z|UTC|GMT|[+-]\d\d(:?\d\d)?)", re.ASCII)
_EITHER_WAY = re.compile(
    rf"{_WEEKDAY}(\d\d?)[./-](\d\d?)[./-](\d\d|\d{{4}})\b(.*)", re.ASCII | re.IGNORECASE
)
_NO_ZONES = "which has a time zone; give the time on the shop's wall, without one"


def parse_moment(value: object) -> date | datetime:
    """A date stays a date, since it may stand for either end of its day."""
    if isinstance(value, datetime):
        if value.tzinfo is not None:
            raise ValueError(f"is {value}, {_NO_ZONES}")
        if value.microsecond:
            raise ValueError(f"is {value}; round it to whole seconds")
        return datetime.combine(value.date(), value.time())
    if isinstance(value, date):
        return value
    text = value.strip() if isinstance(value, str) else ""
    if found := next(filter(None, (form.fullmatch(text) for form in _DATES)), None):
        try:
            day = date(_year(found["year"]), _month(found["month"]), int(found["day"]))
            hour = found["time"]
            return midnight(day) + timedelta(seconds=seconds_of_day(hour)) if hour else day
        except (ValueError, OverflowError):
            raise ValueError(f"is {quote(value)}, but there is no such date or time") from None
    if _ZONED.fullmatch(text):
        raise ValueError(f"is {quote(value)}, {_NO_ZONES}")
    if _EITHER_WAY.fullmatch(text):
        raise ValueError(
            f"is {quote(value)}, which is ambiguous, as countries order day and month "
            "differently; write year-month-day, as in 2027-01-31"
        )
    raise ValueError(f"must be a date such as 2027-01-31 or 2027-01-31T14:30, not {quote(value)}")


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _month(word: str) -> int:
    named = (number for number, name in enumerate(MONTHS, 1) if name.startswith(word.lower()))
    return int(word) if word.isdigit() else next(named, 0)


def either_way(text: str) -> list[date]:
    """What an ambiguous date may mean, for holding it against one that is known."""
    readings = []
    for day_first in (False, True):
        with suppress(ValueError):
            readings.append(parse_moment(year_first(text, day_first)))
    return readings


def year_first(text: str, day_first: bool) -> str:
    """8/1/2027 as 2027-1-8 or 2027-8-1. Other text stays as it is."""
    if not (found := _EITHER_WAY.fullmatch(text)):
        return text
    one, other, year, hour = found.groups()
    month, day = (other, one) if day_first else (one, other)
    return f"{_year(year)}-{month}-{day}{hour}"


def shows_day_first(text: str) -> bool | None:
    """Whether a date such as 13/1/2027 has the day first, if it leaves no doubt."""
    if not (found := _EITHER_WAY.fullmatch(text)):
        return None
    one, other, year, _ = found.groups()
    if int(other) > 12 >= int(one):
        return False
    # With a short year, 27/01/08 may also begin with the year.
    return True if int(one) > 12 >= int(other) and len(year) == 4 else None


def has_day_and_month_in_doubt(text: str) -> bool:
    return _EITHER_WAY.fullmatch(text) is not None


def may_be_a_date(number: float, near: date) -> bool:
    """Whether a number is a date of about these years: as Excel counts days, or as 20270131."""
    serial = (midnight(near) - EXCEL_EPOCH).days
    return -366 <= number - serial <= 3 * 366 or -1 <= number // 10_000 - near.year <= 3


def parse_day(value: object) -> date:
    day = parse_moment(value)
    if isinstance(day, datetime) and day != midnight(day):
        raise ValueError(f"must be a date without a time, not {quote(value)}")
    return midnight(day).date()


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def as_length(value: time | timedelta) -> timedelta:
    """A spreadsheet cannot tell half past one from an hour and a half."""
    return datetime.combine(date.min, value) - datetime.min if isinstance(value, time) else value


def seconds_of_day(value: object) -> int:
    """From 0:00 to 24:00."""
    text = value.isoformat() if isinstance(value, time) else value
    text = text.strip() if isinstance(text, str) else ""
    if found := re.fullmatch(_TIME, text, re.ASCII):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
        if half := found[4]:
            hours = hours % 12 + 12 * (half in "Pp") if 0 < hours <= 12 else 99
        if (
            minutes < 60
            and seconds < 60
            and (total := 3600 * hours + 60 * minutes + seconds) <= DAY
        ):
            return total
    if _ZONED.fullmatch(text):
        raise ValueError(f"is {quote(value)}, {_NO_ZONES}")
    raise ValueError(f"must be a time of day from 00:00 to 24:00, not {quote(value)}")


def time_of_day(seconds: int) -> str:
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


def weekday_number(name: object) -> int | None:
    """From Monday as 0, by three letters or more."""
    word = name.strip().rstrip(".").casefold() if isinstance(name, str) else ""
    return next(
        (n for n, day in enumerate(WEEKDAYS) if len(word) > 2 and day.startswith(word)), None
    )


def iso(moment: date) -> str:
    if isinstance(moment, datetime) and not (moment.second or moment.microsecond):
        return moment.isoformat(timespec="minutes")
    return moment.isoformat()
