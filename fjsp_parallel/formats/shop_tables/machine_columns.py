"""Tells which columns of a wide table are machines, and asks where that is in doubt."""

import re
from collections import Counter
from collections.abc import Collection

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.read_options import ReadOptions
from fjsp_parallel.formats.shop_tables.book import Book
from fjsp_parallel.formats.tables.cell_values import is_number
from fjsp_parallel.formats.tables.headers import parse_header
from fjsp_parallel.formats.tables.sheet import cell_text, is_blank
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.tables.vocabulary import UNIT_OF, WORDS
from fjsp_parallel.problem.limits import MOST_MACHINES

_SERIAL = re.compile(r"[ _-]*\d+$|[ _-][A-Z]$")


def find_machine_columns(book: Book, options: ReadOptions) -> dict[str, int]:
    """Empty for the long layout, which has a column that names the machine."""
    table = book.main
    if not book.is_ours or options.machines:
        columns = _told(table, options.machines) or _evident(book)
    else:
        own = list(book.own_columns or ())
        columns = [] if table.has("machine") else own
    for role in [role for role, column in table.column.items() if column in columns]:
        table.give_up(role)
    found: dict[str, int] = {}
    for column in columns:
        if found.setdefault(table.headers[column], column) != column:
            table.ask(column, f"the machine {quote(table.headers[column])} has two columns")
        table.outranked.pop(column, None)
    table.unknown = [column for column in table.unknown if column not in columns]
    is_long = table.has_any("machine", "duration", "time per piece")
    if len(found) > MOST_MACHINES or not (found or is_long or table.faults):
        cause = f"give 'machine' and 'duration', or up to {MOST_MACHINES:,} machine columns"
        table.ask(None, f"{cause}; orders alone need a sheet with the routings of their parts")
    return found


def unit_of_machine_column(header: str) -> str | None:
    """In "Laser (h)" or "Laser hours", but not in "Line D" or "Second press"."""
    if bracket := re.search(r"[(\[].*[)\]]", header):
        return parse_header(bracket[0]).unit
    last = "".join(parse_header(header).words[1:][-1:])
    return UNIT_OF.get(last) if len(last) > 2 else None


def _told(table: Table, machines: Collection[str]) -> list[int]:
    if table.has("machine"):
        return []
    by_header = {header.casefold(): column for column, header in enumerate(table.headers)}
    for name in machines:
        if name.casefold() not in by_header:
            hint = suggestion(name, table.headers)
            table.ask(None, f"--machines names {quote(name)}, which has no column{hint}")
    return sorted({by_header[name.casefold()] for name in machines if name.casefold() in by_header})


def _evident(book: Book) -> list[int]:
    table = book.main
    if table.has_any("machine", "duration", "time per piece"):
        return []
    listed = {
        cell_text(cell).casefold()
        for centres in book.side["centres"]
        for role in ("centre", "machine")
        if centres.has(role)
        for cell in centres.distinct(centres.column[role])
    }
    numeric = [c for c in table.unknown if table.headers[c] and _holds_times(table, c)]
    numeric = [column for column in numeric if column not in table.told]
    series = Counter(_SERIAL.sub("", table.headers[c]) for c in numeric)
    sure, possible = [], []
    for column in numeric:
        text, header = table.headers[column], table.header(column)
        stem = _SERIAL.sub("", text)
        is_machine_word = parse_header(stem).key in WORDS["machines"]
        if text.casefold() in listed or (is_machine_word and stem != text):
            sure.append(column)
        elif header.is_remark or _says_more_than_time(table, column):
            continue
        elif stem != text and header.words[0] in WORDS["stages"]:
            continue  # "Op 1" is a step, and its machine is not said
        elif header.says("machines") or (stem != text and series[stem] > 1):
            sure.append(column)
        else:
            possible.append(column)
    for column in _in_doubt(table, sure, possible):
        names = ",".join(table.headers[c] for c in sorted([*sure, *possible]))
        table.ask(
            column,
            f'is this a machine? If so, give --machines "{names}"; '
            f"if not, {table.option(column, 'ignore')}",
        )
    return sorted([*sure, *possible])


def _holds_times(table: Table, column: int) -> bool:
    cells = table.distinct(column)
    said = [text for text in map(cell_text, cells) if any(map(str.isalnum, text))]
    return any(map(is_number, cells)) or all(text[0].isdigit() or text[0] == "#" for text in said)


def _says_more_than_time(table: Table, column: int) -> bool:
    """As "Laser setup" does, unlike "Laser time (min/pc)"."""
    header = table.header(column)
    words = set(header.words) - {"time", "duration", *(("per", "pcs") if header.per else ())}
    is_other = not words.isdisjoint(WORDS["bearing"] | WORDS["staff"])
    return is_other or header.per == "time" or (header.is_odd and header.unit is not None)


def _in_doubt(table: Table, sure: list[int], possible: list[int]) -> list[int]:
    """A column of an unfamiliar name is a machine if it is the only one to run some step."""
    if not possible:
        return []
    table.select([*sure, *possible])
    filled = {c: table.read(c, lambda cell: not is_blank(cell)) for c in (*sure, *possible)}
    timed = {c: table.read(c, lambda cell: cell_text(cell) != "0") for c in filled}
    used = {c: [a and b for a, b in zip(filled[c], timed[c], strict=True)] for c in filled}
    counts = [sum(map(bool, row)) for row in zip(*used.values(), strict=True)]

    def is_in_every_row(column: int) -> bool:
        return all(is_used or not n for is_used, n in zip(used[column], counts, strict=True))

    def stands_out(column: int) -> bool:
        return bool(sure) or (is_in_every_row(column) and not all(map(is_in_every_row, used)))

    return [
        column
        for column in possible
        if any(used[column])
        and not any(is_used and n == 1 for is_used, n in zip(used[column], counts, strict=True))
        and stands_out(column)
    ]
