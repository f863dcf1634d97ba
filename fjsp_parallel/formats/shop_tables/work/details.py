"""Carries the columns that only describe, such as the customer, to the jobs and their steps."""

from datetime import date

from fjsp_parallel.formats.sheets.sheet import Cell, cell_text, is_blank
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.work.routings import Routings
from fjsp_parallel.formats.shop_tables.work.stated import Order
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import ORDERS, role_of
from fjsp_parallel.formats.wording.vocabulary import WORDS
from fjsp_parallel.problem.values.dates import iso
from fjsp_parallel.problem.values.times import Time, number_fault, plain
from fjsp_parallel.report.orders import MAIN_DETAILS


def carry_details(book: Book, table: Table, in_rows: list[list[Order]], routings: Routings) -> None:
    """A column that differs between the rows of a job describes its steps."""
    named = {
        role: table.column[role] for role in ("part", "quantity", "priority") if table.has(role)
    }
    for name, column in _named(table, book.carried[table], named).items():
        values = table.read(column, _detail)
        pairs = {(o.name, v) for orders, v in zip(in_rows, values, strict=True) for o in orders}
        jobs = [job for job, value in pairs if value is not None]
        is_of_steps = table is book.main and len(set(jobs)) < len(jobs) and name not in named
        if is_of_steps or (table is book.main and column == table.column.get("step")):
            _give_to_steps(routings, name, values)
            continue
        for orders, value in zip(in_rows, values, strict=True):
            for order in orders if value is not None else ():
                number = (
                    order.stated.values.get(name) if name == "quantity" else None
                )  # not its text
                order.stated.details.setdefault(name, number or value or 0)
    if book.by_part and table is book.side["orders"][0]:
        for name, column in _named(book.main, book.carried[book.main], {}).items():
            _give_to_steps(routings, name, book.main.read(column, _detail))


def _named(table: Table, carried: list[int], named: dict[str, int]) -> dict[str, int]:
    """The outputs know a few details by name; the rest keep their headers."""
    columns = dict(named)
    for column in carried:
        header = table.headers[column]
        role = (
            "customer"
            if table.header(column).key in WORDS["customer"]
            else (role_of(header, ORDERS) or "_")[0]
        )
        is_known = role in MAIN_DETAILS and role not in columns
        columns.setdefault(role if is_known else header, column)
    return columns


def _give_to_steps(routings: Routings, name: str, values: list[str | Time | None]) -> None:
    for at, value in zip(routings.step_at, values, strict=True):
        if at and value is not None:
            at.said().details.setdefault(name, value)


def _detail(cell: Cell) -> str | Time | None:
    if is_blank(cell):
        return None
    if isinstance(cell, date):
        return iso(cell).removesuffix("T00:00").replace("T", " ")
    detail: str | Time = cell_text(cell) if number_fault(cell) else plain(cell)
    return detail
