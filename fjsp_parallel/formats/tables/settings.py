"""Reads a workbook's settings from rows of a name and a value."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any, get_args

from fjsp_parallel.errors import choices_of, quote, refuse
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet, cell_text, is_blank
from fjsp_parallel.formats.tables.cell_values import (
    Numbers,
    as_date_if_numbered,
    date_in,
    is_date,
    is_number,
)
from fjsp_parallel.formats.wording.headers import Header, parse_header
from fjsp_parallel.formats.wording.vocabulary import SETTING_OF, UNIT_OF, key_of
from fjsp_parallel.problem.statement import Objective, Prefer
from fjsp_parallel.problem.values.clock import UNITS
from fjsp_parallel.problem.values.dates import shows_day_first
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain

_CHOICES = {
    "unit": tuple(UNITS),
    "objective": get_args(Objective),
    "prefer": get_args(Prefer),
    "setups": ("included", "separate"),
}
_AMOUNTS = "within", "just in time"


@dataclass(frozen=True)
class Buffer:
    amount: ExactTime
    unit: str | None
    place: str


@dataclass(frozen=True)
class Settings:
    start: date | None = None
    unit: str | None = None
    objective: Objective | None = None
    setups: str | None = None
    prefer: Prefer | None = None
    within: Time | None = None
    just_in_time: Buffer | None = None


def read_settings(sheet: Sheet, day_first: bool | None = None, prefix: str = "") -> Settings:
    """Without a `prefix` the sheet holds only settings, and one that we do not know is a fault."""
    rows: dict[str, int] = {}
    values: dict[str, Any] = {}
    for row, cells in enumerate(sheet.rows):
        label, cell, *_ = *(c for c in cells if not is_blank(c)), None, None
        if cell is None or not cell_text(label).startswith(prefix):
            continue
        header = parse_header(text := cell_text(label).removeprefix(prefix))
        if not (name := SETTING_OF.get(key_of(text)) or _with_unit(header)):
            if not prefix and _may_bear(label, cell):
                known = ", ".join(["start", *_CHOICES, *_AMOUNTS])
                cause = f"{quote(cell_text(label))} is no setting; there are {known}"
                raise refuse(sheet.place(row), cause)
            continue
        if rows.setdefault(name, row) != row:
            raise refuse(sheet.place(row), f"the {name} is also in row {rows[name] + 1}")
        place = sheet.place(row, cells.index(cell))
        try:
            if name == "start":
                values[name] = _start(as_date_if_numbered(cell, sheet.epoch), day_first)
            elif name == "within":
                values[name] = _percentage(cell)
            elif name == "just in time":
                values["just_in_time"] = _buffer(cell, header.unit, place)
            else:
                values[name] = _choice(cell, name)
        except ValueError as error:
            raise refuse(place, f"the {name} {error}", choices_of(error)) from None
    return Settings(**values)


def says_separate_setups(sheet: Sheet | None) -> bool:
    """Needed before the start can be read. Faults are left to `read_settings`."""
    rows = (
        [key_of(cell_text(c)) for c in row if not is_blank(c)]
        for row in (sheet.rows if sheet else ())
    )
    return any(row[:2] == ["setups", "separate"] for row in rows)


def start_in_notes(sheet: Sheet, rows: Sequence[list[Cell]], day_first: bool | None) -> date | None:
    """From a line such as "Plan start: 2027-01-04", above a table or on a sheet of notes."""
    for row, cells in enumerate(rows):
        filled = [cell for cell in cells[:50] if not is_blank(cell)]
        pairs = [cell.split(":", 1) for cell in filled if isinstance(cell, str) and ":" in cell]
        for label, cell in (*pairwise(filled), *pairs):
            if SETTING_OF.get(key_of(cell_text(label))) == "start" and is_date(cell):
                try:
                    return _start(cell, day_first)
                except ValueError as error:
                    raise refuse(
                        sheet.place(row), f"the start {error}", choices_of(error)
                    ) from None
    return None


def _start(cell: Cell, day_first: bool | None) -> date:
    return date_in(cell, shows_day_first(cell_text(cell)) if day_first is None else day_first)


def _with_unit(header: Header) -> str | None:
    """As in "Within (%)" and "Just in time (days)"."""
    name = SETTING_OF.get(header.key) or SETTING_OF.get(header.stem)
    return name if name in _AMOUNTS else None


def _percentage(cell: Cell) -> Time:
    number = _amount(cell_text(cell).removesuffix("%").strip(), "a percentage such as 5")
    percentage: Time = plain(round(number, 6))
    return percentage


def _buffer(cell: Cell, unit: str | None, place: str) -> Buffer | None:
    if cell_text(cell).casefold() in ("no", "off", "none", "-"):
        return None
    if (seconds := Numbers(None, ".").seconds(cell)) is not None and seconds >= 0:
        return Buffer(seconds, "seconds", place)
    return Buffer(_amount(cell, "a length of time such as 2 d or 8 h"), unit, place)


def _amount(cell: Cell, wanted: str) -> ExactTime:
    with suppress(ValueError):
        if (number := Numbers(None, ".").number(cell, "it")) is not None:
            return exact(number)
    raise ValueError(f"must be {wanted}, not {quote(cell_text(cell))}")


def _may_bear(label: Cell, cell: Cell) -> bool:
    header = parse_header(cell_text(label))
    is_remark = header.says("labels") or header.says("remarks")
    return header.says("bearing") or (is_number(cell) and not is_remark)


def _choice(cell: Cell, name: str) -> str:
    word, choices = "-".join(re.split(r"[\s_]+", cell_text(cell).casefold())), _CHOICES[name]
    if (word := UNIT_OF.get(word, word)) not in choices:
        raise ValueError(f"must be one of {', '.join(choices)}, not {quote(cell_text(cell))}")
    return word
