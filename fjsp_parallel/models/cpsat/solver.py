"""CP-SAT itself: its settings, and the sizes of numbers at which it can be trusted."""

import weakref
from math import ceil

from ortools.sat.python import cp_model

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.models.cpsat.constraints import add_constraints
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.search.state import Search

# Up to here the product of two numbers fits in 64 bits. From about 1e10, presolve gives false
# proofs or aborts the process (OR-Tools issue 5293).
LARGEST_TRUSTED = 2**31


def is_trusted(v: Variables) -> bool:
    """Otherwise its schedules are of use, but its bounds and its "infeasible" are not."""
    return v.largest <= LARGEST_TRUSTED


def _limited_solver(workers: int, seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(seconds, 0.0)
    solver.parameters.catch_sigint_signal = False
    return solver


def _drop_extras(solver: cp_model.CpSolver) -> None:
    solver.parameters.linearization_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_size_to_create_precedence_literals_in_disjunctive = 0


def propagating_solver(seconds: float) -> cp_model.CpSolver:
    """For a large model that takes almost no search."""
    solver = _limited_solver(1, seconds)
    solver.parameters.cp_model_presolve = False
    _drop_extras(solver)
    return solver


def favour_propagation(solver: cp_model.CpSolver) -> None:
    """Where arcs decide more than loads do, this finds and proves several times sooner."""
    _drop_extras(solver)
    solver.parameters.use_dynamic_precedence_in_disjunctive = True
    solver.parameters.use_strong_propagation_in_disjunctive = True


def new_solver(v: Variables, workers: int, seed: int, seconds: float) -> cp_model.CpSolver:
    solver = _limited_solver(workers, seconds)
    solver.parameters.random_seed = seed % 2**31
    # The default of 1e-4 compares floats, which for large objectives ends the search too early.
    solver.parameters.absolute_gap_limit = 0
    if not is_trusted(v):
        solver.parameters.cp_model_presolve = False
        solver.parameters.presolve_inclusion_work_limit = 0
        # With the linear relaxation it can creep on by single ticks. More workers would bring
        # that back, and would presolve their neighbourhoods.
        solver.parameters.linearization_level = 0
        solver.parameters.num_workers = 1
    return solver


def build_model(search: Search, horizon: int, shop: ShopGraph | None = None) -> Variables:
    """Of the search's own shop, unless a part or a coarser copy of it is given."""
    v = Variables(shop or search.shop, horizon, lambda: search.running)
    add_constraints(v)
    return v


def solver_for(search: Search, v: Variables, workers: int, seconds: float) -> cp_model.CpSolver:
    """One that keeps to the search's time limit, and stops with it."""
    solver = new_solver(v, workers, search.settings.seed, min(seconds, search.watch.remaining()))
    return stopping_with(search, solver)


def stopping_with(search: Search, solver: cp_model.CpSolver) -> cp_model.CpSolver:
    # Weakly, as a long run makes thousands, and each holds its last solution.
    held = weakref.ref(solver)

    def stop() -> None:
        if alive := held():
            alive.stop_search()

    search.stoppers.append(stop)
    return solver


def solve_model(
    solver: cp_model.CpSolver,
    v: Variables,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """A model whose numbers are too large for CP-SAT to take ends as unknown."""
    status = solver.solve(v.model, callback)
    if status == cp_model.MODEL_INVALID:
        assert not is_trusted(v), v.model.validate()
        return cp_model.UNKNOWN
    return status


def whole_bound(bound: float) -> int:
    return max(0, ceil(bound - 1e-6))
