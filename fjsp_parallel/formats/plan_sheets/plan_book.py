"""Which sheets a plan's workbook has, and its summary."""

from fjsp_parallel.formats.plan_sheets.changes import change_sheets
from fjsp_parallel.formats.plan_sheets.equipment import equipment_sheet, setups_sheet
from fjsp_parallel.formats.plan_sheets.load import load_sheet
from fjsp_parallel.formats.plan_sheets.materials import materials_sheet
from fjsp_parallel.formats.plan_sheets.operations import earlier_sheet, operations_sheet
from fjsp_parallel.formats.plan_sheets.orders import jobs_sheet, orders_sheet, shown
from fjsp_parallel.formats.plan_sheets.people import people_sheets
from fjsp_parallel.formats.plan_sheets.progress import progress_sheet
from fjsp_parallel.formats.plan_sheets.work_lists import daily_work_lists, work_lists
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import PREFERENCES
from fjsp_parallel.report.equipment import EquipmentLoad
from fjsp_parallel.report.load import daily_load
from fjsp_parallel.report.materials import Materials
from fjsp_parallel.report.people import Roster
from fjsp_parallel.report.summary import figures, verdict_lines
from fjsp_parallel.schedule.changes import Changes
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.runs import Sequences

_CLAIMS = ("status", "method", "objective", "value", "lower_bound", "makespan")


def schedule_to_sheets(
    problem: Problem, schedule: Schedule, changes: Changes | None = None
) -> list[Sheet]:
    sequences, sheets = Sequences(problem, schedule), [operations_sheet(schedule)]
    if load := daily_load(problem, sequences, schedule.makespan):
        lists = daily_work_lists(problem, schedule, sequences)
        sheets += [lists, orders_sheet(problem, schedule), load_sheet(load)]
    else:
        sheets += [work_lists(problem, sequences), jobs_sheet(problem, schedule)]
        if any(job.due is not None or job.details for job in problem.jobs):
            sheets.append(orders_sheet(problem, schedule))
    roster = Roster(problem, schedule, sequences)
    if problem.tools or problem.crews:
        sheets.append(equipment_sheet(problem, EquipmentLoad(problem, schedule, sequences, roster)))
    if problem.materials:
        sheets.append(materials_sheet(problem, Materials(problem, schedule)))
    if problem.people:
        sheets[2:2] = people_sheets(problem, roster, sequences)
    if problem.setters:
        sheets.insert(2, setups_sheet(problem, roster))
    sheets += change_sheets(changes) if changes else []
    sheets += [progress_sheet(problem, schedule), _summary(problem, schedule, changes)]
    return sheets + ([earlier_sheet(schedule)] if schedule.earlier else [])


def _summary(problem: Problem, schedule: Schedule, changes: Changes | None) -> Sheet:
    """The first rows are read back."""
    rows: list[list[Cell]] = [["problem", problem.name]]
    rows += [[name.replace("_", " "), getattr(schedule, name)] for name in _CLAIMS]
    if clock := problem.clock:
        rows += [["clock start", clock.start], ["clock unit", clock.unit]]
        rows.append(["finishes", shown(clock, schedule.makespan)])
    times = {"now": schedule.now, "frozen until": schedule.frozen_until}
    times["stock counted"] = schedule.stock_counted
    stated = times | {name.replace("_", " "): getattr(schedule, name) for name in PREFERENCES}
    rows += [[name, own] for name, own in stated.items() if own is not None]
    rows += [["stock mark", f"#{schedule.stock_mark}"]] * bool(schedule.stock_mark)
    sheet = PrintedSheet("Summary", rows, is_derived=True, is_list=False)
    sheet.looks |= {(0, 0): "heading", (0, 1): "heading"}
    in_words = [f"{name}: {value}" for name, value in figures(problem, schedule).items()]
    for title, lines in (
        ("in words", [*in_words, *verdict_lines(problem, schedule)]),
        ("what changed", changes.lines() if changes else ()),
        ("how it was read", problem.provenance.lines),
    ):
        rows += [[]] * bool(lines)
        for number, line in enumerate(lines):
            sheet.looks[len(rows), 1] = "wrapped"
            rows.append([None if number else title, line[:2000]])
    return sheet
