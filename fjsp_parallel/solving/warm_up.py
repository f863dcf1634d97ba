"""Compiles and loads a method's code ahead of a run whose time is to be measured."""

from functools import cache

from fjsp_parallel.models.availability import why_no_ortools
from fjsp_parallel.problem.generating import generate
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.solve import solve


@cache
def warm_up(method: str, objective: Objective = "makespan", with_rules: bool = False) -> None:
    if method == "auto" or METHODS[method].needs_ortools:
        why_no_ortools()
    if METHODS[method].counts_generations:
        # The default shop is too large to count as small, which would go without compiling.
        shop = generate(releases=with_rules, due_dates=True)
        solve(
            shop, method, objective=objective, generations=0, workers=1, genetic=GeneticSettings(2)
        )
