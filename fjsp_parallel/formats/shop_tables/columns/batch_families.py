"""Finds the columns in which the members of a batch must agree."""

from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.columns.batch_columns import capacity_columns
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS


def find_batch_family(book: Book) -> None:
    """Steel and aluminium must not share a sheet merely because no column is named "Family"."""
    if not capacity_columns(book):
        return
    holders = [table for table in book.work_tables if table.has("family")]
    told = [table for table in holders if table.column["family"] in table.told]
    for table in told[1:]:
        table.ask(table.column["family"], "the columns of a family must stand on one sheet")
    for table in told:
        _join_families(book, table)
    if any(table.column["family"] not in book.carried[table] for table in holders):
        return
    found = [
        (table, column)
        for table in book.work_tables
        for column in book.carried[table]
        if column not in table.told and len(table.distinct(column)) > 1
        if table.header(column).says("materials") or table.header(column).says("likenesses")
    ]
    taken = [(table, table.column["family"]) for table in holders]
    if not taken and len(found) == 1 and found[0][0].header(found[0][1]).key in WORDS["materials"]:
        found[0][0].column["family"] = found[0][1]
        return
    for table, column in found if set(found) - set(taken) else ():
        choices = table.choices(column, "family", "note")
        table.ask(column, "must the members of a batch agree in this?", choices)


def _join_families(book: Book, table: Table) -> None:
    """Several columns that were each said to be the family make one, such as "Steel / 3"."""
    first, *others = [c for c in table.claimants("family") if c in table.told]
    if not others:
        return
    if any(setups.uses("from") for setups in book.side["setups"]):
        table.ask(others[0], "setups need a single column of families; join these in the sheet")
    texts = zip(*(map(cell_text, table.cells(c)) for c in (first, *others)), strict=True)
    joined = [" / ".join(parts) if any(parts) else None for parts in texts]
    table.replace(first, joined)
    table.give_up_columns(others)
    table.headers[first] = " / ".join(table.headers[column] for column in (first, *others))
    table.told.update(dict.fromkeys(others, "note"))
