"""Months and weekdays in other languages than English."""

import re
from functools import cache

from fjsp_parallel.formats.wording.vocabulary import key_of
from fjsp_parallel.problem.values.dates import weekday_number

_LOCALES = ("es", "pt", "fr", "de", "it", "zh", "zh_Hant", "ja", "ko")
_WITH_MONTH = re.compile(
    r"(?:[^\W\d][^\d]{1,15} )?(\d\d?)(?:er|º|°)?\.?[ /-](?:de )?([^\W\d]{3,10})\.?[ /-](?:del? )?"
    r"(\d{4}|(?<=[/-])\d\d)(?:,? (?:um |à |alle )?(\d.*))?",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[年년./-] ?(\d\d?) ?[月월./-] ?(\d\d?) ?[日일.]? ?"
    r"(?:[(（]\w{1,3}[)）] ?)?(\d\d?:.*)?"
)


@cache
def _months() -> dict[str, int]:
    from babel.dates import get_month_names

    names = (
        get_month_names(w, locale=own) for own in _LOCALES[:5] for w in ("wide", "abbreviated")
    )
    months = {key_of(name): number for own in names for number, name in own.items()}
    return {"mrz": 3} | months  # as Excel has it


@cache
def _weekdays() -> dict[str, int]:
    from babel.dates import get_day_names

    names = (get_day_names(w, locale=own) for own in _LOCALES for w in ("wide", "abbreviated"))
    return {key_of(name).removesuffix("feira"): n for own in names for n, name in own.items()}


def with_month_in_digits(text: str) -> str:
    """8 de enero de 2027 and 2027년 1월 8일 as 2027-1-8. Other text stays as it is."""
    if (found := _YEAR_FIRST.fullmatch(text)) and (not text.isascii() or ". " in text):
        year, month, day, hour = found.groups()
    elif (found := _WITH_MONTH.fullmatch(text)) and (month := _month(found[2])):
        day, _, year, hour = found.groups()
    else:
        return text
    return f"{'20' * (len(year) == 2)}{year}-{month}-{day} {hour or ''}".strip()


def _month(word: str) -> int | None:
    key = key_of(word)
    begun = {number for name, number in _months().items() if name.startswith(key)}
    return _months().get(key) or (begun.pop() if len(begun) == 1 else None)


def weekday_in(word: str) -> int | None:
    """From Monday as 0."""
    number = weekday_number(word)
    return _weekdays().get(key_of(word)) if number is None else number
