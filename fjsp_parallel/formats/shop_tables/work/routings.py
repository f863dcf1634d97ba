"""Reads the rows of the operations table, in either layout, into routes of steps."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.columns.factors import read_yields
from fjsp_parallel.formats.shop_tables.columns.machine_columns import unit_of_machine_column
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.batches import read_amounts
from fjsp_parallel.formats.shop_tables.resources.machine_lists import listed_machines
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.durations import (
    ZERO_CHOICES,
    Durations,
    is_zero,
    settle_zeros,
)
from fjsp_parallel.formats.shop_tables.work.open_work import OpenWork
from fjsp_parallel.formats.shop_tables.work.repeats import ask_about_lots
from fjsp_parallel.formats.shop_tables.work.route_keys import route_keys, step_numbers
from fjsp_parallel.formats.shop_tables.work.stated import Route, StatedStep
from fjsp_parallel.formats.tables.shares import read_shares
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import LONGEST_WAITS, SIZES, WAITS, WORK_TIMES, YIELDS
from fjsp_parallel.problem.values.wording import some

_Option = tuple[tuple[str, ...] | None, Any, int]  # machines, their duration and its column


class Routings:
    """`route_at` and `step_at` go with the table's rows. `notes` say what was understood."""

    def __init__(
        self, book: Book, durations: Durations, plant: Plant, scale: Timescale, options: ReadOptions
    ) -> None:
        self.table = table = book.main
        self.notes: list[str] = []
        self.other_readings: dict[str, tuple[Choice, ...]] = {}  # by note
        self.families = Spellings(exact=book.is_ours)
        self.keys = Spellings()
        self.nests = Spellings(exact=book.is_ours)
        self.routes: dict[tuple[str, str], Route] = {}
        self.route_at: list[Route] = []
        self.step_at: list[StatedStep | None] = []
        self._repeats: list[tuple[int, int]] = []
        self._is_wide, self._has_zero = bool(book.machine_columns), False
        table.select(book.machine_columns.values())
        keys = route_keys(book, self.keys)
        self.is_sorted = len(list(groupby(keys))) == len(set(keys))
        numbers = step_numbers(book, keys, self.is_sorted, options, self.notes)
        self.all_keys, self.open_work = list(dict.fromkeys(keys)), OpenWork(book)
        if (book.statuses or book.rows_are_steps) and not book.by_part:
            _meet_machines(table, plant)
            keys, numbers = self.open_work.select(keys, numbers)
        if self._is_wide:
            self._read_rows(keys, numbers, self._wide(book, durations, plant, scale), options)
        else:
            self._read_rows(keys, numbers, self._long(durations, plant, scale, options), options)
        ask_about_lots(book, keys, numbers, self._repeats)
        if self._repeats:
            rows = some([str(row + 1) for row in dict.fromkeys(row for _, row in self._repeats)])
            self.notes.append(f"Rows that repeat a step on its machine count once: {rows}.")
        self._read_rules(plant, scale)
        if self._has_zero:
            self._settle_zeros(durations, plant, options)

    def _wide(
        self, book: Book, durations: Durations, plant: Plant, scale: Timescale
    ) -> list[list[_Option]]:
        options: list[list[_Option]] = [[] for _ in self.table.rows]
        for name, column in book.machine_columns.items():
            # "Laser (h)" is the Laser of the other sheets, if they have one.
            bare = name.rpartition("(")[0].strip() if unit_of_machine_column(name) else ""
            is_listed = bare and name not in plant.spellings.names and plant.known(bare)
            machines = tuple(plant.meet(bare if is_listed else name))
            times = durations.read(scale, column)
            self._has_zero |= any(map(is_zero, set(times)))
            for own, time in zip(options, times, strict=True):
                if time is not None:
                    own.append((machines, time, column))
        return options

    def _long(
        self, durations: Durations, plant: Plant, scale: Timescale, options: ReadOptions
    ) -> Iterator[list[_Option]]:
        table = self.table
        named = _machines_named(table, plant)
        column = next(table.column[role] for role in WORK_TIMES if table.has(role))
        column = next(iter([*durations.per_piece, *durations.once]), column)
        times = durations.read(scale)
        self._has_zero = any(map(is_zero, set(times)))
        if options.zero != "instant":
            durations.require_run_times(named, times, plant.lead)
        for row, machines, time in zip(table.rows, named, times, strict=True):
            if machines and (time is not None or not table.raw(row, column)):
                yield [(machines, time, column)]
                continue
            if machines == () and time is not None:
                table.fault(row, table.column["machine"], "the machine is missing")
            yield []  # a dash: this machine cannot do it

    def _read_rows(
        self,
        keys: list[tuple[str, str]],
        numbers: list[int | None],
        found: Any,
        options: ReadOptions,
    ) -> None:
        as_route = self._is_wide and options.row_is == "route" and not self.table.has("step")
        for row, key, number, offered in zip(self.table.rows, keys, numbers, found, strict=True):
            if (route := self.routes.get(key)) is None:
                route = self.routes[key] = Route(*key, row)
            self.route_at.append(route)
            if as_route:
                for option in (
                    o for o in offered if options.zero == "instant" or not is_zero(o[1])
                ):
                    self._add(route, len(route.steps) + 1, row, [option])
            if number is None or as_route or not any(key):
                self.step_at.append(None)
            else:
                self.step_at.append(self._add(route, number, row, offered))

    def _add(self, route: Route, number: int, row: int, offered: list[_Option]) -> StatedStep:
        if (step := route.steps.get(number)) is None:
            step = route.steps[number] = StatedStep(number, row, {})
        elif self._is_wide:
            cause = f"{route.owner}, step {number} is also in row {step.row + 1}"
            self.table.fault(row, self.table.column.get("step"), cause)
            return step
        for machines, time, column in offered:
            for machine in machines or ():
                earlier = step.durations.setdefault(machine, (time, row, column))
                if earlier[0] != time:
                    what = f"{route.owner}, step {number} on {quote(machine)}"
                    cause = f"{what} has another duration in row {earlier[1] + 1}"
                    self.table.fault(row, column, cause)
                if earlier[1] != row:
                    self._repeats.append((earlier[1], row))
        return step

    def _read_rules(self, plant: Plant, scale: Timescale) -> None:
        table = self.table
        readers: dict[str, Callable[[], list[Any]]] = {
            "parallel": lambda: self.nests.meet_all(table.names("parallel")),
            "family": lambda: self.families.meet_all(table.names("family")),
            "after step": lambda: table.names("after step"),
            "pin machine": lambda: [
                name and (plant.spellings.find(name) or name) for name in table.names("pin machine")
            ],
            "unbroken": lambda: table.flags("unbroken"),
            **{role: partial(scale.times, table, table.column.get(role)) for role in WAITS},
            "no wait": lambda: table.flags("no wait"),
            "transfer quantity": lambda: read_amounts(table, "transfer quantity", scale),
            "attended": lambda: scale.times(table, table.column["attended"]),
            "pin start": lambda: scale.times(table, table.column["pin start"]),
            "quantity done": lambda: [
                n or None for n in read_amounts(table, "quantity done", scale)
            ],
            "share done": lambda: [n or None for n in read_shares(table, scale.numbers[table])],
            **{role: partial(read_amounts, table, role, scale) for role in SIZES},
        }
        for role, read in readers.items():
            if table.uses(role):
                self.state(role, read())
        for role in filter(table.uses, ("quantity done", "share done")):
            self._find_machines_of_begun(role)
        if any(map(table.uses, YIELDS)):
            self.state("yield", read_yields(table, scale.numbers[table]))

    def _find_machines_of_begun(self, role: str) -> None:
        """Of several alternatives, the one whose row has the pieces."""
        table, column = self.table, self.table.column[role]
        for step in (at for at in self.step_at if at and at.stated and role in at.stated.values):
            rows = {machine: row for machine, (_, row, _) in step.durations.items()}
            said = table.raw(step.said().cells[role][1], column)
            own = [machine for machine, row in rows.items() if table.raw(row, column) == said]
            if len(own) == 1 < len(rows):
                step.said().values["begun on"] = own[0]

    def state(self, role: str, values: list[Any]) -> None:
        table = self.table
        for row, route, at, value in zip(
            table.rows, self.route_at, self.step_at, values, strict=True
        ):
            if value is None or value == "":
                continue
            if at:
                at.said().state(role, value, table, row, f"{route.owner}, step {at.number}")
            elif role in ("family", "attended", "transfer quantity", *LONGEST_WAITS, *SIZES):
                for step in route.steps.values():
                    step.said().state(role, value, table, row, route.owner)
            elif not table.has("step") and role != "quantity":
                table.fault(row, table.column[role], "this needs a row for each step")

    def _settle_zeros(self, durations: Durations, plant: Plant, options: ReadOptions) -> None:
        meaning = durations.zero_meaning(options)
        steps = (step for route in self.routes.values() for step in route.steps.values())
        instant = [step for step in steps if settle_zeros(self.table, step, meaning, plant.lead)]
        if meaning == "cannot":
            self.notes.append("A time of 0 means that the machine cannot do the step.")
        elif instant:
            note = f"A time of 0, as in row {instant[0].row + 1}, is work that takes no time."
            self.notes.append(note)
            self.other_readings[note] = ZERO_CHOICES[1:]


def _meet_machines(table: Table, plant: Plant) -> None:
    """A machine whose work is all done may still have downtime, or people who run it."""
    for cell in table.distinct(table.column["machine"]) if table.has("machine") else ():
        if len(listed_machines(name := cell_text(cell), None)) == 1:
            with suppress(ValueError):
                plant.meet(name)


def _machines_named(table: Table, plant: Plant) -> list[tuple[str, ...] | None]:
    """Beside a machine, a work centre counts in the rows that leave the machine open."""
    column = table.column["machine"]
    named = plant.in_column(table, column, adds=True)
    wider = table.runner_up("machine")
    if wider is None:
        return named
    centres: dict[tuple[str, ...], str] = {}
    for place, row in enumerate(table.rows):
        centre, own = table.raw(row, wider), named[place]
        if own == () and centre:
            named[place] = tuple(plant.known(centre) or ())
        elif own and centre and own[0].isdigit() and centres.setdefault(own, centre) != centre:
            table.ask(
                column,
                "several work centres have the same number here, so it is no machine's name",
                table.choices(column, "ignore"),
            )
    return named
