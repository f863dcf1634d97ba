"""A second look at Excel's two binary formats."""

import io
import struct
from collections.abc import Iterator
from zipfile import ZipFile

from fjsp_parallel.formats.sheets.sheet import FAILED, Sheet, Unusable
from fjsp_parallel.formats.workbooks.look_xlsx import sheet_paths
from fjsp_parallel.formats.workbooks.number_formats import BUILT_IN, NumberFormat, telling_format
from fjsp_parallel.formats.workbooks.second_look import (
    Area,
    Correction,
    DamagedError,
    SecondLook,
    shown_at,
)

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# Record types of MS-XLSB, section 2.3.
_ROW, _ERROR_CELL, _ERROR_FORMULA, _SHEET, _MERGED = 0, 3, 11, 156, 176
_SHORT_NUMBER, _NUMBERS, _FORMAT, _STYLE, _CELL_STYLES, _PROPERTIES = 2, (5, 9), 44, 47, 617, 153


def _failure(code: int) -> Unusable:
    return Unusable(_ERRORS.get(code, "#N/A"), FAILED)


class XlsLook(SecondLook):
    def __init__(self, data: bytes) -> None:
        import xlrd

        try:
            self._book = book = xlrd.open_workbook(
                file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except Exception as error:  # on a damaged file it fails in any way
            raise DamagedError(error) from None
        self.counts_from_1904 = bool(book.datemode)
        forms = (
            getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list
        )
        self._formats = {
            style: form for style, code in enumerate(forms) if (form := telling_format(code or ""))
        }

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        import xlrd

        source = self._book.sheet_by_name(sheet.name)
        for row in range(source.nrows):
            for column, cell in enumerate(source.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield row, column, _failure(cell.value)
                elif cell.xf_index in self._formats and isinstance(cell.value, float):
                    form = self._formats[cell.xf_index]
                    yield from shown_at(sheet, row, column, cell.value, form)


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
            elif kind == _PROPERTIES:
                self.counts_from_1904 = bool(body[0] & 1)
        has_styles = "xl/styles.bin" in archive.namelist()
        self._formats = _formats(archive.read("xl/styles.bin")) if has_styles else {}

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        row = 0
        for kind, body in _records(self._archive.read(self._paths[sheet.name])):
            if kind == _ROW:
                row = int.from_bytes(body[:4], "little")
            elif kind in (_ERROR_CELL, _ERROR_FORMULA):
                yield row, int.from_bytes(body[:4], "little"), _failure(body[8])
            elif self._formats and kind in (_SHORT_NUMBER, *_NUMBERS):
                if form := self._formats.get(int.from_bytes(body[4:7], "little")):
                    column = int.from_bytes(body[:4], "little")
                    yield from shown_at(sheet, row, column, _number(kind, body), form)
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                self._merged.setdefault(sheet.name, []).append(((top, left), (bottom, right)))

    def merged(self, name: str) -> list[Area]:
        return self._merged.get(name, [])


def _formats(styles: bytes) -> dict[int, NumberFormat]:
    codes, used = dict(BUILT_IN), list[int]()
    for kind, body in _records(styles):
        if kind == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            used = []  # those before are named styles
        elif kind == _STYLE:
            used.append(int.from_bytes(body[2:4], "little"))
    forms = (telling_format(codes.get(number, "")) for number in used)
    return {style: form for style, form in enumerate(forms) if form}


def _number(kind: int, body: bytes) -> float:
    """A short one has two flags: it is in hundredths, and it is whole."""
    if kind != _SHORT_NUMBER:
        return float(struct.unpack_from("<d", body, 8)[0])
    (bits,) = struct.unpack_from("<i", body, 8)
    value = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return float(value / 100 if bits & 1 else value)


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
    raise DamagedError("a record is cut short")


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * int.from_bytes(body[at : at + 4], "little")
    return body[at + 4 : end].decode("utf-16-le"), end
