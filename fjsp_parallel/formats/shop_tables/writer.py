"""Lays a problem out as sheets that the reader takes back."""

from collections.abc import Mapping
from typing import Literal

from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.tables.amounts import join_amounts
from fjsp_parallel.formats.tables.job_lists import join_jobs, step_label
from fjsp_parallel.formats.wording.headers import (
    DETAILS,
    EARLY_FIELDS,
    EQUIPMENT_FIELDS,
    FLOW_FIELDS,
    TIME_FIELDS,
)
from fjsp_parallel.problem.calendars import Hours
from fjsp_parallel.problem.jobs import Operation, Pin, Work, has_flow, is_equipped, plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import PREFERENCES
from fjsp_parallel.problem.values.clock import Clock, dated
from fjsp_parallel.problem.values.times import Span, Time

Layout = Literal["long", "wide"]
_Rows = list[list[Cell]]


def problem_to_sheets(problem: Problem, layout: Layout) -> list[Sheet]:
    """Every column and sheet of the problem's version is there, so it serves as a template."""
    setups: _Rows = [
        [machine, old, new, time]
        for machine, table in problem.setups.items()
        for old, row in table.items()
        for new, time in row.items()
    ]
    sheets = [
        operations_to_sheet(problem, layout, is_alone=False),
        _machines(problem),
        _windows("Downtime", problem.downtime, problem.clock),
        Sheet("Setups", [["machine", "from", "to", "duration"], *setups]),
    ]
    if problem.needs_version_2():
        sheets += [
            _windows("Breaks", problem.breaks, problem.clock),
            _calendars(problem),
            *[_people("Staff", problem.staff, problem)] * bool(problem.staff),
            *[_people("Setters", problem.setters, problem)] * bool(problem.setters),
            *[_crews(problem)] * bool(problem.crews),
            *[_tools(problem)] * bool(problem.tools),
            *[_stock(problem)] * bool(problem.materials),
            _settings(problem),
        ]
    return sheets


def operations_to_sheet(problem: Problem, layout: Layout, is_alone: bool) -> Sheet:
    """Alone, as in a CSV file, it has no clock: dates are numbers and none lies before 0."""
    clock = None if is_alone else problem.clock
    timed, sized = problem.needs_version_2(), problem.speaks_of_batches()
    attended = problem.speaks_of_staff()
    header = [*(problem.machines if layout == "wide" else ("machine", "duration")), *DETAILS]
    rows: _Rows = [["job", "step", *header, *(TIME_FIELDS if timed else ())]]
    equipped = bool(problem.tools) or any(map(is_equipped, problem.work()))
    rows[0] += ["attended"] * attended + ["size"] * sized + [*EQUIPMENT_FIELDS] * equipped
    flowing = any(map(has_flow, problem.work())) or (bool(problem.materials) and not is_alone)
    rows[0] += [*FLOW_FIELDS] * flowing + [*EARLY_FIELDS] * (early := problem.has_earliest_ends())
    work, names = problem.work_by_step(), {job.name for job in problem.jobs}
    labels = set(map(step_label, work)) if timed else set()
    used = {machine for item in work.values() for machine in item.options}
    # In the long layout, a machine that runs nothing is kept as a row with a dash.
    idle: _Rows = [[machine, "-"] for machine in problem.machines if machine not in used]

    def date_of(time: Time | None, closing: bool = False) -> Cell:
        return dated(clock, time, closing) if clock else time and max(0, time)

    for job in problem.jobs:
        after = join_jobs(job.after, names) if job.after else None
        dates = [
            date_of(job.release or None),
            date_of(job.due, True),
            None if job.weight == 1 else job.weight,
        ]
        for step, operation in zip(job.steps, job.operations, strict=True):
            item = work[job.name, step]
            options = plain_options(item)
            timings: _Rows = [[machine, time] for machine, time in options.items()]
            wide: list[Cell] = (
                [options.get(m) for m in problem.machines] if layout == "wide" else []
            )
            rules = _time_cells(operation, item, labels, clock) if timed else []
            rules += [item.attended] * attended
            rules += [None if item.size == 1 else item.size] * sized
            rules += _equipment_cells(problem, item, is_alone) if equipped else []
            rules += _flow_cells(operation, item, is_alone) if flowing else []
            rules += [job.max_early if step == job.steps[0] else None] * early
            for timing in [wide] if wide else timings + idle:
                rows.append(
                    [
                        job.name,
                        step,
                        *timing,
                        operation.parallel,
                        after,
                        item.family,
                        *dates,
                        *rules,
                    ]
                )
                after, dates, idle, rules = None, [None] * 3, [], [None] * len(rules)
    return Sheet("Operations", rows)


