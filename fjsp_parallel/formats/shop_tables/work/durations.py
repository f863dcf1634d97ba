"""What the columns of times add up to, and what a 0 among them means."""

from collections.abc import Collection, Iterable
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.answers.read_options import ReadOptions, ZeroMeaning
from fjsp_parallel.formats.sheets.sheet import cell_text, is_blank
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.stated import DurationParts, StatedStep
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import RUN_TIMES, WORK_TIMES

_PER_PIECE = ("time per piece", "pieces per time")


class Durations:
    """Asks at once about headers that can be added up in more than one way."""

    def __init__(self, book: Book) -> None:
        self.book, self.table = book, book.main
        table = self.table
        quantities = [t for t in (*book.side["orders"], table) if t.uses("quantity")]
        used = [role for role in WORK_TIMES if table.uses(role)]
        self.per_piece = [table.column[role] for role in used if role in _PER_PIECE]
        self.once = [table.column[r] for r in used if r in RUN_TIMES and r not in _PER_PIECE]
        if "cycle" in used and quantities:
            self.per_piece.append(self.once.pop(self.once.index(table.column["cycle"])))
        for column in book.machine_columns.values():
            is_told = any(t.column["quantity"] in t.told for t in quantities)
            is_each = not book.is_ours and table.header(column).per == "piece"
            (self.per_piece if is_each or is_told else self.once).append(column)
        self._ask_about_sums(used)
        self._ask_about_quantities(quantities)
        has_lead = any(centres.uses("lead time") for centres in book.side["centres"])
        has_nests = any(orders.uses("nest") for orders in book.side["orders"])
        # Then each member of a nest has its own time, and these add up.
        self.are_own_times = bool(self.per_piece or book.by_part or has_nests)
        self.are_sums = self.are_own_times or has_lead or "setup" in used or len(used) > 1

    def _ask_about_sums(self, used: list[str]) -> None:
        table = self.table
        for role in ("total time", "duration", "cycle"):
            column = table.column.get(role, -1)
            parts = [r for r in used if r != role and (r != "setup" or role == "total time")]
            if (
                column in self.once
                and column not in table.told
                and (parts or self.book.machine_columns)
            ):
                other = quote(table.headers[table.column[parts[0]]]) if parts else "machine's"
                table.ask(
                    column,
                    f"is this a sum that includes the {other} time, or does it come on top? Give "
                    f"{table.option(column, 'ignore')} or {table.option(column, 'fixed time')}",
                )
                return
        if len(rivals := [c for c in self.per_piece if c in table.column.values()]) > 1:
            table.ask(
                rivals[1],
                f"this and {quote(table.headers[rivals[0]])} could both be the time per piece; "
                f"leave one out, as with {table.option(rivals[1], 'ignore')}",
            )

    def _ask_about_quantities(self, quantities: list[Table]) -> None:
        table = self.table
        if self.per_piece and not quantities:
            column = self.per_piece[0]
            table.ask(
                column,
                "this is per piece, but no quantity is given; name its column with --column "
                f'"HEADER=quantity", or for single pieces give {table.option(column, "duration")}',
            )
        many = [
            t for t in quantities if set(map(cell_text, t.distinct(t.column["quantity"]))) != {"1"}
        ]
        if not many or self.per_piece:
            return
        column = table.column.get("duration", -1)
        if self.book.machine_columns:
            other, column = many[0], many[0].column["quantity"]
            other.ask(
                column,
                f"if the machines' times are per piece, give {other.option(column, 'quantity')}; "
                f"if they are for all pieces, give {other.option(column, 'note')}",
            )
        elif column in self.once and column not in table.told:
            table.ask(
                column,
                "there are quantities; is this time for one piece or for all? Give "
                f"{table.option(column, 'time per piece')} or {table.option(column, 'total time')}",
            )

    def in_words(self) -> str:
        parts = ["setup"] * self.table.uses("setup") + ["fixed time"] * bool(self.once)
        parts += ["quantity × time per piece"] * bool(self.per_piece)
        return " + ".join(parts)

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
        return [
            None
            if (setup is None and fixed is None and piece is None)
            or (machine_column is not None and time is None)
            else DurationParts(setup or 0, fixed or 0, piece or 0)
            for setup, fixed, piece, time in zip(setups, once, each, present, strict=True)
        ]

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
                cause = "the time is missing; type 0, or give --zero instant if a blank is no time"
                table.fault(row, columns[0], cause)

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
        sums = [b if a is None else a + (b or 0) for a, b in zip(sums, times, strict=True)]
    return sums


def is_zero(duration: Any) -> bool:
    return duration in (0, DurationParts(0, 0, 0))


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
        table.fault(
            row,
            column,
            "the time is 0: is it missing? If it takes no time, give --zero instant; "
            "if 0 means that this machine cannot do it, --zero cannot",
        )
    return meaning is None
