"""Collects what is wrong with a table, so that a fault in a hundred rows is said once."""

import re
from collections.abc import Callable, Iterator, Sequence

from fjsp_parallel.errors import Choice, Fault

_PARTICULARS = re.compile(r"'[^']*'|\d+|; did you mean.*")
_MOST_CAUSES_APART = 3
_MOST_ROWS_LISTED = 8


class TableFaults:
    def __init__(self, place: Callable[[int, int | None], str]) -> None:
        self._place = place
        self._rows: dict[tuple[int | None, str], dict[int, None]] = {}
        self._asked: dict[tuple[int | None, str], tuple[tuple[Choice, ...], tuple[str, ...]]] = {}

    def add(
        self,
        row: int,
        column: int | None,
        cause: str,
        choices: Sequence[Choice] = (),
        cells: tuple[str, ...] = (),
    ) -> None:
        self._rows.setdefault((column, cause), {})[row] = None
        if choices:
            self._asked.setdefault((column, cause), (tuple(choices), cells))

    def __bool__(self) -> bool:
        return bool(self._rows)

    def __iter__(self) -> Iterator[Fault]:
        kinds: dict[tuple[int | None, str], list[tuple[str, list[int]]]] = {}
        for (column, cause), rows in self._rows.items():
            kind = cause if (column, cause) in self._asked else _PARTICULARS.sub("", cause)
            kinds.setdefault((column, kind), []).append((cause, list(rows)))
        for (column, _), causes in kinds.items():
            causes.sort(key=lambda pair: pair[1][0])
            if len(causes) > _MOST_CAUSES_APART:
                causes = [(causes[0][0], sorted({row for _, rows in causes for row in rows}))]
            for cause, (first, *others) in causes:
                asked = self._asked.get((column, cause), ())
                yield Fault(self._place(first, column), cause + _likewise(others), (), *asked)


def _likewise(rows: list[int]) -> str:
    if not rows:
        return ""
    listed = ", ".join(str(row + 1) for row in rows[:_MOST_ROWS_LISTED])
    more = ", ..." * (len(rows) > _MOST_ROWS_LISTED)
    return f" ({len(rows) + 1:,} rows like this; also {listed}{more})"
