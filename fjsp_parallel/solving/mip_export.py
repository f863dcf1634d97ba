"""Writes the paper's MIP for other solvers to read."""

from collections import Counter
from pathlib import Path

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.files import FileName
from fjsp_parallel.formats.output import check_output, write_atomically
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.tasks import ends_of
from fjsp_parallel.heuristics.opening import first_schedule
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.solving.methods import require_papers_rules

MODEL_EXTENSIONS = (".lp", ".mps")
_MOST_ROWS = 2_000_000


def export_mip(problem: Problem, path: FileName) -> None:
    """As LP or MPS, by the extension. The objective is the makespan in the problem's unit."""
    from fjsp_parallel.models.mip import BigMModel

    check_output(path := Path(path), MODEL_EXTENSIONS)
    require_papers_rules(problem)
    uses = Counter(machine for work in problem.work() for machine in work.options)
    if (rows := sum(count**2 for count in uses.values())) > _MOST_ROWS:
        raise refuse(
            "mip", f"the model would have about {rows:,} rows; the limit is {_MOST_ROWS:,}"
        )
    shop = build_shop(problem)
    paths = longest_paths(shop)
    known = first_schedule(shop, paths)
    model = BigMModel(shop, paths, int(ends_of(shop.graph, known).max()))
    model.solver.Minimize(shop.scale.time(1) * model.Cmax)
    as_lp = path.suffix.lower() == ".lp"
    text = (
        model.solver.ExportModelAsLpFormat(False)
        if as_lp
        else model.solver.ExportModelAsMpsFormat(False, False)
    )
    write_atomically(path, text.encode())
