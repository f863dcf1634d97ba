"""Reads what a work centre takes as one batch."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of
from fjsp_parallel.problem.batching import Batching, BatchTime
from fjsp_parallel.problem.values.limits import MOST_DECIMALS
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain


def read_amounts(table: Table, role: str, scale: Timescale) -> list[Any]:
    """A formula's result may have endless decimals."""

    def amount(cell: Cell) -> Time | None:
        number = scale.numbers[table].amount(cell, role)
        return number and rounded_down(exact(number))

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


def rounded_down(amount: ExactTime) -> Time:
    """Down, so that three thirds fit into a whole. The first step removes a float's noise."""
    unit = 10**MOST_DECIMALS
    rounded: Time = plain(Fraction(int(round(amount * unit, 3)), unit))
    return rounded
