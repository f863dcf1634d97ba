"""Reads the setups between families, in which `*` is any other family."""

from collections.abc import Collection, Iterable

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import skipping
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.windows import machines_by_row
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.spellings import Spellings, alike
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.values.limits import MOST_SETUP_CELLS
from fjsp_parallel.problem.values.times import Time

ANY = "*"
Setups = dict[str, dict[str, dict[str, Time]]]


def find_family_column(book: Book) -> None:
    """Setups need families. Without such a column, it is the one that holds their names."""
    tables = book.work_tables
    listed = [
        table for table in book.side["setups"] if table.has("from", "to") and table.uses("from")
    ]
    if not listed or any(table.has("family") for table in tables):
        return
    named = {
        alike(cell_text(cell))
        for table in listed
        for role in ("from", "to")
        for cell in table.distinct(table.column[role])
    } - {ANY}
    for table in tables:
        keys = [table.column[role] for role in ("part", "job") if table.has(role)]
        keys += book.tool_columns * (table is book.main)
        found = [
            column
            for column in (*book.carried[table], *keys)
            if named and (own := table.names_in(column)) and (named <= own or own <= named)
        ]
        if len(found) == 1:
            table.column["family"] = found[0]
            return
    offers = [
        choice
        for table in tables
        for column in book.carried[table]
        if not named.isdisjoint(table.names_in(column))
        for choice in table.offers("family", [column])
    ]
    cause = "setups need families, and no column gives them"
    listed[0].ask(None, cause, [*offers, skipping(listed[0].sheet)])


def read_setups(book: Book, plant: Plant, families: Spellings, scale: Timescale) -> Setups:
    setups: Setups = {}
    for table in book.side["setups"]:
        table.require("from", "to", "duration")
        rows, column = table.select(), table.column
        limited = tuple(machine for machine in plant.machines if machine not in plant.unlimited)
        # As in "Setups Press 1".
        limited = tuple(plant.known(table.sheet.name.partition(" ")[2].strip(" -()")) or limited)
        for row, machines, old, new, time in zip(
            rows,
            machines_by_row(table, plant) if table.has("machine") else [limited] * len(rows),
            table.names("from"),
            table.names("to"),
            scale.times(table, column["duration"]),
            strict=True,
        ):
            if not (old and new):
                table.fault(row, column["to" if old else "from"], "the family is missing")
            old, new = (families.find(name) or name for name in (old, new))
            for machine in machines if time is not None else ():
                earlier = (
                    setups.setdefault(machine, {}).setdefault(old, {}).setdefault(new, time or 0)
                )
                if earlier != time:
                    table.fault(
                        row, column["duration"], f"this setup is {earlier} in an earlier row"
                    )
        table.require_filled("duration")
    return setups


def without_wildcards(setups: Setups, work: Iterable[Work], earlier: Iterable[str]) -> Setups:
    """A pair that is named wins; then the longer of the rows with one `*`; then `*` to `*`.

    A machine may still be set up for one of the `earlier` families.
    """
    families: dict[str, dict[str, None]] = {machine: {} for machine in setups}
    for item in work if setups else ():
        if item.family == ANY:
            return setups
        for machine in item.options if item.family else ():
            families.get(machine, {})[item.family or ""] = None
    others = sorted(earlier)
    return {
        machine: _spelt_out(machine, table, families[machine], others)
        for machine, table in setups.items()
    }


def _spelt_out(
    machine: str, table: dict[str, dict[str, Time]], families: Collection[str], earlier: list[str]
) -> dict[str, dict[str, Time]]:
    if ANY not in table and all(ANY not in row for row in table.values()):
        return table
    if len(families) ** 2 > MOST_SETUP_CELLS:
        raise refuse(f"setups of {quote(machine)}", "'*' stands for too many families")
    full = {
        old: {k: v for k, v in row.items() if k != ANY} for old, row in table.items() if old != ANY
    }
    from_any = table.get(ANY, {})
    for old in dict.fromkeys((*families, *earlier)):
        for new in (new for new in families if new != old):
            halves = [t for t in (table.get(old, {}).get(ANY), from_any.get(new)) if t is not None]
            if (time := max(halves, default=from_any.get(ANY))) is not None:
                full.setdefault(old, {}).setdefault(new, time)
    return full


def named_families(setups: Setups) -> list[str]:
    named = (
        name for table in setups.values() for old, row in table.items() for name in (old, *row)
    )
    return list(dict.fromkeys(named))


def unused_families(setups: Setups, families: Collection[str]) -> list[str]:
    return [name for name in named_families(setups) if name != ANY and name not in families]
