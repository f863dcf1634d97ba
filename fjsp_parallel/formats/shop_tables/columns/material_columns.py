"""Settles the columns of a bill of materials, of stock and of purchases, if they can matter."""

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import MATERIAL_KINDS
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import role_of
from fjsp_parallel.formats.wording.vocabulary import WORDS


def find_material_columns(book: Book) -> None:
    """A component that nothing makes or stocks is taken to be there, so its sheet is not read."""
    supplies = [*book.side["stock"], *book.side["purchases"]]
    is_stocked = any(table.select() for table in supplies)
    _claim_child_columns(book, is_stocked)
    bills = [table for table in book.side["bom"] if table.select()]
    if not (is_stocked or any(_lists_made_parts(book, table) for table in bills)):
        bills = []
    if not (bills or book.main.has_any("component", "uses")):
        for kind in MATERIAL_KINDS:
            book.unused += [table.sheet for table in book.side[kind]]
            book.side[kind] = []
        return
    book.side["bom"] = bills
    for kind in ("stock", "purchases"):
        book.side[kind] = [table for table in book.side[kind] if table.select()]
    for table in bills:
        _settle_bill(table)
    for table in (*book.side["stock"], *book.side["purchases"]):
        _ignore_remarks(table)
        _claim_weighed(table)
        has_lead_alone = table.has("lead time") and not table.candidates("quantity")
        table.require("item", *["quantity"] * (not has_lead_alone))
    for table in book.side["purchases"]:
        if table.has("quantity") and role_of(
            table.headers[table.column["quantity"]], {"open": ("outstanding",)}
        ):
            others = [*table.claimants("quantity")[1:], *table.claimants("received")]
            table.give_up_columns(others)
            table.told |= dict.fromkeys(others, "ignore")
        table.require("lead time" if table.has("lead time") else "arrives")


def _lists_made_parts(book: Book, table: Table) -> bool:
    column = table.column.get("component", table.column.get("item"))
    is_made = column is not None and book.names_of("job", "part") & table.names_in(column)
    return bool(is_made) or book.has_two_parts_in_a_row(table)


def _settle_bill(table: Table) -> None:
    """An "Item" is whichever of the two the other headers leave open."""
    _ignore_remarks(table)
    for role in ("component", "parent"):
        if (
            table.has("item")
            and not table.has(role)
            and (role == "component" or not table.has("level"))
        ):
            table.recast("item", role)
    for column in table.claimants("item"):
        table.told.setdefault(column, "ignore")
    table.give_up("item")
    if table.has("quantity per", "quantity") and not table.has("job"):
        table.give_up("quantity")
    _claim_weighed(table)
    key = next(filter(table.has, ("job", "level")), "parent")
    table.require(key, "component", "quantity" if table.has("quantity") else "quantity per")


def _ignore_remarks(table: Table) -> None:
    for column in table.unknown:
        if table.header(column).key in WORDS["stock_remarks"]:
            table.told.setdefault(column, "ignore")


def _claim_weighed(table: Table) -> None:
    """Unlike that of an order, a quantity here may be in kg or metres."""
    for column in [c for c in table.unknown if c not in table.told and table.header(c).has_measure]:
        found = role_of(" ".join(table.header(column).words[:-1]), table.roles)
        if found and found[0].startswith("quantity") and table.takes(found[0]):
            table.claim(column, found[0])


def _claim_child_columns(book: Book, is_stocked: bool) -> None:
    """Odoo and ERPNext list an order's components beside its steps."""
    main, found = book.main, dict[str, int]()
    for column in (c for c in main.unknown if main.header(c).child == "materials"):
        key = main.header(column).key
        if column not in main.told and key in WORDS["child_components"]:
            found.setdefault("component", column)
        elif column not in main.told and key in WORDS["child_quantities"]:
            found.setdefault("component quantity", column)
    if len(found) == 2 and main.has("job"):
        is_made = not book.names_of("job", "part").isdisjoint(main.names_in(found["component"]))
        for role, column in found.items() if is_made or is_stocked else ():
            main.claim(column, role)
