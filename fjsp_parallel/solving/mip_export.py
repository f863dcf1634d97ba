"""Writes the paper's MIP for other solvers to read."""

from collections import Counter
from decimal import Decimal
from math import isinf
from pathlib import Path
from typing import Any

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.linear_models import Column, Row, lp_text, mps_text
from fjsp_parallel.formats.reading import FileName
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.models.availability import require_ortools
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import Time, written
from fjsp_parallel.solving.horizons import shop_within
from fjsp_parallel.solving.methods import require_papers_rules

MODEL_EXTENSIONS = (".lp", ".mps")
_MOST_ROWS = 2_000_000


@checked
def export_mip(problem: Problem, path: FileName, horizon: Time | None = None) -> Path:
    """As LP or MPS, by the extension. Times are exact, and in the problem's unit.

    No operation may end after `horizon`. By default there is room for all, one after another.
    """
    require_ortools("a MIP file")
    from fjsp_parallel.models.mip import BigMModel

    check_output(path := Path(path), MODEL_EXTENSIONS)
    require_papers_rules(problem, problem.objective or "makespan")
    uses = Counter(machine for work in problem.work() for machine in work.options)
    if (rows := sum(count**2 for count in uses.values())) > _MOST_ROWS:
        raise refuse(
            "mip", f"the model would have about {rows:,} rows; the limit is {_MOST_ROWS:,}"
        )
    shop, ticks = shop_within(problem, horizon)
    model = BigMModel(shop, longest_paths(shop), ticks)
    origin = "as given" if horizon is not None else "room for all the work, one step after another"
    comment = f"Horizon {written(shop.scale.time(ticks))}: {origin}. No operation ends later."
    as_text = lp_text if path.suffix.lower() == ".lp" else mps_text
    return write_atomically(
        path, as_text("Cmax", *_in_users_unit(model.solver, shop.scale), comment).encode()
    )


def _in_users_unit(solver: Any, scale: Scale) -> tuple[list[Column], list[Row]]:
    """The model counts in whole ticks, all of which are exact as floats."""
    from ortools.linear_solver import linear_solver_pb2

    solver.ExportModelToProto(proto := linear_solver_pb2.MPModelProto())
    tick = Decimal(scale.numerator) / scale.denominator

    def number(ticks: float, is_time: bool) -> Decimal:
        return (int(ticks) * (tick if is_time else Decimal(1))).normalize()

    times = [not variable.name.startswith(("X_", "Y_")) for variable in proto.variable]
    columns = [
        Column(
            variable.name,
            None if isinf(variable.lower_bound) else number(variable.lower_bound, is_time),
            number(variable.upper_bound, is_time),
            variable.is_integer and not (is_time and scale.denominator > 1),
        )
        for variable, is_time in zip(proto.variable, times, strict=True)
    ]
    rows = []
    for row in proto.constraint:
        of_times = any(times[index] for index in row.var_index)
        terms = {
            columns[index].name: number(factor, of_times and not times[index])
            for index, factor in zip(row.var_index, row.coefficient, strict=True)
        }
        sense: Any = "<=" if isinf(row.lower_bound) else ">=" if isinf(row.upper_bound) else "="
        limit = row.upper_bound if sense == "<=" else row.lower_bound
        rows.append(Row(row.name, terms, sense, number(limit, of_times)))
    return columns, rows
