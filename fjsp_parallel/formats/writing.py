"""Writes problems and schedules by file name."""

import logging
import threading
from datetime import date
from pathlib import Path
from typing import get_args

from fjsp_parallel.errors import InputError, printable, refuse, require_choice
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.benchmarks.writer import problem_to_text
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.json_files.problems import problem_to_json
from fjsp_parallel.formats.json_files.schedules import schedule_to_json
from fjsp_parallel.formats.losses import losses
from fjsp_parallel.formats.plan_sheets.operations import operations_sheet
from fjsp_parallel.formats.plan_sheets.plan_book import schedule_to_sheets
from fjsp_parallel.formats.reading import FileName, faults_within, parse_problem
from fjsp_parallel.formats.sheets.delimited import DELIMITERS, sheet_to_bytes
from fjsp_parallel.formats.shop_tables.template import template_sheets
from fjsp_parallel.formats.shop_tables.writer import (
    Layout,
    operations_to_sheet,
    problem_to_sheets,
)
from fjsp_parallel.formats.workbooks.writer import workbook_to_bytes
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.report.flow import flow_figures, has_flow_figures
from fjsp_parallel.schedule.changes import Changes
from fjsp_parallel.schedule.plan import Schedule

PROBLEM_EXTENSIONS = (".json", ".csv", ".tsv", ".xlsx", ".fjs", ".txt")
SCHEDULE_EXTENSIONS = (".json", ".csv", ".tsv", ".xlsx")
_log = logging.getLogger("fjsp_parallel")


def write_problem(problem: Problem, path: FileName, layout: Layout, lossy: bool) -> Path:
    """Writes a problem, and says where. A loss that the format forces raises, unless `lossy`."""
    path = Path(path)
    require_choice("layout", layout, get_args(Layout))
    check_output(path, PROBLEM_EXTENSIONS)
    with faults_within(path):
        data = _problem_bytes(problem, path.suffix.lower(), layout)
    if lost := _lost(problem, data, path):
        if not lossy:
            raise refuse(
                str(path), f"this would lose {lost}; write JSON, or pass --lossy to accept that"
            )
        _log.warning(printable(f"{path} loses {lost}."))
    keeps_labels = path.suffix.lower() == ".json" and problem.needs_version_2()
    if not keeps_labels and (problem.centres or any(job.details for job in problem.jobs)):
        _log.info(printable(f"{path} leaves out labels, such as work centres and customers."))
    if problem.provenance.overtime:
        _log.info(printable(f"{path} leaves out the optional overtime."))
    return write_atomically(path, data)


def whole_problem_bytes(problem: Problem, extension: str) -> bytes:
    """Raises if the format would lose a rule."""
    data = _problem_bytes(problem, extension, "long")
    if lost := _lost(problem, data, Path(f"problem{extension}")):
        raise InputError(f"as {extension} the problem would lose {lost}; take JSON")
    return data


def write_template(path: Path) -> Path:
    """Never over a file that exists, which may be the template, filled in."""
    check_output(path, (".xlsx",))
    if path.exists():
        raise refuse(str(path), "this file exists; give another name")
    return write_atomically(path, workbook_to_bytes(template_sheets(date.today()), None))


def _problem_bytes(problem: Problem, extension: str, layout: Layout) -> bytes:
    if extension == ".json":
        return problem_to_json(problem).encode()
    if extension == ".xlsx":
        return workbook_to_bytes(problem_to_sheets(problem, layout), problem.name)
    if extension in DELIMITERS:
        sheet = operations_to_sheet(problem, layout, is_alone=True)
        return sheet_to_bytes(sheet, DELIMITERS[extension])
    return problem_to_text(problem).encode()


def _lost(problem: Problem, data: bytes, path: Path) -> str:
    if path.suffix.lower() == ".json":
        return ""

    thread = threading.get_ident()

    def mute(record: logging.LogRecord) -> bool:
        return record.thread != thread

    _log.addFilter(mute)
    try:
        return ", ".join(losses(problem, _read_back(problem, data, path)))
    except InputError as error:
        return f"names that this format cannot tell apart ({error.faults[0]})"
    finally:
        _log.removeFilter(mute)


def _read_back(problem: Problem, data: bytes, path: Path) -> Problem:
    try:
        return parse_problem(data, path)
    except InputError as error:
        if all(choice.option != "machines" for f in error.faults for choice in f.choices):
            raise
    # A machine with a name such as "Cleaning" is asked about, but not lost.
    return parse_problem(data, path, ReadOptions(machines=problem.machines))


def schedule_bytes(
    problem: Problem | None, schedule: Schedule, extension: str, changes: Changes | None = None
) -> bytes:
    if extension == ".xlsx":
        if problem is None:
            return workbook_to_bytes([operations_sheet(schedule, with_earlier=True)], None)
        return workbook_to_bytes(schedule_to_sheets(problem, schedule, changes), problem.name)
    if extension in DELIMITERS:
        return sheet_to_bytes(operations_sheet(schedule, with_earlier=True), DELIMITERS[extension])
    if problem and has_flow_figures(problem, schedule):
        return schedule_to_json(schedule, **flow_figures(problem, schedule)._asdict()).encode()
    return schedule_to_json(schedule).encode()
