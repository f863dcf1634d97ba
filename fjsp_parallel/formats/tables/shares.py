"""How much of a step is done, given as 40, 40% or 0.4."""

from fractions import Fraction

from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.tables.cell_values import Numbers, is_percentage
from fjsp_parallel.formats.tables.guesses import Values
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.times import ExactTime, exact


def read_shares(table: Table, numbers: Numbers) -> list[ExactTime | None]:
    """Bare numbers are percentages, unless none is above 1 and some lie between."""
    column = table.column.get("share done")
    bare = [] if column is None else Values(table.distinct(column)).numbers
    are_fractions = max(bare, default=0) <= 1 and any(0 < number < 1 for number in bare)

    def share(cell: Cell) -> ExactTime | None:
        if (number := numbers.amount(cell, "percentage")) is None:
            return None
        own = Fraction(exact(number), 1 if are_fractions or is_percentage(cell) else 100)
        if own > 1:
            raise ValueError("at most 100% can be done")
        return own

    return table.read(column, share)
