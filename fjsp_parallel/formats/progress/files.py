"""Finds the table of progress in a file, a folder or a data frame."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from fjsp_parallel.errors import Choice, InputError, quote, refuse
from fjsp_parallel.formats.answers.asking import with_all_questions
from fjsp_parallel.formats.answers.read_options import DateOrder, DecimalMark, ReadOptions
from fjsp_parallel.formats.progress.reader import progress_table, reports_from
from fjsp_parallel.formats.reading import FileName, faults_within, sheets_of
from fjsp_parallel.formats.sheets.frames import sheet_from_frame
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.freezing import NOTHING
from fjsp_parallel.schedule.reports import StepReport


@checked
def read_progress(
    path: FileName | Any,
    problem: Problem,
    *,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    columns: Mapping[str, str] = NOTHING,
) -> list[StepReport]:
    """Reads reports for `replan` from a table, a workbook's sheet `Progress`, or a data frame."""
    options = ReadOptions(encoding=encoding, decimal=decimal, dates=dates, columns=columns)
    return progress_in(path, problem, options)


def progress_in(path: FileName | Any, problem: Problem, options: ReadOptions) -> list[StepReport]:
    if not isinstance(path, str | os.PathLike):
        path, sheets = "progress", [sheet_from_frame("", path)]
    else:
        with faults_within(path):
            sheets = sheets_of(Path(path), options.encoding)
    if (reports := reports_in(sheets, path, problem, options)) is None:
        needed = "'job', 'step', 'started' and 'finished'"
        raise refuse(str(path), f"no table of progress was found; it needs the columns {needed}")
    return reports


def reports_in(
    sheets: Sequence[Sheet], path: FileName, problem: Problem, options: ReadOptions
) -> list[StepReport] | None:
    with faults_within(path):
        return with_all_questions(partial(_reports, sheets, str(path), problem), options)


def _reports(
    sheets: Sequence[Sheet], source: str, problem: Problem, options: ReadOptions
) -> list[StepReport] | None:
    table = progress_table(sheets, options)
    return reports_from(table, problem, options, source) if table else None


def unheeded_progress(sheet: str) -> InputError:
    """For whatever plans from time 0, as it would plan work that is done."""
    choice = Choice(f"Plan without the sheet {quote(sheet)}", "skip-sheet", sheet)
    return refuse(
        f"sheet {quote(sheet)}", "this reports progress; give it to fjsp replan", [choice]
    )
