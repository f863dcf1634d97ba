"""The load per work centre and day, as a share of its hours and in hours."""

from collections.abc import Callable

from fjsp_parallel.formats.sheets.printed_sheet import Look, PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.report.load import MOST_DAYS, DayLoad, Load


def load_sheet(load: Load) -> Sheet:
    sheet = PrintedSheet("Load", [], is_derived=True, is_list=False)
    _add_block(sheet, load, "share in use", "share", _share)
    _add_block(sheet, load, "hours of work", "hours", lambda day: _hours(day, day.busy))
    _add_block(sheet, load, "hours available", "hours", lambda day: _hours(day, day.available))
    if load.is_cut:
        sheet.rows.append([f"Only the first {MOST_DAYS} days are shown."])
    return sheet


def _add_block(
    sheet: PrintedSheet, load: Load, title: str, look: Look, value: Callable[[DayLoad], Cell]
) -> None:
    columns = {name: list(map(value, days)) for name, days in load.by_centre.items()}
    columns = {name: cells for name, cells in columns.items() if look == "share" or any(cells)}
    sheet.looks |= {(len(sheet.rows), column): "heading" for column in range(len(columns) + 1)}
    sheet.rows.append([title, *columns])
    for day, *cells in zip(load.days, *columns.values(), strict=True):
        for column, cell in enumerate(cells, 1):
            if isinstance(cell, float):
                sheet.looks[len(sheet.rows), column] = look
        sheet.rows.append([day, *cells])
    sheet.rows.append([])


def _share(day: DayLoad) -> Cell:
    if day.jobs is not None:
        return f"{day.jobs} there" if day.jobs else None
    return None if day.share is None else round(day.share, 4)


def _hours(day: DayLoad, hours: float) -> Cell:
    return round(float(hours), 2) if day.available else None
