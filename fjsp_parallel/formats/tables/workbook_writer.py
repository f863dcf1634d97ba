"""Writes sheets as an XLSX workbook."""

import io
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.tables.sheet import Sheet
from fjsp_parallel.formats.tables.workbook import MOST_ROWS, OURS
from fjsp_parallel.problem.dates import iso

_MOST_COLUMNS, _LONGEST_TEXT = 16_384, 32_767
_FIRST_YEAR = 1901  # Excel has no dates before 1900, and miscounts that year
_DAY = "ddd d mmm yyyy"
_DATE_FORMATS = (_DAY, f"{_DAY} hh:mm", f"{_DAY} hh:mm:ss")
# Between the margins of A4 or Letter paper on its side, even where a wider font stands in.
_LETTERS_ACROSS_A_PAGE = 92


def workbook_to_bytes(sheets: Sequence[Sheet], title: str) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"title": "".join(filter(str.isprintable, title)), "keywords": OURS})
        header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        text = book.add_format({"num_format": "@"})
        dates = {
            form: book.add_format({"num_format": form, "align": "left", "indent": 1})
            for form in _DATE_FORMATS
        }
        for sheet in sheets:
            _write_sheet(book.add_worksheet(sheet.name), sheet, header, text, dates)
    return out.getvalue()


def _write_sheet(target: Any, sheet: Sheet, header: Any, text: Any, dates: dict[str, Any]) -> None:
    if len(sheet.rows) > MOST_ROWS or len(sheet.rows[0]) > _MOST_COLUMNS:
        raise refuse(sheet.place(), "too large for a workbook; write CSV or JSON")
    widths = [8] * len(sheet.rows[0])
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, date) and cell.year < _FIRST_YEAR:
                target.write_string(row, column, iso(cell), text)
            elif isinstance(cell, date):
                form = _DATE_FORMATS[1 + bool(cell.second) if isinstance(cell, datetime) else 0]
                target.write_datetime(row, column, cell, dates[form])
                widths[column] = max(widths[column], len(form))
            elif isinstance(cell, str):
                if len(cell) > _LONGEST_TEXT:
                    raise refuse(sheet.place(row, column), "the text is too long for a workbook")
                style = text if row else header
                if cell.startswith("<r>") and cell.endswith("</r>"):
                    # XlsxWriter would pass such text on as XML; in pieces it escapes it.
                    target.write_rich_string(row, column, cell[0], cell[1], cell[2:], style)
                else:
                    target.write_string(row, column, cell, style)
                widths[column] = max(widths[column], min(len(cell), 50))
            elif cell is not None:
                target.write_number(row, column, cell)
    for column, width in enumerate(widths):
        target.set_column(column, column, width + 3)
    target.freeze_panes(1, 0)
    target.autofilter(0, 0, len(sheet.rows) - 1, len(widths) - 1)
    target.repeat_rows(0)
    _set_up_pages(target, sheet, sum(widths) + 3 * len(widths))
    if sheet.derived:
        # Without a password: it only warns that an edit here would not be read back.
        target.protect("", {"autofilter": True, "format_columns": True})


def _set_up_pages(target: Any, sheet: Sheet, letters: int) -> None:
    if sheet.page_starts:
        # Excel ignores page breaks on a sheet that is fitted to pages, so this one is scaled.
        target.set_landscape()
        target.set_print_scale(max(10, min(100, 100 * _LETTERS_ACROSS_A_PAGE // letters)))
        target.set_h_pagebreaks(sheet.page_starts)
    else:
        target.fit_to_pages(1, 0)
