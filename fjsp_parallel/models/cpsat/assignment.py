"""A bound from CP-SAT on the loads of machines and crews alone.

Unlike `bounds.relaxation` it splits no task, which often gains the last ticks to a proof.
"""

from dataclasses import replace

from ortools.sat.python import cp_model

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Resources
from fjsp_parallel.bounds.shares import in_shares
from fjsp_parallel.models.cpsat.constraints import add_load_bounds, one_machine_each
from fjsp_parallel.models.cpsat.solver import (
    is_trusted,
    new_variables,
    solve_model,
    solver_for,
    whole_bound,
)
from fjsp_parallel.search.state import CPSAT, Search


def prove_assignment_bound(search: Search, paths: Paths, seconds: float) -> None:
    least = search.bound.makespan
    # The rules count here only through the idle times, so they need no variables.
    shop = in_shares(search.shop, paths)[0]
    plain = replace(shop, graph=shop.graph._replace(rules=None))
    v = new_variables(search, plain, search.cost.makespan)
    if not is_trusted(v):
        return
    one_machine_each(v)
    add_load_bounds(v, Resources(search.graph, search.shop.staffing).idle(paths, least))
    v.model.add(v.makespan >= least)
    v.model.minimize(v.makespan)
    solver = solver_for(search, v, 1)
    if solve_model(search, solver, v, "assignment", seconds) in (
        cp_model.OPTIMAL,
        cp_model.FEASIBLE,
    ):
        search.prove(makespan=whole_bound(solver.best_objective_bound), by=CPSAT)
