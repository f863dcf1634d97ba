"""Each material's stock over time, who takes from which lot, and when a delivery is needed."""

from fjsp_parallel.explaining.supplies import LedgerLine
from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, plain
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.report.materials import Materials

_COLUMNS = "material, when, what, in, out, in stock, comes from or goes to, needed by"


def materials_sheet(problem: Problem, materials: Materials) -> Sheet:
    sheet = PrintedSheet("Materials", [[*_COLUMNS.split(", ")]], is_derived=True)
    for name, ledger in materials.ledgers.items():
        sheet.rules[len(sheet.rows)], sheet.looks[len(sheet.rows), 0] = "thick", "bold"
        for line in ledger:
            if problem.clock and problem.clock.unit != "seconds":
                sheet.looks |= {(len(sheet.rows), column): "day and time" for column in (1, 7)}
            sheet.rows.append(_row(problem, materials, name, line))
    return sheet


def _row(problem: Problem, materials: Materials, name: str, line: LedgerLine) -> list[Cell]:
    (time, amount, entry), words = line.movement, Wording(problem.clock)

    def when(own: ExactTime) -> Cell:
        return shown(problem.clock, plain(own), to_the_minute=True)

    what = materials.lot_name(name, line.movement)
    if entry:
        what = f"{'used' if amount < 0 else 'made'} by {entry.job} step {entry.step}"
    others = [
        f"{plain(taken)} {'from' if amount < 0 else 'to'} {materials.lot_name(name, other)}"
        + f" of {words.moment(plain(other.time))}" * materials.is_delivery(other)
        for other, taken in line.others
    ]
    needed: Cell = None
    if materials.is_delivery(line.movement):
        needed = when(line.others[0][0].time) if others else "not for this plan"
    moved = [plain(amount), None] if amount >= 0 else [None, plain(-amount)]
    return [name, when(time), what, *moved, plain(line.stock), some(others, 6) or None, needed]
