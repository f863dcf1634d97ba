"""Dates and times of day as people write them. Each parser raises ValueError with the cause."""

import re
from datetime import date, datetime, time, timedelta

from fjsp_parallel.errors import quote

DAY = 86_400  # seconds
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:\.0+)?)?"
_ISO = re.compile(rf"(\d{{4}})-(\d\d)-(\d\d)(?:[Tt ] *({_TIME}))?", re.ASCII)
_ZONED = re.compile(r".*:\d\d(\.\d+)? *(Z|z|UTC|GMT|[+-]\d\d(:?\d\d)?)", re.ASCII)
_EITHER_WAY = re.compile(r"\d{1,2}[./-]\d{1,2}[./-]\d{2,4}\b.*", re.ASCII)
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
    if found := _ISO.fullmatch(text):
        try:
            day = date(*map(int, found.group(1, 2, 3)))
            return midnight(day) + timedelta(seconds=seconds_of_day(found[4])) if found[4] else day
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
        hours, minutes, seconds = (int(part or 0) for part in found.groups())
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
