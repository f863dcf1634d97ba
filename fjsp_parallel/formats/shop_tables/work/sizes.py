"""How much of a batch a step takes."""

from fjsp_parallel.formats.shop_tables.resources.batches import rounded_down
from fjsp_parallel.formats.shop_tables.work.stated import Order, StatedStep
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.values.times import Time, exact, plain


class Sizes:
    """Where the capacity counts pieces, an order's size is its quantity."""

    def __init__(self, table: Table, batching: dict[str, Batching], measure: str | None) -> None:
        self._table, self._batching, self._measure = table, batching, measure

    def of(self, order: Order, step: StatedStep) -> Time | None:
        """None if nothing is stated. An order's own size holds for its steps that have none."""
        values = step.stated.values if step.stated else {}
        may_batch = not self._batching.keys().isdisjoint(step.durations)
        has_own = "size" in values or "size per piece" in values
        stated = values if has_own or not may_batch else order.stated.values
        whole, each = stated.get("size"), stated.get("size per piece")
        quantity = values.get("quantity") or order.stated.values.get("quantity")
        if pieces := order.pieces.get(step.number):
            quantity = plain(pieces.start)
        if whole is None and each is None:
            if not (may_batch and self._measure):
                return None
            if self._measure == "pieces":
                return quantity
            self._table.fault(step.row, None, f"{order.owner}, step {step.number} has no size")
        if each and quantity is None:
            column = order.table.column.get("quantity")
            order.table.fault(order.row, column, f"{order.owner} has no quantity")
        return rounded_down(exact(whole or 0) + exact(each or 0) * exact(quantity or 0))
