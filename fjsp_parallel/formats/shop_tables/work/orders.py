"""Makes an order of each job to be, and reads what the tables say about it."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fjsp_parallel.errors import Choice, DoubtError, quote, refuse, suggestion
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.batches import read_amounts
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.details import carry_details
from fjsp_parallel.formats.shop_tables.work.enquiry import enquired_order
from fjsp_parallel.formats.shop_tables.work.pieces import free_lone_members, with_pieces_counted
from fjsp_parallel.formats.shop_tables.work.priorities import read_priorities
from fjsp_parallel.formats.shop_tables.work.routings import Routings
from fjsp_parallel.formats.shop_tables.work.stated import Order, Route
from fjsp_parallel.formats.shop_tables.work.work_in_progress import Reports
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.job_lists import split_jobs
from fjsp_parallel.formats.tables.spellings import Spellings, natural_order
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import SIZES, YIELDS
from fjsp_parallel.problem.statement import Enquiry
from fjsp_parallel.problem.values.times import Time, plain, time_fault


class Orders:
    def __init__(
        self,
        book: Book,
        routings: Routings,
        plant: Plant,
        scale: Timescale,
        options: ReadOptions,
        enquiries: Sequence[Enquiry] = (),
    ) -> None:
        self.book, self.routings, self.scale, self.options = book, routings, scale, options
        self.notes: list[str] = []
        self._open = routings.open_work
        first = book.side["orders"][0] if book.by_part else book.main
        if book.by_part:
            self.all = self._ordered_parts(first)
            in_rows = [[order] for order in self.all]
        else:
            self.all = self._own_routes()
            of_route = {id(order.route): [order] for order in self.all}
            in_rows = [of_route[id(route)] for route in routings.route_at]
        self._by_name: dict[str, list[Order]] = {}
        for order in self.all:
            self._by_name.setdefault(order.number, []).append(order)
        for order in self.all:
            if order.route.part and order.name == order.number != order.route.part:
                self._by_name.setdefault(f"{order.number} / {order.route.part}", [order])
            if order.name != order.number:
                self._by_name[order.name] = [order]
        told = {name for name, meaning in options.statuses.items() if meaning != "open"}
        self._closed = (self._open.gone_jobs | options.known.jobs | told) - self._by_name.keys()
        self._known = self._closed | self._by_name.keys()
        self._reports = Reports(book, plant, scale, self._open)
        self._read_fields(first, in_rows)
        for table in book.side["orders"][book.by_part :]:
            self._read_fields(table, self._looked_up(table))
        for table in book.side["wip"]:
            self._reports.read(table, self._looked_up(table))
        self._reports.finish()
        # They are none of `all`, as they must not take what the others count on.
        asked = [enquired_order(own, book, routings, self.all) for own in enquiries]
        self.enquired = list(with_pieces_counted(asked, self._open))
        if book.tells_steps or book.counts_pieces_done or any(map(book.main.uses, YIELDS)):
            self.all = list(with_pieces_counted(self.all, self._open))
        for order in self.all:
            if (
                order.stated.values.get("parent order") in (order.name, order.number)
                and not self._by_name[order.number][1:]
            ):
                del order.stated.values["parent order"]  # as some systems mark the topmost
            for parent in self._by_name.get(order.stated.values.get("parent order", ""), ()):
                if "parent order" not in parent.stated.values or parent.number != order.number:
                    parent.children.append(order.name)
                    order.stated.values["parent order"] = parent.number
        if self._open:
            free_lone_members(self.all)
            if not self.all:
                raise refuse(first.sheet.place(), "all the work is finished or cancelled")

    def _own_routes(self) -> list[Order]:
        keys, routes = self.routings.all_keys, self.routings.routes
        names, orders = _job_names(keys), []
        for name, key in zip(names, keys, strict=True):
            if route := routes.get(key):
                orders.append(Order(name, route.order, route, self.book.main, route.row))
            else:
                self._open.gone_jobs |= {name, key[0]}
                self._open.called_off.update([name] * (key in self._open.called_off))
        if self.routings.is_sorted:
            return orders
        # Rows in no order say nothing about the order of the jobs.
        rank = {name: place for place, name in enumerate(natural_order(names))}
        return sorted(orders, key=lambda order: rank[order.name])

    def _ordered_parts(self, table: Table) -> list[Order]:
        routes = {route.part: route for route in self.routings.routes.values()}
        parts = Spellings(routes)

        def route_of(cell: Cell) -> Route:
            if not (text := name_in(cell)):
                raise ValueError("the part is missing")
            if not (part := parts.find(text)):
                where = self.book.main.sheet.place()
                raise ValueError(
                    f"{where} has no routing for {quote(text)}{suggestion(text, routes)}"
                )
            return routes[part]

        rows, numbers = table.select(), table.names("job" if table.has("job") else "part")
        for row, number in zip(rows, numbers, strict=True):
            if not number and table.has("job"):
                table.fault(row, table.column["job"], "the order is missing")
        named = (parts.find(name) or name for name in table.names("part"))
        keys = [
            (n, part if table.has("job") else "") for n, part in zip(numbers, named, strict=True)
        ]
        if twice := [key for key, count in Counter(keys).items() if count > 1]:
            self.notes.append(
                f"{quote(' / '.join(filter(None, twice[0])))} has several rows; each is a job."
            )
        listed = []
        for name, number, row in zip(_job_names(keys), numbers, rows, strict=True):
            if kind := self._open.closed(table, row):
                self._open.count(kind, "order")
                self._open.gone_jobs |= {name, number}
                self._open.called_off.update([name] * (kind != "done"))
            else:
                listed.append((name, number, row))
        table.rows = [row for _, _, row in listed]
        found = table.read(table.column["part"], route_of)
        return [
            Order(name, number, route or Route("", "", 0), table, row)
            for (name, number, row), route in zip(listed, found, strict=True)
        ]

    def _looked_up(self, table: Table) -> list[list[Order]]:
        gone, names = self._closed, table.cells(table.column["job"])
        table.rows = [
            row
            for row in table.select()
            if not (self._open.closed(table, row) or cell_text(names[row]) in gone)
        ]
        in_rows = []
        for row, name, part in zip(
            table.rows, table.names("job"), table.names("part"), strict=True
        ):
            found = self._by_name.get(name, [])
            if part and any(order.route.part for order in found):
                name, found = f"{name} / {part}", [o for o in found if o.route.part == part]
            if not found and name not in self._open.gone_jobs:
                table.fault(row, table.column["job"], self._unknown(name))
            in_rows.append(found)
        return in_rows

    def _unknown(self, name: str) -> str:
        return f"unknown job {quote(name)}{suggestion(name, self._by_name)}"

    def _read_fields(self, table: Table, in_rows: list[list[Order]]) -> None:
        scale, column = self.scale, table.column.get
        readers: dict[str, Callable[[], list[Any]]] = {
            "release": lambda: scale.times(table, column("release")),
            "due": lambda: scale.times(table, column("due"), closing=True),
            "max early": lambda: scale.times(table, column("max early")),
            "weight": lambda: table.read(column("weight"), lambda cell: self._weight(table, cell)),
            "priority": lambda: read_priorities(table, self.options.priority, self.notes),
            "after": lambda: table.read(column("after"), self._predecessors),
            "parent order": lambda: table.read(
                column("parent order"), partial(self._parent, table)
            ),
            "quantity": lambda: table.read(column("quantity"), lambda c: self._quantity(table, c)),
            "nest": lambda: self.routings.nests.meet_all(table.names("nest")),
            "nest step": lambda: table.names("nest step"),
            "family": lambda: self.routings.families.meet_all(table.names("family")),
            **{r: partial(read_amounts, table, r, scale) for r in (*SIZES, "order quantity done")},
        }
        for role, read in readers.items():
            if not table.uses(role) or (role in ("family", *SIZES) and table is self.book.main):
                continue
            values = read()
            if role == "quantity" and table is self.book.main:
                values = self._of_whole_jobs(values, in_rows)
            stated_as = "weight" if role == "priority" else role
            for row, orders, value in zip(table.rows, in_rows, values, strict=True):
                for order in orders if value not in (None, "") else ():
                    order.stated.state(stated_as, value, table, row, order.owner)
        carry_details(self.book, table, in_rows, self.routings)
        if table.uses("current step"):
            self._reports.read(table, in_rows)

    def _of_whole_jobs(self, quantities: list[Any], in_rows: list[list[Order]]) -> list[Any]:
        """Steps may have quantities of their own, as when some pieces are lost on the way."""
        self.routings.state("quantity", quantities)
        pairs = {(orders[0].name, n) for orders, n in zip(in_rows, quantities, strict=True) if n}
        counts = Counter(name for name, _ in pairs)
        return [
            number if counts[orders[0].name] == 1 else None
            for orders, number in zip(in_rows, quantities, strict=True)
        ]

    def _weight(self, table: Table, cell: Cell) -> Time | None:
        weight = self.scale.numbers[table].amount(cell, "weight")
        if weight is not None and time_fault(weight):
            weight = plain(round(weight, 6))
        if weight is not None and (fault := time_fault(weight)):
            raise ValueError(f"the weight {fault}")
        return weight

    def _quantity(self, table: Table, cell: Cell) -> Time | None:
        if (quantity := self.scale.numbers[table].number(cell, "quantity")) == 0:
            raise ValueError("the quantity is 0; delete the row if there is nothing to make")
        return quantity

    def _parent(self, table: Table, cell: Cell) -> str:
        if (name := name_in(cell)) and name not in self._known:
            raise DoubtError(
                self._unknown(name), table.choices(table.column["parent order"], "note")
            )
        return name

    def _predecessors(self, cell: Cell) -> dict[str, None] | None:
        """An order of several rows stands for them all."""
        if not (text := name_in(cell)):
            return None
        names = split_jobs(text, self._known)
        self._open.awaited |= self._closed.intersection(names)
        names = [name for name in names if name not in self._closed]
        if unknown := next((name for name in names if name not in self._by_name), None):
            # An export of open orders lacks those that are done.
            is_export = self.book.statuses or self.book.tells_steps
            choice = Choice(f"{quote(unknown)} is finished", "status", f"{unknown}=done")
            raise DoubtError(self._unknown(unknown), [choice] * bool(is_export))
        return {order.name: None for name in names for order in self._by_name[name]}


def _job_names(keys: list[tuple[str, str]]) -> list[str]:
    """The order, or "order / part" where it has several rows; a repeat is numbered."""
    rows, seen = Counter(order for order, _ in keys), Counter[str]()
    names = []
    for order, part in keys:
        name = f"{order} / {part}" if rows[order] > 1 and part else order
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names
