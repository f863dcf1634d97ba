"""Tells which columns speak of batches, and asks where a header leaves that open."""

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_values import is_number
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import SIZES
from fjsp_parallel.formats.wording.vocabulary import COLUMNS, WORDS, key_of

_Place = tuple[Table, int]


def capacity_columns(book: Book) -> list[_Place]:
    return [(t, t.column["capacity"]) for t in book.side["centres"] if t.uses("capacity")]


def capacity_measure(book: Book) -> str | None:
    return next((table.measure(column) for table, column in capacity_columns(book)), None)


def find_batch_columns(book: Book) -> None:
    """A plain "Capacity" may as well be a count of machines, and a "Size" that of the part."""
    if book.is_ours and book.main.headers[-1] == "size":
        book.main.claim(len(book.main.headers) - 1, "size")
    sizes = [place for place in _free_numbers(book) if _says_size(*place)]
    has_sizes = any(table.has_any(*SIZES) for table in book.work_tables)
    for table in book.side["centres"]:
        _find_kind(table)
        if table.has("capacity", "efficiency") and _is_odoos(table):
            table.recast("capacity", "pieces per cycle")
        if table.has("capacity") and not _is_of_batches(table, sizes, has_sizes):
            table.give_up("capacity")
        if not table.has("capacity"):
            table.give_up("batch time", "load")
    if capacity_columns(book) and not has_sizes:
        _find_sizes(book, sizes)


def _is_odoos(table: Table) -> bool:
    keys = {table.header(table.column[role]).key for role in ("capacity", "efficiency")}
    return keys == {"capacity", "timeefficiency"} and table.column["capacity"] not in table.told


def _find_kind(table: Table) -> None:
    """Under a header such as "Kind", by the words in the rows that have a capacity."""
    if table.has("batch time") or not table.uses("capacity"):
        return
    rows = [row for row in table.select() if not table.is_blank(row, table.column["capacity"])]
    for column in table.unknown:
        is_kind = table.header(column).words[-1:] in (("kind",), ("type",), ("time",), ("mode",))
        said = {key_of(table.raw(row, column)) for row in rows}
        if is_kind and column not in table.told and said & (WORDS["longest"] | WORDS["sum"]):
            table.claim(column, "batch time")
            return


def _is_of_batches(table: Table, sizes: list[_Place], has_sizes: bool) -> bool:
    column = table.column["capacity"]
    header = table.header(column)
    if column in table.told or not COLUMNS["capacity"].get(header.key):
        return True
    if table.uses("batch time") or not {"sheet", "nest"}.isdisjoint(header.words):
        return table.uses("batch time")
    return has_sizes or any(own.measure(c) in (None, header.measure) for own, c in sizes)


def _free_numbers(book: Book) -> list[_Place]:
    return [
        (table, column)
        for table in book.work_tables
        for column in table.unknown
        if column not in table.told and any(map(is_number, table.distinct(column)))
    ]


def _says_size(table: Table, column: int) -> bool:
    header = table.header(column)
    words = [word for word in header.words if word not in WORDS["piece"] | WORDS["measures"]]
    return "".join(words).removesuffix("per") in WORDS["sizes"]


def _find_sizes(book: Book, named: list[_Place]) -> None:
    """They must be in the capacity's measure."""
    centres, capacity = capacity_columns(book)[0]
    measure, theirs = centres.measure(capacity), quote(centres.headers[capacity])
    is_physical = measure not in (None, "pieces")
    alike = [(t, c) for t, c in _free_numbers(book) if is_physical and t.measure(c) == measure]
    has_quantities = any(table.uses("quantity") for table in book.work_tables)
    for table, column in named or alike:
        words = table.header(column).words
        is_each = table.header(column).per == "piece" or words[0] in ("unit", "piece")
        role = "size per piece" if is_each else "size"
        is_plain = is_each or not has_quantities or "total" in words or "part" not in words
        is_plain &= bool(named) or (len(alike) == 1 and (is_each or not has_quantities))
        if is_plain and table.measure(column) in (None, measure) and not table.has(role):
            table.claim(column, role)
        else:
            cause = f"is this what an order takes of {theirs}, in the same unit?"
            meanings = SIZES[::-1] if is_each or "part" in words else SIZES
            table.ask(column, cause, table.choices(column, *meanings, "note"))
            table.told[column] = "note"  # so that it is asked about once
    if is_physical and not (named or alike):
        centres.ask(
            capacity,
            "no column says how much of this a step takes; add 'Size' or 'Size per piece' to the "
            "routings",
            centres.choices(capacity, "ignore"),
        )
