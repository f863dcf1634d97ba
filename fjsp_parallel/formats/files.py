"""Reads and writes problems and schedules by file name."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, get_args

from fjsp_parallel.errors import InputError, printable, refuse, require_choice
from fjsp_parallel.formats.benchmark_text import problem_from_text
from fjsp_parallel.formats.benchmark_writer import problem_to_text
from fjsp_parallel.formats.decoding import decode, read_bytes
from fjsp_parallel.formats.json_problems import problem_from_json, problem_to_json
from fjsp_parallel.formats.json_schedules import schedule_from_json, schedule_to_json
from fjsp_parallel.formats.losses import losses
from fjsp_parallel.formats.output import check_output, write_atomically
from fjsp_parallel.formats.tables.delimited import sheet_from_text, sheet_to_bytes
from fjsp_parallel.formats.tables.headers import known_headers
from fjsp_parallel.formats.tables.problem_reader import problem_from_sheets
from fjsp_parallel.formats.tables.problem_writer import (
    Layout,
    operations_to_sheet,
    problem_to_sheets,
)
from fjsp_parallel.formats.tables.schedule_reader import schedule_from_sheets
from fjsp_parallel.formats.tables.schedule_writer import operations_sheet, schedule_to_sheets
from fjsp_parallel.formats.tables.workbook import sheets_from_workbook
from fjsp_parallel.formats.tables.workbook_writer import workbook_to_bytes
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule

FileName = str | os.PathLike[str]
DecimalMark = Literal["point", "comma"]
PROBLEM_EXTENSIONS = (".json", ".csv", ".tsv", ".xlsx", ".fjs", ".txt")
SCHEDULE_EXTENSIONS = (".json", ".csv", ".tsv", ".xlsx")
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_log = logging.getLogger("fjsp_parallel")


def read(
    path: FileName,
    *,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
) -> Problem:
    """Reads a problem from JSON, a spreadsheet or benchmark text. Raises `InputError`.

    The options are needed only where an error says that the file is ambiguous.
    """
    with _faults_within(path):
        return parse_problem(read_bytes(Path(path)), Path(path), encoding, decimal, sheet)


def parse_problem(
    data: bytes,
    path: Path,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
) -> Problem:
    name = printable(path.stem).strip()
    if _is_workbook(data, path):
        sheets, title = sheets_from_workbook(data)
        return problem_from_sheets(sheets, name if title is None else title, _mark(decimal), sheet)
    text = decode(data, encoding)
    if _is_json(text, path):
        return problem_from_json(text, name)
    if path.suffix.lower() in _DELIMITERS or _has_table_header(text):
        return problem_from_sheets([sheet_from_text(text)], name, _mark(decimal), None)
    return problem_from_text(text, name)


def read_schedule(
    path: FileName,
    problem: Problem | None = None,
    *,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
) -> Schedule:
    """Reads a schedule from JSON or a spreadsheet, without validating it.

    With the problem, a name that has outer spaces is recognised in a cell without them.
    """
    with _faults_within(path):
        data = read_bytes(Path(path))
        if _is_workbook(data, Path(path)):
            return schedule_from_sheets(sheets_from_workbook(data)[0], _mark(decimal), problem)
        text = decode(data, encoding)
        if _is_json(text, Path(path)):
            return schedule_from_json(text)
        return schedule_from_sheets([sheet_from_text(text)], _mark(decimal), problem)


def write(
    problem: Problem, path: FileName, *, layout: Layout = "long", lossy: bool = False
) -> Path:
    """Writes a problem, and says where. A loss that the format forces raises, unless `lossy`."""
    path = Path(path)
    require_choice("layout", layout, get_args(Layout))
    check_output(path, PROBLEM_EXTENSIONS)
    with _faults_within(path):
        data = _problem_bytes(problem, path.suffix.lower(), layout)
    if lost := "" if path.suffix.lower() == ".json" else _lost(problem, data, path):
        if not lossy:
            raise refuse(
                str(path), f"this would lose {lost}; write JSON, or pass --lossy to accept that"
            )
        _log.warning(printable(f"{path} loses {lost}."))
    return write_atomically(path, data)


def _problem_bytes(problem: Problem, extension: str, layout: Layout) -> bytes:
    if extension == ".json":
        return problem_to_json(problem).encode()
    if extension == ".xlsx":
        return workbook_to_bytes(problem_to_sheets(problem, layout), problem.name)
    if extension in _DELIMITERS:
        return sheet_to_bytes(operations_to_sheet(problem, layout, None), _DELIMITERS[extension])
    return problem_to_text(problem).encode()


def _lost(problem: Problem, data: bytes, path: Path) -> str:
    def mute(_: logging.LogRecord) -> bool:
        return False

    _log.addFilter(mute)
    try:
        return ", ".join(losses(problem, parse_problem(data, path)))
    except InputError as error:
        return f"names that this format cannot tell apart ({error.faults[0]})"
    finally:
        _log.removeFilter(mute)


def schedule_bytes(problem: Problem, schedule: Schedule, extension: str) -> bytes:
    if extension == ".xlsx":
        return workbook_to_bytes(schedule_to_sheets(problem, schedule), problem.name)
    if extension in _DELIMITERS:
        return sheet_to_bytes(operations_sheet(schedule), _DELIMITERS[extension])
    return schedule_to_json(schedule).encode()


@contextmanager
def _faults_within(path: FileName) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(path) from None


def _is_workbook(data: bytes, path: Path) -> bool:
    if path.suffix.lower() in (".ods", ".xlsb", ".numbers"):
        raise InputError("this kind of spreadsheet cannot be read; save it as XLSX or CSV")
    return path.suffix.lower() == ".xlsx" or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _is_json(text: str, path: Path) -> bool:
    extension = path.suffix.lower()
    return extension == ".json" or (extension not in _DELIMITERS and text.lstrip().startswith("{"))


def _has_table_header(text: str) -> bool:
    """Excel saves tab-separated tables as .txt, which is also what benchmarks are called."""
    lines = [line for line in text[:20_000].splitlines() if not line.lstrip().startswith("#")]
    return any(
        known_headers(line.split(mark)) > 1 and "number of" not in line.casefold()
        for line in lines
        for mark in ",;\t"
    )


def _mark(decimal: DecimalMark | None) -> str | None:
    if decimal is None:
        return None
    require_choice("decimal", decimal, get_args(DecimalMark))
    return "." if decimal == "point" else ","
