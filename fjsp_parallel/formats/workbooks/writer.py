"""Writes sheets as an XLSX workbook."""

import io
import re
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet, column_letters
from fjsp_parallel.formats.workbooks.cell_xml import WRAPPED_WIDTH, rows_xml, style_mark
from fjsp_parallel.formats.workbooks.reader import OURS

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_DAY = "ddd d mmm yyyy"
_WIDEST, _DATE_WIDTH, _PADDING = 50, 16, 2.5
_LETTERS_ACROSS_UPRIGHT_PAGE = 125
_ROWS_WITH_CHOICES = 2000
_SPACED = {"align": "left", "indent": 1}
_TO_FILL_IN = {"bg_color": "#FFF9E0", "border": 1, "border_color": "#D5DAE0"}
_NOT_READ_BACK = {
    "validate": "custom",
    "value": "=1=0",
    "ignore_blank": False,
    "error_title": "Not read back",
    "error_message": "This sheet only shows the plan. Change it on the sheet Operations.",
}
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
    "to fill in": _TO_FILL_IN,
    "time to fill in": _TO_FILL_IN,
}
_RULES: dict[str | None, dict[str, Any]] = {
    None: {},
    "thick": {"top": 2},
    "thin": {"top": 1, "top_color": "#B8C0CA"},
}


def workbook_to_bytes(sheets: Sequence[Sheet], title: str | None) -> bytes:
    """The title is the problem's name when it is read again; without one, the file's name is."""
    import xlsxwriter

    frame, out = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(frame, {"in_memory": True}) as book:
        if title is not None:
            printable = "".join(filter(str.isprintable, title))
            book.set_properties({"title": printable, "keywords": OURS})
        writers = {
            f"xl/worksheets/sheet{number}.xml": _SheetWriter(book, sheet)
            for number, sheet in enumerate(sheets, 1)
        }
    with ZipFile(frame) as source, ZipFile(out, "w", ZIP_DEFLATED, compresslevel=2) as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, writers[name].filled(part.decode()) if name in writers else part)
    return out.getvalue()


class _SheetWriter:
    """XlsxWriter makes the styles and the pages around one row with a cell in each style.

    That row tells the number that each style got, and then gives way to the real ones.
    """

    def __init__(self, book: Any, sheet: Sheet) -> None:
        self.book, self.target = book, book.add_worksheet(sheet.name)
        self.sheet = (
            sheet if isinstance(sheet, PrintedSheet) else PrintedSheet(sheet.name, sheet.rows)
        )
        self.widths = [0] * max(map(len, sheet.rows))
        if len(sheet.rows) > _MOST_ROWS or len(self.widths) > _MOST_COLUMNS:
            raise refuse(sheet.place(), "too large for a workbook; write CSV or JSON")
        self._styles: dict[tuple[str | None, ...], int] = {}
        self._rows = "".join(rows_xml(self.sheet, self._style_and_width, self.widths))
        self._set_up()

    def _style_and_width(self, cell: Cell, look: str | None, rule: str | None) -> tuple[int, int]:
        form: str | None
        if isinstance(cell, str):
            form = "@"
            width = min(
                len(cell) + 2 * (look == "heading"), WRAPPED_WIDTH if look == "wrapped" else _WIDEST
            )
        elif isinstance(cell, date | time):
            form = _LOOKS[look].get("num_format") or _date_format(cell)
            width = len(form)
        else:
            # In a list that is only for reading, numbers stand under their headers like text.
            is_for_reading = self.sheet.is_derived or not self.sheet.is_list
            form, width = (
                "General" if is_for_reading and not look else None,
                _DATE_WIDTH if look == "time to fill in" else min(len(str(cell)), 10),
            )
        if (key := (form, look, rule)) not in self._styles:
            own = {"num_format": form, **_SPACED} if form else {"align": "right"}
            style = self.book.add_format({"valign": "top"} | own | _LOOKS[look] | _RULES[rule])
            self.target.write_blank(0, len(self._styles), None, style)
            self._styles[key] = len(self._styles)
        return self._styles[key], width

    def filled(self, frame: str) -> str:
        before, sample, after = re.split("</?sheetData>", frame)
        numbers = re.findall(r'<c [^<>]*\bs="(\d+)"', sample)
        assert len(numbers) == len(self._styles)
        rows = self._rows
        for own, number in enumerate(numbers):
            rows = rows.replace(style_mark(own), f's="{number}"')
        corner = f"{column_letters(len(self.widths) - 1)}{len(self.sheet.rows)}"
        before = re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', before)
        return f"{before}<sheetData>{rows}</sheetData>{after}"

    def _set_up(self) -> None:
        sheet, target = self.sheet, self.target
        for column, width in enumerate(self.widths):
            target.set_column(column, column, max(width, 6) + _PADDING)
        for column, values in sheet.choices.items():
            offered = {"validate": "list", "source": values, "show_error": False}
            target.data_validation(1, column, _ROWS_WITH_CHOICES, column, offered)
        if shares := [cell for cell, look in sheet.looks.items() if look == "share"]:
            scale = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#8DB8E0"}
            ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
            rows, columns = zip(*shares, strict=True)
            target.conditional_format(
                min(rows), min(columns), max(rows), max(columns), scale | ends
            )
        if sheet.is_list:
            target.freeze_panes(1, 0)
            target.autofilter(0, 0, len(sheet.rows) - 1, len(self.widths) - 1)
            target.repeat_rows(0)
        printed = self.widths[: sheet.printed_columns]
        if sheet.printed_columns:
            target.print_area(0, 0, len(sheet.rows) - 1, len(printed) - 1)
        if sum(printed) + _PADDING * len(printed) > _LETTERS_ACROSS_UPRIGHT_PAGE:
            target.set_landscape()
        target.set_paper(9)  # A4; being fitted to the width, it prints on Letter too
        target.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        target.set_footer("&L&A&RPage &P of &N")
        target.fit_to_pages(1, 0)
        if sheet.is_opened_first:
            target.activate()
        if sheet.is_derived:
            # Protection would forbid sorting, so typing is refused cell by cell.
            corner = len(sheet.rows) - 1, len(self.widths) - 1
            target.data_validation(0, 0, *corner, _NOT_READ_BACK)


def _date_format(cell: date | time) -> str:
    if isinstance(cell, time):
        return "hh:mm"
    if isinstance(cell, datetime):
        return f"{_DAY} hh:mm:ss" if cell.second else f"{_DAY} hh:mm"
    return _DAY
