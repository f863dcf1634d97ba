"""CP-SAT itself: its settings, and the sizes of numbers at which it can be trusted."""

from math import ceil

from ortools.sat.python import cp_model

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.models.cpsat.constraints import add_constraints
from fjsp_parallel.models.cpsat.limits import Kind, solve_within
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.search.state import Search

# Up to here the product of two numbers fits in 64 bits. From about 1e10, presolve gives false
# proofs or aborts the process (OR-Tools issue 5293).
LARGEST_TRUSTED = 2**31
_SECONDS_TO_ADD = 1.8e-5  # a variable or a constraint


def is_trusted(v: Variables) -> bool:
    """Otherwise its schedules are of use, but its bounds and its "infeasible" are not."""
    return v.largest <= LARGEST_TRUSTED and not v.is_narrowed


def _solver(workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.catch_sigint_signal = False
    return solver


def _drop_extras(solver: cp_model.CpSolver, keeps_pairs: bool = False) -> None:
    solver.parameters.linearization_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.cp_model_probing_level = 0
    if not keeps_pairs:
        solver.parameters.max_size_to_create_precedence_literals_in_disjunctive = 0


def propagating_solver() -> cp_model.CpSolver:
    """For a large model that takes almost no search."""
    solver = _solver(1)
    solver.parameters.cp_model_presolve = False
    _drop_extras(solver)
    return solver


def favour_propagation(solver: cp_model.CpSolver, v: Variables) -> None:
    """Where arcs decide more than loads do, this finds and proves several times sooner."""
    # With flow, a literal for each pair of tasks on a machine does better.
    _drop_extras(solver, keeps_pairs=v.shop.flow is not None)
    # With arcs that lead back in time, OR-Tools 9.15 can abort the process on this one.
    solver.parameters.use_dynamic_precedence_in_disjunctive = v.shop.flow is None
    solver.parameters.use_strong_propagation_in_disjunctive = True


def new_solver(v: Variables, workers: int, seed: int) -> cp_model.CpSolver:
    solver = _solver(workers)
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


def new_variables(search: Search, shop: ShopGraph, horizon: int) -> Variables:
    """Building on them counts as work, and gives up when the search ends."""
    size = 0

    def go_on(now: int) -> bool:
        nonlocal size
        search.spend((now - size) * _SECONDS_TO_ADD)
        size = now
        return search.running

    return Variables(shop, horizon, go_on)


def build_model(search: Search, horizon: int, shop: ShopGraph | None = None) -> Variables:
    """Of the search's own shop, unless a part or a coarser copy of it is given."""
    add_constraints(v := new_variables(search, shop or search.shop, horizon))
    return v


def solver_for(search: Search, v: Variables, workers: int) -> cp_model.CpSolver:
    return new_solver(v, workers, search.settings.seed)


def solve_model(
    search: Search,
    solver: cp_model.CpSolver,
    v: Variables,
    kind: Kind,
    seconds: float,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    return known_status(solve_within(search, solver, v.model, kind, seconds, callback), v)


def known_status(status: cp_model.CpSolverStatus, v: Variables) -> cp_model.CpSolverStatus:
    """A model whose numbers are too large for CP-SAT to take ends as unknown."""
    if status == cp_model.MODEL_INVALID:
        assert not is_trusted(v), v.model.validate()
        return cp_model.UNKNOWN
    return status


def whole_bound(bound: float) -> int:
    return max(0, ceil(bound - 1e-6))
