"""Names with a number each, in one cell: "Mould 7; Clamp: 2". A number that is left out is 1."""

import re
from collections.abc import Mapping

from fjsp_parallel.formats.sheets.numbers import parse_number
from fjsp_parallel.problem.values.times import Time, written

_AMOUNT = re.compile(r"(.+): (\d[\d.]*)", re.DOTALL)


def join_amounts(amounts: Mapping[str, Time]) -> str | None:
    parts = (
        name if amount == 1 and not _AMOUNT.fullmatch(name) else f"{name}: {written(amount)}"
        for name, amount in amounts.items()
    )
    return "; ".join(parts) or None


def split_amounts(text: str) -> dict[str, Time]:
    """Raises ValueError for what only looks like a number."""
    parts = ((part, _AMOUNT.fullmatch(part)) for part in text.split("; ") if part)
    return dict((own[1], parse_number(own[2], ".")) if own else (part, 1) for part, own in parts)
