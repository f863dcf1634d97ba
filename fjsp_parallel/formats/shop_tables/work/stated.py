"""What a table's rows say about an order, a route or a step, and where they say it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.times import ExactTime, Time


class DurationParts(NamedTuple):
    """A duration in its parts, while the quantity is still to come."""

    setup: ExactTime
    fixed: ExactTime
    per_piece: ExactTime
    for_all: ExactTime = 0  # apart from the fixed time only if some pieces may be done
    cleanup: ExactTime = 0
    per_cycle: ExactTime | None = None  # pieces; then `per_piece` is the time of a cycle


class Pieces(NamedTuple):
    """Of a step that does not simply make its order's quantity."""

    start: ExactTime
    share_left: ExactTime
    is_begun: bool


@dataclass(slots=True)
class Stated:
    values: dict[str, Any] = field(default_factory=dict)
    cells: dict[str, tuple[Table, int]] = field(default_factory=dict)
    details: dict[str, str | Time] = field(default_factory=dict)

    def state(self, role: str, value: Any, table: Table, row: int, owner: str) -> None:
        """Rows may repeat a value, but not contradict it."""
        if self.values.setdefault(role, value) == value:
            self.cells.setdefault(role, (table, row))
            return
        first_table, first_row = self.cells[role]
        here, there = (
            _shown(own, at, role) for own, at in ((table, row), (first_table, first_row))
        )
        cause = f"{owner} has {here} here, but {there} in {first_table.sheet.place(first_row)}"
        column = _column(table, role)
        is_optional = column is not None and role in ("release", "due", "weight", "max early")
        table.fault(row, column, cause, table.choices(column or 0, "ignore") * is_optional)

    def fault(self, role: str, cause: str) -> None:
        table, row = self.cells[role]
        table.fault(row, _column(table, role), cause)

    def place(self, role: str) -> str:
        table, row = self.cells[role]
        return table.place(row, _column(table, role))


@dataclass(slots=True)
class StatedStep:
    number: int
    row: int
    # By machine: the duration, or None if it was left blank, with its row and column.
    durations: dict[str, tuple[Any, int, int]]
    stated: Stated | None = None  # most steps have nothing but durations

    def said(self) -> Stated:
        self.stated = self.stated or Stated()
        return self.stated


@dataclass(slots=True)
class Route:
    """The steps of one job, or of every order for one part."""

    order: str
    part: str
    row: int
    steps: dict[int, StatedStep] = field(default_factory=dict)

    @property
    def owner(self) -> str:
        return f"job {quote(self.order)}" if self.order else f"part {quote(self.part)}"


@dataclass(slots=True)
class Order:
    """One job to be. `number` is that of its order, which several jobs may share."""

    name: str
    number: str
    route: Route
    table: Table
    row: int
    stated: Stated = field(default_factory=Stated)
    # The step at which it joins its nest.
    nest_step: int | None = None
    pieces: dict[int, Pieces] = field(default_factory=dict)  # by step
    uses: dict[int, dict[str, Time]] = field(default_factory=dict)  # by step
    makes: dict[int, dict[str, Time]] = field(default_factory=dict)
    children: list[str] = field(default_factory=list)  # the jobs that name it as their parent
    created_for: "Order | None" = None
    modelled_on: "Order | None" = None  # for an enquiry, the last order of its part

    @property
    def owner(self) -> str:
        return f"job {quote(self.name)}"

    @property
    def part(self) -> str:
        return self.route.part or str(self.stated.details.get("part", ""))

    def has_begun(self, step: int) -> bool:
        return step in self.pieces and self.pieces[step].is_begun


def _column(table: Table, role: str) -> int | None:
    return table.column.get(role, table.column.get("scrap" if role == "yield" else "priority"))


def _shown(table: Table, row: int, role: str) -> str:
    return quote(table.raw(row, _column(table, role)))
