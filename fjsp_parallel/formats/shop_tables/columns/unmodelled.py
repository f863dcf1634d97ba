"""Columns that state a rule which a problem cannot hold."""

from collections import Counter

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import NOT_MODELLED, SHEETS, key_of


def unmodelled_rule(book: Book, table: Table, column: int) -> str | None:
    """None too if the rule cannot bind in this shop."""
    header = table.header(column)
    if header.says("money") or (header.says("labels") and not header.child):
        return None
    rule = "materials" if header.child == "materials" else rule_named(table, column)
    if rule == "materials" and "parent" not in header.words:
        return rule if _names_made_parts(book, table, column) else None
    return rule


def rule_named(table: Table, column: int) -> str | None:
    """By the header alone."""
    header = table.header(column)
    words = {*header.words, header.key}
    for rule, phrases in NOT_MODELLED.items():
        if any(words.issuperset(phrase.split("+")) for phrase in phrases):
            return rule
    return None


def _names_made_parts(book: Book, table: Table, column: int) -> bool:
    """A component that nothing makes or stocks is taken to be there."""
    if table.values(column).kind != "text":
        return False
    is_stocked = any(key_of(sheet.name) in SHEETS["materials"] for sheet in book.unused)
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
