"""Takes their roles from columns whose values show that the header means something else."""

from itertools import pairwise

from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS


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
                    table.ask(column, cause, table.choices(column, "ignore"))
    for column, role in book.main.rivals():
        if role == "step":  # "Op" has the numbers and "Operation" the names, or the other way
            pair = column, book.main.column["step"]
            named = [
                c
                for c in pair
                if _has_only_words(book.main.distinct(c)) and c not in book.main.told
            ]
            book.main.give_up_columns(named if len(named) == 1 else ())
    if _only_chains_steps(book):
        book.main.told[book.main.column["after"]] = "note"
        book.main.give_up("after")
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


def _only_chains_steps(book: Book) -> bool:
    """A predecessor that is always the step before, in the same job, adds nothing."""
    table = book.main
    if not (table.has("job", "step") and table.uses("after")) or book.is_ours:
        return False
    jobs, steps, after = (table.column[role] for role in ("job", "step", "after"))
    if after in table.told or not table.names_in(after).isdisjoint(table.names_in(jobs)):
        return False
    rows = [
        row for row in zip(*map(table.names_by_row, (jobs, steps, after)), strict=True) if any(row)
    ]
    return all(
        row[2] == (above[2] if row[:2] == above[:2] else above[1] if row[0] == above[0] else "")
        for above, row in pairwise([("", "", ""), *rows])
    )
