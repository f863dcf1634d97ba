"""A second look at an XLSX workbook. It searches the XML, as parsing takes many times longer."""

import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from fjsp_parallel.formats.sheets.sheet import (
    FAILED,
    NEVER_CALCULATED,
    Sheet,
    Unusable,
    column_number,
)
from fjsp_parallel.formats.workbooks.second_look import Correction, SecondLook, as_shown, is_telling
from fjsp_parallel.problem.values.limits import MOST_TABLE_CELLS

_TIME_FORMATS = dict.fromkeys(("18", "19", "20", "21", "22"), "h:mm")  # built in
_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_DIMENSION = re.compile(rb'dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d+)"')
_FILLED = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)><(?!/)')
_FAILURE = re.compile(rb' t="e"[^<>]*(?<!/)>')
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
        calculation = book.find("{*}calcPr")
        self._is_stale = calculation is not None and calculation.get("fullCalcOnLoad") in (
            "1",
            "true",
        )
        styles = self._part("xl/styles.xml")
        codes = _TIME_FORMATS | {
            form.get("numFmtId", ""): form.get("formatCode", "")
            for form in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        forms = (
            codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")
        )
        self._formats = {
            b"%d" % style: form for style, form in enumerate(forms) if is_telling(form)
        }
        self._open: tuple[str, bytes] = ("", b"")

    def _part(self, name: str) -> ElementTree.Element:
        is_there = name in self._archive.namelist()
        return ElementTree.fromstring(self._archive.read(name) if is_there else "<none/>")

    def _xml(self, name: str) -> bytes:
        if self._open[0] != name:
            self._open = name, self._archive.read(self._paths[name])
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
            styled = re.compile(rb' s="(%s)"[^<>]*(?<!/)>' % b"|".join(self._formats))
            for found in styled.finditer(xml):
                if at := _cell_at(xml, found.start()):
                    yield from as_shown(sheet, *at, self._formats[found[1]])
        for found in _FAILURE.finditer(xml):
            shown = _VALUE.search(xml, found.end(), found.end() + 10_000)
            if at := _cell_at(xml, found.start()):
                yield *at, Unusable(shown[1].decode() if shown else "#N/A", FAILED)
        yield from self._uncalculated(xml)

    def _uncalculated(self, xml: bytes) -> Iterator[Correction]:
        prefix = re.search(rb"<(\w+:)?sheetData", xml)
        tag = (prefix and prefix[1]) or b""
        nothing = rb"(?:<%sv ?/>|<%sv>%s</%sv>)?" % (tag, tag, b"0?" * self._is_stale, tag)
        formula = re.compile(rb"<%sf\b[^<>]*>[^<]*(?:</%sf>)?%s</%sc>" % (tag, tag, nothing, tag))
        for found in formula.finditer(xml):
            opening = xml.rfind(b"<", 0, found.start())
            is_empty_text = b't="str"' in xml[opening : found.start()] and b">0<" not in found[0]
            if not is_empty_text and (at := _cell_at(xml, opening + 1)):
                yield *at, NEVER_CALCULATED


def sheet_paths(archive: ZipFile, relations: str) -> dict[str, str]:
    """By the id under which the workbook refers to them."""
    actual = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    paths = {}
    for relation in ElementTree.fromstring(archive.read(relations)):
        path = posixpath.normpath(posixpath.join("/xl", relation.get("Target", ""))).lstrip("/")
        paths[relation.get("Id", "")] = actual.get(path.casefold(), path)
    return paths


def _cell_at(xml: bytes, inside_tag: int) -> tuple[int, int] | None:
    found = _REFERENCE.search(xml, xml.rfind(b"<", 0, inside_tag), xml.find(b">", inside_tag))
    return found and (int(found[2]) - 1, column_number(found[1].decode()))


def _area(letters: bytes, row: bytes) -> int:
    return (column_number(letters.decode()) + 1) * int(row)
