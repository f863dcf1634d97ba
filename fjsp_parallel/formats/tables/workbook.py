"""XLSX workbooks, to and from sheets."""

import datetime
import io
import re
import warnings
from collections.abc import Sequence
from typing import Any
from zipfile import ZipFile

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.tables.sheet import Cell, Sheet, Unusable
from fjsp_parallel.problem.limits import MOST_FILE_BYTES, MOST_TABLE_CELLS

_OURS = "fjsp-parallel"
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
# Of the default font, between the margins of A4 or Letter paper lying on its side.
_LETTERS_ACROSS_A_PAGE = 122
# openpyxl's streaming reader tells neither of these, so they are taken from the XML.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_NEVER_CALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def sheets_from_workbook(data: bytes) -> tuple[list[Sheet], str | None]:
    """The visible sheets, and the problem's name if we wrote the workbook."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this workbook has a password or the old XLS format; save it as plain XLSX"
        )
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            return _read(data, archive)
    except InputError:
        raise
    except Exception as error:
        # A damaged file can fail anywhere in zipfile, the XML parser or openpyxl.
        raise InputError(f"not an XLSX workbook, or a damaged one ({quote(error)})") from None


def _read(data: bytes, archive: ZipFile) -> tuple[list[Sheet], str | None]:
    import openpyxl

    if sum(member.file_size for member in archive.infolist()) > MOST_FILE_BYTES:
        raise InputError(
            f"the workbook unpacks to more than the limit of {MOST_FILE_BYTES >> 20} MiB"
        )
    book: Any = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    sheets, cells = [], 0
    for source in book.worksheets:
        if source.sheet_state != "visible":
            continue
        sheet = Sheet(source.title, [])
        source.reset_dimensions()
        for row in source.iter_rows():
            cells += len(row) + 1
            _require_room(sheet, cells if len(sheet.rows) < _MOST_ROWS else MOST_TABLE_CELLS + 1)
            sheet.rows.append([_cell(cell) for cell in row])
        xml = archive.read(source._worksheet_path)
        _mark_uncalculated(sheet, xml)
        cells = _fill_merged(sheet, xml, cells)
        sheets.append(sheet)
    return sheets, (book.properties.title or "") if book.properties.keywords == _OURS else None


def _require_room(sheet: Sheet, cells: int) -> None:
    if cells > MOST_TABLE_CELLS:
        raise refuse(sheet.place(), f"more cells than the limit of {MOST_TABLE_CELLS:,}")


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return Unusable(str(value), "its formula failed")
    if isinstance(value, str):
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(
            str(value), "it is a date or a clock time; give times as plain numbers in one unit"
        )
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7, shown as 007
    return value if isinstance(value, int | float) else str(value)


def _mark_uncalculated(sheet: Sheet, xml: bytes) -> None:
    from openpyxl.utils.cell import coordinate_to_tuple

    for reference in _NEVER_CALCULATED.findall(xml) if b"<f" in xml else ():
        row, column = coordinate_to_tuple(reference.decode())
        why = "its formula was never calculated; open and save the file in a spreadsheet program"
        sheet.rows[row - 1][column - 1] = Unusable("=...", why)


def _fill_merged(sheet: Sheet, xml: bytes, cells: int) -> int:
    from openpyxl.utils.cell import range_boundaries

    for reference in _MERGED.findall(xml):
        left, top, right, bottom = (int(n or 0) for n in range_boundaries(reference.decode()))
        rows = sheet.rows[top - 1 : bottom]
        cells += len(rows) * right
        _require_room(sheet, cells)
        if rows and len(rows[0]) >= left:
            for row in rows:
                row += [None] * (right - len(row))
                row[left - 1 : right] = [rows[0][left - 1]] * (right - left + 1)
    return cells


def workbook_to_bytes(sheets: Sequence[Sheet], title: str) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"title": "".join(filter(str.isprintable, title)), "keywords": _OURS})
        header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        text = book.add_format({"num_format": "@"})
        for sheet in sheets:
            _write_sheet(book.add_worksheet(sheet.name), sheet, header, text)
    return out.getvalue()


def _write_sheet(target: Any, sheet: Sheet, header: Any, text: Any) -> None:
    if len(sheet.rows) > _MOST_ROWS or len(sheet.rows[0]) > _MOST_COLUMNS:
        raise refuse(sheet.place(), "too large for a workbook; write CSV or JSON")
    widths = [8] * len(sheet.rows[0])
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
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
