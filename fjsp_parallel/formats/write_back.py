"""The user's own table of orders or operations, with the plan's dates and machines added."""

from datetime import datetime
from pathlib import Path

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.sheets.delimited import DELIMITERS, sheet_to_bytes
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet, Shown, Unusable, cell_text
from fjsp_parallel.formats.wording.headers import parse_header
from fjsp_parallel.formats.wording.vocabulary import label_key
from fjsp_parallel.formats.workbooks.writer import workbook_to_bytes
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import SourceRows
from fjsp_parallel.problem.values.clock import to_the_second
from fjsp_parallel.schedule.plan import Schedule

EXTENSIONS = (".csv", ".tsv", ".xlsx")


def source_of(problem: Problem) -> SourceRows:
    if (source := problem.provenance.source) is None:
        raise refuse("--write-back", "the problem is no table, so it has no rows to give back")
    return source


def write_back(problem: Problem, schedule: Schedule, path: Path) -> Path:
    check_output(path, EXTENSIONS)
    sheet, extension = _with_plan(problem, schedule), path.suffix.lower()
    if extension not in DELIMITERS:
        return write_atomically(path, workbook_to_bytes([sheet], None))
    sheet.rows = [list(map(_for_import, cells)) for cells in sheet.rows]
    return write_atomically(path, sheet_to_bytes(sheet, DELIMITERS[extension]))


def _for_import(cell: Cell) -> Cell:
    """Odoo and ERPNext take no T between date and time."""
    return f"{cell:%Y-%m-%d %H:%M:%S}" if isinstance(cell, datetime) else cell


def _with_plan(problem: Problem, schedule: Schedule) -> Sheet:
    source, clock = source_of(problem), problem.clock
    entries = {(entry.job, entry.step): entry for entry in schedule.operations}
    header, *rows = (list(map(_as_it_came, cells)) for cells in source.rows)
    width = max(map(len, source.rows))
    header += [None] * (width - len(header))
    columns = [_column(header, name) for name in _headers(list(map(cell_text, header)))]
    for cells, steps in zip(rows, source.steps, strict=True):
        cells += [None] * (len(header) - len(cells))
        found = (entries[step] for step, machines in steps if entries[step].machine in machines)
        if own := sorted(found, key=lambda entry: entry.start):
            times = own[0].start, max(entry.end for entry in own)
            added = [to_the_second(clock, time) if clock else time for time in times]
            machines = ", ".join(dict.fromkeys(entry.machine for entry in own))
            for column, cell in zip(columns, (*added, machines), strict=True):
                cells[column] = cell
    return Sheet(source.name or "Plan", [header, *rows])


def _as_it_came(cell: Cell) -> Cell:
    return cell_text(cell) if isinstance(cell, Shown | Unusable) else cell


def _headers(headers: list[str]) -> list[str]:
    """In an export with a child table of steps, they belong to that table."""
    child = next((header for header in headers if parse_header(header).child == "steps"), "")
    if child.endswith(")"):
        names = "Planned Start Time", "Planned End Time", "Planned Machine"
        return [f"{name} ({child.rpartition(' (')[2]}" for name in names]
    table = child.partition("/")[0] + "/" * bool(child)
    return [f"{table}Planned {what}" for what in ("start", "end", "machine")]


def _column(header: list[Cell], name: str) -> int:
    """Yesterday's is filled anew."""
    keys = [label_key(cell_text(cell)) for cell in header]
    if label_key(name) in keys:
        return keys.index(label_key(name))
    header.append(name)
    return len(header) - 1
