"""A row for each operation, which is the schedule itself."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.wording.headers import role_of
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import to_the_second
from fjsp_parallel.report.orders import detail_names
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation

EARLIER = "Earlier work"
_Entries = Sequence[ScheduledOperation]


def operations_sheet(schedule: Schedule, with_earlier: bool = False) -> Sheet:
    """Work that is no longer in the problem has rows here only if there is no other sheet."""
    others = {"cut short": schedule.cut_short, "earlier": schedule.earlier if with_earlier else ()}
    return _sheet("Operations", schedule, {mark: own for mark, own in others.items() if own})


def earlier_sheet(schedule: Schedule) -> Sheet:
    return _sheet(EARLIER, Schedule(schedule.earlier, clock=schedule.clock), {})


def _sheet(name: str, schedule: Schedule, marked: dict[str, _Entries]) -> Sheet:
    clock, entries = schedule.clock, [*schedule.operations, *chain(*marked.values())]
    optional = {
        "batch": schedule.has_batches,
        "person": schedule.has_people,
        "actual": schedule.has_facts,
        "remaining": schedule.has_facts,
        "family": any(entry.family for entry in entries),
        "rest": any(entry.rest is not None for entry in entries),
        "setup_start": any(entry.setup_start is not None for entry in entries),
        "setup_end": any(entry.setup_end is not None for entry in entries),
        "setter": any(entry.setter for entry in entries),
        "kept": any(entry.kept for entry in entries),
        "setup_for": any(entry.setup_for for entry in entries),
        "wait_broken": any(entry.wait_broken for entry in entries),
    }
    columns: dict[str, list[Cell]] = {
        key: list(map(attrgetter(key), entries))
        for key in ("job", "step", "machine", "start", "end")
    }
    if clock:
        for key in ("start", "end"):
            columns[f"{key}s at"] = [to_the_second(clock, getattr(e, key)) for e in entries]
    for key in ("parallel", *(key for key, is_used in optional.items() if is_used)):
        columns[key.replace("_", " ")] = list(map(attrgetter(key), entries))
    for key in columns.keys() & {"actual", "kept", "wait broken"}:
        columns[key] = ["yes" if is_so else None for is_so in columns[key]]
    marks = [None] * len(schedule.operations) + [mark for mark, own in marked.items() for _ in own]
    columns |= {mark: ["yes" if own == mark else None for own in marks] for mark in marked}
    return Sheet(name, [list(columns), *map(list, zip(*columns.values(), strict=True))])


def operations_with_details(problem: Problem, schedule: Schedule) -> list[list[Cell]]:
    header, *rows = operations_sheet(schedule).rows
    details = {job.name: job.details for job in problem.jobs}
    names = [
        name
        for name in detail_names(problem)
        if name not in header
        and not (schedule.has_batches and role_of(name, {"batch": ("batch",)}))
        and not (problem.staff and role_of(name, {"person": ("person",)}))
    ]
    return [[*header, *names], *([*row, *map(details[str(row[0])].get, names)] for row in rows)]
