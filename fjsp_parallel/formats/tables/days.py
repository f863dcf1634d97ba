"""The days and times of day in a calendar's cells. Each reader raises ValueError with the cause."""

import re
from datetime import date, time, timedelta

from fjsp_parallel.errors import quote, said_of
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text, is_blank
from fjsp_parallel.formats.tables.cell_values import date_in, is_date
from fjsp_parallel.formats.tables.date_words import weekday_in
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of
from fjsp_parallel.problem.calendars import DAYS
from fjsp_parallel.problem.values.dates import (
    DAY,
    parse_day,
    seconds_of_day,
    time_of_day,
)

_AND = re.compile(rf"[,;/&、，・]|\s(?:{'|'.join(WORDS['and'])})\s")
_UNTIL = re.compile(rf"[-–~～〜至到]|から|\s(?:{'|'.join(WORDS['range'])}|à|até)\s", re.IGNORECASE)
_FILLERS = re.compile(r"^(?:du|dal|de|von)\s|[- ]feira", re.IGNORECASE)
_GROUPS = {"every_day": DAYS, "weekdays": DAYS[:5], "weekend": DAYS[5:]}


def days_in(cell: Cell, day_first: bool | None) -> list[str | date]:
    """Weekdays, as in "Mon-Thu, Sat", or a date."""
    if is_blank(cell):
        return []
    if isinstance(cell, str) and not is_date(cell):
        parts = _AND.split(_FILLERS.sub("", cell_text(cell)))
        return [day for part in parts if part.strip() for day in _weekdays(part, cell)]
    try:
        return [parse_day(date_in(cell, day_first))]
    except ValueError as error:
        raise said_of("day", error) from None


def _weekdays(text: str, cell: str) -> list[str]:
    for kind, days in _GROUPS.items():
        if key_of(text) in WORDS[kind]:
            return list(days)
    ends = [weekday_in(word) for word in _UNTIL.split(text, maxsplit=1)]
    if ends[0] is None or ends[-1] is None:
        raise ValueError(
            f"the day must be a weekday, a range such as Mon-Fri, or a date, not {quote(cell)}"
        )
    return [DAYS[(ends[0] + later) % 7] for later in range((ends[-1] - ends[0]) % 7 + 1)]


def time_of_day_in(cell: Cell, role: str) -> str | None:
    if is_blank(cell) or key_of(cell_text(cell)) in WORDS["day_off"]:
        return None
    if cell == timedelta(days=1):
        return time_of_day(DAY)
    if isinstance(cell, time):
        seconds = 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
        return time_of_day(round(seconds))
    try:
        return time_of_day(seconds_of_day(cell_text(cell)))
    except ValueError as error:
        raise ValueError(f"the {role} {error}") from None
