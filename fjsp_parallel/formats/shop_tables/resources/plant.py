"""The work centres and their machines, and which machines a cell names."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.columns.factors import read_counts, read_efficiencies
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.batches import read_batching
from fjsp_parallel.formats.shop_tables.resources.machine_lists import (
    listed_machines,
    named_machines,
)
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.times.units import in_working_days
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.spellings import Spellings, alike, natural_order
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import COLUMNS
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.values.limits import MOST_MACHINES
from fjsp_parallel.problem.values.times import ExactTime

_LARGEST_LIKELY_COUNT = 50
Finder = Callable[[str], list[str]]


class Pace(NamedTuple):
    """What a work centre does to the time of each of its steps."""

    setup: ExactTime = 0
    cleanup: ExactTime = 0
    efficiency: ExactTime = 1
    per_cycle: ExactTime | None = None


class Plant:
    def __init__(self, book: Book, scale: Timescale, options: ReadOptions) -> None:
        self.spellings = Spellings(exact=book.is_ours)
        self.centres: dict[str, list[str]] = {}
        self.unlimited: dict[str, None] = {}
        self.lead: dict[str, ExactTime] = {}
        self.mounted: dict[str, str] = {}
        self.mounted_for: dict[str, str] = {}
        self._earlier_machines = options.known.machines
        self.paces: dict[str, Pace] = {}
        self.batching: dict[str, Batching] = {}
        self.in_working_days: set[str] = set()
        # By machine or person, the calendar that it names, and where.
        self.calendar_of: dict[str, tuple[str, Table, int]] = {}
        self.places: dict[tuple[object, ...], str] = {}
        self._centre_names = Spellings()
        self._is_ours = book.is_ours
        self._is_closed = bool(options.machines)  # then every machine is listed
        for table in book.side["centres"]:
            self._read(table, scale)
            is_by_centre = table.has("centre") and _is_centre_column(book.main)
            self._is_closed |= bool(table.rows) and (
                book.by_part or (is_by_centre and table.has_any("machine", "count", "lead time"))
            )
        for name in options.machines if not book.machine_columns else ():
            self.spellings.add(name)
        self._listed = list(self.spellings.names)
        self._is_wide = bool(book.machine_columns)
        self._is_closed &= not self._is_wide

    @property
    def machines(self) -> list[str]:
        found = list(self.spellings.names)[len(self._listed) :]
        return self._listed + (found if self._is_wide else natural_order(found))

    def known(self, name: str) -> list[str] | None:
        """The machines of a centre, or the one machine, of this name."""
        is_machine = name in self.spellings.names and name not in self.centres
        if not is_machine and (centre := self._centre_names.find(name)):
            return self.centres[centre]
        machine = self.spellings.find(name)
        return [machine] if machine else None

    def required(self, name: str) -> list[str]:
        if (machines := self.known(name)) is None:
            if name in self._earlier_machines and not self._is_closed:  # it has no work today
                return [self.spellings.meet(name)]
            what = "work centre or machine" if self.centres else "machine"
            hint = suggestion(name, [*self.centres, *self.spellings.names])
            raise ValueError(f"unknown {what} {quote(name)}{hint}")
        return machines

    def meet(self, name: str) -> list[str]:
        """A machine that is new is added, unless all are listed."""
        if self._is_closed:
            return self.required(name)
        return self.known(name) or [self.spellings.meet(name)]

    def in_column(
        self, table: Table, column: int, adds: bool, others: Finder | None = None
    ) -> list[tuple[str, ...] | None]:
        """The machines that each row names. If it `adds`, they need not be known yet.

        `others` finds what may stand in their place, such as people.
        """
        texts = [cell_text(cell) for cell in table.distinct(column)] if adds else []
        named = named_machines(texts, table, column, self._is_ours)

        def machines(cell: Cell) -> tuple[str, ...]:
            if not (text := name_in(cell, keeps_dash=True)):
                return ()
            if others and not self.known(text) and (found := others(text)):
                return tuple(found)
            if not adds and text.casefold() in ("*", "all") and not self.known(text):
                return tuple(m for m in self.machines if m not in self.unlimited)
            names = named(text, self._is_listed if adds else self._is_known)
            find = self.meet if adds else self.required
            return tuple(dict.fromkeys(machine for name in names for machine in find(name)))

        return table.read(column, machines)

    def _is_known(self, name: str) -> bool:
        return self.known(name) is not None

    def _is_listed(self, name: str) -> bool:
        return name in self._listed or self._centre_names.find(name) is not None

    def _read(self, table: Table, scale: Timescale) -> None:
        if not table.has_any("centre", "machine"):
            table.require("centre")
        _tell_counts_from_names(table)
        lead_column = table.column.get("lead time")
        about_lead = (
            scale.columns.get((table, lead_column or 0)) if table.has("lead time") else None
        )
        for row, centre, cell, count, lead, is_unlimited, calendar, batching, pace, mounts in zip(
            table.select(),
            table.names("centre"),
            table.names("machine"),
            table.read(table.column.get("count"), _count),
            scale.exact_lengths(table, lead_column),
            table.flags("unlimited"),
            table.names("calendar"),
            read_batching(table, scale),
            _paces(table, scale),
            zip(table.names("mounted"), table.names("mounted for"), strict=True),
            strict=True,
        ):
            for machine in self._machines_of_row(table, row, centre, cell, count):
                if is_unlimited or lead:
                    self.unlimited[machine] = None
                if lead and self.lead.setdefault(machine, lead) != lead:
                    table.fault(row, lead_column, "an earlier row gives it another lead time")
                if lead and about_lead and in_working_days(about_lead):
                    self.in_working_days.add(machine)
                if pace != Pace() and self.paces.setdefault(machine, pace) != pace:
                    table.fault(row, None, "an earlier row gives it another setup or efficiency")
                for name, known in zip(mounts, (self.mounted, self.mounted_for), strict=True):
                    if name and known.setdefault(machine, name) != name:
                        table.fault(
                            row, table.column.get("mounted"), "an earlier row mounts another"
                        )
                if batching:
                    self._add_batching(machine, batching, table, row)
                stated = (
                    self.calendar_of.setdefault(machine, (calendar, table, row))
                    if calendar
                    else None
                )
                if stated and stated[0] != calendar:
                    column = table.column["calendar"]
                    table.fault(row, column, "an earlier row gives it another calendar")

    def _add_batching(self, machine: str, batching: Batching, table: Table, row: int) -> None:
        column = table.column["capacity"]
        if self.batching.setdefault(machine, batching) != batching:
            table.fault(row, column, "an earlier row gives it other batches")
        self.places["batching", machine] = table.place(row, column)

    def _machines_of_row(
        self, table: Table, row: int, centre: str, cell: str, count: int | None
    ) -> Sequence[str]:
        key = "centre" if table.has("centre") else "machine"
        if not (centre if table.has("centre") else cell):
            table.fault(row, table.column[key], f"the {key} is missing")
            return []
        names = listed_machines(cell, count) if centre and cell else [centre or cell]
        is_numbered = count is not None and (not cell or (count > 1 and len(names) == 1))
        if is_numbered:
            centre = centre or cell
            names = [f"{names[0]} {number}" for number in range(1, (count or 1) + 1)]
        elif count is not None and count != len(names):
            cause = f"the count is {count}, but {len(names)} machines are named"
            table.fault(row, table.column["count"], cause)
        if self._is_ours:
            for name in names:
                self.spellings.add(name)
        machines = [self.spellings.meet(name) for name in names]
        if centre:
            own = self.centres.setdefault(self._centre_names.meet(centre), [])
            if own and not cell and (is_numbered or own != machines):
                table.fault(row, table.column[key], f"{quote(centre)} is also in an earlier row")
            own += [machine for machine in machines if machine not in own]
        return machines


def _paces(table: Table, scale: Timescale) -> Iterator[Pace]:
    for setup, cleanup, efficiency, per_cycle in zip(
        scale.exact_lengths(table, table.column.get("setup")),
        scale.exact_lengths(table, table.column.get("cleanup")),
        read_efficiencies(table, scale.numbers[table]),
        read_counts(table, "pieces per cycle", scale.numbers[table]),
        strict=True,
    ):
        yield Pace(setup or 0, cleanup or 0, efficiency or 1, per_cycle)


def _is_centre_column(main: Table) -> bool:
    return main.has("machine") and main.header(main.column["machine"]).key in COLUMNS["centre"]


def _tell_counts_from_names(table: Table) -> None:
    """Beside a centre, "Machines" may hold their names or their number."""
    if table.has("count") or not (table.has("centre") and table.uses("machine")):
        return
    column = table.column["machine"]
    texts = [cell_text(cell) for cell in table.distinct(column)]
    if column in table.told or not any(text.isdigit() for text in texts):
        return
    is_small = all(re.fullmatch(r"\d\d?", t) and int(t) <= _LARGEST_LIKELY_COUNT for t in texts)
    centres = [alike(table.raw(row, table.column["centre"])) for row in table.select()]
    if table.header(column).key.endswith("s") and len(set(centres)) == len(centres):
        if is_small:
            table.recast("machine", "count")
        else:
            choices = table.choices(column, "machine", "count")
            table.ask(column, "are these numbers names or counts?", choices)


def _count(cell: Cell) -> int | None:
    if not (text := name_in(cell)):
        return None
    if not (re.fullmatch(r"[0-9]{1,9}", text) and 0 < int(text) <= MOST_MACHINES):
        raise ValueError(
            f"the count must be a whole number from 1 to {MOST_MACHINES:,}, not {quote(text)}"
        )
    return int(text)
