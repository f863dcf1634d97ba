"""Reads workbooks into sheets: XLSX, XLSB, XLS and ODS."""

import io
import zlib
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.workbooks.archives import checked_and_trimmed
from fjsp_parallel.formats.workbooks.look_binary import XlsbLook, XlsLook
from fjsp_parallel.formats.workbooks.look_ods import OdsLook
from fjsp_parallel.formats.workbooks.look_xlsx import XlsxLook
from fjsp_parallel.formats.workbooks.second_look import DamagedError, SecondLook
from fjsp_parallel.problem.values.limits import MOST_TABLE_CELLS

OURS = "fjsp-parallel"
EXTENSIONS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_EPOCH_OF_1904 = datetime(1904, 1, 1)
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets_from_workbook(data: bytes) -> tuple[list[Sheet], str | None]:
    """The sheets, and the problem's name if we wrote the workbook."""
    from python_calamine import CalamineError, PasswordError

    if not data:
        raise InputError("the file is empty")
    try:
        if data.startswith(SIGNATURES[1]):
            return _read(data, None)
        with ZipFile(io.BytesIO(data := _unpacked(data))) as archive:
            return _read(data, archive)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise InputError("this workbook has a password; save it without one") from None
    except BaseException as error:
        is_panic = not isinstance(error, Exception)  # in Rust
        if is_panic or isinstance(error, DamagedError | CalamineError | ParseError | OSError):
            raise InputError(f"not a workbook, or a damaged one ({quote(error)})") from None
        raise InputError(
            f"fjsp-parallel failed on this workbook, which may be sound ({quote(repr(error))}). "
            "Please report that; until then, save its sheets as CSV files in one folder"
        ) from None


def _unpacked(data: bytes) -> bytes:
    try:
        return checked_and_trimmed(data)
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise DamagedError(error) from None


def _read(data: bytes, archive: ZipFile | None) -> tuple[list[Sheet], str | None]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    look = _second_look(data, archive)
    # Calamine refuses to look for merged cells in ODS, and the second look has those of XLSB too.
    asks_merged = not isinstance(look, OdsLook | XlsbLook)
    sheets, room = [], MOST_TABLE_CELLS
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = Sheet(about.name, [], is_hidden=about.visible != SheetVisibleEnum.Visible)
        sheet.epoch = _EPOCH_OF_1904 if look.counts_from_1904 else sheet.epoch
        _require_room(sheet, room - look.extent(sheet.name))
        source = book.get_sheet_by_name(about.name, load_merged_cells=asks_merged)
        last_row, last_column = source.end or (0, 0)
        room -= (last_row + 1) * (last_column + 1)
        _require_room(sheet, room)
        rows: Any = source.to_python(skip_empty_area=False)
        sheet.rows = rows
        _correct(sheet, look, source.merged_cell_ranges if asks_merged else ())
        sheets.append(sheet)
    return sheets, look.title(OURS)


def _second_look(data: bytes, archive: ZipFile | None) -> SecondLook:
    if archive is None:
        return XlsLook(data)
    if "content.xml" in (names := archive.namelist()):
        return OdsLook(archive)
    return XlsbLook(archive) if "xl/workbook.bin" in names else XlsxLook(archive)


def _require_room(sheet: Sheet, room: int) -> None:
    if room < 0:
        raise refuse(sheet.place(), f"more cells than the limit of {MOST_TABLE_CELLS:,}")


def _correct(sheet: Sheet, look: SecondLook, merged: Iterable[Any]) -> None:
    rows = sheet.rows
    for row, column, cell in look.corrections(sheet):
        _require_room(sheet, MOST_TABLE_CELLS - max(row + 1, len(rows)) * (column + 1))
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    room = MOST_TABLE_CELLS
    for (top, left), (bottom, right) in (*merged, *look.merged(sheet.name)):
        if top < len(rows) and left < len(rows[top]):
            for cells in rows[top : bottom + 1]:
                width = len(cells[left : right + 1])
                cells[left : right + 1] = [rows[top][left]] * width
                room -= width + 1
            _require_room(sheet, room)
