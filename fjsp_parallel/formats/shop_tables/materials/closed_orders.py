"""Finds the orders that are finished, as their pieces are still there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.open_work import OpenWork
from fjsp_parallel.formats.shop_tables.work.stated import Order
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of
from fjsp_parallel.problem.values.times import ExactTime, exact


class FinishedOrder(NamedTuple):
    number: str
    part: str
    quantity: ExactTime
    parent: str
    is_sold: bool


def names_a_customer(text: object) -> bool:
    return bool(text) and key_of(str(text)) not in {"", *WORDS["no_customer"]}


def finished_orders(
    book: Book, scale: Timescale, work: OpenWork, left: Sequence[Order]
) -> Iterator[FinishedOrder]:
    if not (names := work.gone_jobs - work.called_off):
        return
    is_open = {(o.number, alike(o.part)) for o in left} | {(o.number, "") for o in left}
    said: dict[tuple[str, str], dict[str, str | ExactTime]] = {}
    for table in book.side["orders"] + [book.main] * (not book.by_part):
        for number, part, fields in _rows(table, scale):
            if number in names and (number, alike(part)) not in is_open:
                known = next((key for key in said if key[0] == number and not part), (number, part))
                said[known] = fields | said.get(known, {})
    for (number, part), own in said.items():
        if f"{number} / {part}" not in work.called_off:
            quantity = own.get("quantity", 1)
            assert not isinstance(quantity, str)
            is_sold = names_a_customer(own.get("customer"))
            yield FinishedOrder(
                number, part or number, quantity, str(own.get("parent", "")), is_sold
            )


def _rows(table: Table, scale: Timescale) -> Iterator[tuple[str, str, dict[str, str | ExactTime]]]:
    """Also those that were left out. Their faults do not matter."""
    column, numbers = table.column.get, scale.numbers[table]
    customer = next((c for c in table.unknown if table.header(c).key in WORDS["customer"]), None)
    for row in range(table.header_row + 1, len(table.sheet.rows)):
        fields: dict[str, str | ExactTime] = {}
        for name, own in (("parent", column("parent order")), ("customer", customer)):
            if not table.is_blank(row, own):
                fields[name] = table.raw(row, own)
        for own in filter(
            lambda c: c is not None, map(column, ("quantity", "order quantity done"))
        ):
            try:
                quantity = numbers.number(table.cells(own or 0)[row], "quantity")
            except ValueError:
                continue
            fields |= {"quantity": exact(quantity)} if quantity else {}
        yield table.raw(row, table.job_column()), table.raw(row, column("part")), fields
