"""Reads problems and schedules, from a file, a folder of CSV files or data frames."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from fjsp_parallel.errors import InputError, printable, refuse
from fjsp_parallel.formats.answers.profile import read_profile
from fjsp_parallel.formats.answers.read_options import (
    NO_NAMES,
    DateOrder,
    DecimalMark,
    KnownNames,
    PriorityOrder,
    ReadOptions,
    RowMeaning,
    SetupKind,
    Shortage,
    ZeroMeaning,
)
from fjsp_parallel.formats.benchmarks.text import problem_from_text
from fjsp_parallel.formats.files.decoding import decode, read_bytes
from fjsp_parallel.formats.json_files.problems import problem_from_json
from fjsp_parallel.formats.json_files.schedules import schedule_from_json
from fjsp_parallel.formats.plan_sheets.reader import recorded_clock, schedule_from_sheets
from fjsp_parallel.formats.sheets.delimited import DELIMITERS, sheet_from_text
from fjsp_parallel.formats.sheets.frames import sheet_from_frame
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.shop_tables.reader import problem_from_sheets
from fjsp_parallel.formats.wording.headers import known_headers
from fjsp_parallel.formats.workbooks import reader as workbook
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.freezing import NOTHING, items_of
from fjsp_parallel.schedule.plan import Schedule

FileName = str | os.PathLike[str]
_NO_OPTIONS = ReadOptions()
_log = logging.getLogger("fjsp_parallel")
_FOR_ANY_FILE = ("encoding", "decimal", "sheet", "instance", "missing")


@checked
def read(
    path: FileName | Any,
    *,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    start: date | str | Clock | None = None,
    columns: Mapping[str, str] = NOTHING,
    machines: Sequence[str] = (),
    priority: PriorityOrder | None = None,
    dates: DateOrder | None = None,
    zero: ZeroMeaning | None = None,
    row_is: RowMeaning | None = None,
    skip_sheets: Sequence[str] = (),
    instance: str | None = None,
    frames: Mapping[str, Any] = NOTHING,
    statuses: Mapping[str, str] = NOTHING,
    sheet_kinds: Mapping[str, str] = NOTHING,
    days: str | None = None,
    profile: FileName | None = None,
    plan: Schedule | None = None,
    setups: SetupKind | None = None,
    short: Shortage | None = None,
) -> Problem:
    """Reads a problem from a workbook, CSV, JSON or benchmark text. Raises `InputError`.

    `path` may also be a folder of CSV files, a data frame, or frames by the name of their sheet.
    `frames` take the place of a workbook's sheets of those names, or are added to them.
    `start` is time 0 of a table with dates: a date and time, or the clock of an earlier plan.
    The other options are needed only where an error asks for them. `profile` is a file of such
    answers, as the command saves them. With the `plan` that is to be checked or replanned, a
    table starts when that does, and the file may name orders that only the plan still has.
    With `setups="separate"`, a routing's setup is work of its own on every machine.
    `short="make"` creates orders for components that are short; "ignore" takes them to be there.
    """
    plan = getattr(plan, "schedule", plan)
    options = ReadOptions(
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        start=start or (plan.clock if plan else None),
        columns=columns,
        machines=machines,
        priority=priority,
        dates=dates,
        zero=zero,
        row_is=row_is,
        skip_sheets=skip_sheets,
        instance=instance,
        statuses=statuses,
        sheet_kinds=sheet_kinds,
        days=days,
        setups=setups,
        short=short,
        known=KnownNames.of(plan) if plan else NO_NAMES,
    )
    return read_with(path, options.over(read_profile(Path(profile)) if profile else ()), frames)


def read_with(
    path: FileName | Any, options: ReadOptions, frames: Mapping[str, Any] = NOTHING
) -> Problem:
    if not isinstance(path, str | os.PathLike):
        own = path if isinstance(path, Mapping) else {"": path}
        return problem_from_sheets(_with_frames(_with_frames([], own), frames), "", options)
    with faults_within(path):
        if Path(path).is_dir():
            name = printable(Path(path).resolve().name).strip()
            sheets = sheets_in_files(files_in(Path(path)), options.encoding)
            return problem_from_sheets(_with_frames(sheets, frames), name, options)
        return parse_problem(read_bytes(Path(path)), Path(path), options, frames)


def parse_problem(
    data: bytes, path: Path, options: ReadOptions = _NO_OPTIONS, frames: Mapping[str, Any] = NOTHING
) -> Problem:
    name = printable(path.stem).strip()
    if _is_workbook(data, path):
        sheets, title = workbook.sheets_from_workbook(data)
        name = name if title is None else title
        return problem_from_sheets(_with_frames(sheets, frames), name, options)
    text = decode(data, options.encoding)
    is_json = _is_json(text, path)
    if not is_json and (path.suffix.lower() in DELIMITERS or _has_table_header(text)):
        sheets = _with_frames([sheet_from_text(text)], frames)
        return problem_from_sheets(sheets, name, replace(options, sheet=None))
    _refuse_table_options(options, frames)
    return (
        problem_from_json(text, name, options.known.jobs)
        if is_json
        else problem_from_text(text, name, options.instance)
    )


def sheet_files(folder: Path) -> list[Path]:
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in DELIMITERS)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [path for path in files if not path.name.startswith((".", "~"))]


def files_in(folder: Path) -> dict[str, bytes]:
    files = {}
    for path in sheet_files(folder):
        with faults_within(path.name):
            files[path.name] = read_bytes(path)
    return files


def sheets_in_files(files: Mapping[str, bytes], encoding: str | None) -> list[Sheet]:
    """A sheet for each CSV file, by its name."""
    sheets = []
    for name, data in files.items():
        with faults_within(name):
            if data.strip():
                sheet = sheet_from_text(decode(data, encoding))
                sheets.append(replace(sheet, name=Path(name).stem))
            else:
                _log.warning(printable(f"{name} is empty, and is left out. Did its export fail?"))
    if not sheets:
        raise InputError("this folder has no CSV files")
    return sheets


def _with_frames(sheets: list[Sheet], frames: Mapping[str, Any]) -> list[Sheet]:
    given = [sheet_from_frame(str(name), frame) for name, frame in items_of(frames, "frames")]
    replaced = {sheet.name.casefold() for sheet in given}
    return [sheet for sheet in sheets if sheet.name.casefold() not in replaced] + given


def _refuse_table_options(options: ReadOptions, frames: Mapping[str, Any]) -> None:
    given = [option for option, _ in options.answers() if option not in _FOR_ANY_FILE]
    given += ["start"] * isinstance(options.start, date) + ["frames"] * bool(frames)
    if given:
        raise refuse(given[0].replace("-", " "), "this option is for tables, and the file is none")


class PlanFile:
    """Opened before the problem is read, since a table takes its start from the plan's clock."""

    def __init__(self, path: FileName, options: ReadOptions) -> None:
        self.path, self._decimal = path, options.decimal_mark
        self._content: Schedule | list[Sheet]
        with faults_within(path):
            data = read_bytes(Path(path))
            if _is_workbook(data, Path(path)):
                self._content = workbook.sheets_from_workbook(data)[0]
            elif _is_json(text := decode(data, options.encoding), Path(path)):
                self._content = schedule_from_json(text)
            else:
                self._content = [sheet_from_text(text)]

    def clock(self) -> Clock | None:
        with faults_within(self.path):
            if isinstance(self._content, Schedule):
                return self._content.clock
            return recorded_clock(self._content, self._decimal)

    def schedule(self, problem: Problem | None) -> Schedule:
        with faults_within(self.path):
            if isinstance(self._content, Schedule):
                return self._content
            return schedule_from_sheets(self._content, self._decimal, problem)

    def informing(self, options: ReadOptions) -> ReadOptions:
        """For reading its problem. Its own faults are named when it is read with that."""
        options = replace(options, start=options.start or self.clock())
        with suppress(InputError):
            plan = self.schedule(None)
            return replace(options, known=KnownNames.of(plan), takes_statuses=not plan.has_facts)
        return options

    @property
    def sheets(self) -> list[Sheet]:
        return [] if isinstance(self._content, Schedule) else self._content


