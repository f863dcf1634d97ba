"""Reads a workbook's clock and objective from rows of a name and a value."""

from collections.abc import Sequence
from typing import Any, get_args

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.tables.sheet import Dated, Sheet
from fjsp_parallel.formats.tables.table import cell_text
from fjsp_parallel.problem.clock import UNITS, Clock
from fjsp_parallel.problem.dates import (
    parse_moment,
)
from fjsp_parallel.problem.statement import Objective

_CHOICES = {"unit": tuple(UNITS), "objective": get_args(Objective)}


def stated_settings(sheet: Sheet, prefix: str = "") -> dict[str, tuple[int, object]]:
    """By name, the row and value of each setting that is not blank."""
    found: dict[str, tuple[int, object]] = {}
    for row, cells in enumerate(sheet.rows):
        name = cell_text(cells[0]).casefold().rstrip(":") if len(cells) > 1 else ""
        if name in (f"{prefix}start", f"{prefix}unit", "objective") and cell_text(cell := cells[1]):
            if (name := name.removeprefix(prefix)) in found:
                raise refuse(sheet.place(row), f"the {name} is also in row {found[name][0] + 1}")
            found[name] = row, cell.value if isinstance(cell, Dated) else cell_text(cell)
    return found


def read_settings(sheet: Sheet, prefix: str = "") -> tuple[Clock | None, Any]:
    """The clock and the objective."""
    stated, values = stated_settings(sheet, prefix), dict[str, Any]()
    for name, (row, value) in stated.items():
        try:
            values[name] = (
                parse_moment(value) if name == "start" else _choice(value, _CHOICES[name])
            )
        except ValueError as error:
            raise refuse(sheet.place(row, 1), f"the {name} {error}") from None
    if "start" in values and "unit" not in values:
        raise refuse(sheet.place(), f"a start needs a row 'unit', with one of {', '.join(UNITS)}")
    return Clock(values["start"], values["unit"]) if "start" in values else None, values.get(
        "objective"
    )


def _choice(value: object, choices: Sequence[str]) -> str:
    if (word := str(value).casefold()) not in choices:
        raise ValueError(f"must be one of {', '.join(choices)}, not {quote(value)}")
    return word
