"""The file that the board was given, held in memory, and how it is to be read."""

import logging
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from fjsp_parallel.errors import Fault, InputError, printable, quote, refuse
from fjsp_parallel.formats.answers.read_options import Answer, ReadOptions, subject_of
from fjsp_parallel.formats.files.decoding import read_bytes
from fjsp_parallel.formats.progress.files import reports_in, unheeded_progress
from fjsp_parallel.formats.reading import (
    PlanFile,
    faults_within,
    files_in,
    parse_problem,
    sheets_in,
    sheets_in_files,
)
from fjsp_parallel.formats.sheets.delimited import DELIMITERS
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import is_progress
from fjsp_parallel.formats.shop_tables.reader import problem_from_sheets
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.names import is_name
from fjsp_parallel.schedule.plan import Schedule

_START_IN_THE_PAGES_WORDS = {
    "as given by --start": "as you gave it",
    "now, as no --start was given": "now, as none was given",
}
_LONGEST_NAME = 255
_log = logging.getLogger("fjsp_parallel")


@dataclass(frozen=True)
class Source:
    """`answers` are pairs of an option and its value, which go over the `given` options."""

    name: str
    files: Mapping[str, bytes]
    is_folder: bool
    given: ReadOptions
    plan: PlanFile | None = None
    answers: tuple[Answer, ...] = ()

    @classmethod
    def on_disk(cls, path: Path, given: ReadOptions, plan: PlanFile | None) -> "Source":
        name = printable(path.resolve().name if path.is_dir() else path.name)
        with faults_within(path):
            files = files_in(path) if path.is_dir() else {name: read_bytes(path)}
        return cls(name, files, path.is_dir(), given, plan)

    @classmethod
    def dropped(cls, files: Mapping[str, bytes]) -> "Source":
        """Several files are the sheets of one workbook. A name is a label, and is never opened."""
        for name in files:
            if not is_name(name) or len(name) > _LONGEST_NAME or {*"/\\\0"} & {*name}:
                raise refuse(quote(ascii(name)[1:-1]), "a file's name is needed here, and no path")
        if len(files) == 1:
            return cls(next(iter(files)), files, False, ReadOptions())
        if not files or any(Path(name).suffix.lower() not in DELIMITERS for name in files):
            raise InputError("drop one workbook, or several CSV files that are its sheets")
        return cls("CSV files", dict(sorted(files.items())), True, ReadOptions())

    @property
    def stem(self) -> str:
        return self.name if self.is_folder else Path(self.name).stem

    @cached_property
    def digest(self) -> str:
        return sha256(b"".join(sha256(data).digest() for data in self.files.values())).hexdigest()

    def answered(self, option: str, value: str) -> "Source":
        others = (own for own in self.answers if subject_of(own) != subject_of((option, value)))
        return replace(self, answers=(*others, (option, value)))

    def read(self) -> tuple[Problem, list[Fault]]:
        """Also says how it was read, in lines that may offer another reading."""
        options = self.options()
        with faults_within(self.name), _warnings() as warnings:
            if self.is_folder:
                problem = problem_from_sheets(self.sheets(), self.name, options)
            else:
                problem = parse_problem(self.files[self.name], Path(self.name), options)
            sheet = problem.provenance.progress_sheet
            if sheet and reports_in(self.sheets(), "its progress", problem, options):
                raise unheeded_progress(sheet)
        how = problem.provenance
        others, start = (
            dict(how.other_readings),
            _START_IN_THE_PAGES_WORDS.get(how.start, how.start),
        )
        lines = (
            Fault("", own.replace(how.start, start), (), others.get(own, ())) for own in how.lines
        )
        return problem, list(dict.fromkeys([*warnings, *lines]))

    def given_plan(self, problem: Problem) -> Schedule | None:
        if self.plan is None:
            return None
        progress = list(filter(is_progress, self.plan.sheets))
        if reports_in(progress, "the plan", problem, self.options()):
            raise InputError(
                "the plan reports progress; give it to fjsp replan, and open the result"
            )
        return self.plan.schedule(problem).on_clock(problem.clock)

    def sheets(self) -> list[Sheet]:
        encoding = self.options().encoding
        if self.is_folder:
            return sheets_in_files(self.files, encoding)
        return sheets_in(self.files[self.name], Path(self.name), encoding)

    def options(self) -> ReadOptions:
        return self.given.answered(self.answers)


@contextmanager
def _warnings() -> Iterator[list[Fault]]:
    """Those of this thread. The terminal has them too, but nobody is looking at it."""
    said: list[Fault] = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING and record.thread == thread:
            said.append(Fault("", record.getMessage(), (), tuple(getattr(record, "choices", ()))))
        return True

    thread = threading.get_ident()
    _log.addFilter(note)
    try:
        yield said
    finally:
        _log.removeFilter(note)
