"""Tells which columns name people and their skills, and asks where that is in doubt."""

from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import skipping
from fjsp_parallel.formats.tables.cell_values import is_number
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import role_of


def find_staff_columns(book: Book) -> None:
    book.side["staff"] = [table for table in book.side["staff"] if table.select(table.unknown)]
    for table in book.side["staff"]:
        _prefer_names(table)
        _find_skill_columns(book, table)
        if any("headcount" in table.header(column).words for column in table.unknown):
            _ask_about_crews(book, table)
        table.require("person", *(() if book.skill_columns[table] else ("machine",)))
        column = table.column["person"]
        is_plural = table.header(column).key in (
            "operators",
            "workers",
            "employees",
            "people",
            "staff",
        )
        if is_plural and column not in table.told and all(map(is_number, table.distinct(column))):
            cause = "do these numbers count people or name them? Crews are not modelled yet, so "
            choices = [table.choice(column, "person"), skipping(table.sheet)]
            table.ask(column, cause + "for a count, give each person a row", choices)
    for table in (*book.side["downtime"], *book.side["breaks"]):
        names = [c for c in table.unknown if role_of(table.headers[c], {"name": ("name",)})]
        if names and book.side["staff"] and not table.has_any("machine", "person"):
            table.claim(names[0], "person")


def _ask_about_crews(book: Book, table: Table) -> None:
    if not table.has("person"):
        cause = "crews are not modelled yet, so no plan would keep this"
        table.ask(None, cause, [skipping(table.sheet)])
        book.raise_faults()


def _prefer_names(table: Table) -> None:
    """Beside "Name", a column "Employee no" only describes."""
    numbered = [
        c for c in table.claimants("person") if table.header(c).words[-1] in ("no", "id", "number")
    ]
    if len(numbered) < len(table.claimants("person")):
        table.give_up_columns([column for column in numbered if column not in table.told])


def _find_skill_columns(book: Book, table: Table) -> None:
    """A matrix has a column for each work centre or machine."""
    places = [
        (book.main, "machine"),
        *((t, r) for t in book.side["centres"] for r in ("centre", "machine")),
    ]
    cells = (
        cell for own, role in places if own.has(role) for cell in own.distinct(own.column[role])
    )
    known = {alike(name) for name in (*map(cell_text, cells), *book.machine_columns)}

    def names_one(column: int) -> bool:
        header = alike(table.headers[column])
        return header.rstrip("0123456789") in known or any(
            header in name for name in known if header
        )

    free = [column for column in table.unknown if column not in table.told]
    columns = [] if table.has("machine") else list(filter(names_one, free))
    book.skill_columns[table] = columns
    table.unknown = [column for column in table.unknown if column not in columns]
