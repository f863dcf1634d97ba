"""A column without a role plainly does not bear on times, or else it stops the run."""

import re
from collections.abc import Collection

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.sheets.sheet import Cell, Unusable, cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_values import has_own_unit, is_date, is_number
from fjsp_parallel.formats.tables.job_lists import split_jobs
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import MACHINE, OPERATIONS, role_of
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of

# Beside a surer header for the same role, these only describe.
_DESCRIBING = (
    "job",
    "part",
    "step",
    "machine",
    "centre",
    "parallel",
    "family",
    "date",
    "day",
    "person",
)
_MOST_CELLS_COMPARED = 200
_CLOCK_TIME = re.compile(r"\d:\d\d")


def give_up_misnamed(book: Book) -> None:
    """A column "Units" that says "each", or "Delivery" that says "courier", is a remark."""
    tables = book.work_tables
    for table in tables:
        for role in ("quantity", "due", "release"):
            table.give_up_columns(
                [c for c in table.claimants(role) if _is_misnamed(table, c, role)]
            )
        for role in ("nest", "parallel") if not book.is_ours else ():
            if table.uses(role) and (column := table.column[role]) not in table.told:
                words = {cell_text(cell).casefold() for cell in table.distinct(column)}
                if words & WORDS["not_nests"]:
                    cause = "this must name what runs as one, and be blank in the other rows"
                    table.ask(column, f"{cause}; or give {table.option(column, 'ignore')}")
    for column, role in book.main.rivals():
        if role == "step":  # "Op" has the numbers and "Operation" the names, or the other way
            pair = column, book.main.column["step"]
            named = [c for c in pair if _has_only_words(book.main.distinct(c))]
            book.main.give_up_columns(named if len(named) == 1 else ())
    if book.machine_columns and book.main.column.get("total time", -1) not in book.main.told:
        book.main.give_up("total time")
    if not any(table.uses("due") for table in tables):
        # Without due dates no weight counts, so there is no need to ask which way they run.
        for table in tables:
            table.told |= dict.fromkeys(table.claimants("priority"), "note")
            table.give_up("priority")


def _is_misnamed(table: Table, column: int, role: str) -> bool:
    is_sure = not {role, "qty", "deadline"}.isdisjoint(table.header(column).words)
    cells = table.distinct(column)
    return not is_sure and column not in table.told and bool(cells) and _has_only_words(cells)


def _has_only_words(cells: list[Cell]) -> bool:
    return all(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in cells)


def settle_other_columns(book: Book) -> None:
    names = _names_in_use(book)
    for table in book.tables:
        carried, ignored = book.carried.setdefault(table, []), book.ignored.setdefault(table, [])
        has_readers = table is book.main or table in book.side["orders"]
        for column in sorted([*table.unknown, *table.outranked]):
            meaning = table.told.get(column, "").casefold()
            if meaning not in ("", "note", "ignore"):
                table.ask(column, _cannot_mean(table, column))
            elif not table.distinct(column):
                continue
            elif not meaning and (doubt := _doubt(table, column, names)):
                table.ask(column, doubt)
            elif has_readers and meaning != "ignore" and table.headers[column]:
                carried.append(column)
            else:
                ignored.append(column)
    _require_one_routing_per_part(book)


