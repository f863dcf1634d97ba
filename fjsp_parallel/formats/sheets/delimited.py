"""CSV and TSV text, to and from a sheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import islice
from sys import intern

from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.formats.sheets.numbers import unmistakable
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.wording.headers import HEADER_SEARCH_ROWS, known_headers
from fjsp_parallel.problem.values.dates import iso
from fjsp_parallel.problem.values.limits import MOST_TABLE_CELLS

DELIMITERS = {".csv": ",", ".tsv": "\t"}
_MARKS = ",;\t|"
# A spreadsheet would run text that starts like this, so it is written behind an apostrophe.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_PADDED_QUOTE = re.compile(r'(?<!")" +(?=[,;\t|\r\n]|$)')
_RULE = re.compile(r"^[|+]?-{4}[-|+]*(?=\r?$)", re.MULTILINE)  # a line across a printed list
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*[\r\n]', re.IGNORECASE)


def sheet_from_text(text: str) -> Sheet:
    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared and declared[1] in _MARKS else _likeliest_delimiter(text)
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > MOST_TABLE_CELLS:
        raise InputError(f"the table has more cells than the limit of {MOST_TABLE_CELLS:,}")
    text = _RULE.sub("", text) if delimiter == "|" else text
    rows: list[list[Cell]] = []
    is_guarded = "'" in text
    try:
        for row in _rows(_PADDED_QUOTE.sub('"', text) if '" ' in text else text, delimiter, True):
            # Cells repeat, and one copy of each is much quicker to go through.
            rows.append(list(map(intern, map(_unguarded, row) if is_guarded else row)))
    except csv.Error:
        cause = "a quotation mark is misplaced or never closed, or a cell is far too long"
        raise refuse(f"row {len(rows) + 1}", cause) from None
    return Sheet("", rows, decimal="." if delimiter == "," else None, is_delimited=True)


def _rows(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _likeliest_delimiter(text: str) -> str:
    """The one that gives the most headers that we know, or else the most rows of one width."""

    def fit(delimiter: str) -> tuple[int, int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            for row in islice(_rows(text[: 1 << 20], delimiter), HEADER_SEARCH_ROWS):
                rows.append(row)
        widths = Counter(len(row) for row in rows if row[1:])
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        known = max(map(known_headers, rows), default=0)
        return known * (known > 1), count, width

    return max(_MARKS, key=fit)


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def sheet_to_bytes(sheet: Sheet, delimiter: str) -> bytes:
    def written(cell: Cell) -> str:
        if isinstance(cell, int | float):
            return unmistakable(cell)
        if isinstance(cell, date):
            return iso(cell).replace("T", " ")  # which a spreadsheet takes for a date
        text = str(cell or "")
        return f"'{text}" if text != "-" and _FORMULA.match(text) else text

    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(map(written, row) for row in sheet.rows)
    text = out.getvalue()
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
