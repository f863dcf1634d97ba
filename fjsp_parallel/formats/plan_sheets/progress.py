"""A row for each step that is not known to be done, for the shop floor to fill in."""

from datetime import datetime

from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation

_SHORT_UNIT = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days"}
# Beyond these, which start first, a step's row is typed in as any other.
_MOST_ROWS = 5000


def progress_sheet(problem: Problem, schedule: Schedule) -> Sheet:
    """What is planned stands in columns of its own, so that no plan is read as a report."""
    clock, words = problem.clock, Wording(problem.clock)
    remaining = f"remaining ({_SHORT_UNIT[clock.unit]})" if clock else "remaining"
    has_pieces = any("quantity" in job.details for job in problem.jobs)
    to_fill = ["started", "finished", remaining, *["person"] * bool(problem.staff)]
    to_fill += ["quantity done"] * has_pieces
    header: list[Cell] = [
        "job",
        "step",
        "machine",
        *to_fill,
        "planned start",
        "planned end",
        "note",
    ]
    sheet, first = PrintedSheet("Progress", [header]), 3 + len(to_fill)

    def note(entry: ScheduledOperation) -> str | None:
        said = [f"running since {words.moment(entry.start)}"] * entry.actual
        said += [f"by {entry.person}"] * bool(entry.person)
        said += [f"nest {entry.parallel}"] * bool(entry.parallel)
        return ", ".join(said + [f"batch {entry.batch}"] * bool(entry.batch)) or None

    open_ = [e for e in schedule.operations if not e.actual or e.remaining is not None]
    for row, entry in enumerate(sorted(open_, key=lambda e: e.start)[:_MOST_ROWS], 1):
        times = [shown(clock, time, to_the_minute=True) for time in (entry.start, entry.end)]
        blanks = [None] * len(to_fill)
        sheet.rows.append([entry.job, entry.step, entry.machine, *blanks, *times, note(entry)])
        for column in range(3, first):
            sheet.looks[row, column] = "time to fill in" if clock and column < 5 else "to fill in"
        if isinstance(times[0], datetime) and not times[0].second:
            sheet.looks |= {(row, column): "day and time" for column in (first, first + 1)}
    return sheet
