"""A cell means what it shows, and its number format is part of that."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from fjsp_parallel.formats.sheets.sheet import Cell, Shown, Unusable
from fjsp_parallel.formats.wording.vocabulary import UNIT_OF, WORDS, words_of
from fjsp_parallel.problem.values.dates import DAY, midnight
from fjsp_parallel.problem.values.times import plain, written

BUILT_IN = {9: "0%", 10: "0.00%", 22: "d/m/yy h:mm", 45: "mm:ss", 47: "mm:ss.0"}
BUILT_IN |= dict.fromkeys((18, 19, 20, 21), "h:mm")
# Text in quotes or behind a backslash; padding, colours and conditions; or a sign with a meaning.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^]]*]|(general|.)', re.I | re.S)
_LONGEST_LENGTH = 1000  # days; a larger number under a clock's format is a date


class NumberFormat(NamedTuple):
    kind: Literal["date and time", "clock", "minutes", "percent", "unit", "name"]
    # A unit's word, or a name's pattern in which a null character stands for each digit.
    text: str = ""


@lru_cache(maxsize=1024)
def telling_format(code: str) -> NumberFormat | None:
    """None for one that adds nothing to the value."""
    signs, pattern = "", ""
    for quoted, escaped, sign in _TOKEN.findall(code):
        if sign == ";":
            break
        is_digits = sign.lower() in ("general", "#", "?", "@")
        signs += "#" if is_digits else sign.lower()
        pattern += "\1" if is_digits else "\0" if sign == "0" else quoted or escaped or sign
    if not {"0", "#"} & set(signs) or ":" in signs:
        if "h" in signs:
            return NumberFormat("date and time" if {"d", "y"} & set(signs) else "clock")
        return NumberFormat("minutes") if "m" in signs and "s" in signs else None
    if "%" in signs:
        return NumberFormat("percent")
    return _with_text(pattern.strip(), has_decimals=bool({".", ",", "/"} & set(signs)))


def _with_text(pattern: str, has_decimals: bool) -> NumberFormat | None:
    prefix, *_, suffix = re.split("[\0\1]", pattern)
    if "%" in suffix:
        return NumberFormat("unit", "%")
    words = words_of(suffix)
    if words and words[0] in UNIT_OF and set(words[1:]) <= {"per", *WORDS["piece"]}:
        return NumberFormat("unit", words[0])
    is_amount = not (WORDS["piece"] | WORDS["measures"]).isdisjoint([*words, *words_of(prefix)])
    if has_decimals or (is_amount and not prefix.endswith("-")) or len(pattern) < 2:
        return None
    return NumberFormat("name", pattern)


def as_shown(cell: Cell, number: float, form: NumberFormat) -> Cell:
    """`cell` is what calamine made of the `number` that the file holds."""
    if form.kind in ("date and time", "clock", "minutes"):
        if not isinstance(cell, date | time | timedelta):
            return cell
        if form.kind != "date and time" and number < _LONGEST_LENGTH:
            return _length(cell, number, form)
        return midnight(cell) if type(cell) is date else cell
    value = plain(number)
    if form.kind == "percent":
        return f"{written(plain(round(number * 100, 10)))}%"
    if form.text == "%":
        return f"{written(value)}%"
    if form.kind == "unit":
        return Shown(f"{written(value)} {form.text}", value, UNIT_OF[form.text])
    if not isinstance(value, int) or value < 0:
        return cell
    return Shown(_filled(form.text, str(value)), value)


def _length(cell: Cell, days: float, form: NumberFormat) -> Cell:
    """Calamine makes a time of day of a negative length, and a date of a long one."""
    length = timedelta(milliseconds=round(max(days, -_LONGEST_LENGTH) * DAY * 1000))
    if days < 0:
        return length
    if form.kind == "minutes" and not length.microseconds:
        minutes, seconds = divmod(int(length.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if days > 1 and days % 1 == 0 and isinstance(cell, date):
        why = f"its format is a clock's, and hides the number {plain(days)}; change the format"
        return Unusable("0:00", why)
    return length if days >= 1 or length.days else (datetime.min + length).time()


def _filled(pattern: str, digits: str) -> str:
    """From the right. The first place takes the digits that are left over."""
    first, *others = re.split("(?=[\0\1])", " " + pattern)
    shown = ""
    for at in reversed(range(len(others))):
        own, digits = (digits[-1:], digits[:-1]) if at else (digits, "")
        shown = (own or "0" * (others[at][0] == "\0")) + others[at][1:] + shown
    return first[1:] + shown
