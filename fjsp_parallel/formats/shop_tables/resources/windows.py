"""Reads downtime, absences and breaks."""

from collections.abc import Iterator, Sequence

from fjsp_parallel.formats.shop_tables.resources.plant import Finder, Plant
from fjsp_parallel.formats.shop_tables.resources.staff import People
from fjsp_parallel.formats.shop_tables.resources.tools import Tools
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.times import Span
from fjsp_parallel.problem.values.wording import Wording


def read_windows(
    tables: Sequence[Table], plant: Plant, people: People, tools: Tools, scale: Timescale
) -> dict[str, list[Span]]:
    windows: dict[str, list[Span]] = {}
    for table in tables:
        table.require(next(filter(table.has, ("person", "tool")), "machine"), "start", "end")
        column = table.column
        for row, machines, start, end in zip(
            table.select(),
            _named_by_row(table, plant, people, tools),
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


def _named_by_row(
    table: Table, plant: Plant, people: People, tools: Tools
) -> Iterator[tuple[str, ...]]:
    """Machines, people or tools. The others may also stand where a machine would."""

    def find(text: str) -> list[str]:
        return people.find(text) or list(filter(None, [tools.find(text)]))

    if not table.has_any("person", "tool"):
        yield from machines_by_row(table, plant, find)
        return
    above = tuple[str, ...]()
    persons = table.read(
        table.column.get("person"),
        lambda cell: people.required(name_in(cell)) if name_in(cell) else [],
    )
    held = table.read(table.column.get("tool"), tools.required)
    machines = (
        plant.in_column(table, table.column["machine"], adds=False)
        if table.has("machine")
        else [()] * len(persons)
    )
    for row, person, own, tool in zip(table.rows, persons, machines, held, strict=True):
        if person and own:
            column = table.column["person"]
            cause = "is the machine down, or the person away? Name one of them in each row"
            choices = [table.choice(own, "ignore") for own in (column, table.column["machine"])]
            table.fault(row, column, cause, choices)
        role = "person" if table.has("person") else "tool"
        if not (person or own or tool or above) and table.is_blank(row, table.column[role]):
            table.fault(row, table.column[role], f"the {role} is missing")
        yield (above := (*(person or own or ()), *(tool or ())) or above)


def machines_by_row(
    table: Table, plant: Plant, others: Finder | None = None
) -> Iterator[tuple[str, ...]]:
    """A centre stands for its machines, and a blank for those of the row above."""
    column, above = table.column["machine"], None
    wider = table.runner_up("machine")
    named = plant.in_column(table, column, adds=False, others=others)
    for row, machines in zip(table.rows, named, strict=True):
        if machines == () and (centre := table.raw(row, wider)):
            machines = tuple(plant.known(centre) or ())
            above = None
        if machines == () and above is None:
            table.fault(row, column, "the machine is missing")
        above = above if machines == () else machines or ()
        yield above or ()
