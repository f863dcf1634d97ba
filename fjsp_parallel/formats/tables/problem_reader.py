"""Finds what each sheet holds, and puts a problem together from them."""

import logging
from collections.abc import Collection, Iterator, Sequence
from typing import Any
from unicodedata import normalize

from fjsp_parallel.errors import Fault, InputError, printable, quote, refuse, suggestion
from fjsp_parallel.formats.tables import headers
from fjsp_parallel.formats.tables.assembly import assemble
from fjsp_parallel.formats.tables.hours import Hours
from fjsp_parallel.formats.tables.routings import Routings
from fjsp_parallel.formats.tables.settings import read_settings, stated_settings
from fjsp_parallel.formats.tables.sheet import Sheet
from fjsp_parallel.formats.tables.stated import natural_order
from fjsp_parallel.formats.tables.table import Table, cell_text
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time
from fjsp_parallel.problem.wording import Wording

_log = logging.getLogger("fjsp_parallel")


def problem_from_sheets(
    sheets: Sequence[Sheet], name: str, decimal: str | None, chosen: str | None
) -> Problem:
    settings = next(filter(_is_settings, sheets), None)
    clock, objective = read_settings(settings) if settings else (None, None)
    kinds = [_classified(sheet, has_settings=settings is not None) for sheet in sheets]
    main = _operations_table(sheets, kinds, chosen)
    side = [
        (kind, table)
        for kind, table in kinds
        if table and table.sheet is not main.sheet and kind != "operations"
    ]
    used = [main, *(table for _, table in side)]
    for table in used:
        table.clock = clock
    known = [settings, *(table.sheet for table in used)]
    if unused := [quote(s.name) for s in sheets if s.rows and all(s is not own for own in known)]:
        _log.info("Sheets not used: %s", printable(", ".join(unused)))

    routings = Routings(main, decimal)
    listed = [m for kind, table in side if kind == "machines" for m in _machine_names(table)]
    found = natural_order(routings.machines) if routings.is_long else list(routings.machines)
    machines = list(dict.fromkeys([*listed, *found]))
    windows: dict[str, Any] = {"downtime": {}, "breaks": {}}
    hours = Hours(routings.places)
    setups: dict[str, dict[str, dict[str, Time]]] = {}
    for kind, table in side:
        if kind == "jobs":
            routings.read_job_sheet(table)
        elif kind in windows:
            _read_windows(table, machines, decimal, windows[kind])
        elif kind == "machines":
            hours.read_machines(table)
        elif kind == "calendar":
            hours.read_calendars(table)
        elif kind == "holidays":
            hours.read_holidays(table)
        elif kind == "setups":
            _read_setups(table, machines, decimal, setups)
    jobs, parallel = assemble(routings, machines)
    if faults := [fault for table in used for fault in table.faults]:
        raise InputError(faults)
    try:
        problem = Problem(
            jobs,
            parallel,
            machines=machines,
            name=name,
            setups=setups,
            clock=clock,
            objective=objective,
            **windows,
            **hours.fields(machines),
        )
    except InputError as error:
        raise InputError(
            Fault(routings.places.get(f.subject, f.place), f.cause) for f in error.faults
        ) from None
    _warn_of_likely_slips(problem)
    return problem


def _title(sheet: Sheet) -> str:
    return "".join(filter(str.isalnum, sheet.name.casefold()))


def _is_settings(sheet: Sheet) -> bool:
    has_header = sheet.rows and list(map(cell_text, sheet.rows[0][:2])) == ["setting", "value"]
    return _title(sheet) == "settings" and bool(has_header or "start" in stated_settings(sheet))


def _classified(sheet: Sheet, has_settings: bool) -> tuple[str, Table | None]:
    """By the sheet's name where that is telling, so that a faulty header is not passed over."""
    title = _title(sheet)
    operations = Table.find(sheet, headers.OPERATIONS)
    if operations and operations.has("job", "step"):
        return "operations", operations
    # Without settings, a workbook is of the older layout, where any list of windows is downtime.
    if has_settings and title == "breaks":
        return "breaks", Table.find(sheet, headers.DOWNTIME, least_roles=0)
    if has_settings and title == "holidays":
        return "holidays", Table.find(sheet, headers.HOLIDAYS, least_roles=0)
    if title in ("calendar", "calendars", "shifts"):
        table = Table.find(sheet, headers.CALENDAR, least_roles=0)
        if table and (has_settings or table.has("day", "start", "end")):
            return "calendar", table
    for kind, titles, vocabulary in (
        ("setups", ("setup", "changeover"), headers.SETUPS),
        ("downtime", ("downtime", "maintenance", "breakdown"), headers.DOWNTIME),
    ):
        table = Table.find(sheet, vocabulary, least_roles=0)
        if table and (title.startswith(titles) or table.has(*vocabulary)):
            return kind, table
    if title == "machines":
        return "machines", Table.find(sheet, headers.MACHINES)
    about_jobs = operations and sum(map(operations.has, headers.JOB_FIELDS)) > 1
    if (
        operations
        and about_jobs
        and operations.has("job")
        and title in ("jobs", "duedates", "orders")
    ):
        return "jobs", operations
    return "other", None


