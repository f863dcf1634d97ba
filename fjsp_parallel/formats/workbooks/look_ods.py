"""A second look at an OpenDocument spreadsheet: failures, merged cells, long times."""

import io
import re
from collections.abc import Iterator
from datetime import timedelta
from xml.etree import ElementTree
from zipfile import ZipFile

from fjsp_parallel.formats.sheets.sheet import FAILED, NEVER_CALCULATED, Sheet, Unusable
from fjsp_parallel.formats.workbooks.second_look import Area, Correction, SecondLook

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# How calamine gives a time of 24 hours or more.
_LONG_TIME = re.compile(r"PT(\d{1,6})H(\d\d)M(\d\d(?:\.\d+)?)S")
_MOST_REPEATS = 10_000


class OdsLook(SecondLook):
    def __init__(self, archive: ZipFile) -> None:
        self._failed: dict[str, list[Correction]] = {}
        self._merged: dict[str, list[Area]] = {}
        xml = archive.read("content.xml")
        self._has_times = b":time-value=" in xml
        if b":formula=" not in xml and b"-spanned=" not in xml:
            return
        name, row = "", 0
        for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                name, row = element.get(f"{_TABLE}name", ""), 0
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                self._read_row(name, row, element)
                row += _count(element, "rows-repeated")
                element.clear()

    def _read_row(self, name: str, row: int, cells: ElementTree.Element) -> None:
        column = 0
        for cell in cells:
            rows, columns = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if rows * columns > 1:
                area = (row, column), (row + rows - 1, column + columns - 1)
                self._merged.setdefault(name, []).append(area)
            kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
            text = "".join(cell.itertext()).strip()
            is_uncalculated = f"{_TABLE}formula" in cell.attrib and not kinds and not len(cell)
            if "error" in kinds or is_uncalculated:
                shown = NEVER_CALCULATED if is_uncalculated else Unusable(text, FAILED)
                repeats = range(min(_count(cell, "columns-repeated"), _MOST_REPEATS))
                self._failed.setdefault(name, []).extend((row, column + n, shown) for n in repeats)
            column += _count(cell, "columns-repeated")

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        for row, cells in enumerate(sheet.rows if self._has_times else ()):
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and (found := _LONG_TIME.fullmatch(cell)):
                    hours, minutes, seconds = map(float, found.groups())
                    yield row, column, timedelta(hours=hours, minutes=minutes, seconds=seconds)
        yield from self._failed.get(sheet.name, ())

    def merged(self, name: str) -> list[Area]:
        return self._merged.get(name, [])


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))
