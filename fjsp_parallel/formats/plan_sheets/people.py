"""What each person does, in order, and how busy they are."""

from datetime import datetime
from functools import cache, partial

from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.plan_sheets.work_lists import joined
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.orders import START_QUANTITY, start_quantities
from fjsp_parallel.report.people import Roster
from fjsp_parallel.verification.runs import Sequences

_COLUMNS = "person, start, free at, machine, jobs, steps, attends, runs on until"


def people_sheets(problem: Problem, roster: Roster, sequences: Sequences) -> list[Sheet]:
    lists = [_work_lists(problem, roster, sequences)] if problem.staff else []
    return [*lists, _utilisation(problem, roster)]


def _work_lists(problem: Problem, roster: Roster, sequences: Sequences) -> Sheet:
    clock, length = problem.clock, cache(Wording(problem.clock).rough_work)
    header: list[Cell] = [*_COLUMNS.split(", "), *["batch"] * bool(problem.batching)]
    pieces = start_quantities(problem)
    sheet = PrintedSheet(
        "Work lists by person", [header + [START_QUANTITY] * bool(pieces)], is_derived=True
    )
    moment = partial(shown, clock, to_the_minute=True)

    for person, duties in roster.duties.items():
        first, to_do = len(sheet.rows), (duty for duty in duties if sequences.is_to_do(duty[0]))
        for run, freed, attended in to_do:
            cells: list[Cell] = [
                person,
                moment(run.start),
                moment(freed),
                run.machine,
                " + ".join(entry.job for entry in run.entries),
                " + ".join(str(entry.step) for entry in run.entries),
                length(attended) if clock else attended,
                moment(run.end) if freed < run.end else None,
                run.batch,
            ]
            starts = [joined([pieces.get((e.job, e.step)) for e in run.entries])] if pieces else []
            sheet.rows.append(cells[: len(header)] + starts)
        rule_off_days(sheet, first, clock, (1, 2, 7))
    return sheet


def rule_off_days(
    sheet: PrintedSheet, first: int, clock: Clock | None, dated: tuple[int, ...]
) -> None:
    """The rows from `first` on are one person's. The first `dated` column has their starts."""
    day = None
    for row in range(first, len(sheet.rows)):
        if row == first:
            sheet.rules[row], sheet.looks[row, 0] = "thick", "bold"
        start = sheet.rows[row][dated[0]]
        if isinstance(start, datetime) and clock and clock.unit != "seconds":
            sheet.looks |= {(row, column): "day and time" for column in dated}
            if row > first and day != start.date():
                sheet.rules[row] = "thin"
            day = start.date()


def _utilisation(problem: Problem, roster: Roster) -> Sheet:
    length = Wording(problem.clock).rough_work
    sheet = PrintedSheet(
        "People", [["person", "busy", "available", "share in use"]], is_derived=True
    )
    for person, use in roster.people.items():
        sheet.looks[len(sheet.rows), 3] = "share"
        times: list[Cell] = [length(time) if problem.clock else time for time in use]
        sheet.rows.append([person, *times, round(use.share, 4)])
    return sheet
