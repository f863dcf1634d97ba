"""Names, step numbers and yes or no in cells. Each reader raises ValueError with the cause."""

import re
from contextlib import suppress
from datetime import date, time, timedelta

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.sheets.numbers import parse_number
from fjsp_parallel.formats.sheets.sheet import (
    DASHES,
    Cell,
    Shown,
    Unusable,
    cell_text,
)
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of

_STEP_LABEL = re.compile(r"^[^\W\d_]{1,9}[ .\-]{0,2}(?=[0-9])")  # as in "Op 10"


def name_in(cell: Cell, keeps_dash: bool = False) -> str:
    if isinstance(cell, Unusable):
        raise ValueError(f"{quote(cell.shown)} cannot be a name: {cell.why}")
    if isinstance(cell, date | time | timedelta):
        cause = "it is a date or a clock time; format the cell as text and type it again"
        raise ValueError(f"{quote(str(cell))} cannot be a name: {cause}")
    text = cell_text(cell)
    return "" if text in DASHES and not keeps_dash else text


def step_in(cell: Cell) -> int:
    text = cell_text(cell.number if isinstance(cell, Shown) else cell)
    with suppress(ValueError):
        number = parse_number(_STEP_LABEL.sub("", text), None)
        if isinstance(number, int) and number >= 0:
            return number
    cause = f"must be a whole number, not {quote(text)}" if text else "is missing"
    raise ValueError(f"the step {cause}")


def flag_in(cell: Cell) -> bool | None:
    if not (text := name_in(cell)):
        return None
    if not is_flag(text):
        raise ValueError(f"must be yes or no, not {quote(text)}")
    return _word(text) in WORDS["yes"]


def is_flag(text: str) -> bool:
    return _word(text) in WORDS["yes"] or _word(text) in WORDS["no"]


def _word(text: str) -> str:
    return key_of(text) if text.isalpha() else text
