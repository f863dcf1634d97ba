"""Where the command finds the shop floor's reports, so that none is passed over."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.progress.files import progress_in, reports_in, unheeded_progress
from fjsp_parallel.formats.progress.reader import FOR_PROGRESS
from fjsp_parallel.formats.reading import PlanFile, read_with
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import is_progress
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.reports import StepReport

Week = tuple[Problem, Schedule, list[StepReport] | None]


def read_week(
    reading: Reading, problem_file: Path, plan_file: Path, progress_file: Path | None
) -> Week:
    """Unless a file is named, what was typed into either workbook is the progress."""
    plan = reading.plan_file(plan_file)
    return reading.asking(partial(_week, problem_file, plan, progress_file), plan.clock())


def _week(path: Path, plan: PlanFile, progress_file: Path | None, options: ReadOptions) -> Week:
    dates = None if path.suffix.lower() == ".json" else options.dates
    problem = _problem(path, replace(options, dates=dates))
    if progress_file:
        return problem, plan.schedule(problem), progress_in(progress_file, problem, options)
    sheets = list(filter(is_progress, plan.sheets))
    reports = reports_in(sheets, plan.path, problem, options) or []
    if problem.provenance.progress_sheet:
        reports += progress_in(path, problem, options)
    return problem, plan.schedule(problem), reports or None


def problem_without_progress(path: Path, options: ReadOptions) -> Problem:
    problem = _problem(path, options)
    sheet = problem.provenance.progress_sheet
    if sheet and progress_in(path, problem, options):
        raise unheeded_progress(sheet).within(path)
    return problem


def _problem(path: Path, options: ReadOptions) -> Problem:
    own = {h: meaning for h, meaning in options.columns.items() if not h.startswith(FOR_PROGRESS)}
    return read_with(path, replace(options, columns=own))
