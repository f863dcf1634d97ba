"""The rows that a problem was read from, with the steps that each stands for."""

from collections.abc import Sequence

from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.unpacking import Unpacked
from fjsp_parallel.formats.shop_tables.work.stated import Order
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.statement import SourceRows


def source_rows(book: Book, orders: Sequence[Order], machines: Sequence[str]) -> SourceRows:
    """Those of the orders where parts have routings, and else those of the operations."""
    table, anywhere = book.side["orders"][0] if book.by_part else book.main, frozenset(machines)
    steps: dict[int, list[tuple[Step, frozenset[str]]]] = {}
    for order in (order for order in orders if not order.created_for):
        for number, step in order.route.steps.items():
            rows: dict[int, set[str]] = {}
            for machine, (_, row, _) in step.durations.items():
                rows.setdefault(row, set()).add(machine)
            one = {order.row if book.by_part else step.row: anywhere}
            for row, own in (one if book.by_part or len(rows) < 2 else rows).items():
                steps.setdefault(row, []).append(((order.name, number), frozenset(own)))
    sheet, top = table.sheet, table.header_row
    headers = table.headers[: table.width]
    if isinstance(sheet, Unpacked):
        by_row, steps, headers = steps, {}, sheet.headers
        for row, found in by_row.items():
            steps.setdefault(sheet.sources[row][0], []).extend(found)
        sheet = sheet.packed
    below = [
        row
        for row in range(top + 1, len(sheet.rows))
        if any(c not in (None, "") for c in sheet.rows[row])
    ]
    return SourceRows(
        sheet.name,
        [headers, *(sheet.rows[row] for row in below)],
        [steps.get(row, ()) for row in below],
    )
