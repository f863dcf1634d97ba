"""What the columns of times add up to, and what a 0 among them means."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from statistics import median
from typing import Any

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions, ZeroMeaning
from fjsp_parallel.formats.sheets.sheet import cell_text, is_blank
from fjsp_parallel.formats.shop_tables.columns.factors import read_counts, read_efficiencies
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.stated import DurationParts, StatedStep
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import FACTORS, RUN_TIMES, WORK_TIMES

_PER_PIECE = ("time per piece", "pieces per time")
_LONGEST_LIKELY_PIECE = 15  # minutes; beside a setup, times are more often per piece
ZERO_CHOICES = (
    Choice("It takes no time", "zero", "instant"),
    Choice("The step cannot run on this machine", "zero", "cannot"),
)


class Durations:
    """Asks at once about headers that can be added up in more than one way."""

    def __init__(self, book: Book) -> None:
        self.book, self.table = book, book.main
        table = self.table
        quantities = [t for t in (*book.side["orders"], table) if t.uses("quantity")]
        used = [role for role in WORK_TIMES if table.uses(role)]
        self.per_piece = [table.column[role] for role in used if role in _PER_PIECE]
        self.once = [table.column[r] for r in used if r in RUN_TIMES and r not in _PER_PIECE]
        timed = (table, *book.side["centres"])
        self._is_per_cycle = any(own.uses("pieces per cycle") for own in timed)
        self._is_scaled = self._is_per_cycle or table.uses("base quantity")
        for role in ("cycle",) * bool(quantities) + ("duration",) * self._is_scaled:
            if role in used:
                self.per_piece.append(self.once.pop(self.once.index(table.column[role])))
        for column in book.machine_columns.values():
            is_told = any(t.column["quantity"] in t.told for t in quantities)
            is_each = not book.is_ours and table.header(column).per == "piece"
            (self.per_piece if is_each or is_told or self._is_scaled else self.once).append(column)
        self._ask_about_sums(used)
        self._ask_about_quantities(quantities)
        self._ask_about_cycles()
        has_lead = any(centres.uses("lead time") for centres in book.side["centres"])
        has_nests = any(orders.uses("nest") for orders in book.side["orders"])
        # Then each member of a nest has its own time, and these add up.
        self.are_own_times = bool(self.per_piece or book.by_part or has_nests)
        self._has_parts = book.counts_pieces_done or table.uses("transfer quantity")  # of an order
        self._added = [
            r for r in ("setup", "cleanup", "efficiency") if any(t.uses(r) for t in timed)
        ]
        self.has_setups = "setup" in self._added
        is_plain = not (has_lead or self._added or self._has_parts or used[1:])
        self.are_sums = self.are_own_times or not is_plain

    def _ask_about_sums(self, used: list[str]) -> None:
        table = self.table
        for role in ("total time", "duration", "cycle"):
            column = table.column.get(role, -1)
            parts = [r for r in used if r != role and (r != "setup" or role == "total time")]
            if (
                column in self.once
                and not (column in table.told and (role != "duration" or table.is_settled(column)))
                and (parts or self.book.machine_columns)
            ):
                other = quote(table.headers[table.column[parts[0]]]) if parts else "machine's"
                cause = f"is this a sum that includes the {other} time, or does it come on top?"
                choices = table.choices(column, "ignore", "fixed time")
                if parts == ["setup"]:  # without it, no run time would be left
                    choices[0] = table.choice(table.column["setup"], "ignore")
                table.ask(column, cause, choices)
                return
        if len(rivals := [c for c in self.per_piece if c in table.column.values()]) > 1:
            cause = f"this and {quote(table.headers[rivals[0]])} could both be the time per piece"
            table.ask(rivals[1], cause, [table.choice(own, "ignore") for own in rivals[::-1]])

    def _ask_about_quantities(self, quantities: list[Table]) -> None:
        table = self.table
        if self.per_piece and not quantities:
            column = self.per_piece[0]
            offers = [
                choice
                for own in self.book.work_tables
                for choice in own.offers("quantity", own.candidates("quantity"))
            ]
            single = table.choice(column, "total time" if self._is_scaled else "duration")
            has_role = column in table.column.values()
            table.ask(
                column, "this is per piece, but no quantity is given", offers + [single] * has_role
            )
        many = [
            t for t in quantities if set(map(cell_text, t.distinct(t.column["quantity"]))) != {"1"}
        ]
        if not many or self.per_piece:
            return
        column = table.column.get("duration", -1)
        if self.book.machine_columns:
            other, column = many[0], many[0].column["quantity"]
            choices = [
                replace(other.choice(column, "quantity"), label="They are per piece"),
                replace(other.choice(column, "note"), label="They are for all pieces"),
            ]
            other.ask(column, "are the machines' times for one piece or for all?", choices)
        elif column in self.once and not table.is_settled(column):
            cause = "there are quantities; is this time for one piece or for all?"
            table.ask(column, cause, table.choices(column, *self._per_piece_or_all(column)))

    def _per_piece_or_all(self, column: int) -> list[str]:
        """The likelier first."""
        table, values = self.table, self.table.values(column)
        usual = median(values.in_minutes(table.unit(column)) or [0])
        is_each = self.book.by_part or usual < _LONGEST_LIKELY_PIECE * (
            4 if table.uses("setup") else 1
        )
        meanings = ["time per piece", "total time"][:: 1 if is_each else -1]
        if (
            0 < usual < 1 and values.kind == "number" and not table.unit(column)
        ):  # which may well be hours
            return [f"{meaning} ({unit})" for meaning in meanings for unit in ("h", "min")]
        return meanings

    def _ask_about_cycles(self) -> None:
        """A time that says it is per piece may have the cavities worked in already."""
        table = self.table
        if not table.uses("pieces per cycle") or table.column["pieces per cycle"] in table.told:
            return
        column = table.column["pieces per cycle"]
        says_so = [
            own
            for own in self.per_piece
            if table.header(own).per in ("piece", "time") and "cycle" not in table.header(own).words
        ]
        if says_so and set(map(cell_text, table.distinct(column))) != {"1"}:
            choices = [
                replace(table.choice(column, "pieces per cycle"), label="It is per cycle"),
                replace(table.choice(column, "note"), label="It is per piece, as it says"),
            ]
            cause = f"is {quote(table.headers[says_so[0]])} for one piece, or for a cycle of these?"
            table.ask(column, cause, choices[:: -1 if table.has("pieces per time") else 1])

    def in_words(self) -> str:
        each = (
            "whole cycles × time per cycle" if self._is_per_cycle else "quantity × time per piece"
        )
        each += " ÷ base quantity" * self.table.uses("base quantity")
        run = " + ".join(["fixed time"] * bool(self.once) + [each] * bool(self.per_piece))
        run = f"({run}) ÷ efficiency" if "efficiency" in self._added else run
        setup, cleanup = (own * (own in self._added) for own in ("setup", "cleanup"))
        return " + ".join(filter(None, (setup, run, cleanup)))

    def read(self, scale: Timescale, machine_column: int | None = None) -> list[Any]:
        """For each row a time or `DurationParts`, or None if there is none."""
        table = self.table

        def own(columns: list[int]) -> list[int]:
            others = set(self.book.machine_columns.values()) - {machine_column}
            return [column for column in columns if column not in others]

        if not self.are_sums:
            return scale.times(table, next(iter(own(self.once)), None))
        setups = scale.exact_lengths(table, table.column.get("setup"))
        once, each = (_sums(table, scale, own(c)) for c in (self.once, self.per_piece))
        present = scale.exact_lengths(table, machine_column)
        found = [
            None
            if (setup is None and fixed is None and piece is None)
            or (machine_column is not None and time is None)
            else DurationParts(setup or 0, fixed or 0, piece or 0)
            for setup, fixed, piece, time in zip(setups, once, each, present, strict=True)
        ]
        is_plain = not (self._has_parts or any(map(table.uses, (*FACTORS, "cleanup"))))
        return found if is_plain else self._scaled(found, scale)

    def _scaled(self, found: list[DurationParts | None], scale: Timescale) -> list[Any]:
        table, numbers = self.table, scale.numbers[self.table]

        @cache
        def scaled(parts: DurationParts, fixed: Any, cleanup: Any, base: Any, *factors: Any) -> Any:
            efficiency, per_cycle = factors[0] or 1, factors[1]
            times = fixed or 0, Fraction(parts.per_piece, base or 1), parts.fixed - (fixed or 0)
            fixed, each, for_all = (Fraction(time, efficiency) for time in times)
            return DurationParts(parts.setup, fixed, each, for_all, cleanup or 0, per_cycle)

        rows = zip(
            found,
            scale.exact_lengths(table, table.column.get("fixed time")),
            scale.exact_lengths(table, table.column.get("cleanup")),
            read_counts(table, "base quantity", numbers),
            read_efficiencies(table, numbers),
            read_counts(table, "pieces per cycle", numbers),
            strict=True,
        )
        return [parts and scaled(parts, *others) for parts, *others in rows]

    def require_run_times(
        self, named: list[tuple[str, ...] | None], durations: list[Any], has_lead: Collection[str]
    ) -> None:
        """A setup alone is more likely an oversight than a step whose pieces take no time."""
        table, columns = self.table, [*self.per_piece, *self.once]
        if not (columns and table.uses("setup")):
            return
        for row, machines, duration in zip(table.rows, named, durations, strict=True):
            is_inside = any(machine not in has_lead for machine in machines or ())
            if duration and is_inside and all(table.is_blank(row, column) for column in columns):
                choices = [Choice("A blank is no time", "zero", "instant")]
                table.fault(row, columns[0], "the time is missing; type it, or 0", choices)

    def zero_meaning(self, options: ReadOptions) -> ZeroMeaning | None:
        """In a grid without any gap, 0 is how "not on this machine" is written."""
        if options.zero or self.book.is_ours:
            return options.zero or "instant"
        columns, table = self.book.machine_columns.values(), self.table
        if len(columns) > 1 and not any(any(table.read(c, is_blank)) for c in columns):
            return "cannot"
        return "cannot" if options.row_is == "route" else None


def _sums(table: Table, scale: Timescale, columns: Iterable[int]) -> list[Any]:
    sums: list[Any] = [None] * len(table.rows)
    for column in columns:
        times = scale.exact_lengths(table, column)
        if (base := table.header(column).base) > 1:
            times = [time and Fraction(time, base) for time in times]
        sums = [b if a is None else a + (b or 0) for a, b in zip(sums, times, strict=True)]
    return sums


def is_zero(duration: Any) -> bool:
    return not any(duration[:5]) if isinstance(duration, DurationParts) else bool(duration == 0)


def settle_zeros(
    table: Table, step: StatedStep, meaning: ZeroMeaning | None, has_lead: Iterable[str]
) -> bool:
    """Whether the step is left with a duration of 0."""
    zeros = [m for m, (time, *_) in step.durations.items() if is_zero(time) and m not in has_lead]
    if not zeros or meaning == "instant":
        return bool(zeros)
    time, row, column = step.durations[zeros[0]]
    if meaning == "cannot":
        for machine in zeros:
            del step.durations[machine]
    elif len(zeros) < len(step.durations) or isinstance(time, DurationParts):
        choices = ZERO_CHOICES[:: -1 if len(zeros) < len(step.durations) else 1]
        table.fault(row, column, "the time is 0: is it missing?", choices)
    return meaning is None
