"""Reads downtime, absences and breaks."""

from collections.abc import Iterator, Sequence

from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.staff import People
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.values.times import Span
from fjsp_parallel.problem.values.wording import Wording


def read_windows(
    tables: Sequence[Table], plant: Plant, people: People, scale: Timescale
) -> dict[str, list[Span]]:
    windows: dict[str, list[Span]] = {}
    for table in tables:
        table.require("person" if table.has("person") else "machine", "start", "end")
        column = table.column
        for row, machines, start, end in zip(
            table.select(),
            _named_by_row(table, plant, people),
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


def _named_by_row(table: Table, plant: Plant, people: People) -> Iterator[tuple[str, ...]]:
    """Machines, or a person. A person may also stand where a machine would."""
    if not table.has("person"):
        yield from machines_by_row(table, plant, people.names)
        return
    column, above = table.column["person"], tuple[str, ...]()
    persons = table.read(column, lambda cell: name_in(cell) and people.required(name_in(cell)))
    machines = (
        plant.in_column(table, table.column["machine"], adds=False)
        if table.has("machine")
        else [()] * len(persons)
    )
    for row, person, own in zip(table.rows, persons, machines, strict=True):
        if person and own:
            cause = "is the machine down, or the person away? Name one of them in each row"
            choices = [table.choice(own, "ignore") for own in (column, table.column["machine"])]
            table.fault(row, column, cause, choices)
        if person == "" and own == () and not above:
            table.fault(row, column, "the person is missing")
        yield (above := (person,) if person else own or above)


def machines_by_row(
    table: Table, plant: Plant, people: Spellings | None = None
) -> Iterator[tuple[str, ...]]:
    """A centre stands for its machines, and a blank for those of the row above."""
    column, above = table.column["machine"], None
    wider = table.runner_up("machine")
    named = plant.in_column(table, column, adds=False, people=people)
    for row, machines in zip(table.rows, named, strict=True):
        if machines == () and (centre := table.raw(row, wider)):
            machines = tuple(plant.known(centre) or ())
            above = None
        if machines == () and above is None:
            table.fault(row, column, "the machine is missing")
        above = above if machines == () else machines or ()
        yield above or ()
