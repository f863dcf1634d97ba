"""Numbers typed as text, with either decimal mark and perhaps with thousands grouped."""

import re
from collections.abc import Iterable

from fjsp_parallel.errors import Choice, DoubtError, quote
from fjsp_parallel.problem.values.times import Time, plain, written

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d{{1,30}}|[1-9]\d{{0,2}}([{group} \xa0\u202f'’]\d{{3}}){{1,9}})"
    return re.compile(
        rf"[+-]?({whole}([{mark}]\d{{0,30}})?|[{mark}]\d{{1,30}})([eE][+-]?\d{{1,3}})?", re.ASCII
    )


_BY_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．−", "0123456789.-")


def marks_that_fit(text: str) -> list[str]:
    text = text.translate(_FULL_WIDTH)
    return [mark for mark, pattern in _BY_MARK.items() if pattern.fullmatch(text)]


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if the numbers that leave no doubt all use the same."""
    fits = [marks_that_fit(text) for text in texts if not text.isdigit()]
    certain = {marks[0] for marks in fits if len(marks) == 1}
    return certain.pop() if len(certain) == 1 else None


def parse_number(text: str, decimal: str | None, implied: str | None = None) -> Time:
    """Raises ValueError with the cause. `implied` settles only a number that uses that mark."""
    if text.isascii() and text.isdigit() and len(text) < 30:
        return int(text)
    marks = marks_that_fit(text)
    if not marks:
        raise ValueError(f"must be a number, not {quote(text)}")
    text = text.translate(_FULL_WIDTH)
    mark = marks[0]
    if _EITHER_WAY.fullmatch(text):
        mark = decimal or (implied if implied and implied in text else "")
        if not mark:
            cause = f"is {quote(text)}, which may have decimals or thousands"
            raise DoubtError(cause, _marks_for(text, implied))
    number: Time = plain(float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", ".")))
    return number


def _marks_for(text: str, implied: str | None) -> list[Choice]:
    """Where the file implies no mark, it has semicolons or cells: a comma is then the likelier."""
    choices = []
    for mark in sorted(_BY_MARK, key=lambda own: own != (implied or ",")):
        name = "point" if mark == "." else "comma"
        label = f"The {name} is the decimal mark: this is {written(parse_number(text, mark))}"
        choices.append(Choice(label, "decimal", name))
    return choices


def unmistakable(number: Time) -> str:
    """1.234 is written 1.2340, which nobody takes for thousands."""
    text = written(number)
    return f"{text}0" if _EITHER_WAY.fullmatch(text) else text
