"""Times as users write them, and their exact values."""

from decimal import Decimal
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.limits import LONGEST_HORIZON, MOST_DECIMALS

Time = int | float
ExactTime = int | Fraction


def plain(value: Any) -> Any:
    """A number of any type as an int or a float; anything else is left for the checks."""
    if type(value) is int or isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return value
    if isinstance(value, Rational) and value.denominator == 1:
        return int(value.numerator)
    # Fifteen digits are what a float keeps, so 0.1 + 0.2 becomes the 0.3 that was meant.
    rounded = float(f"{float(value):.15g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 2**53 else rounded


def exact(time: Time) -> ExactTime:
    return time if isinstance(time, int) else Fraction(f"{time:.15g}")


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


def time_fault(value: Any) -> str | None:
    """Why a value cannot be a time or a weight, if it cannot."""
    if type(value) is int and 0 <= value <= LONGEST_HORIZON:
        return None
    if fault := number_fault(value):
        return fault
    if value < 0:
        return f"must not be negative, but is {value}"
    if value > LONGEST_HORIZON:
        return f"is {value}, above the limit of {LONGEST_HORIZON:,}"
    if (exact(value) * 10**MOST_DECIMALS).denominator != 1:
        return f"is {value}, which has more than {MOST_DECIMALS} decimals; round it"
    return None
