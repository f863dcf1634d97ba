"""After a replan: the orders whose finish has moved, and every step that has."""

from collections.abc import Sequence
from datetime import datetime

from fjsp_parallel.formats.plan_sheets.orders import gap, shown
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.schedule.changes import Change, Changes
from fjsp_parallel.schedule.moves import Finish

_ORDERS = "order, change, was to finish, finishes, later by, earlier by"
_STEPS = "machine, change, job, step, start, was on, was at, person, was by"


def change_sheets(changes: Changes) -> list[Sheet]:
    finishes = sorted(
        changes.finishes, key=lambda f: (f.is_late == f.was_late, (f.before or 0) - f.after)
    )
    steps = [_step_row(change, changes) for change in changes.by_kind]
    steps.sort(key=lambda pair: pair[0])
    sheets = [
        _sheet("Changed orders", _ORDERS, [_order_row(finish, changes) for finish in finishes]),
        _sheet("Changed steps", _STEPS, [row for _, row in steps]),
    ]
    return [sheet for sheet in sheets if sheet.rows[1:]]


def _order_row(own: Finish, changes: Changes) -> list[Cell]:
    shift = 0 if own.before is None else plain(exact(own.after) - exact(own.before))
    state = "late" if own.is_late else "on time"
    said = "new, and" if own.before is None else "now" if own.is_late != own.was_late else "still"

    change = f"{said} {state}" if own.due is not None else "new" if own.before is None else None
    times = (_moment(time, changes) for time in (own.before, own.after))
    return [own.job, change, *times, *(gap(changes.clock, time) for time in (shift, -shift))]


def _step_row(change: Change, changes: Changes) -> tuple[tuple[str, Time], list[Cell]]:
    kind, old, new = change
    entry = new or old
    assert entry is not None
    row: list[Cell] = [entry.machine, kind, entry.job, entry.step]
    row.append(_moment(new.start, changes) if new else None)
    row.append(old.machine if old and old.machine != entry.machine else None)
    row.append(_moment(old.start, changes) if old else None)
    row += [entry.person, old.person if old and old.person != entry.person else None]
    return (entry.machine, entry.start), row


def _moment(time: Time | None, changes: Changes) -> Cell:
    return None if time is None else shown(changes.clock, time, to_the_minute=True)


def _sheet(name: str, columns: str, rows: Sequence[list[Cell]]) -> Sheet:
    """Without the columns that stay empty."""
    header: list[Cell] = [*columns.split(", ")]
    used = [column for column in range(len(header)) if any(row[column] is not None for row in rows)]
    sheet = PrintedSheet(name, [[own[c] for c in used] for own in (header, *rows)], is_derived=True)
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, datetime) and not cell.second:
                sheet.looks[row, column] = "day and time"
            elif cell in ("now late", "new, and late") and column == 1:
                sheet.looks[row, column] = "late"
    return sheet
