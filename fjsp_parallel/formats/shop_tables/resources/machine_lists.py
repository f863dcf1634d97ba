"""Several machines in one cell, told apart from one name that has a comma or a slash."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from fjsp_parallel.errors import DoubtError, quote
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table

_SURE = re.compile(r"[;|\n；、]|\s+or\s+")
_ANY = re.compile(rf"{_SURE.pattern}|[,，/]")
_TOGETHER = re.compile(r"[+&]|\s+and\s+")
_NUMBERED = re.compile(r"(.*?)(\d+|(?<= )[A-Za-z])")

IsKnown = Callable[[str], bool]


def listed_machines(cell: str, count: int | None) -> list[str]:
    """Of a work centre, where a list is what the column is for."""
    return [cell] if count == 1 else _parts(cell, _ANY) or [cell]


def named_machines(
    texts: Sequence[str], table: Table, column: int, is_ours: bool
) -> Callable[[str, IsKnown], list[str]]:
    """Reads the cells of one column. It raises ValueError for a cell that can be read two ways."""
    key = table.header(column).key
    is_plural, is_one = key.endswith("s"), key == "onemachine"
    alone = set(map(alike, texts))
    mentions = Counter(part for text in texts for part in set(map(alike, _parts(text, _ANY))))

    def read(text: str, is_known: IsKnown) -> list[str]:
        def is_named_alone(name: str) -> bool:
            return alike(name) in alone or is_known(name)

        if is_one or is_known(text):
            return [text]
        if len(needed := _parts(text, _TOGETHER)) > 1 and all(map(is_named_alone, needed)):
            raise DoubtError(
                f"{quote(text)} seems to need several machines at once, which cannot be planned; "
                "for a choice, put '|' between them",
                table.choices(column, "one machine"),
            )
        if len(parts := _parts(text, _ANY)) < 2:
            return [text] if is_ours or not parts else parts
        if all(map(is_named_alone, parts)):
            return parts
        if is_ours:
            return [text]
        if len(sure := _parts(text, _SURE)) > 1 and all(map(is_known, set(sure) - set(parts))):
            return sure
        elsewhere = [mentions[alike(part)] > 1 or is_known(part) for part in parts]
        if is_plural or all(elsewhere) or _is_series(parts):
            return parts
        if "," not in text and not any(elsewhere):
            return [text]
        raise DoubtError(
            f"is {quote(text)} one machine or a choice of {len(parts)}?",
            table.choices(column, *("machines", "one machine")[:: 1 if any(elsewhere) else -1]),
        )

    return read


def _parts(text: str, separator: re.Pattern[str]) -> list[str]:
    """Also reads "Laser 1/2" as two lasers, and "['A', 'B']" as a program writes a list."""
    if text.startswith(("[", "{")) and text.endswith(("]", "}")):
        text = re.sub("['\"]", "", text[1:-1])
    parts = [part.strip() for part in separator.split(text) if part.strip()]
    first = _NUMBERED.fullmatch(parts[0]) if len(parts) > 1 else None
    if first and first[2].isdigit() and all(part.isdigit() for part in parts[1:]):
        return [parts[0], *(first[1] + part for part in parts[1:])]
    return parts


def _is_series(parts: list[str]) -> bool:
    found = [_NUMBERED.fullmatch(part) for part in parts]
    return all(found) and len({alike(match[1]) for match in found if match}) == 1
