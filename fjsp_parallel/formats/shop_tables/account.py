"""Says in a few lines how the tables were read."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import starmap

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.columns.batch_columns import capacity_measure
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import kind_by_name
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.setups import ANY, Setups, named_families
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.durations import Durations
from fjsp_parallel.formats.shop_tables.work.stated import DurationParts, Route
from fjsp_parallel.formats.tables.spellings import Spellings, alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import SIZES
from fjsp_parallel.formats.wording.vocabulary import SHEETS, key_of
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.values.times import plain
from fjsp_parallel.problem.values.wording import Wording, some

_MOST_LISTED = 20


def listed(items: Iterable[str], separator: str = ", ") -> str:
    return some(list(items), _MOST_LISTED, separator)


def layout_lines(book: Book) -> Iterator[str]:
    if book.by_part:
        layout = "orders, and a routing for each part"
    elif book.machine_columns:
        layout = "a row per step, and a column per machine"
    else:
        layout = "a row per step and machine"
    yield f"Layout: {layout}."
    for table in book.tables:
        if table.rows and (said := _columns(book, table)):
            yield f"{table.sheet.name or 'Columns'}: {said}."
    children = (book.main.header(column).child for column in book.main.unknown)
    is_listed = "materials" in children or any(kind_by_name(s) == "bom" for s in book.unused)
    if is_listed and not book.main.has("component"):
        yield "Components are taken to be there."
    if book.progress:
        yield f"{book.progress.name}: no part of the problem; only a replan reads it."
    if book.unused:
        names = (quote(sheet.name) + " (hidden)" * sheet.is_hidden for sheet in book.unused)
        yield f"Sheets not used: {listed(names)}."


def _columns(book: Book, table: Table) -> str:
    def read_as(role: str, header: str) -> str:
        role = role.partition(" too (")[0]
        return role if alike(header) == alike(role) else f"{quote(header)} as {role}"

    roles = sorted((column, role) for role, column in table.column.items() if table.uses(role))
    roles += [(column, "tool") for column in book.tool_columns[1:] if table is book.main]
    roles = [(column, role) for column, role in roles if table.headers[column]]
    parts = [listed(read_as(role, table.headers[column]) for column, role in roles)]
    for what, columns in (("only shown", book.carried[table]), ("ignored", book.ignored[table])):
        if labels := [quote(table.label(c)) for c in columns if c not in table.column.values()]:
            parts.append(f"{what}: {listed(labels)}")
    return "; ".join(filter(None, parts))


def cautions(book: Book, skipped: Collection[str]) -> Iterator[str]:
    """About what is not used, and is not plainly a remark."""
    unused = [
        f"column {quote(table.label(column))}"
        + f" of {quote(table.sheet.name)}" * (len(book.tables) > 1)
        for table, column in book.passed_over
        if column not in table.column.values()
    ]
    unused += [
        f"sheet {quote(sheet.name)}"
        for sheet in book.unused
        if sheet.name in skipped or key_of(sheet.name) not in SHEETS["notes"]
    ]
    if unused:
        yield f"NOT USED, so the plan may break what they say: {listed(unused)}."


def machine_lines(plant: Plant, scale: Timescale) -> Iterator[str]:
    grouped = {machine for machines in plant.centres.values() for machine in machines}
    parts = [
        centre if machines == [centre] else f"{centre}: {listed(machines)}"
        for centre, machines in plant.centres.items()
    ]
    parts += [machine for machine in plant.machines if machine not in grouped]
    yield f"Machines: {listed(parts, '; ' if plant.centres else ', ')}."

    def with_lead(machine: str) -> str:
        if not (lead := plant.lead.get(machine)):
            return machine
        kind = "on working days" if machine in plant.in_working_days else "elapsed"
        return f"{machine} (lead time {Wording(scale.clock).length(plain(lead))}, {kind})"

    if plant.unlimited:
        yield f"Unlimited: {listed(map(with_lead, plant.unlimited))}."


def batch_lines(
    book: Book, plant: Plant, scale: Timescale, routes: Iterable[Route]
) -> Iterator[str]:
    if not plant.batching:
        return

    def in_words(machine: str, batching: Batching) -> str:
        load = f"{Wording(scale.clock).work(batching.load)} plus " * bool(batching.load)
        time = "its longest member" if batching.time == "longest" else "the sum of its members"
        return f"{machine} holds {batching.capacity}, and a batch takes {load}{time}"

    def headers(*roles: str) -> str:
        used = ((t, role) for t in book.work_tables for role in roles if t.uses(role))
        return " and ".join(quote(table.headers[table.column[role]]) for table, role in used)

    usual = "its quantity" if capacity_measure(book) == "pieces" else "1, whatever its quantity"
    size = f"comes from {sizes}" if (sizes := headers(*SIZES)) else f"is {usual}"
    alike = f"Members agree in {family}" if (family := headers("family")) else "Any steps may share"
    yield f"Batches: {listed(starmap(in_words, plant.batching.items()), '; ')}."
    yield f"A step's size {size}. {alike}."
    nests = [machine for machine, own in plant.batching.items() if own.time == "sum"]
    steps = (step for route in routes for step in route.steps.values())
    durations = (step.durations[m][0] for step in steps for m in nests if m in step.durations)
    if any(isinstance(duration, DurationParts) and duration.setup for duration in durations):
        yield "In a sum each member brings its own setup. Time spent once a batch is its 'Load'."


def staff_lines(
    book: Book, plant: Plant, staff: Mapping[str, list[str]], shifts: Mapping[str, str]
) -> Iterator[str]:
    if not staff:
        if book.main.uses("attended"):
            yield "No staff are listed, so the attended times have no effect."
        return

    yield f"Staff: {people_in_words(staff, plant, shifts)}."
    staffed = {machine for own in staff.values() for machine in own}
    if alone := [m for m in plant.machines if m not in staffed and m not in plant.unlimited]:
        yield f"Nobody lists these, so they need no person: {listed(alone)}."
    if shifts and (always := [person for person in staff if person not in shifts]):
        yield f"Without a calendar, so there whenever their machines work: {listed(always)}."
    if book.main.uses("attended"):
        yield "A person stays for a step's attended time, or for all of it where that is blank."


def people_in_words(
    people: Mapping[str, list[str]], plant: Plant, shifts: Mapping[str, str]
) -> str:
    def in_words(person: str, machines: list[str]) -> str:
        own = machines_in_words(machines, plant)
        return f"{person}{f' ({shifts[person]})' if person in shifts else ''}: {own}"

    return listed(starmap(in_words, people.items()), "; ")


def machines_in_words(machines: Collection[str], plant: Plant) -> str:
    whole = [name for name, own in plant.centres.items() if set(own) <= set(machines)]
    covered = {machine for name in whole for machine in plant.centres[name]}
    return listed([*whole, *(m for m in machines if m not in covered)]) or "nothing"


def time_lines(scale: Timescale, durations: Durations, start: str) -> Iterator[str]:
    said = [_units(scale, durations.book.is_ours)]
    if durations.are_sums:
        said.append(f"A step takes {durations.in_words()}.")
    for column in (c for c in scale.columns.values() if c.date_code):
        said.append(f"The numbers under {quote(column.header)} are dates.")
    if scale.day_first is not None:
        said.append(f"Dates have the {'day' if scale.day_first else 'month'} first.")
    if scale.has_rounded:
        said.append(f"Those with more than {scale.decimals} decimals are rounded.")
    yield f"Times: {' '.join(said)}"
    if scale.clock:
        yield f"Start: {Wording(scale.clock).moment(0)}, {start}."


def _units(scale: Timescale, is_ours: bool) -> str:
    if not scale.unit:
        return "plain numbers, all in one unit."
    said = [f"the plan is in {scale.unit}"]
    for column in scale.columns.values():
        if column.stated_unit not in (None, scale.unit):
            said.append(f"{quote(column.header)} is in {column.unit}")
        elif not (column.stated_unit or column.date_code or is_ours) and column.has_numbers:
            said.append(f"{quote(column.header)} names no unit, and is taken as {column.unit}")
    return f"{listed(dict.fromkeys(said), '; ')}."


def spelling_lines(spellings: dict[str, Spellings], jobs: Iterable[str]) -> Iterator[str]:
    merged = [
        f"{quote(a)} is {quote(b)}" for own in spellings.values() for a, b in own.merged.items()
    ]
    if merged:
        yield f"Spellings: {listed(merged)}."
    for kind, names in ({k: own.names for k, own in spellings.items()} | {"jobs": jobs}).items():
        seen: dict[str, str] = {}
        pairs = [
            (first, name) for name in names if (first := seen.setdefault(alike(name), name)) != name
        ]
        if pairs:
            yield f"Read as two {kind}: {listed(f'{quote(a)} and {quote(b)}' for a, b in pairs)}."


def mounted_lines(mounted: Mapping[str, Mapping[str, str]]) -> Iterator[str]:
    if mounted:
        parts = (
            f"{' and '.join(dict.fromkeys(own.values()))} on {m}" for m, own in mounted.items()
        )
        yield f"Mounted: {listed(parts)}."


def unknown_mounted(mounted: Mapping[str, str], setups: Setups) -> Iterator[str]:
    """It may be misspelt."""
    known = set(named_families(setups))
    if unknown := [
        quote(own) for own in dict.fromkeys(mounted.values()) if known.isdisjoint((own, ANY))
    ]:
        yield f"Mounted, but in no row of setups, so no changeover follows: {listed(unknown)}."
