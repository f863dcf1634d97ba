"""Routings that name no job belong to the parts, if a list of orders asks for parts."""

from dataclasses import replace

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import skipping
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import JOB_FIELDS, PROGRESS_FIELDS

_PER_ORDER = (*JOB_FIELDS, *PROGRESS_FIELDS, "parallel", "after step", "pin machine", "pin start")


def join_orders(book: Book) -> None:
    main = book.main
    if not main.has_any("job", "part"):
        _find_key(book)
    for table in book.side["orders"] if not main.has("job") else ():
        _find_parts(table, main)
    for table in book.side["orders"]:
        _use_same_part_column(table, main)
    lists = [t for t in book.side["orders"] if t.has("part") and t.has_any("job", "quantity")]
    book.by_part = bool(lists) and main.has("part") and not main.has("job")
    if book.by_part:
        if len(lists) > 1:
            names = ", ".join(quote(table.sheet.name) for table in lists)
            choices = [skipping(table.sheet) for table in reversed(lists)]
            raise refuse("", f"the sheets {names} all list orders", choices)
        if not lists[0].select():
            raise refuse(lists[0].sheet.place(), "there are no orders below the header")
        book.side["orders"].sort(key=lambda table: table is not lists[0])
        main.give_up(*_PER_ORDER)
        main.roles = {r: own for r, own in main.roles.items() if r not in ("job", *_PER_ORDER)}
    for table in book.side["orders"][book.by_part :] + [main] * (not book.by_part):
        if not table.has("job") and table.has("part"):
            table.recast("part", "job")
    for table in book.side["orders"][book.by_part :]:
        if not table.has("job"):
            _ask_for(table, "job", _naming(table, main, "job"))


def _find_key(book: Book) -> None:
    """SAP calls a part a material. Any other word is asked about."""
    main, orders = book.main, book.side["orders"]
    theirs = {table.header(column).key for table in orders for column in table.unknown}
    for column in main.unknown:
        header = main.header(column)
        if header.says("materials") and header.key in theirs and column not in main.told:
            main.claim(column, "part")
            return
    others = [*orders, *book.other_tables]
    choices = []
    for choice, column in zip(main.offers("job", own := main.candidates("job")), own, strict=True):
        names = main.names_in(column)
        if any(table.columns_naming(names) for table in others):
            choices.append(replace(main.choice(column, "part"), cells=choice.cells))
        choices.append(choice)
    main.ask(None, main.lacking("job"), choices)
    raise InputError(main.faults)


def _find_parts(orders: Table, main: Table) -> None:
    """The column of the orders that has the routings' names is their part."""
    key = main.header(main.column["part"]).key
    if not orders.has("part") and (columns := _naming(orders, main, "part")):
        if orders.header(columns[0]).key == key:
            orders.claim(columns[0], "part")
        elif orders.column.get("job") not in orders.columns_naming(_names(main, "part")):
            _ask_for(orders, "part", columns)
    if orders.has("part") and not orders.has_any("job", "quantity") and _has_repeats(orders):
        orders.require("job")  # or the orders of one part would pass for one


def _has_repeats(orders: Table) -> bool:
    return orders.values(orders.column["part"]).repeats or orders.column["part"] in orders.told


def _names(table: Table, role: str) -> set[str]:
    return table.names_in(table.column[role])


def _naming(table: Table, main: Table, role: str) -> list[int]:
    found = table.columns_naming(_names(main, role))
    return [column for column in found if column in table.unknown and column not in table.told]


def _ask_for(table: Table, role: str, columns: list[int]) -> None:
    table.ask(None, table.lacking(role), table.offers(role, columns or table.candidates(role)))
    raise InputError(table.faults)


def _use_same_part_column(orders: Table, main: Table) -> None:
    """An order may name both its part and its routing; the routings say which they go by."""
    wanted = main.header(main.column["part"]).key if main.has("part") else None
    for column, role in list(orders.outranked.items()):
        is_free = orders.column.get("part") not in orders.told
        if role == "part" and is_free and orders.header(column).key == wanted:
            del orders.outranked[column]
            orders.outranked[orders.column["part"]] = "part"
            orders.column["part"] = column