def _time_cells(
    operation: Operation, work: Work, labels: set[str], clock: Clock | None
) -> list[Cell]:
    pin = operation.pin or Pin()
    after = join_jobs(list(map(step_label, operation.after)), labels) if operation.after else None
    return [
        "yes" if work.unbroken else None,
        work.wait or None,
        after,
        pin.machine,
        dated(clock, pin.start),
    ]


def _equipment_cells(problem: Problem, work: Work, is_alone: bool) -> list[Cell]:
    """Without the sheets that count them, there are no crews, and one of each tool."""
    tools = {t: count for t, count in work.tools.items() if not is_alone or problem.tools[t] == 1}
    setup = _by_machine(work.setup or None)
    return [join_amounts(tools), join_amounts({} if is_alone else work.crew), setup, work.setup_for]


def _flow_cells(operation: Operation, work: Work, is_alone: bool) -> list[Cell]:
    """Without the sheet of stock, there are no materials."""
    materials = (
        None if is_alone else join_amounts(own) for own in (operation.uses, operation.makes)
    )
    return [
        _by_machine(work.first_lot),
        _by_machine(work.last_lot or None),
        work.max_wait,
        *materials,
    ]


def _by_machine(time: Time | Mapping[str, Time] | None) -> Cell:
    return join_amounts(time) if isinstance(time, Mapping) else time


def _machines(problem: Problem) -> Sheet:
    rows: _Rows = [["machine", "calendar", "unlimited"]]
    rows += [
        [m, problem.shifts.get(m), "yes" if m in problem.unlimited else None]
        for m in problem.machines
    ]
    if problem.batching:
        rows[0] += ["batch capacity", "batch time", "load"]
        for row, own in zip(rows[1:], map(problem.batching.get, problem.machines), strict=True):
            row += [own.capacity, own.time, own.load or None] if own else [None] * 3
    mounted = {"mounted": problem.mounted_families(), "mounted for": problem.mounted_labels()}
    for header, names in (pair for pair in mounted.items() if pair[1]):
        for row, cell in zip(rows, [header, *map(names.get, problem.machines)], strict=True):
            row.append(cell)
    return Sheet("Machines", rows if problem.needs_version_2() else [row[:1] for row in rows])


def _people(name: str, people: Mapping[str, tuple[str, ...]], problem: Problem) -> Sheet:
    rows: _Rows = [
        [person, machine, problem.shifts.get(person)]
        for person, machines in people.items()
        for machine in machines or ["-"]
    ]
    return Sheet(name, [["person", "machine", "calendar"], *rows])


def _crews(problem: Problem) -> Sheet:
    rows: _Rows = [[crew, heads, problem.shifts.get(crew)] for crew, heads in problem.crews.items()]
    return Sheet("Crews", [["crew", "headcount", "calendar"], *rows])


def _tools(problem: Problem) -> Sheet:
    rows: _Rows = [[tool, copies] for tool, copies in problem.tools.items()]
    return Sheet("Tools", [["tool", "copies"], *rows])


def _stock(problem: Problem) -> Sheet:
    rows: _Rows = []
    for name, own in problem.materials.items():
        rows += [[name, n, dated(problem.clock, time)] for time, n in own] or [[name, None, None]]
    return Sheet("Stock", [["item", "quantity", "arrives"], *rows])


def _windows(name: str, by_machine: Mapping[str, tuple[Span, ...]], clock: Clock | None) -> Sheet:
    rows: _Rows = [
        [machine, dated(clock, start), dated(clock, end)]
        for machine, windows in by_machine.items()
        for start, end in windows
    ]
    return Sheet(name, [["machine", "start", "end"], *rows])


def _calendars(problem: Problem) -> Sheet:
    rows: _Rows = [["calendar", "day", "start", "end"]]
    for name, calendar in problem.calendars.items():
        days: list[tuple[Cell, Hours]] = [(day.title(), it) for day, it in calendar.week.items()]
        days += calendar.exceptions.items()
        for day, hours in days:
            rows += [[name, day, *span] for span in hours] or [[name, day, None, None]]
    return Sheet("Calendar", rows)


def _settings(problem: Problem) -> Sheet:
    start, unit = (problem.clock.start, problem.clock.unit) if problem.clock else (None, None)
    rows: _Rows = [["start", start], ["unit", unit], ["objective", problem.objective]]
    if problem.has_preferences():
        rows += [[name.replace("_", " "), getattr(problem, name)] for name in PREFERENCES]
    return Sheet("Settings", [["setting", "value"], *rows])