def _doubt(table: Table, column: int, names: Collection[str]) -> str | None:
    header, cells = table.header(column), table.distinct(column)
    is_numeric = any(map(_is_number_or_time, cells[:_MOST_CELLS_COMPARED]))
    ignore = table.option(column, "ignore")
    if role := table.outranked.get(column):
        if role in _DESCRIBING:
            return None
        other = table.column.get(role)
        if other is not None:
            return (
                f"this and {quote(table.headers[other])} could both be the {role}; "
                f"leave one out, as with {ignore}"
            )
    is_on_staff_sheet = "person" in table.roles and header.sounds_like_remark
    if header.says("staff") and not (header.says("labels") or is_on_staff_sheet):
        return (
            "people and their machines belong on a sheet 'Staff', and the time for which a step "
            f"needs them under 'Attended'; to plan without this column, give {ignore}"
        )
    if header.key in WORDS["batches"] and is_numeric and not header.has_measure:
        hint = f", or {table.option(column, 'quantity')}" if "quantity" in table.roles else ""
        return (
            "batches need a 'Batch capacity' on the work centres, and take a 'Size' from the "
            f"routings; to plan without this column, give {ignore}{hint}"
        )
    if header.key.endswith(("status", "state")):
        closed = next((cell for cell in cells if key_of(cell_text(cell)) in WORDS["not_open"]), "")
        advice = f"delete what is not to be planned, or plan every row with {ignore}"
        return f"a row is {quote(cell_text(closed))}; {advice}" if closed else None
    if header.is_remark or _is_row_count(table, column) or not _may_bear(table, column, names):
        return None
    meanings = ", ".join(role for role in table.roles if role not in table.column)
    return (
        f"this column is not understood, and may change the plan; give {ignore}"
        + f", or {table.option(column, 'MEANING')} with one of: {meanings}" * bool(meanings)
    )


def _may_bear(table: Table, column: int, names: Collection[str]) -> bool:
    header, cells = table.header(column), table.distinct(column)[:_MOST_CELLS_COMPARED]
    texts = [cell_text(cell) for cell in cells]
    if any(map(is_date, cells)) or role_of(table.headers[column], MACHINE):
        return True
    if header.sounds_like_remark:
        return not all(map(is_number, cells)) and _refers_to(table, column, names)
    is_yes_or_no = {text.casefold() for text in texts} <= WORDS["yes"] | WORDS["no"]
    has_times = any(
        _is_number_or_time(cell) or _CLOCK_TIME.search(cell_text(cell)) for cell in cells
    )
    says_so = header.says("bearing") or header.unit is not None
    return says_so or has_times or is_yes_or_no or _refers_to(table, column, names)


def _require_one_routing_per_part(book: Book) -> None:
    """Two revisions of a routing would pass for one, with alternatives."""
    table = book.main
    for column in book.carried[table] if book.by_part else ():
        if column not in table.told and table.header(column).says("variants"):
            table.select()
            labels = table.read(column, cell_text)
            pairs = {pair for pair in zip(table.names("part"), labels, strict=True) if all(pair)}
            if len(pairs) > len(dict(pairs)) and not table.header(column).says("labels"):
                advice = f"keep one for each part, or give {table.option(column, 'note')}"
                table.ask(column, f"a part seems to have several routings; {advice}")


def _is_number_or_time(cell: Cell) -> bool:
    return is_number(cell) or is_date(cell) or has_own_unit(cell) or isinstance(cell, Unusable)


def _is_row_count(table: Table, column: int) -> bool:
    """An index, as data frames write one: no header, and left of all that has."""
    return not any(map(key_of, table.headers[: column + 1]))


def _refers_to(table: Table, column: int, names: Collection[str]) -> bool:
    """Text that names other jobs or machines is a rule, such as a predecessor."""

    def names_some(text: str) -> bool:
        try:
            return all(part in names for part in split_jobs(text, names))
        except ValueError:
            return True

    cells = table.distinct(column)[:_MOST_CELLS_COMPARED]
    if 2 * sum(names_some(cell_text(cell)) for cell in cells) <= len(cells):
        return False
    return all(
        table.cells(column)[table.header_row + 1 :] != table.cells(c)[table.header_row + 1 :]
        for c in table.column.values()
    )


def _names_in_use(book: Book) -> set[str]:
    if not any(table.unknown for table in book.tables):
        return set()
    return {
        cell_text(cell)
        for table in (book.main, *book.side["orders"])
        for role in ("job", "machine")
        if table.has(role)
        for cell in table.distinct(table.column[role])
    } | set(book.machine_columns)


def _cannot_mean(table: Table, column: int) -> str:
    meaning, known = table.told[column], ["ignore", "note", *table.roles]
    if meaning in OPERATIONS and table.has("part") and not table.has_any("job", "quantity"):
        return f"a routing is for all orders of its part, so it cannot have the {meaning}"
    hint = suggestion(meaning, known) or f"; it can mean {', '.join(known)}"
    return f"a column here cannot mean {quote(meaning)}{hint}"
