"""Reads what a work centre takes as one batch, and how much of that a step takes."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.stated import Order, StatedStep
from fjsp_parallel.formats.shop_tables.timescale import Timescale
from fjsp_parallel.formats.tables.sheet import Cell
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.tables.vocabulary import WORDS, key_of
from fjsp_parallel.problem.batching import Batching, BatchTime
from fjsp_parallel.problem.values.limits import MOST_DECIMALS
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain


def read_amounts(table: Table, role: str, scale: Timescale) -> list[Any]:
    """A formula's result may have endless decimals."""

    def amount(cell: Cell) -> Time | None:
        number = scale.numbers[table].number(cell, role)
        return number and _rounded(exact(number))

    return table.read(table.column.get(role), amount)


def read_batching(table: Table, scale: Timescale) -> Iterator[Batching | None]:
    """For each row of the work centres."""
    for row, capacity, load in zip(
        table.rows,
        read_amounts(table, "capacity", scale),
        scale.times(table, table.column.get("load")),
        strict=True,
    ):
        kind = table.raw(row, column := table.column.get("batch time"))
        time = _kind(kind)
        if capacity is not None and time is None and not table.is_blank(row, column):
            cause = f"this must be 'longest' (an oven) or 'sum' (a nest), not {quote(kind)}"
            table.fault(row, column, cause)
        is_meant = load or (time and table.header(column or 0).says("bearing"))
        if is_meant and table.is_blank(row, table.column.get("capacity")):
            table.fault(row, table.column.get("capacity"), "the batch capacity is missing")
        if capacity == 0:
            cause = "the capacity must be above 0; leave it blank where there are no batches"
            table.fault(row, table.column["capacity"], cause)
        yield Batching(capacity, time or "longest", load or 0) if capacity else None


def _kind(text: str) -> BatchTime | None:
    key = key_of(text)
    return "sum" if key in WORDS["sum"] else "longest" if key in WORDS["longest"] else None


class Sizes:
    """Where the capacity counts pieces, an order's size is its quantity."""

    def __init__(self, table: Table, batching: dict[str, Batching], measure: str | None) -> None:
        self._table, self._batching, self._measure = table, batching, measure

    def of(self, order: Order, step: StatedStep) -> Time | None:
        """None if nothing is stated. An order's own size holds for its steps that have none."""
        values = step.stated.values if step.stated else {}
        may_batch = not self._batching.keys().isdisjoint(step.durations)
        has_own = "size" in values or "size per piece" in values
        stated = values if has_own or not may_batch else order.stated.values
        whole, each = stated.get("size"), stated.get("size per piece")
        quantity = values.get("quantity") or order.stated.values.get("quantity")
        if whole is None and each is None:
            if not (may_batch and self._measure):
                return None
            if self._measure == "pieces":
                return quantity
            self._table.fault(step.row, None, f"{order.owner}, step {step.number} has no size")
        if each and quantity is None:
            column = order.table.column.get("quantity")
            order.table.fault(order.row, column, f"{order.owner} has no quantity")
        return _rounded(exact(whole or 0) + exact(each or 0) * exact(quantity or 0))


def _rounded(amount: ExactTime) -> Time:
    """Down, so that three thirds fit into a whole. The first step removes a float's noise."""
    unit = 10**MOST_DECIMALS
    rounded: Time = plain(Fraction(int(round(amount * unit, 3)), unit))
    return rounded
