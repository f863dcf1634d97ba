"""Where the command finds the shop floor's reports, so that none is passed over."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fjsp_parallel.cli.options import Reading
from fjsp_parallel.formats.answers.read_options import ReadOptions, header_and_meaning
from fjsp_parallel.formats.progress.files import read_progress, reports_in, unheeded_progress
from fjsp_parallel.formats.progress.reader import FOR_PROGRESS
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import is_progress
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.reports import StepReport


def read_week(
    reading: Reading, problem_file: Path, plan_file: Path, progress_file: Path | None
) -> tuple[Problem, Schedule, list[StepReport] | None]:
    """Unless a file is named, what was typed into either workbook is the progress."""
    plan, options = reading.plan_file(plan_file), _options(reading)
    columns = [text for text in reading.column or () if not text.startswith(FOR_PROGRESS)]
    dates = None if problem_file.suffix.lower() == ".json" else reading.dates
    problem = replace(reading, column=columns, dates=dates).problem(problem_file, plan.clock())
    if progress_file:
        return problem, plan.schedule(problem), read_progress(progress_file, problem, **options)
    sheets = list(filter(is_progress, plan.sheets))
    reports = reports_in(sheets, plan_file, problem, ReadOptions(**options)) or []
    if problem.provenance.progress_sheet:
        reports += read_progress(problem_file, problem, **options)
    return problem, plan.schedule(problem), reports or None


def refuse_progress(reading: Reading, path: Path, problem: Problem) -> None:
    sheet = problem.provenance.progress_sheet
    if sheet and read_progress(path, problem, **_options(reading)):
        raise unheeded_progress(sheet).within(path)


def _options(reading: Reading) -> dict[str, Any]:
    columns = dict(map(header_and_meaning, reading.column or ()))
    return {key: getattr(reading, key) for key in ("encoding", "decimal", "dates")} | {
        "columns": columns
    }
