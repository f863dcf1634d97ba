"""Settles the columns that say how far the orders have come."""

from dataclasses import replace

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import MACHINE, PROGRESS, role_of


def find_progress_columns(book: Book) -> None:
    for table in book.side["wip"]:
        if not table.has("job") and table.has("part"):
            table.recast("part", "job")
        table.require("job", "current step" if table.has("current step") else "step")
        for column in (column for column in table.unknown if column not in table.told):
            header = table.header(column)
            is_whole = role_of(table.headers[column], {"quantity": ("quantity",)})
            is_spare = role_of(table.headers[column], PROGRESS) and not table.distinct(column)
            if header.says("as_planned") or is_spare or (is_whole and table.has("quantity done")):
                table.told[column] = "ignore"
    for table in (*book.work_tables, *book.side["wip"]):
        worded = (c for c in table.claimants("share done") if table.values(c).kind == "text")
        table.give_up_columns([column for column in worded if column not in table.told])
    for table in book.side["orders"]:
        _settle_orders(table)


def _settle_orders(table: Table) -> None:
    if table.has("current step"):
        machines = [c for c in table.unknown if role_of(table.headers[c], MACHINE)]
        if len(machines) == 1 and machines[0] not in table.told and table.takes("current machine"):
            table.claim(machines[0], "current machine")
    elif table.has("current machine"):
        table.recast("current machine", "current step")
    if not table.uses("share done"):
        return
    column, ignoring = (
        table.column["share done"],
        table.choices(table.column["share done"], "ignore"),
    )
    if not table.has("current step"):
        table.ask(column, "this does not say which steps are done; add a 'Current step'", ignoring)
    elif column not in table.told:
        of_step = replace(table.choice(column, "share done"), label="It is of the current step")
        table.ask(
            column, "is this of the current step, or of the whole order?", [*ignoring, of_step]
        )
