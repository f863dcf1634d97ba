"""Settles the columns of longest waits, where the header alone leaves a doubt."""

from dataclasses import replace

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table


def settle_longest_waits(book: Book) -> None:
    """Some systems mean the wait before the step, which shows if no first step has one."""
    table = book.main
    if not table.uses("max wait") or book.is_ours or table.column["max wait"] in table.told:
        return
    column = table.column["max wait"]
    if _is_of_last_steps(table, column):
        choices = [
            replace(table.choice(column, role), label=f"It is the wait {when} the step")
            for role, when in (("max wait before", "before"), ("max wait", "after"))
        ]
        cause = "last steps have this, and no first step. Is it the wait before the step, or after?"
        table.ask(column, cause, choices)


def _is_of_last_steps(table: Table, column: int) -> bool:
    by_job: dict[str, list[bool]] = {}
    job = ""
    keys = table.names_by_row(table.job_column() or 0)
    for name, cell in zip(keys, table.names_by_row(column), strict=True):
        by_job.setdefault(job := name or job, []).append(bool(cell))
    longer = [own for own in by_job.values() if own[1:]]
    return any(own[-1] for own in longer) and not any(own[0] for own in longer)
