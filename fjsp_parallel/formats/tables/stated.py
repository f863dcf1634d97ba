"""What a table's rows say about a job or a step, and where they say it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.times import Time


@dataclass
class Stated:
    row: int
    values: dict[str, Any] = field(default_factory=dict)
    _cells: dict[str, tuple[Table, int]] = field(default_factory=dict)

    def state(self, role: str, value: Any, table: Table, row: int, owner: str) -> None:
        """Rows may repeat a value, but not contradict it."""
        earlier = self.values.setdefault(role, value)
        first_table, first_row = self._cells.setdefault(role, (table, row))
        if earlier != value:
            there = first_table.sheet.place(first_row)
            cause = f"{owner} has {_shown(value)} here, but {_shown(earlier)} in {there}"
            table.fault(row, table.column[role], cause)

    def row_of(self, role: str) -> int:
        return self._cells[role][1]


@dataclass
class StatedStep(Stated):
    # By machine: the duration, or None if it was left blank, with its row and column.
    durations: dict[str, tuple[Time | None, int, int]] = field(default_factory=dict)
    faulty: bool = False  # then a missing machine is not news

    def options(self) -> dict[str, Time]:
        return {name: time for name, (time, *_) in self.durations.items() if time is not None}


def _shown(value: Any) -> str:
    return ", ".join(map(quote, value)) if isinstance(value, dict) else quote(value)


def natural_order(names: Iterable[str]) -> list[str]:
    """M2 before M10."""

    def padded(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name

    return sorted(names, key=padded)
