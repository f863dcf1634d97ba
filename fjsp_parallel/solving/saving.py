"""Writes a problem, a schedule or a result."""

from pathlib import Path

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.reading import FileName
from fjsp_parallel.formats.shop_tables.writer import Layout
from fjsp_parallel.formats.writing import SCHEDULE_EXTENSIONS, schedule_bytes, write_problem
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.solving.result import RESULT_EXTENSIONS, Result


@checked
def write(
    problem: Problem | Schedule | Result,
    path: FileName,
    *,
    layout: Layout = "long",
    lossy: bool = False,
) -> Path:
    """By the extension, and says where. A loss that the format forces raises, unless `lossy`."""
    if isinstance(problem, Problem):
        return write_problem(problem, path, layout, lossy)
    if isinstance(problem, Result):
        return problem.save(path)
    extension = (path := Path(path)).suffix.lower()
    if extension in RESULT_EXTENSIONS and extension not in SCHEDULE_EXTENSIONS:
        raise refuse(str(path), "a chart needs the problem: Result(problem, schedule).save(path)")
    check_output(path, SCHEDULE_EXTENSIONS)
    return write_atomically(path, schedule_bytes(None, problem, extension))
