"""Columns that state a rule which a problem cannot hold, or not from there."""

from collections import Counter

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import MATERIAL_KINDS, kind_by_name
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import LONGEST_WAITS, OPERATIONS, role_of


def unkept_rule(book: Book, table: Table, column: int) -> str | None:
    """Why no plan would keep the column. None too if its rule cannot bind in this shop."""
    header = table.header(column)
    if header.says("money") or (header.says("labels") and not header.child):
        return None
    if table not in book.work_tables:
        is_early = header.has_phrase("max early")
        return "how early an order may end belongs in the rows of the orders" if is_early else None
    role, _ = role_of(table.headers[column], OPERATIONS) or (None, 0)
    if role in (*LONGEST_WAITS, "transfer quantity"):
        return "this holds between two steps, so it belongs in the rows of the routings"
    is_listed = header.child == "materials" and not table.has("component")
    if (is_listed or (header.has_phrase("component") and not header.child)) and (
        "parent" in header.words or _names_made_parts(book, table, column)
    ):
        return "components belong on a sheet 'BOM', with a 'Parent', a 'Component' and a 'Qty per'"
    return None


def _names_made_parts(book: Book, table: Table, column: int) -> bool:
    """A component that nothing makes or stocks is taken to be there."""
    if table.values(column).kind != "text":
        return False
    is_stocked = (
        any(kind_by_name(s) in MATERIAL_KINDS for s in book.unused) and not book.side["bom"]
    )
    return is_stocked or not book.names_of("job", "part").isdisjoint(table.names_in(column))


def may_clash(book: Book, table: Table, column: int) -> bool:
    """Whether steps that could run at the same time have the same thing in this column."""
    main = book.main
    if table is not main:
        return len(table.distinct(column)) < sum(map(bool, table.names_by_row(column)))
    keys = table.names_by_row(main.column["part" if book.by_part else "job"])
    machines = table.names_by_row(main.column["machine"]) if main.has("machine") else None
    several, users, job = _with_several_machines(book), dict[str, set[tuple[str, str]]](), ""
    for row, name in enumerate(table.names_by_row(column)):
        job = keys[row] or job
        if name:
            users.setdefault(name, set()).add((job, machines[row] if machines else ""))
    repeated = _ordered_twice(book)
    for own in users.values():
        jobs, places = map(set, zip(*own, strict=True))
        has_room = len(places) > 1 or any(
            not p or p in several or set(p) & set("|,;/") for p in places
        )
        if has_room and (len(jobs) > 1 or jobs & repeated):
            return True
    return False


def _with_several_machines(book: Book) -> set[str]:
    several = set()
    for table in (t for t in book.side["centres"] if t.has_any("centre", "machine")):
        names = table.names_by_row(table.column.get("centre", table.column.get("machine", 0)))
        if table.has_any("count", "lead time", "unlimited") or table.has("centre", "machine"):
            several.update(names)
    return several


def _ordered_twice(book: Book) -> set[str]:
    if not book.by_part:
        return set()
    orders = book.side["orders"][0]
    return {
        part
        for part, count in Counter(orders.names_by_row(orders.column["part"])).items()
        if count > 1
    }
