"""What scales a routing: counts of pieces, and shares that come as 80, 80% or 0.8."""

from fractions import Fraction

from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.tables.cell_values import Numbers, is_percentage
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.times import ExactTime, exact

_LARGEST_FACTOR = 5  # an efficiency above this is in percent


def ask_about_yields(table: Table) -> None:
    """Without a percent sign, 0.5 may be half or half a percent, and 5 may be pieces."""
    if table.uses("scrap") and table.uses("yield"):
        columns = table.column["yield"], table.column["scrap"]
        choices = [table.choice(column, "ignore") for column in columns]
        table.ask(columns[0], "this and the scrap say the same, or contradict each other", choices)
        return
    for role in filter(table.uses, ("scrap", "yield")):
        column = table.column[role]
        numbers = table.values(column).numbers
        if _says_percent(table, column) or "fraction" in table.header(column).words:
            continue
        if role == "scrap" and any(numbers):
            meanings = ["scrap (fraction)"] * (max(numbers) < 1) + ["scrap (%)"]
        elif role == "yield" and max(numbers, default=0) > 1:
            meanings = ["yield (%)"] * (max(numbers) <= 100)
            meanings += ["quantity done"] * ("quantity done" in table.roles)
        else:
            continue
        table.ask(
            column, "what do these numbers count?", table.choices(column, *meanings, "ignore")
        )


def _says_percent(table: Table, column: int) -> bool:
    return not {"percent", "pct"}.isdisjoint(table.header(column).words)


def read_yields(table: Table, numbers: Numbers) -> list[ExactTime | None]:
    """The share of its pieces that a step passes on."""
    role = "scrap" if table.uses("scrap") else "yield"
    column = table.column[role]

    def share(cell: Cell) -> ExactTime | None:
        if (number := numbers.amount(cell, role)) is None:
            return None
        is_percent = _says_percent(table, column) if role == "scrap" else number > 1
        own = Fraction(exact(number), 100 if is_percent and not is_percentage(cell) else 1)
        if not 0 < (good := 1 - own if role == "scrap" else own) <= 1:
            raise ValueError(f"the {role} must leave more than none of the pieces, and at most all")
        return good

    return table.read(column, share)


def read_efficiencies(table: Table, numbers: Numbers) -> list[ExactTime | None]:
    def factor(cell: Cell) -> ExactTime | None:
        if (number := numbers.amount(cell, "efficiency")) == 0:
            raise ValueError("the efficiency must be above 0")
        if number is None:
            return None
        return Fraction(exact(number), 100 if number > _LARGEST_FACTOR else 1)

    return table.read(table.column.get("efficiency"), factor)


def read_counts(table: Table, role: str, numbers: Numbers) -> list[ExactTime | None]:
    """Pieces per cycle, or a base quantity."""

    def count(cell: Cell) -> ExactTime | None:
        if (number := numbers.number(cell, role)) == 0:
            raise ValueError(f"the {role} must be above 0; leave it blank for 1")
        return None if number is None else exact(number)

    return table.read(table.column.get(role), count)
