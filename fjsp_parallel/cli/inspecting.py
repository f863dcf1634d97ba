"""The command that says how a file is read, and what is in doubt."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.progress import problem_without_progress
from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.errors import Fault, InputError, printable
from fjsp_parallel.formats.answers.asking import as_data
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.wording import counted
from fjsp_parallel.report.summary import size_in_words


def inspect(
    problem_file: o.ProblemFile,
    as_json: Annotated[bool, Option("--json", help="Print the questions as JSON.")] = False,
    *,
    reading: Reading,
) -> None:
    """Say how a file is read, and ask what is in doubt, without planning."""
    problem, faults = _outcome(problem_file, reading, has_menu=not as_json)
    questions = [fault for fault in faults if fault.choices]
    errors = [fault for fault in faults if not fault.choices]
    if as_json:
        print(json.dumps(_as_json(problem, questions, errors), indent=2))
    elif problem:
        print(printable(f"{problem.name or 'Problem'}: {size_in_words(problem)}. No questions."))
    elif questions:
        print(*(f"error: {error}" for error in errors), *questions, sep="\n\n")
        print(f"\n{counted(len(questions), 'question')}. --profile FILE keeps the answers.")
    if errors and not questions:
        raise InputError(errors)


def _outcome(path: Path, reading: Reading, has_menu: bool) -> tuple[Problem | None, list[Fault]]:
    try:
        return reading.asking(partial(problem_without_progress, path), has_menu=has_menu), []
    except InputError as error:
        return None, list(error.faults)


def _as_json(problem: Problem | None, questions: list[Fault], errors: list[Fault]) -> Any:
    return {
        "questions": list(map(as_data, questions)),
        "errors": [{"place": error.place, "text": error.cause} for error in errors],
        "reading": problem.provenance.lines if problem else [],
        "cautions": problem.provenance.cautions if problem else [],
    }
