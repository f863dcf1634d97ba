"""A second look at an OpenDocument spreadsheet: failures, merged cells, what cells show."""

import io
import re
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice, product
from xml.etree import ElementTree
from zipfile import ZipFile

from fjsp_parallel.formats.sheets.sheet import FAILED, NEVER_CALCULATED, Sheet, Unusable
from fjsp_parallel.formats.workbooks.number_formats import NumberFormat, telling_format
from fjsp_parallel.formats.workbooks.second_look import Area, Correction, SecondLook, shown_at

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
# A date that shows a time, or a number that shows more than itself.
_TELLING = re.compile(
    rb'value-type="(?:date"[^<>]*><[^<>]*>[^<]*:|percentage"|'
    rb'float"[^<>]*><[^<>]*>(?:0\d|-?[\d.,]*[^\d.,<-]|\d+-))'
)
# How calamine gives a time that is negative, or of 24 hours or more.
_LONG_TIME = re.compile(r"(-?)PT(\d{1,6})H(\d\d)M(\d\d(?:\.\d+)?)S")
_MOST_REPEATS = 10_000


class OdsLook(SecondLook):
    def __init__(self, archive: ZipFile) -> None:
        self._failed: dict[str, list[Correction]] = {}
        self._merged: dict[str, list[Area]] = {}
        self._shown: dict[str, list[tuple[int, int, float, NumberFormat]]] = {}
        xml = archive.read("content.xml")
        self._has_times = b":time-value=" in xml
        self.counts_from_1904 = bool(re.search(rb'null-date [^<>]*"1904-', xml))
        if b":formula=" not in xml and b"-spanned=" not in xml and not _TELLING.search(xml):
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
        column, heights = 0, range(min(_count(cells, "rows-repeated"), _MOST_REPEATS))
        for cell in cells:
            rows, columns = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if rows * columns > 1:
                area = (row, column), (row + rows - 1, column + columns - 1)
                self._merged.setdefault(name, []).append(area)
            kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
            text = "".join(cell.itertext()).strip()
            is_uncalculated = f"{_TABLE}formula" in cell.attrib and not kinds and not len(cell)
            repeats = range(min(_count(cell, "columns-repeated"), _MOST_REPEATS))
            if "error" in kinds or is_uncalculated:
                shown = NEVER_CALCULATED if is_uncalculated else Unusable(text, FAILED)
                self._failed.setdefault(name, []).extend((row, column + n, shown) for n in repeats)
            elif form := _format_of(text, kinds):
                number = float(cell.get(f"{_OFFICE}value", "0"))
                places = islice(product(heights, repeats), _MOST_REPEATS)
                self._shown.setdefault(name, []).extend(
                    (row + down, column + along, number, form) for down, along in places
                )
            column += _count(cell, "columns-repeated")

    def corrections(self, sheet: Sheet) -> Iterator[Correction]:
        for row, cells in enumerate(sheet.rows if self._has_times else ()):
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and (found := _LONG_TIME.fullmatch(cell)):
                    hours, minutes, seconds = map(float, found.groups()[1:])
                    length = timedelta(hours=hours, minutes=minutes, seconds=seconds)
                    yield row, column, -length if found[1] else length
        for shown in self._shown.get(sheet.name, ()):
            yield from shown_at(sheet, *shown)
        yield from self._failed.get(sheet.name, ())

    def merged(self, name: str) -> list[Area]:
        return self._merged.get(name, [])


def _format_of(text: str, kinds: set[str]) -> NumberFormat | None:
    """The file has each cell's text too, which tells its format."""
    if "date" in kinds:
        return NumberFormat("date and time") if ":" in text else None
    if "percentage" in kinds:
        return NumberFormat("percent")
    if "float" not in kinds or not re.search(r"^0\d|\d-\d|[^\d\s.,'’+Ee−-]", text):
        return None
    quoted = re.sub(r"(?<=\d)[.,](?=\d)|(\D)", lambda m: f"\\{m[1]}" if m[1] else ".", text)
    return telling_format(re.sub(r"\d", "0", quoted))


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))
