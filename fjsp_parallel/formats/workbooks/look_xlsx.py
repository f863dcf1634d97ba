"""A second look at an XLSX workbook. It searches the XML, as parsing takes many times longer."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree
from zipfile import ZipFile

from fjsp_parallel.formats.sheets.sheet import (
    FAILED,
    NEVER_CALCULATED,
    Sheet,
    Unusable,
    column_number,
)
from fjsp_parallel.formats.workbooks.number_formats import BUILT_IN, telling_format
from fjsp_parallel.formats.workbooks.second_look import (
    Correction,
    DamagedError,
    SecondLook,
    shown_at,
)
from fjsp_parallel.problem.values.limits import MOST_TABLE_CELLS

_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_DIMENSION = re.compile(rb'dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d+)"')
_FILLED = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)><(?!/)')
_FAILURE = re.compile(rb' t="e"[^<>]*(?<!/)>')
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[ />])([^<>]*)")
_FORMULA = rb"<(?:\w+:)?f\b[^<>]*>[^<]*(?:</[^<>]*f>)?"
_STYLED = rb' s="(%%s)"[^<>]*(?<!/)>\s*(?:%s)?\s*<(?:\w+:)?v>([-+.\deE]+)<' % _FORMULA
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)<")


class XlsxLook(SecondLook):
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = self._part("xl/workbook.xml")
        paths = sheet_paths(archive, "xl/_rels/workbook.xml.rels")
        self._paths = {
            sheet.get("name"): paths.get(next(v for k, v in sheet.items() if k.endswith("}id")), "")
            for sheet in book.iterfind(".//{*}sheet")
        }
        # Programs that cannot calculate write 0 for a formula, and ask for this.
        self._is_stale = _is_set(book, "calcPr", "fullCalcOnLoad")
        self.counts_from_1904 = _is_set(book, "workbookPr", "date1904")
        styles = self._part("xl/styles.xml")
        codes = {str(number): code for number, code in BUILT_IN.items()} | {
            form.get("numFmtId", ""): form.get("formatCode", "")
            for form in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        self._formats = {
            b"%d" % style: form
            for style, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (form := telling_format(codes.get(xf.get("numFmtId", ""), "")))
        }
        self._counted: dict[int, tuple[int, int]] = {}
        self._open: tuple[str, bytes] = ("", b"")

    def _part(self, name: str) -> ElementTree.Element:
        is_there = name in self._archive.namelist()
        return ElementTree.fromstring(self._archive.read(name) if is_there else "<none/>")

    def _xml(self, name: str) -> bytes:
        if self._open[0] != name:
            if self._paths.get(name) not in self._archive.namelist():
                raise DamagedError(f"the sheet {name} is missing")
            self._open, self._counted = (name, self._archive.read(self._paths[name])), {}
        return self._open[1]

    def title(self, keyword: str) -> str | None:
        core = self._part("docProps/core.xml")
        return core.findtext("{*}title", "") if core.findtext("{*}keywords") == keyword else None

    def extent(self, name: str) -> int:
        xml = self._xml(name)
        stated = _DIMENSION.search(xml, 0, 4000)
        if not stated or _area(*stated.groups()) <= MOST_TABLE_CELLS:
            return 0
        filled = _FILLED.findall(xml)  # formats alone widen the stated dimension
        widest = max({letters for letters, _ in filled}, key=lambda x: (len(x), x), default=b"A")
        return _area(widest, filled[-1][1]) if filled else 0

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        xml = self._xml(sheet.name)
        if self._formats:
            for found in re.finditer(_STYLED % b"|".join(self._formats), xml):
                with suppress(ValueError):  # the text of a formula may look like a number
                    at = self._cell_at(found.start())
                    yield from shown_at(sheet, *at, float(found[2]), self._formats[found[1]])
        for found in _FAILURE.finditer(xml):
            shown = _VALUE.search(xml, found.end(), found.end() + 10_000)
            text = shown[1].decode(errors="replace") if shown else "#N/A"
            yield *self._cell_at(found.start()), Unusable(text, FAILED)
        yield from self._uncalculated(xml)

    def _uncalculated(self, xml: bytes) -> Iterator[Correction]:
        prefix = re.search(rb"<(\w+:)?sheetData", xml)
        tag = (prefix and prefix[1]) or b""
        nothing = rb"(?:<%sv ?/>|<%sv>%s</%sv>)?" % (tag, tag, b"0?" * self._is_stale, tag)
        formula = re.compile(rb"<%sf\b[^<>]*>[^<]*(?:</%sf>)?%s</%sc>" % (tag, tag, nothing, tag))
        for found in formula.finditer(xml):
            opening = xml.rfind(b"<", 0, found.start())
            is_empty_text = b't="str"' in xml[opening : found.start()] and b">0<" not in found[0]
            if not is_empty_text:
                yield *self._cell_at(opening + 1), NEVER_CALCULATED

    def _cell_at(self, inside_tag: int) -> tuple[int, int]:
        xml = self._open[1]
        opening = xml.rfind(b"<", 0, inside_tag)
        if found := _REFERENCE.search(xml, opening, xml.find(b">", inside_tag)):
            return int(found[2]) - 1, column_number(found[1].decode())
        self._counted = self._counted or dict(_counted_cells(xml))
        return self._counted[opening]


def sheet_paths(archive: ZipFile, relations: str) -> dict[str, str]:
    """By the id under which the workbook refers to them."""
    actual = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    paths = {}
    for relation in ElementTree.fromstring(archive.read(relations)):
        path = posixpath.normpath(posixpath.join("/xl", relation.get("Target", ""))).lstrip("/")
        paths[relation.get("Id", "")] = actual.get(path.casefold(), path)
    return paths


def _counted_cells(xml: bytes) -> Iterator[tuple[int, tuple[int, int]]]:
    """By where its tag opens. A row or a cell that does not say where it is comes next."""
    row = column = -1
    for tag in _ROW_OR_CELL.finditer(xml):
        if tag[1] == b"row":
            stated = re.search(rb'\br="(\d+)"', tag[2])
            row, column = int(stated[1]) - 1 if stated else row + 1, -1
        else:
            stated = _REFERENCE.search(tag[2])
            column = column_number(stated[1].decode()) if stated else column + 1
            yield tag.start(), (row, column)


def _is_set(book: ElementTree.Element, element: str, flag: str) -> bool:
    return any(found.get(flag) in ("1", "true") for found in book.iterfind(f"{{*}}{element}"))


def _area(letters: bytes, row: bytes) -> int:
    return (column_number(letters.decode()) + 1) * int(row)
