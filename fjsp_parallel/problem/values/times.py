"""Times as users write them, and their exact values."""

import re
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isfinite
from numbers import Rational, Real
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.arguments import native
from fjsp_parallel.problem.values.limits import LONGEST_HORIZON, MOST_DECIMALS

Time = int | float
ExactTime = int | Fraction
Span = tuple[Time, Time]
# Twenty minutes are no decimal number of hours. Such a time is held as a float of fifteen digits,
# and stands for the nearest multiple of one part in this many.
CLOCK_STEPS = 86_400_000
_ISO = re.compile(r"\d{4}-\d\d-\d\d")


def plain(value: Any) -> Any:
    """A number of any type as an int or a float; anything else is left for the checks."""
    if type(value) is int:
        return value
    if isinstance(value := native(value), bool) or not isinstance(value, Real | Decimal):
        return value
    if isinstance(value, Rational) and value.denominator == 1:
        return int(value.numerator)
    # Fifteen digits are what a float keeps, so 0.1 + 0.2 becomes the 0.3 that was meant.
    rounded = float(f"{float(value):.15g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 2**53 else rounded


def exact(time: Time | Fraction) -> ExactTime:
    return _meant_by(time) if isinstance(time, float) else time


@lru_cache(maxsize=65536)
def _meant_by(time: float) -> Fraction:
    decimal = Fraction(f"{time:.15g}")
    if 10**MOST_DECIMALS % decimal.denominator == 0:
        return decimal
    on_clock = Fraction(round(decimal * CLOCK_STEPS), CLOCK_STEPS)
    return on_clock if plain(on_clock) == time else decimal


def written(time: Time) -> str:
    """A time in full, never with an exponent."""
    return str(time) if isinstance(time, int) else format(Decimal(f"{time:.15g}"), "f")


def number_fault(value: object) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return f"must be a number, not {quote(value)}"
    if isinstance(value, float) and not isfinite(value):
        return f"must be a finite number, not {value}"
    if abs(value) > 10**30:
        return "is too large"
    return None


def amount_fault(value: Any) -> str | None:
    """Why a value cannot be a size or a capacity, if it cannot."""
    return number_fault(value) or time_fault(value)


def time_fault(value: Any, on_clock: bool = False, signed: bool = False) -> str | None:
    """Why a value cannot be a time or a weight, if it cannot."""
    if type(value) is int and 0 <= value <= LONGEST_HORIZON:
        return None
    if isinstance(value, date | timedelta) or (isinstance(value, str) and _ISO.match(value)):
        return f"is {quote(value)}, but dates and lengths of time need the problem to have a clock"
    if fault := number_fault(value):
        return fault
    if value < 0 and not signed:
        return f"must not be negative, but is {value}"
    if abs(value) > LONGEST_HORIZON:
        return f"is {value}, above the limit of {LONGEST_HORIZON:,}"
    parts = exact(value).denominator
    if 10**MOST_DECIMALS % parts and not (on_clock and CLOCK_STEPS % parts == 0):
        return f"is {value}, which has more than {MOST_DECIMALS} decimals; round it"
    return None
