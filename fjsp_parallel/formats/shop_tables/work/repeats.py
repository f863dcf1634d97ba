"""Rows with one job and step are alternatives, unless a column shows them to be several lots."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.work.route_keys import Key
from fjsp_parallel.formats.tables.table import Table


def ask_about_lots(
    book: Book, keys: list[Key], numbers: list[int | None], repeats: Sequence[tuple[int, int]]
) -> None:
    """`repeats` are pairs of rows with the same job, step and machine."""
    table = book.main
    if book.is_ours or not (table.has("step") and book.carried[table]):
        return
    rows = pairwise(zip(keys, numbers, strict=True))
    goes_back = any(a and b is not None and b < a and key == own for (key, a), (own, b) in rows)
    for column in book.carried[table] if repeats or goes_back else ():
        header = table.header(column)
        if column in table.told or header.is_remark or header.child or header.says("staff"):
            continue
        parts_repeats = repeats and all(
            table.raw(a, column) != table.raw(b, column) for a, b in repeats
        )
        if parts_repeats or _restarts_steps(table, column, keys, numbers):
            choices = [replace(table.choice(column, "note"), label="They are one route")]
            if not book.by_part and table.takes("part"):
                role = "job" if book.jobs_are_parts else "part"
                label = f"Each {quote(table.label(column))} is work of its own"
                choices.insert(0, replace(table.choice(column, role), label=label))
            cause = "the same steps come again, with another value here"
            table.ask(column, cause + "; keep one routing for each part" * book.by_part, choices)
            return


def _restarts_steps(table: Table, column: int, keys: list[Key], numbers: list[int | None]) -> bool:
    """As 10, 20, 10, 20 do. Rows that are sorted by machine do so too."""
    if len(table.distinct(column)) < 2:
        return False
    labels = table.names_by_row(column)
    rows = zip(
        keys, (labels[row - table.header_row - 1] for row in table.rows), numbers, strict=True
    )
    runs = [(own, {row[2] for row in run}) for own, run in groupby(rows, lambda row: row[:2])]
    if not any(
        a[0] == b[0] and a[1] and b[1] and len(earlier & later) > 1
        for (a, earlier), (b, later) in pairwise(runs)
    ):
        return False
    machines = table.names_by_row(table.column["machine"]) if table.has("machine") else []
    return len(set(zip(machines, labels, strict=False))) > len(set(machines))
