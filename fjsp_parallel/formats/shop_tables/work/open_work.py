"""Leaves out the work that is finished or cancelled, and counts it."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.work.route_keys import Key
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import JOB_FIELDS, WAITS
from fjsp_parallel.problem.values.wording import counted, some

_CLOSED = {"done": "finished", "cancelled": "cancelled", "hold": "held"}
_BY_PRECEDENCE = ("done", "running", "open", "hold", "cancelled")
_OF_JOBS = ("job", "part", "step", *JOB_FIELDS, "order quantity done")


class OpenWork:
    def __init__(self, book: Book) -> None:
        self._book = book
        self.gone_jobs: set[str] = set()  # also by their orders' numbers
        self.finished_steps: dict[Key, set[int]] = {}
        self.running: dict[tuple[Key, int], None] = {}
        self.without_steps: list[str] = []
        # Of the jobs and steps that are left out, those that were not finished.
        self.called_off: set[str | Key | tuple[Key, int]] = set()
        self.awaited: set[str] = set()  # closed jobs that are named under `after`
        self.cut_waits: list[str] = []
        self.open_limits: list[str] = []  # finished steps whose longest wait is running
        self._counts = Counter[tuple[str, str]]()

    def __bool__(self) -> bool:
        return bool(self._counts)

    def count(self, kind: str, noun: str) -> None:
        self._counts[noun, _CLOSED[kind]] += 1

    def leave_out(self, key: Key, number: int, kind: str) -> None:
        self.finished_steps.setdefault(key, set()).add(number)
        self.called_off.update([(key, number)] * (kind != "done"))

    def closed(self, table: Table, row: int, role: str = "order status") -> str | None:
        kinds = self._book.statuses.get(table, {}).get(role)
        return kinds[row] if kinds and kinds[row] in _CLOSED else None

    def select(
        self, keys: list[Key], numbers: list[int | None]
    ) -> tuple[list[Key], list[int | None]]:
        """Takes closed jobs from the rows of the operations, and gives the rest.

        The row of a closed step stays, as it may be the one that has its job's due date.
        """
        table = self._book.main
        rows = list(zip(table.rows, keys, numbers, strict=True))
        closed_jobs, steps = self._closed_jobs(keys), self._kinds_of_steps(rows)
        left = {key for (key, _), kind in steps.items() if kind not in _CLOSED}
        for (key, number), kind in steps.items():
            if key not in left:
                closed_jobs[key] = closed_jobs.get(key) or kind
            elif kind in _CLOSED and key not in closed_jobs:
                self.count(kind, "step")
            elif kind == "running" and key not in closed_jobs:
                self.running[key, number] = None
            if kind in _CLOSED:
                self.leave_out(key, number, kind)
        for key, kind in closed_jobs.items():
            self.count(kind, "order")
            self.called_off.update([key] * (kind != "done"))
        if self._book.rows_are_steps:
            empty = [
                key for key in dict.fromkeys(keys) if key not in left and key not in closed_jobs
            ]
            self.without_steps = [order for order, _ in empty]
            closed_jobs |= dict.fromkeys(empty, "done")
        rows = [own for own in rows if own[1] not in closed_jobs]
        closed = {
            row
            for row, key, number in rows
            if number in self.finished_steps.get(key, ()) or self.closed(table, row, "status")
        }
        for (row, key, step), (after, own, _) in (
            pairwise(rows) if table.has_any(*WAITS, "no wait") else ()
        ):
            if row in closed and after not in closed and key == own:
                label, column = [f"{key[0]} step {step}"], table.column.get
                limits = (row, "max wait"), (row, "no wait"), (after, "max wait before")
                self.cut_waits += label * bool(table.raw(row, column("wait")).strip("0.,-"))
                self.open_limits += label * any(
                    not table.is_blank(at, column(r)) for at, r in limits
                )
        self._empty(closed)
        table.rows = [row for row, _, _ in rows]
        return [key for _, key, _ in rows], [None if row in closed else n for row, _, n in rows]

    def _closed_jobs(self, keys: list[Key]) -> dict[Key, str]:
        book, listed = self._book, {}
        for table in (table for table in book.side["orders"] if table in book.statuses):
            for row, job, part in zip(
                table.select(), *map(table.names, ("job", "part")), strict=True
            ):
                if kind := self.closed(table, row):
                    listed[alike(job), alike(part)] = kind
        closed = {}
        for row, key in zip(book.main.rows, keys, strict=True):
            if kind := self.closed(book.main, row):
                closed[key] = kind
        for key in dict.fromkeys(keys) if listed else ():
            order, part = map(alike, key)
            same = (own for (job, named), own in listed.items() if job == order and not part)
            if kind := listed.get((order, part)) or listed.get((order, "")) or next(same, None):
                closed[key] = kind
        return closed

    def _kinds_of_steps(
        self, rows: list[tuple[int, Key, int | None]]
    ) -> dict[tuple[Key, int], str]:
        """One alternative that is done is enough. What follows a held step is held too."""
        kinds = self._book.statuses.get(self._book.main, {}).get("status")
        steps: dict[tuple[Key, int], str] = {}
        for row, key, number in rows:
            if number is not None:
                pair = (kinds and kinds[row]) or "open", steps.get((key, number), "cancelled")
                steps[key, number] = min(pair, key=_BY_PRECEDENCE.index)
        held: set[Key] = set()
        for key, number in sorted(steps) if "hold" in steps.values() else ():
            if steps[key, number] == "hold" or (key in held and steps[key, number] == "open"):
                steps[key, number] = "hold"
                held.add(key)
        return steps

    def _empty(self, rows: set[int]) -> None:
        table = self._book.main
        kept = {column for role in _OF_JOBS for column in table.claimants(role)}
        columns = {*table.column.values(), *table.outranked, *self._book.machine_columns.values()}
        for column in columns if rows else ():
            cells = list(table.cells(column))
            for row in rows:
                # Odoo shows the quantity that is left.
                is_none_left = (
                    column == table.column.get("quantity") and cell_text(cells[row]) == "0"
                )
                cells[row] = None if is_none_left or column not in kept else cells[row]
            table.replace(column, cells)

    def notes(self) -> Iterator[str]:
        if self._counts:
            parts = (
                counted(n, f"{kind} {noun}") for (noun, kind), n in sorted(self._counts.items())
            )
            yield f"Left out: {', '.join(parts)}. Nothing waits for them."
        if answers := self._book.answered_statuses:
            yield f"Statuses: {some([f'{quote(word)} is {own}' for word, own in answers.items()])}."

    def cautions(self) -> Iterator[str]:
        if self.running:
            steps = [f"{order} step {number}" for (order, _), number in self.running]
            yield (
                "Under way without a quantity done, so planned in full, or in a replan from their "
                f"planned start: {some(steps)}."
            )
        if self.cut_waits:
            yield f"The wait after these finished steps is taken as over: {some(self.cut_waits)}."
        if self.open_limits:
            yield (
                "A longest wait is running since these steps ended, and the plan cannot tell for "
                f"how long; see to their next steps first: {some(self.open_limits)}."
            )
        if any(kind == "held" for _, kind in self._counts):
            yield (
                "Work on hold is left out, with the steps after it. Its orders end too early "
                "here, and other orders do not wait for it."
            )
        if self.without_steps:
            yield f"Not planned, as they have no operations: {some(self.without_steps)}."
