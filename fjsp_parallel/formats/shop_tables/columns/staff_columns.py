"""Tells which columns name people and their skills, and asks where that is in doubt."""

from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import skipping
from fjsp_parallel.formats.tables.cell_values import is_number
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import role_of
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of, words_of

_PLURALS = ("operators", "workers", "employees", "people", "staff")


def find_roles_of_staff(book: Book) -> None:
    """Who sets up, and who is counted."""
    book.side["staff"] = [table for table in book.side["staff"] if table.select(table.unknown)]
    for table in book.side["staff"]:
        _prefer_names(table)
        for column in [c for c in table.unknown if c not in table.told]:
            if (role := _role_among_staff(table, column)) and table.takes(role):
                table.claim(column, role)
        if table.has("headcount", "role") and not table.has("person"):
            table.recast("role", "person")


def _role_among_staff(table: Table, column: int) -> str | None:
    def means(*meanings: str) -> bool:
        return bool(role_of(table.headers[column], {"it": meanings}))

    cells = table.distinct(column)
    are_numbers = bool(cells) and all(map(is_number, cells))
    is_of_crews = not table.has("person") or key_of(table.sheet.name) in ("crew", "crews")
    if means("crew") and not table.has("person") and not are_numbers:
        return "person"
    if means("sets up") and not table.unit(column):
        return "person" if not table.has("person") and means("setup by") else "sets up"
    if (
        means("count", "size")
        and are_numbers
        and is_of_crews
        and table.header(column).key != "number"
    ):
        return "headcount"
    has_setter = any(says_setter(cell_text(cell)) for cell in cells)
    is_counted = means("role") and table.has("headcount")
    return (
        "role" if (has_setter or is_counted) and not table.header(column).says("labels") else None
    )


def says_setter(text: str) -> bool:
    words = words_of(text)
    return not WORDS["setters"].isdisjoint([*words, "".join(words[:2])])


def has_setters(book: Book) -> bool:
    def lists_some(table: Table) -> bool:
        roles = [r for r in ("role", "person" * table.has("headcount")) if table.has(r)]
        titles = (cell_text(cell) for role in roles for cell in table.distinct(table.column[role]))
        return table.uses("sets up") or any(map(says_setter, (table.sheet.name, *titles)))

    return any(map(lists_some, book.side["staff"]))


def find_staff_columns(book: Book) -> None:
    for table in book.side["staff"]:
        find_skill_columns(book, table)
        if table.has("headcount"):
            continue
        has_machines = book.skill_columns[table] or table.has("sets up")
        table.require("person", *(() if has_machines else ("machine",)))
        column = table.column["person"]
        is_plural = table.header(column).key in _PLURALS
        if is_plural and column not in table.told and all(map(is_number, table.distinct(column))):
            choices = [*table.choices(column, "headcount", "person"), skipping(table.sheet)]
            table.ask(column, "do these numbers count people or name them?", choices)
    for table in (*book.side["downtime"], *book.side["breaks"]):
        names = [c for c in table.unknown if role_of(table.headers[c], {"name": ("name", "crew")})]
        if names and book.side["staff"] and not table.has_any("machine", "person", "tool"):
            table.claim(names[0], "person")


def _prefer_names(table: Table) -> None:
    """Beside "Name", a column "Employee no" only describes."""
    numbered = [
        c for c in table.claimants("person") if table.header(c).words[-1] in ("no", "id", "number")
    ]
    if len(numbered) < len(table.claimants("person")):
        table.give_up_columns([column for column in numbered if column not in table.told])


def find_skill_columns(book: Book, table: Table) -> None:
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
