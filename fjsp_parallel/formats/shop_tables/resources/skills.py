"""The machines that each row names for a person or a tool, in a list or by marks."""

import re
from collections.abc import Iterator

from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.shop_tables.resources.machine_lists import listed_machines
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.tables.cell_names import flag_in, name_in
from fjsp_parallel.formats.tables.table import Table

_AND = re.compile(r"[+&]|\s+and\s+")


def skills_by_row(table: Table, marked: list[int], plant: Plant) -> Iterator[list[str] | None]:
    """None where a row says nothing about them."""
    lists = [column for column in table.claimants("machine") if table.distinct(column)]
    listed = [table.read(column, lambda cell: machines_in(cell, plant)) for column in lists]
    marks = [(_of_header(table, column, plant), table.read(column, flag_in)) for column in marked]
    for place, row in enumerate(table.rows):
        if not marked and not any(table.raw(row, column) for column in lists):
            yield None
            continue
        # Beside a work centre, a machine narrows it down.
        own = next(filter(None, (cells[place] for cells in listed)), [])
        yield own + [machine for machines, flags in marks if flags[place] for machine in machines]


def _of_header(table: Table, column: int, plant: Plant) -> list[str]:
    try:
        return plant.required(table.headers[column])
    except ValueError as error:
        table.ask(column, str(error), table.choices(column, "ignore"))
        return []


def machines_in(cell: Cell, plant: Plant) -> list[str]:
    if not (text := name_in(cell)) or plant.known(text):
        return plant.known(text) or []
    if text.casefold() in ("*", "all", "any"):
        return [machine for machine in plant.machines if machine not in plant.unlimited]
    names = [
        name.strip()
        for part in listed_machines(text, None)
        for name in ([part] if plant.known(part) else _AND.split(part))
    ]
    return [machine for name in names if name for machine in plant.required(name)]