def sheets_of(path: Path, encoding: str | None) -> list[Sheet]:
    if path.is_dir():
        return sheets_in_files(files_in(path), encoding)
    return sheets_in(read_bytes(path), path, encoding)


def sheets_in(data: bytes, path: Path, encoding: str | None) -> list[Sheet]:
    if _is_workbook(data, path):
        return workbook.sheets_from_workbook(data)[0]
    return [sheet_from_text(decode(data, encoding))]


@checked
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
    return PlanFile(path, ReadOptions(encoding=encoding, decimal=decimal)).schedule(problem)


@contextmanager
def faults_within(path: FileName) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(path) from None


def _is_workbook(data: bytes, path: Path) -> bool:
    """Some programs call their text exports .xls."""
    if path.suffix.lower() == ".numbers":
        raise InputError("this kind of spreadsheet cannot be read; save it as XLSX or CSV")
    is_named_so = path.suffix.lower() in workbook.EXTENSIONS and path.suffix.lower() != ".xls"
    return is_named_so or data.startswith(workbook.SIGNATURES)


def _is_json(text: str, path: Path) -> bool:
    extension = path.suffix.lower()
    return extension == ".json" or (extension not in DELIMITERS and text.lstrip().startswith("{"))


def _has_table_header(text: str) -> bool:
    """Excel saves tab-separated tables as .txt, which is also what benchmarks are called."""
    lines = [line for line in text[:20_000].splitlines() if not line.lstrip().startswith("#")]
    return any(
        known_headers(line.split(mark)) > 1 and "number of" not in line.casefold()
        for line in lines
        for mark in ",;\t"
        if mark in line
    )
