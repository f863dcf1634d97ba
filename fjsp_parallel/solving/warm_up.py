"""Compiles and loads a method's code ahead of a run whose time is to be measured."""

from functools import cache
from typing import Literal

from fjsp_parallel.graph.tasks import TaskGraph
from fjsp_parallel.models.availability import why_no_ortools
from fjsp_parallel.problem.generating import generate
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.solve import solve

# Each has its own compiled code, so that a shop pays only for the rules that it uses.
RuleSet = Literal["none", "shop", "time"]


def rule_set(graph: TaskGraph) -> RuleSet:
    return "none" if graph.rules is None else "shop" if graph.rules.time is None else "time"


@cache
def warm_up(method: str, objective: Objective = "makespan", rules: RuleSet = "none") -> None:
    if method == "auto" or METHODS[method].needs_ortools:
        why_no_ortools()
    if METHODS[method].counts_generations:
        # The default shop is too large to count as small, which would go without compiling.
        shop = generate(releases=rules == "shop", shifts=rules == "time", due_dates=True)
        solve(
            shop, method, objective=objective, generations=0, workers=1, genetic=GeneticSettings(2)
        )
