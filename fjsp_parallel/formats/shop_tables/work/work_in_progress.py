"""How far the orders have come, by their current step or by a sheet of work in progress."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.batches import read_amounts
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.nests import steps_named
from fjsp_parallel.formats.shop_tables.work.open_work import OpenWork
from fjsp_parallel.formats.shop_tables.work.stated import Order, Stated, StatedStep
from fjsp_parallel.formats.tables.shares import read_shares
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.statement import WorkInProgress
from fjsp_parallel.problem.values.times import ExactTime, Time


class _Row(NamedTuple):
    row: int
    step: str
    status: str | None
    pieces: Time | None
    share: ExactTime | None
    machine: str


class Reports:
    """States what a row says on its order's own steps, for `pieces.py` to count."""

    def __init__(self, book: Book, plant: Plant, scale: Timescale, work: OpenWork) -> None:
        self._book, self._plant, self._scale, self._work = book, plant, scale, work
        self._reached: dict[str, tuple[Order, int]] = {}
        self._copied: set[str] = set()

    def read(self, table: Table, in_rows: Sequence[Sequence[Order]]) -> None:
        is_sheet = table in self._book.side["wip"]
        role = "current step" if table.has("current step") else "step"
        # A mere list of steps says where each order stands.
        is_current = role != "step" or not table.has_any("status", "quantity done", "share done")
        for said, orders in zip(self._rows(table, role, is_sheet), in_rows, strict=True):
            for order in orders if said.step else ():
                if step := self._step(order, said, table, role):
                    self._state(order, step, said, table)
                    if (
                        is_current
                        or said.pieces
                        or said.share
                        or said.status in ("done", "running")
                    ):
                        reached = self._reached.get(order.name, (order, step.number))[1]
                        self._reached[order.name] = order, max(reached, step.number)
            if is_sheet and not said.step:
                table.fault(said.row, table.column[role], "the step is missing")

    def finish(self) -> None:
        """Steps before one that was reached are done, unless they have a report of their own."""
        for order, reached in self._reached.values():
            for number, step in order.route.steps.items():
                if number < reached and not (step.stated and "status" in step.stated.values):
                    step.said().values["status"] = "done"

    def _rows(self, table: Table, role: str, is_sheet: bool) -> Iterator[_Row]:
        kinds = self._book.statuses.get(table, {}).get("status") if is_sheet else None
        is_of_orders, nothing = table is not self._book.main, [None] * len(table.rows)
        pieces = "quantity done" if is_sheet else "order quantity done"
        return map(
            _Row,
            table.rows,
            table.names(role),
            ((kinds and kinds[row]) or None for row in table.rows),
            read_amounts(table, pieces, self._scale) if table.uses(pieces) else nothing,
            read_shares(table, self._scale.numbers[table]) if is_of_orders else nothing,
            table.names("machine" if is_sheet else "current machine"),
        )

    def _step(self, order: Order, said: _Row, table: Table, role: str) -> StatedStep | None:
        steps = order.route.steps
        found = steps_named(order, said.step, self._plant) or [
            number for number, step in steps.items() if alike(said.step) in self._names_of(step)
        ]
        if len(found) == 1:
            return self._own_steps(order)[found[0]]
        left_out = self._work.finished_steps.get((order.route.order, order.route.part), ())
        if steps and not (said.step.isdecimal() and int(said.step[:20]) in left_out):
            has = f"has {len(found)} steps called" if found else "has no step"
            cause = f"{order.owner} {has} {quote(said.step)}; give the step's number"
            table.fault(said.row, table.column[role], cause)
        return None

    def _names_of(self, step: StatedStep) -> set[str]:
        main = self._book.main
        return {alike(main.raw(step.row, column)) for column in main.claimants("step")}

    def _own_steps(self, order: Order) -> dict[int, StatedStep]:
        """Orders of one part share its routing, until they differ."""
        if self._book.by_part and order.name not in self._copied:
            self._copied.add(order.name)
            steps = {number: copy(step) for number, step in order.route.steps.items()}
            for step in steps.values():
                own = step.said()
                step.stated = Stated(dict(own.values), dict(own.cells), own.details)
            order.route = replace(order.route, order=order.name, steps=steps)
        return order.route.steps

    def _state(self, order: Order, step: StatedStep, said: _Row, table: Table) -> None:
        stated, owner = step.said(), f"{order.owner}, step {step.number}"
        is_told = said.status or said.pieces is not None or said.share is not None
        for role, value in (
            ("status", said.status or ("open" if is_told else None)),
            ("quantity done", said.pieces),
            ("share done", said.share),
        ):
            if value and role != "status":
                stated.state(role, value, table, said.row, owner)
            elif value and stated.values.get(role) != "done":
                stated.values[role] = value
        is_begun = said.pieces or said.share or said.status == "running"
        if said.machine and is_begun and said.status != "done":
            column = table.column.get("machine", table.column.get("current machine"))
            try:
                machines = self._plant.required(said.machine)
            except ValueError as error:
                return table.fault(said.row, column, str(error))
            if step.durations and step.durations.keys().isdisjoint(machines):
                table.fault(said.row, column, f"{owner} has no time on {quote(said.machine)}")
            elif len(machines) == 1:
                stated.values["begun on"] = machines[0]


def progress_of(book: Book, orders: Sequence[Order], work: OpenWork) -> WorkInProgress:
    """For a replan, in the names of the jobs."""
    tells_steps = book.tells_steps
    if not (tells_steps or work.gone_jobs or work.awaited):
        return WorkInProgress()
    names = {(order.route.order, order.route.part): order.name for order in orders}
    closed = work.gone_jobs - {order.name for order in orders}
    steps = ((key, number) for key, own in work.finished_steps.items() for number in own)
    finished = {(names[k], n) for k, n in steps if k in names and (k, n) not in work.called_off}
    return WorkInProgress(
        frozenset({*finished, *closed - work.called_off}),
        frozenset(closed),
        frozenset(work.awaited),
        frozenset((o.name, n) for o in orders for n, own in o.pieces.items() if own.is_begun),
        frozenset((names[key], number) for key, number in work.running if key in names),
        tells_steps,
    )
