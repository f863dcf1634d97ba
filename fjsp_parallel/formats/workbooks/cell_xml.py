"""A sheet's cells as XML. XlsxWriter is slow over a large plan's million cells."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from html import escape
from operator import call

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, column_letters
from fjsp_parallel.problem.values.dates import EXCEL_EPOCH, as_length, iso, midnight

# Of a cell, with its look and the rule above it: the number of its style, and its width.
Styler = Callable[[Cell, str | None, str | None], tuple[int, int]]
WRAPPED_WIDTH = 100
_LINE_HEIGHT, _TALLEST_ROW, _LONGEST_TEXT = 15, 400, 32_767
_FIRST_YEAR = 1901  # Excel has no dates before 1900, and miscounts that year
# What XML cannot hold is written as _x000B_, and so is the start of text that looks like that.
_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ROW_MARK = "\0"


def rows_xml(sheet: PrintedSheet, styler: Styler, widths: list[int]) -> Iterator[str]:
    """Widens `widths` to fit the cells."""

    def xml(column: int, cell: Cell, look: str | None = None, rule: str | None = None) -> str:
        if cell is None and not (look or rule):
            return ""
        cell = iso(cell) if isinstance(cell, date) and cell.year < _FIRST_YEAR else cell
        if isinstance(cell, str) and len(cell) > _LONGEST_TEXT:
            raise refuse(sheet.place(None, column), "a text is too long for a workbook")
        style, width = styler(cell, look, rule)
        widths[column] = max(widths[column], width)
        return f'<c r="{letters[column]}{_ROW_MARK}" {style_mark(style)}{_content(cell)}'

    letters = list(map(column_letters, range(len(widths))))
    # The cells of a column repeat, so each is worked out once.
    by_column = [cache(partial(xml, column)) for column in range(len(widths))]
    looks: dict[int, dict[int, str]] = {}
    for (row, column), look in sheet.looks.items():
        looks.setdefault(row, {})[column] = look
    if sheet.is_list:
        looks[0] = dict.fromkeys(range(len(widths)), "heading")
    for row, cells in enumerate(sheet.rows):
        number, rule, own = str(row + 1), sheet.rules.get(row), looks.get(row, {})
        if rule or own:
            written = [by_column[at](cell, own.get(at), rule) for at, cell in enumerate(cells)]
        else:
            written = list(map(call, by_column, cells))
        height = _height(cells, own) if own else ""
        yield f'<row r="{number}"{height}>{"".join(written).replace(_ROW_MARK, number)}</row>'


def style_mark(style: int) -> str:
    """Stands in until the style has its number. No text has it, as "<" is escaped there."""
    return f"<{style}>"


def _content(cell: Cell) -> str:
    if cell is None:
        return "/>"
    if isinstance(cell, str):
        text = escape(_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", cell), quote=False)
        spaces = ' xml:space="preserve"' if cell != cell.strip() else ""
        return f' t="inlineStr"><is><t{spaces}>{text}</t></is></c>'
    if isinstance(cell, date):
        cell = (cell if isinstance(cell, datetime) else midnight(cell)) - EXCEL_EPOCH
    if isinstance(cell, time | timedelta):
        cell = as_length(cell) / timedelta(days=1)
    return f"><v>{cell!r}</v></c>"


def _height(cells: list[Cell], looks: dict[int, str]) -> str:
    """Excel does not fit a row to wrapped text when it opens a file."""
    longest = max((len(str(cells[c])) for c, look in looks.items() if look == "wrapped"), default=0)
    height = min(_TALLEST_ROW, _LINE_HEIGHT * (1 + longest // WRAPPED_WIDTH))
    return f' ht="{height}" customHeight="1"' if longest > WRAPPED_WIDTH else ""
