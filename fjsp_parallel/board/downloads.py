"""The kept plan and its problem as files, which only the browser saves."""

from dataclasses import replace
from pathlib import PurePath

from fjsp_parallel.board.history import Version
from fjsp_parallel.errors import printable
from fjsp_parallel.formats.writing import whole_problem_bytes
from fjsp_parallel.solving.result import RESULT_EXTENSIONS, result_bytes

DOWNLOADS = (
    *(f"plan{extension}" for extension in RESULT_EXTENSIONS),
    "problem.xlsx",
    "problem.json",
)


def download(kept: Version, what: str, input_name: str) -> tuple[str, bytes]:
    """Its name is never that of the input, so that saving it cannot replace that."""
    result, extension = kept.result, PurePath(what).suffix
    name = f"{PurePath(input_name).stem}-{what.replace('problem', 'changed')}"
    if what.startswith("problem"):
        return name, whole_problem_bytes(result.problem, extension)
    if kept.changes:
        how = result.problem.provenance
        line = printable(f"Changed on the board since: {'; '.join(kept.changes)}.")
        problem = replace(result.problem, provenance=replace(how, lines=(*how.lines, line)))
        result = replace(result, problem=problem)
    return name, result_bytes(result, extension)
