"""Runs CP-SAT within a search: it starts from the best solution, and reports what it finds."""

from collections.abc import Callable
from math import ceil, inf

from ortools.sat.python import cp_model

from fjsp_parallel.bounds.loads import idle_times
from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.tasks import running_order
from fjsp_parallel.heuristics.dispatch import in_order
from fjsp_parallel.models.cpsat.constraints import add_constraints, add_load_bounds, add_tardiness
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.search.state import Search

# With two workers CP-SAT gives one to neighbourhood search. On small problems a second
# complete search proves the optimum several times sooner.
_MOST_TASKS_FOR_TWO_PROVERS = 150


def run_cpsat(search: Search, paths: Paths, workers: int, seconds: float = inf) -> None:
    """For tardiness there are two rounds: the least tardiness, then the least makespan with it."""
    until = search.clock.elapsed() + seconds
    if search.for_tardiness and search.cost.value > search.bound.value:
        v = build_model(search, search.shop.horizon)
        tardiness = add_tardiness(v)
        v.model.add_linear_constraint(tardiness, search.bound.value, search.cost.value)
        _minimise(search, v, tardiness, workers, until, lambda bound: search.prove(value=bound))
    if search.running and (not search.for_tardiness or search.cost.value == search.bound.value):
        v = build_model(search, search.cost.makespan)
        if search.for_tardiness:
            v.model.add(add_tardiness(v) <= search.cost.value)
        least = search.bound.makespan
        v.model.add(v.makespan >= least)
        add_load_bounds(v, idle_times(search.graph, paths, least))
        _minimise(search, v, v.makespan, workers, until, lambda bound: search.prove(makespan=bound))


def build_model(search: Search, horizon: int) -> Variables:
    v = Variables(search.shop, horizon, lambda: search.running)
    add_constraints(v)
    return v


def new_solver(workers: int, seed: int, seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_time_in_seconds = max(seconds, 0.0)
    solver.parameters.catch_sigint_signal = False
    # The default of 1e-4 compares floats, which for large objectives ends the search too early.
    solver.parameters.absolute_gap_limit = 0
    return solver


def solve_model(
    solver: cp_model.CpSolver,
    v: Variables,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    status = solver.solve(v.model, callback)
    if status == cp_model.MODEL_INVALID:
        raise InputError("the times are too large for CP-SAT; use a larger unit or fewer decimals")
    return status


def whole_bound(bound: float) -> int:
    """CP-SAT reports bounds as floats, which beyond 2^53 may have been rounded up."""
    return ceil(bound - 1e-6) if 0 < bound < 2**53 else 0


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, search: Search, variables: Variables) -> None:
        super().__init__()
        self._search, self._variables = search, variables

    def on_solution_callback(self) -> None:
        search, found = self._search, self._variables.solution(self)
        # CP-SAT leaves tasks wherever they fit, and a planner wants them as early as they can be.
        compact = in_order(search.shop, running_order(search.graph, found).tolist(), found.option)
        search.offer(min(compact, found, key=search.cost_of))


def _minimise(
    search: Search,
    v: Variables,
    objective: cp_model.LinearExprT,
    workers: int,
    until: float,
    prove: Callable[[int], None],
) -> None:
    v.model.minimize(objective)
    v.hint(search.best)
    solver = new_solver(
        workers, search.settings.seed, min(search.clock.remaining(), until - search.clock.elapsed())
    )
    if workers == 2 and search.graph.task_count <= _MOST_TASKS_FOR_TWO_PROVERS:
        solver.parameters.subsolvers.extend(["no_lp", "default_lp"])
        solver.parameters.num_full_subsolvers = 2
    solver.best_bound_callback = lambda bound: prove(whole_bound(bound))
    search.stoppers.append(solver.stop_search)
    status = solve_model(solver, v, _Reporter(search, v))
    if status == cp_model.OPTIMAL:
        prove(solver.value(objective))
    elif status == cp_model.FEASIBLE:
        prove(whole_bound(solver.best_objective_bound))
