"""Brings a table of operations into a shape that is read: a row for each job, step or machine."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest

from fjsp_parallel.errors import Choice
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.shop_tables.layout.packed_rows import Entry, Packed, find_packed
from fjsp_parallel.formats.tables.table import Table, raise_faults
from fjsp_parallel.formats.wording.headers import OPERATIONS, last_fields, role_of
from fjsp_parallel.formats.wording.vocabulary import key_of

_ROW_MEANINGS = (
    Choice("They are visited in this order", "row-is", "route"),
    Choice("Just one of them is needed", "row-is", "step"),
)


@dataclass
class Unpacked(Sheet):
    """Its faults are placed where the cells came from."""

    packed: Sheet = field(default_factory=lambda: Sheet("", []))
    headers: list[str] = field(default_factory=list)  # of that; an entry's cells follow them
    sources: list[tuple[int, tuple[int, ...]]] = field(default_factory=list)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        if row is None:
            return super().place()
        row, columns = self.sources[row]
        if column is not None and column >= len(self.headers):
            column = next(iter(columns[column - len(self.headers) :]), None)
        return super().place(row, column)


@dataclass
class _Turned(Sheet):
    top: int = 0

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return super().place(None if column is None else self.top + column, row)


def unpacked(table: Table, options: ReadOptions, meanings: dict[str, str]) -> Table:
    """The table itself if it needs none of this."""
    old, top = table.sheet, table.header_row
    if last_fields(table.headers):
        return table
    if _has_jobs_along_top(table):
        rows = [list(cells) for cells in zip_longest(*old.rows[top:])]
        rows[0][0] = "job"
        return Table(_Turned(old.name, rows, old.decimal, top=top), 0, OPERATIONS, meanings)
    if packed := find_packed(table, options):
        are_routes = None if table.has("step") else _are_routes(table, packed, options)
        return Table(_row_per_entry(table, packed, are_routes), top, OPERATIONS, meanings)
    return table


def _has_jobs_along_top(table: Table) -> bool:
    """Machine, J1, J2, J3."""
    stems = {key_of(header).rstrip("0123456789") for header in table.headers[1:] if header}
    if table.column != {"machine": 0} or len(stems) != 1 or table.values(0).repeats:
        return False
    return stems == {"j"} or bool(role_of(stems.pop(), {"job": ("job", "part")}))


def _are_routes(table: Table, packed: Packed, options: ReadOptions) -> bool:
    if packed.are_routes is not None:
        return packed.are_routes
    if options.row_is is None:
        key = table.job_column()
        has_row_per_job = key is None or len(table.distinct(key)) == len(packed.entries)
        cause = "a row names several machines, and no column numbers the steps"
        table.ask(min(packed.columns), cause, _ROW_MEANINGS[:: 1 if has_row_per_job else -1])
        raise_faults([table])
    return options.row_is == "route"


def _row_per_entry(table: Table, packed: Packed, are_routes: bool | None) -> Sheet:
    """With `are_routes` true or false, the steps are numbered."""
    old, top, width, taken = table.sheet, table.header_row, table.width, packed.columns
    added = int(are_routes is not None)

    def rest(cells: Iterable[Cell]) -> list[Cell]:
        padded = [*cells, *[None] * width][:width]
        return [None if column in taken else cell for column, cell in enumerate(padded)]

    rows = [*old.rows[:top], [*rest(table.headers), *packed.headers, *["step"] * added]]
    first = next(iter(packed.entries.values()))[0]
    sources = [(row, first.columns) for row in range(top + 1)]
    job, steps = "", Counter[str]()
    for row in range(top + 1, len(old.rows)):
        job = table.raw(row, table.job_column()) or job
        for place, entry in enumerate(packed.entries.get(row, [Entry((), ())])):
            steps[job] += bool(entry.cells and (are_routes or not place))
            step = [steps[job]] * (added if entry.cells else 0)
            rows.append([*rest(old.rows[row]), *entry.cells, *step])
            sources.append((row, entry.columns))
    return Unpacked(
        old.name,
        rows,
        old.decimal,
        epoch=old.epoch,
        packed=old,
        headers=table.headers[:width],
        sources=sources,
    )
