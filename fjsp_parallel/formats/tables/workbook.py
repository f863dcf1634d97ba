"""Reads XLSX workbooks into sheets."""

import datetime
import io
import re
import warnings
from contextlib import suppress
from typing import Any
from zipfile import ZipFile

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.tables.sheet import Cell, Dated, Sheet, Unusable
from fjsp_parallel.problem.limits import MOST_FILE_BYTES, MOST_TABLE_CELLS

OURS = "fjsp-parallel"
MOST_ROWS = 1_048_576
_NEEDS_A_CLOCK = (
    "it is a date or a clock time; give times as plain numbers in one unit, "
    "or add a sheet 'Settings' with the plan's start and unit"
)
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
            _require_room(sheet, cells if len(sheet.rows) < MOST_ROWS else MOST_TABLE_CELLS + 1)
            sheet.rows.append([_cell(cell) for cell in row])
        xml = archive.read(source._worksheet_path)
        _mark_uncalculated(sheet, xml)
        cells = _fill_merged(sheet, xml, cells)
        sheets.append(sheet)
    return sheets, (book.properties.title or "") if book.properties.keywords == OURS else None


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
        return Dated(str(value), _NEEDS_A_CLOCK, _as_shown(value, cell.number_format))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7, shown as 007
    return value if isinstance(value, int | float) else str(value)


def _as_shown(value: Any, number_format: str) -> Any:
    """To the second. Only its format tells a date from the midnight that begins it."""
    if not isinstance(value, datetime.datetime):
        return value
    with suppress(OverflowError):
        value = (value + datetime.timedelta(milliseconds=500)).replace(microsecond=0)
    shows_time = "h" in re.sub(r'\[[^]]*]|"[^"]*"|\\.', "", number_format).lower()
    return value if shows_time or value.time() != datetime.time() else value.date()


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
