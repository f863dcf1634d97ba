"""Writes sheets as an XLSX workbook."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time
from functools import cache
from typing import Any

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.tables.printed_sheet import PrintedSheet
from fjsp_parallel.formats.tables.sheet import Cell, Sheet
from fjsp_parallel.formats.tables.workbook import OURS
from fjsp_parallel.problem.dates import iso

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
_FIRST_YEAR = 1901  # Excel has no dates before 1900, and miscounts that year
_DAY = "ddd d mmm yyyy"
_WIDEST, _WRAPPED_WIDTH, _LINE_HEIGHT = 50, 100, 15
_LETTERS_ACROSS_UPRIGHT_PAGE = 125
_ROWS_WITH_CHOICES = 2000
_SPACED = {"align": "left", "indent": 1}
_LOOKS: dict[str | None, dict[str, Any]] = {
    None: {},
    "heading": {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"},
    "bold": {"bold": True},
    "late": {"bold": True, "font_color": "#A04500"},
    "time": {"num_format": "hh:mm"},
    "day and time": {"num_format": "ddd d mmm hh:mm"},
    "day": {"num_format": "ddd d mmm"},
    "hours": {"num_format": "0.0"},
    "share": {"num_format": "0%"},
    "wrapped": {"text_wrap": True},
}
_RULES: dict[str | None, dict[str, Any]] = {
    None: {},
    "thick": {"top": 2},
    "thin": {"top": 1, "top_color": "#B8C0CA"},
}


def workbook_to_bytes(sheets: Sequence[Sheet], title: str | None) -> bytes:
    """The title is the problem's name when it is read again; without one, the file's name is."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        if title is not None:
            printable = "".join(filter(str.isprintable, title))
            book.set_properties({"title": printable, "keywords": OURS})
        for sheet in sheets:
            printed = (
                sheet if isinstance(sheet, PrintedSheet) else PrintedSheet(sheet.name, sheet.rows)
            )
            _SheetWriter(book, printed).write()
    return out.getvalue()


class _SheetWriter:
    def __init__(self, book: Any, sheet: PrintedSheet) -> None:
        self.book, self.sheet, self.target = book, sheet, book.add_worksheet(sheet.name)
        self.widths = [4] * max(map(len, sheet.rows))
        self.style = cache(self._new_style)
        # In a list that is only for reading, numbers stand under their headers like text.
        self.number_form = "General" if sheet.is_derived or not sheet.is_list else None
        if len(sheet.rows) > _MOST_ROWS or len(self.widths) > _MOST_COLUMNS:
            raise refuse(sheet.place(), "too large for a workbook; write CSV or JSON")

    def _new_style(self, form: str | None, look: str | None, rule: str | None) -> Any:
        own = {"num_format": form, **_SPACED} if form else {"align": "right"}
        return self.book.add_format({"valign": "top"} | own | _LOOKS[look] | _RULES[rule])

    def write(self) -> None:
        sheet, target, widths = self.sheet, self.target, self.widths
        looks, rules = sheet.looks, sheet.rules
        text, number = self.style("@", None, None), self.style(self.number_form, None, None)
        for row, cells in enumerate(sheet.rows):
            rule, is_header = rules.get(row), row == 0 and sheet.is_list
            is_plain = not (rule or is_header or looks)
            for column, cell in enumerate(cells):
                # Most cells of a large plan are plain numbers and short names.
                if is_plain and type(cell) is int:
                    target.write_number(row, column, cell, number)
                elif (
                    is_plain
                    and type(cell) is str
                    and len(cell) <= widths[column]
                    and cell[:1] != "<"
                ):
                    target.write_string(row, column, cell, text)
                elif cell is not None or rule or (row, column) in looks:
                    look = "heading" if is_header else looks.get((row, column))
                    self._write_cell(row, column, cell, look, rule)
        self._set_up()

    def _write_cell(
        self, row: int, column: int, cell: Cell, look: str | None, rule: str | None
    ) -> None:
        target, letters = self.target, 0
        if isinstance(cell, date) and cell.year < _FIRST_YEAR:
            cell = iso(cell)
        if isinstance(cell, date | time):
            form = _LOOKS[look].get("num_format") or _date_format(cell)
            target.write_datetime(row, column, cell, self.style(form, look, rule))
            letters = len(form)
        elif isinstance(cell, str):
            self._write_text(row, column, cell, self.style("@", look, rule))
            letters = min(
                len(cell) + (look == "heading"), _WRAPPED_WIDTH if look == "wrapped" else _WIDEST
            )
            if look == "wrapped" and len(cell) > _WRAPPED_WIDTH:
                target.set_row(row, min(400, _LINE_HEIGHT * (1 + len(cell) // _WRAPPED_WIDTH)))
        elif cell is None:
            target.write_blank(row, column, None, self.style(None, look, rule))
        else:
            form = None if look else self.number_form
            target.write_number(row, column, cell, self.style(form, look, rule))
            letters = min(len(str(cell)), 10)
        self.widths[column] = max(self.widths[column], letters)

    def _write_text(self, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > _LONGEST_TEXT:
            raise refuse(self.sheet.place(row, column), "the text is too long for a workbook")
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would pass such text on as XML; in pieces it escapes it.
            self.target.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            self.target.write_string(row, column, text, style)

    def _set_up(self) -> None:
        sheet, target = self.sheet, self.target
        for column, width in enumerate(self.widths):
            target.set_column(column, column, max(width, 6) + 3)
        for column, values in sheet.choices.items():
            offered = {"validate": "list", "source": values, "show_error": False}
            target.data_validation(1, column, _ROWS_WITH_CHOICES, column, offered)
        if shares := [cell for cell, look in sheet.looks.items() if look == "share"]:
            scale = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#8DB8E0"}
            ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
            target.conditional_format(
                *min(shares), max(shares)[0], len(self.widths) - 1, scale | ends
            )
        if sheet.is_list:
            target.freeze_panes(1, 0)
            target.autofilter(0, 0, len(sheet.rows) - 1, len(self.widths) - 1)
            target.repeat_rows(0)
        if sum(self.widths) + 3 * len(self.widths) > _LETTERS_ACROSS_UPRIGHT_PAGE:
            target.set_landscape()
        target.set_paper(9)  # A4; being fitted to the width, it prints on Letter too
        target.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        target.set_footer("&L&A&RPage &P of &N")
        target.fit_to_pages(1, 0)
        if sheet.is_opened_first:
            target.activate()
        if sheet.is_derived:
            # Without a password: it only warns that an edit here would not be read back.
            target.protect("", {"autofilter": True, "format_columns": True})


def _date_format(cell: date | time) -> str:
    if isinstance(cell, time):
        return "hh:mm"
    if isinstance(cell, datetime):
        return f"{_DAY} hh:mm:ss" if cell.second else f"{_DAY} hh:mm"
    return _DAY
