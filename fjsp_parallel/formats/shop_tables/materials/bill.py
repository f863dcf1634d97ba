"""Reads which components go into each part, or into one order."""

from collections.abc import Container, Iterator
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text, is_blank
from fjsp_parallel.formats.shop_tables.columns.factors import read_counts, read_yields
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.materials.items import Items, units_by_row
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import YIELDS
from fjsp_parallel.problem.values.times import ExactTime, exact


class Line(NamedTuple):
    component: str
    quantity: ExactTime
    is_per_piece: bool  # or else for the whole order
    step: str
    table: Table
    row: int


class Bill:
    """`of_order` is by the order's number and part, as they are compared."""

    def __init__(self, book: Book, items: Items, scale: Timescale) -> None:
        self._items, self._scale = items, scale
        self.of_part: dict[str, list[Line]] = {}
        self.of_order: dict[tuple[str, str], list[Line]] = {}
        for table in book.side["bom"]:
            self._read(table)
        if book.main.has("component"):
            self._read_child_rows(book.main)
        self.parents_first = self._ordered()

    def lines(self, number: str, part: str, known: Container[str]) -> list[Line]:
        """An order's own, or else its part's. A component that is not `known` is a phantom."""
        own = self.of_order.get((alike(number), alike(part))) or self.of_order.get(
            (alike(number), "")
        )
        if own:  # an order's list has its phantoms resolved, or else they are bought
            return own
        return list(self._exploded(part, known))

    def _exploded(self, part: str, known: Container[str]) -> Iterator[Line]:
        """Level by level, so that a phantom that is met on many paths is resolved once."""
        wanted: dict[str, list[Line]] = {}
        for line in self.of_part.get(part, ()):
            if line.component in known or line.component not in self.of_part:
                yield line
            else:
                wanted.setdefault(line.component, []).append(line)
        for phantom in self.parents_first if wanted else ():
            by_step: dict[str, Line] = {}
            for line in wanted.pop(phantom, ()):
                before = by_step[line.step].quantity if line.step in by_step else 0
                by_step[line.step] = line._replace(quantity=before + line.quantity)
            for above, line in ((a, b) for a in by_step.values() for b in self.of_part[phantom]):
                own = above._replace(
                    component=line.component, quantity=above.quantity * line.quantity
                )
                if line.component in known or line.component not in self.of_part:
                    yield own
                else:
                    wanted.setdefault(line.component, []).append(own)

    def _read(self, table: Table) -> None:
        rows, numbers = table.select(), self._scale.numbers[table]
        role = "quantity per" if table.has("quantity per") else "quantity"
        is_per_piece = role == "quantity per" or not table.has("job")
        nothing = [None] * len(rows)
        for row, job, (parent, is_repeat), text, unit, step, quantity, base, good in zip(
            rows,
            _filled_down(table.names("job")),
            self._parents(table),
            table.names("component"),
            units_by_row(table, role),
            table.names("step"),
            table.read(table.column.get(role), lambda cell: numbers.number(cell, "quantity")),
            read_counts(table, "base quantity", numbers),
            read_yields(table, numbers) if any(map(table.uses, YIELDS)) else nothing,
            strict=True,
        ):
            if not (job or parent):
                if not table.has("level"):
                    table.fault(row, table.column.get("parent"), "the parent is missing")
                continue
            if not text or is_repeat:
                if quantity and not text:
                    table.fault(row, table.column["component"], "the component is missing")
                continue
            if table.is_blank(row, table.column[role]):
                table.fault(row, table.column[role], "the quantity is missing")
            amount = Fraction(exact(quantity or 0), (base or 1) * (good or 1))
            line = Line(
                self._items.meet(text, table, row, unit), amount, is_per_piece, step, table, row
            )
            if job:
                self.of_order.setdefault((alike(job), alike(parent)), []).append(line)
            elif amount:
                self.of_part.setdefault(parent, []).append(line)

    def _parents(self, table: Table) -> Iterator[tuple[str, bool]]:
        """With whether the row only repeats a subassembly that an indented list has shown."""
        meet = self._items.names.meet
        if not table.has("level") or table.has("parent"):
            yield from (
                (name and meet(name), False) for name in _filled_down(table.names("parent"))
            )
            return
        above: list[tuple[int, str, bool]] = []
        shown: set[str] = set()
        levels = table.read(table.column["level"], _level)
        for level, text in zip(levels, table.names("component"), strict=True):
            while above and above[-1][0] >= (level or 0):
                above.pop()
            if above and not above[-1][2]:
                shown.add(above[-1][1])
            yield above[-1][1:] if above else ("", False)
            name = text and meet(text)
            above.append((level or 0, name, name in shown))

    def _read_child_rows(self, table: Table) -> None:
        """An export's own list of each order's components, beside its steps."""
        numbers, column = self._scale.numbers[table], table.column
        rows, table.rows = table.rows, list(range(table.header_row + 1, len(table.sheet.rows)))
        for row, job, text, quantity in zip(
            table.rows,
            _filled_down(table.names("job")),
            table.names("component"),
            table.read(column["component quantity"], lambda cell: numbers.number(cell, "quantity")),
            strict=True,
        ):
            if text and quantity:
                line = Line(
                    self._items.meet(text, table, row), exact(quantity), False, "", table, row
                )
                self.of_order.setdefault((alike(job), ""), []).append(line)
        table.rows = rows

    def _ordered(self) -> list[str]:
        components = {part: [line.component for line in own] for part, own in self.of_part.items()}
        try:
            return list(TopologicalSorter(components).static_order())[::-1]
        except CycleError as error:
            parts = error.args[1][::-1]
        line = next(own for own in self.of_part[parts[0]] if own.component == parts[1])
        chain = ", which needs ".join(map(quote, parts[1:]))
        cause = f"a part goes into itself: {quote(parts[0])} needs {chain}"
        line.table.fault(line.row, line.table.column["component"], cause)
        return []


def _filled_down(names: list[str]) -> list[str]:
    above = ""
    return [above := name or above for name in names]


def _level(cell: Cell) -> int:
    """As 2, "..2" or "1.4"."""
    parts = [] if is_blank(cell) else cell_text(cell).lstrip(". *").split(".")
    if not (parts and all(part.isdecimal() for part in parts)):
        raise ValueError(f"the level must be a number, not {quote(name_in(cell))}")
    return int(parts[0][:9]) if len(parts) == 1 else len(parts)
