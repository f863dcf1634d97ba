"""Reads downtime and breaks."""

from collections.abc import Iterator, Sequence

from fjsp_parallel.formats.shop_tables.plant import Plant
from fjsp_parallel.formats.shop_tables.timescale import Timescale
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.times import Span
from fjsp_parallel.problem.wording import Wording


def read_windows(tables: Sequence[Table], plant: Plant, scale: Timescale) -> dict[str, list[Span]]:
    windows: dict[str, list[Span]] = {}
    for table in tables:
        table.require("machine", "start", "end")
        column = table.column
        for row, machines, start, end in zip(
            table.select(),
            machines_by_row(table, plant),
            scale.times(table, column["start"]),
            scale.times(table, column["end"], closing=True),
            strict=True,
        ):
            if start is None or end is None:
                continue
            if end <= start:
                first, last = map(Wording(scale.clock).moment, (start, end))
                table.fault(row, column["end"], f"the end {last} must be after the start {first}")
            for machine in machines:
                windows.setdefault(machine, []).append((start, end))
        table.require_filled("start", "end")
    return windows


def machines_by_row(table: Table, plant: Plant) -> Iterator[tuple[str, ...]]:
    """A centre stands for its machines, and a blank for those of the row above."""
    column, above = table.column["machine"], None
    wider = table.runner_up("machine")
    named = plant.in_column(table, column, adds=False)
    for row, machines in zip(table.rows, named, strict=True):
        if machines == () and (centre := table.raw(row, wider)):
            machines = tuple(plant.known(centre) or ())
            above = None
        if machines == () and above is None:
            table.fault(row, column, "the machine is missing")
        above = above if machines == () else machines or ()
        yield above or ()
