"""Each setter's setups, in order, and the load of tools and crews."""

from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.plan_sheets.people import rule_off_days
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.equipment import EquipmentLoad
from fjsp_parallel.report.people import Roster

_COLUMNS = "setter, start, end, machine, from, to, takes, for jobs, work starts"


def setups_sheet(problem: Problem, roster: Roster) -> Sheet:
    clock, length = problem.clock, Wording(problem.clock).rough_work
    sheet = PrintedSheet("Setups by setter", [[*_COLUMNS.split(", ")]], is_derived=True)
    for setter, setups in roster.setups_to_do().items():
        first = len(sheet.rows)
        for setup in setups:
            run = setup.run
            start, end, work_starts = (
                shown(clock, time, to_the_minute=True) for time in (*setup.span, run.start)
            )
            takes: Cell = length(setup.length) if clock else setup.length
            what = run.machine, setup.before or None, setup.after or None
            sheet.rows.append([setter, start, end, *what, takes, setup.jobs, work_starts])
        rule_off_days(sheet, first, clock, (1, 2, 8))
    return sheet


def equipment_sheet(problem: Problem, equipment: EquipmentLoad) -> Sheet:
    length = Wording(problem.clock).rough_work
    header: list[Cell] = ["name", "kind", "number", "in use", "available", "share in use"]
    sheet = PrintedSheet("Tools and crews", [header], is_derived=True)
    for name, (kind, count, use) in equipment.loads.items():
        sheet.looks[len(sheet.rows), 5] = "share"
        times: list[Cell] = [length(time) if problem.clock else time for time in use]
        sheet.rows.append([name, kind, count, *times, round(use.share, 4)])
    return sheet