def _operations_table(
    sheets: Sequence[Sheet], kinds: list[tuple[str, Table | None]], chosen: str | None
) -> Table:
    if chosen is not None and all(sheet.name != chosen for sheet in sheets):
        raise refuse(
            "sheet", f"there is no {quote(chosen)}{suggestion(chosen, (s.name for s in sheets))}"
        )
    tables = [
        table
        for kind, table in kinds
        if table and kind == "operations" and chosen in (None, table.sheet.name)
    ]
    if not tables:
        nearly = (Table.find(s, headers.OPERATIONS) for s in sheets if chosen in (None, s.name))
        tables = sorted(filter(None, nearly), key=lambda table: -len(table.column))[:1]
    if not tables:
        raise InputError(
            "no header row was found; it needs 'job', 'step', "
            "and 'machine' and 'duration' or a column per machine"
        )
    if (
        (plan := Table.find(tables[0].sheet, headers.SCHEDULE))
        and plan.has("machine", "start", "end")
        and not tables[0].has("duration")
    ):
        raise InputError("this file holds a schedule or downtime, but a problem is needed here")
    if len(tables) > 1:
        names = ", ".join(quote(table.sheet.name) for table in tables)
        raise InputError(f"the sheets {names} all hold operations; pick one with --sheet")
    return tables[0]


def _machine_names(table: Table) -> list[str]:
    return [table.text(row, "machine") for row in table.records(table.column.values())]


def _rows_by_machine(table: Table, machines: Collection[str]) -> Iterator[tuple[int, str]]:
    machine, known = "", set(machines)
    for row in table.records(table.column.values()):
        machine = table.text(row, "machine") or machine
        if machine not in known:
            cause = f"unknown machine {quote(machine)}{suggestion(machine, known)}"
            table.fault(
                row, table.column["machine"], cause if machine else "the machine is missing"
            )
        yield row, machine


def _read_windows(
    table: Table,
    machines: list[str],
    decimal: str | None,
    windows: dict[str, list[tuple[Time, Time]]],
) -> None:
    table.require(*headers.DOWNTIME)
    table.settle_decimal([table.column["start"], table.column["end"]], decimal)
    for row, machine in _rows_by_machine(table, machines):
        start = table.needed_moment(row, "start")
        end = table.needed_moment(row, "end", closing=True)
        if start is not None and end is not None:
            if end <= start:
                first, last = map(Wording(table.clock).moment, (start, end))
                table.fault(
                    row, table.column["end"], f"the end {last} must be after the start {first}"
                )
            windows.setdefault(machine, []).append((start, end))


def _read_setups(
    table: Table,
    machines: list[str],
    decimal: str | None,
    setups: dict[str, dict[str, dict[str, Time]]],
) -> None:
    table.require(*headers.SETUPS)
    table.settle_decimal([table.column["duration"]], decimal)
    for row, machine in _rows_by_machine(table, machines):
        old, new = table.text(row, "from"), table.text(row, "to")
        if not (old and new):
            table.fault(row, table.column["to" if old else "from"], "the family is missing")
        if (time := table.needed_time(row, "duration")) is not None:
            earlier = setups.setdefault(machine, {}).setdefault(old, {}).setdefault(new, time)
            if earlier != time:
                table.fault(
                    row, table.column["duration"], f"this setup is {earlier} in an earlier row"
                )


def _warn_of_likely_slips(problem: Problem) -> None:
    families = {work.family for work in problem.work() if work.family}
    families.update(
        name
        for table in problem.setups.values()
        for old, row in table.items()
        for name in (old, *row)
    )
    for kind, names in (
        ("machines", problem.machines),
        ("jobs", [job.name for job in problem.jobs]),
        ("families", sorted(families)),
    ):
        seen: dict[str, str] = {}
        for name in names:
            alike = "".join(normalize("NFKC", name).casefold().split()).rstrip(".")
            if (first := seen.setdefault(alike, name)) != name:
                _log.warning(printable(f"{quote(first)} and {quote(name)} are read as two {kind}."))
