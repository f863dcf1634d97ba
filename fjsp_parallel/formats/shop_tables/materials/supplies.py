"""Reads the stock, the purchase orders and the lead times."""

from collections.abc import Iterator
from datetime import timedelta
from math import ceil

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.materials.items import Items, units_by_row
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.times.units import in_working_days
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.dates import midnight
from fjsp_parallel.problem.values.times import ExactTime, Time, exact
from fjsp_parallel.problem.values.wording import some

_WORKING_WEEK = 5


class Supplies:
    """`received` is what purchase orders have brought already, which `counted` items include."""

    def __init__(self, book: Book, items: Items, scale: Timescale) -> None:
        self._book, self._items, self._scale = book, items, scale
        self.receipts: dict[str, list[tuple[Time, ExactTime]]] = {}
        self.lead: dict[str, Time] = {}
        self.deliveries: dict[tuple[str, Time], str] = {}
        self.counted: set[str] = set()
        self.received: dict[str, ExactTime] = {}
        self._overdue: list[str] = []
        self._below_zero: list[str] = []
        for kind in ("stock", "purchases"):
            for table in book.side[kind]:
                self._read(table, is_stock=kind == "stock")
        for name, own in self.receipts.items() if not book.is_ours else ():
            by_time: dict[Time, ExactTime] = {}
            for time, amount in own:
                by_time[time] = by_time.get(time, 0) + amount
            self._below_zero += [name] * (min(by_time.values(), default=0) < 0)
            own[:] = sorted((time, amount) for time, amount in by_time.items() if amount > 0)

    def _read(self, table: Table, is_stock: bool) -> None:
        rows, column, numbers = table.select(), table.column, self._scale.numbers[table]
        statuses = self._book.statuses.get(table, {}).get("status")
        for row, text, unit, order, quantity, received, time, lead in zip(
            rows,
            table.names("item"),
            units_by_row(table, "quantity"),
            table.names("purchase order"),
            table.read(column.get("quantity"), lambda c: numbers.number(c, "quantity", is_stock)),
            table.read(column.get("received"), lambda c: numbers.number(c, "quantity received")),
            self._scale.times(table, column.get("arrives")),
            self._lead_times(table),
            strict=True,
        ):
            if not text:
                if quantity:
                    table.fault(row, column["item"], "the item is missing")
                continue
            name, status = self._items.meet(text, table, row, unit), statuses and statuses[row]
            if lead is not None:
                self.lead[name] = min(lead, self.lead.get(name, lead))
            if not (is_stock or lead is not None) and table.is_blank(row, column.get("quantity")):
                table.fault(row, column.get("quantity"), "the quantity is missing")
            whole = exact(quantity or 0)
            had = (
                whole
                if status == "done" and not is_stock
                else min(max(0, whole), exact(received or 0))
            )
            self.received[name] = self.received.get(name, 0) + had
            left = 0 if status in ("cancelled", "hold") else whole - had
            if is_stock and table.has("quantity"):
                self.counted.add(name)
            if left or is_stock or lead is not None or status in ("cancelled", "hold"):
                self.receipts.setdefault(name, [])
            if left and not is_stock and table.is_blank(row, column.get("arrives")):
                time = lead
                if lead is None:
                    table.fault(row, column.get("arrives"), "the date of arrival is missing")
            if left or (self._book.is_ours and quantity is not None):
                self._add(name, time or 0, left, order, is_stock)

    def _add(self, name: str, time: Time, amount: ExactTime, order: str, is_stock: bool) -> None:
        if not (self._book.is_ours or time >= 0):
            is_today = self._scale.clock and time >= self._scale.clock.time(
                midnight(self._scale.clock.start)
            )
            self._overdue += [order or name] * (not (is_stock or is_today))
            time = 0
        self.receipts[name].append((time, amount))
        if order and time:
            others = self.deliveries.get((name, time))
            self.deliveries[name, time] = f"{others}, {order}" if others else order

    def _lead_times(self, table: Table) -> list[Time | None]:
        """Working days are a supplier's: Monday to Friday."""
        column, clock = table.column.get("lead time"), self._scale.clock
        leads = self._scale.times(table, column)
        about = self._scale.columns.get((table, column)) if column is not None else None
        if not (clock and about and in_working_days(about)):
            return leads
        day = exact(clock.time(clock.start + timedelta(days=1)))

        def elapsed(lead: Time) -> Time:
            weekday = clock.start.weekday()
            first = min(weekday, _WORKING_WEEK - 1)
            weeks, last = divmod(first + ceil(exact(lead) / day), _WORKING_WEEK)
            return self._scale.settled((7 * weeks + last - weekday) * day, "lead time")

        return [lead and elapsed(lead) for lead in leads]

    def cautions(self) -> Iterator[str]:
        if self._overdue:
            names = some(list(dict.fromkeys(self._overdue)))
            yield f"Purchases that are overdue are taken to be there at the start: {names}."
        if self._below_zero:
            yield f"A stock below 0 is taken as none: {some(list(map(quote, self._below_zero)))}."
