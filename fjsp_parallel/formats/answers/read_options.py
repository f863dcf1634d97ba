"""What a user can say about a file that leaves room for doubt."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

from fjsp_parallel.errors import quote, refuse, require_choice
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import parse_moment
from fjsp_parallel.problem.values.freezing import NOTHING, as_tuple, assign, items_of

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]
PriorityOrder = Literal["low-first", "high-first"]
ZeroMeaning = Literal["instant", "cannot"]
RowMeaning = Literal["step", "route"]
_CHOICES = {
    "decimal": DecimalMark,
    "dates": DateOrder,
    "priority": PriorityOrder,
    "zero": ZeroMeaning,
    "row_is": RowMeaning,
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`start` may be the clock of an earlier plan."""

    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    start: date | str | Clock | None = None
    columns: Mapping[str, str] = NOTHING
    machines: Sequence[str] = ()
    priority: PriorityOrder | None = None
    dates: DateOrder | None = None
    zero: ZeroMeaning | None = None
    row_is: RowMeaning | None = None
    skip_sheets: Sequence[str] = ()
    instance: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                require_choice(name, value, get_args(choices))
        for name in ("machines", "skip_sheets"):
            assign(self, **{name: as_tuple(getattr(self, name), name, str)})
        for header, meaning in items_of(self.columns, "columns"):
            if not (isinstance(header, str) and isinstance(meaning, str) and meaning.strip()):
                raise refuse("columns", f"{quote(header)} needs a meaning, as text")
        if not (self.start is None or isinstance(self.start, Clock)):
            try:
                assign(self, start=parse_moment(self.start))
            except ValueError as error:
                raise refuse("start", str(error)) from None

    @property
    def decimal_mark(self) -> str | None:
        return self.decimal and ("." if self.decimal == "point" else ",")

    @property
    def day_first(self) -> bool | None:
        return None if self.dates is None else self.dates == "day-first"


def header_and_meaning(text: str) -> tuple[str, str]:
    header, _, meaning = text.rpartition("=")
    if not (header.strip() and meaning.strip()):
        raise refuse("--column", f"must be HEADER=MEANING, not {quote(text)}")
    return header, meaning


def listed_names(text: str) -> list[str]:
    """With commas between them, and quotes around one that has a comma."""
    names = next(csv.reader(text.splitlines()[:1], skipinitialspace=True), [])
    return list(filter(None, map(str.strip, names)))
