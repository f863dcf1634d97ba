"""Where the command finds the shop floor's reports, so that none is passed over."""

from dataclasses import replace
from pathlib import Path

from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.errors import Choice, refuse
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.progress.files import progress_in, reports_in, unheeded_progress
from fjsp_parallel.formats.progress.reader import FOR_PROGRESS
from fjsp_parallel.formats.reading import PlanFile, read_with
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import is_progress
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.wording import some
from fjsp_parallel.replanning.matching import unexplained_absences
from fjsp_parallel.replanning.replan import checked_now
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.reports import StepReport

Week = tuple[Problem, Schedule, list[StepReport] | None]


def read_week(
    reading: Reading,
    problem_file: Path,
    plan_file: Path,
    progress_file: Path | None,
    now: float | str,
    keeps_rows: bool,
) -> Week:
    """Unless a file is named, what was typed into either workbook is the progress."""
    plan = reading.plan_file(plan_file)

    def read(options: ReadOptions) -> Week:
        own = replace(options, takes_statuses=False, keeps_rows=keeps_rows)
        problem, schedule, reports = _week(problem_file, plan, progress_file, own)
        if options.missing is None:
            _require_same_shop(problem, schedule.on_clock(problem.clock), now, problem_file)
        return problem, schedule, reports

    return reading.asking(read, plan)


def _require_same_shop(problem: Problem, old: Schedule, now: float | str, path: Path) -> None:
    """A filter that was left on would close a week's orders."""
    if gone := unexplained_absences(problem, old, checked_now(problem, now)):
        cause = f"it lacks most orders of the plan: {some(gone)}. Is it the right file, and whole?"
        choice = Choice("They are closed or cancelled", "missing", "closed")
        raise refuse(str(path), cause, [choice])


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


def problem_without_progress(path: Path, options: ReadOptions, keeps_rows: bool = False) -> Problem:
    problem = _problem(path, replace(options, keeps_rows=keeps_rows))
    sheet = problem.provenance.progress_sheet
    if sheet and progress_in(path, problem, options):
        raise unheeded_progress(sheet).within(path)
    return problem


def _problem(path: Path, options: ReadOptions) -> Problem:
    own = {h: meaning for h, meaning in options.columns.items() if not h.startswith(FOR_PROGRESS)}
    return read_with(path, replace(options, columns=own))
