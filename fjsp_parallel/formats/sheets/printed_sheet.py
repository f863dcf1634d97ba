"""A sheet to be written, with how it should look on screen and on paper."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from fjsp_parallel.formats.sheets.sheet import Sheet

Look = Literal[
    "heading",
    "bold",
    "late",
    "time",
    "day and time",
    "day",
    "hours",
    "share",
    "wrapped",
    "to fill in",
    "time to fill in",
]
Rule = Literal["thick", "thin"]


@dataclass
class PrintedSheet(Sheet):
    # It only presents another sheet, and is not read back.
    is_derived: bool = False
    # A list has one header, which filters it.
    is_list: bool = True
    is_opened_first: bool = False
    printed_columns: int | None = None  # if not all
    looks: dict[tuple[int, int], Look] = field(default_factory=dict)
    rules: dict[int, Rule] = field(default_factory=dict)  # the line above a row
    # By column, the values that a drop-down list offers.
    choices: dict[int, list[str]] = field(default_factory=dict)


def sheet_of_lines(name: str, lines: Sequence[str]) -> PrintedSheet:
    sheet = PrintedSheet(name, [[line[:2000]] for line in lines], is_list=False)
    sheet.looks |= {(row, 0): "wrapped" for row in range(len(lines))}
    return sheet
