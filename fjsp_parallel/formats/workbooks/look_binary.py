"""A second look at Excel's two binary formats."""

import io
import struct
from collections.abc import Iterator
from zipfile import ZipFile

from fjsp_parallel.formats.sheets.sheet import FAILED, Sheet, Unusable
from fjsp_parallel.formats.workbooks.look_xlsx import sheet_paths
from fjsp_parallel.formats.workbooks.second_look import (
    Area,
    Correction,
    SecondLook,
    as_shown,
    is_telling,
)

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# Record types of MS-XLSB, section 2.3.
_ROW, _ERROR_CELL, _ERROR_FORMULA, _SHEET, _MERGED = 0, 3, 11, 156, 176


def _failure(code: int) -> Unusable:
    return Unusable(_ERRORS.get(code, "#N/A"), FAILED)


class XlsLook(SecondLook):
    def __init__(self, data: bytes) -> None:
        import xlrd

        self._book = book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        forms = (
            getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list
        )
        self._formats = {style: form for style, form in enumerate(forms) if is_telling(form or "")}

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        import xlrd

        source = self._book.sheet_by_name(sheet.name)
        for row in range(source.nrows):
            for column, cell in enumerate(source.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield row, column, _failure(cell.value)
                elif cell.xf_index in self._formats:
                    yield from as_shown(sheet, row, column, self._formats[cell.xf_index])


class XlsbLook(SecondLook):
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._merged: dict[str, list[Area]] = {}
        self._paths: dict[str, str] = {}
        paths = sheet_paths(archive, "xl/_rels/workbook.bin.rels")
        for kind, body in _records(archive.read("xl/workbook.bin")):
            if kind == _SHEET:
                relation, end = _text(body, 8)
                self._paths[_text(body, end)[0]] = paths.get(relation, "")

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        row = 0
        for kind, body in _records(self._archive.read(self._paths[sheet.name])):
            if kind == _ROW:
                row = int.from_bytes(body[:4], "little")
            elif kind in (_ERROR_CELL, _ERROR_FORMULA):
                yield row, int.from_bytes(body[:4], "little"), _failure(body[8])
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                self._merged.setdefault(sheet.name, []).append(((top, left), (bottom, right)))

    def merged(self, name: str) -> list[Area]:
        return self._merged.get(name, [])


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _varying(data, at)
        size, at = _varying(data, at)
        yield kind, data[at : at + size]
        at += size


def _varying(data: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and where it ends."""
    number = 0
    for place, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return number, at + place + 1
    raise ValueError("a record is cut short")


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * int.from_bytes(body[at : at + 4], "little")
    return body[at + 4 : end].decode("utf-16-le"), end
