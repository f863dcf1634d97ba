"""Runs CP-SAT within a search: it starts from the best solution, and reports what it finds."""

from collections.abc import Callable
from math import inf

from ortools.sat.python import cp_model

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Resources
from fjsp_parallel.graph.coarse import coarsened
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.pinned_part import pinned_part
from fjsp_parallel.models.cpsat.constraints import add_late_jobs, add_load_bounds, add_tardiness
from fjsp_parallel.models.cpsat.hint import add_hint
from fjsp_parallel.models.cpsat.limits import Kind
from fjsp_parallel.models.cpsat.pins import find_any_schedule
from fjsp_parallel.models.cpsat.solver import (
    LARGEST_TRUSTED,
    build_model,
    favour_propagation,
    is_trusted,
    solve_model,
    solver_for,
    whole_bound,
)
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.search.state import CPSAT, Search

# With two workers CP-SAT gives one to neighbourhood search. On small problems a second
# complete search proves the optimum several times sooner.
_MOST_TASKS_FOR_TWO_PROVERS = 150
_COARSE_TICKS = 10**7
_LONGEST_UNMEASURED, _FIRST_SHARE = 3.0, 0.3


def run_cpsat(
    search: Search, paths: Paths, workers: int, seconds: float = inf, attempt: int = 0
) -> None:
    """Further attempts are for tightly coupled shops, and each has a seed of its own."""
    rest = search.budget.part(min(seconds, search.budget.remaining()))
    # A short run on one thread settles what is easy, and shows what CP-SAT's count is worth.
    has_first = search.is_counted and (workers > 1 or rest.limit > _LONGEST_UNMEASURED)
    first = min(_LONGEST_UNMEASURED, _FIRST_SHARE * rest.limit)
    if has_first and _run(search, paths, 1, first, attempt):
        return
    _run(search, paths, workers, rest.remaining(), attempt)


def _run(search: Search, paths: Paths, workers: int, seconds: float, attempt: int) -> bool:
    """A round for each term of the cost, in which those before it stay at their least.

    True if there is nothing left to try.
    """
    until = search.budget.used() + seconds
    if (
        search.cost.makespan > LARGEST_TRUSTED
        and search.graph.rules is None
        and not search.evaluator.has_dates
    ):
        _bound_coarsely(search, workers, seconds / 2)
    if not search.cost.is_feasible:
        find_any_schedule(search, pinned_part(search.shop), workers, seconds)
    if not (search.running and search.cost.is_feasible):
        return not search.running
    for term in Cost._fields:
        if term != "makespan" and not _is_open(search, term):
            continue
        v, objective = _model_for(search, paths, term)
        is_done = _minimise(search, v, objective, term, workers, until, attempt)
        if term == "makespan" or not search.running or (_is_open(search, term) and not is_done):
            break
    return is_done or not search.running


def _is_open(search: Search, term: str) -> bool:
    return search.evaluator.has_dates and getattr(search.cost, term) != getattr(search.bound, term)


def _model_for(search: Search, paths: Paths, term: str) -> tuple[Variables, cp_model.LinearExprT]:
    shop, cost, bound = search.shop, search.cost, search.bound
    horizon = cost.makespan if term == "makespan" else shop.horizon
    if term == "tardiness":
        horizon = latest_useful_end(shop, cost.tardiness)
    v = build_model(search, horizon)
    if search.evaluator.counts_late:
        v.model.add_linear_constraint(late := add_late_jobs(v), bound.late, cost.late)
        if term == "late":
            return v, late
    if term == "tardiness":
        v.model.add_linear_constraint(own := add_tardiness(v), bound.tardiness, cost.tardiness)
        return v, own
    if search.evaluator.has_dates:
        v.model.add(add_tardiness(v) <= cost.tardiness)
    v.model.add(v.makespan >= (least := min(bound.makespan, horizon)))
    add_load_bounds(v, Resources(search.graph, shop.staffing).idle(paths, least))
    return v, v.makespan


def latest_useful_end(shop: ShopGraph, tardiness: int) -> int:
    """A job that ends later than this takes a schedule beyond that tardiness."""
    dates = shop.due_dates
    last_tasks = {task for task, later in enumerate(shop.successors) if not later}
    if not last_tasks.issubset(dates.task.tolist()):
        return shop.horizon
    latest = dates.due + (tardiness - shop.past_tardiness) // dates.weight
    return max(shop.past_makespan, min(shop.horizon, int(latest.max())))


def _bound_coarsely(search: Search, workers: int, seconds: float) -> None:
    makespan = search.cost.makespan
    shop, factor = coarsened(search.shop, makespan, _COARSE_TICKS)
    v = build_model(search, makespan // factor, shop)
    v.model.minimize(v.makespan)
    solver = solver_for(search, v, workers)
    status = _solve_and_offer(search, solver, v, "whole", seconds)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        search.prove(makespan=factor * whole_bound(solver.best_objective_bound), by=CPSAT)


def use_two_provers(solver: cp_model.CpSolver, v: Variables) -> None:
    if solver.parameters.num_workers == 2 and v.graph.task_count <= _MOST_TASKS_FOR_TWO_PROVERS:
        solver.parameters.subsolvers.extend(["no_lp", "default_lp"])
        solver.parameters.num_full_subsolvers = 2


class Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Callable[[cp_model.CpSolverSolutionCallback], object]) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(self)


def _solve_and_offer(
    search: Search, solver: cp_model.CpSolver, v: Variables, kind: Kind, seconds: float
) -> cp_model.CpSolverStatus:
    """CP-SAT's last solution repeats, but its threads race to report those on the way."""

    def offer(values: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> None:
        search.offer(v.early_solution(values, search.shop, search.cost_of), CPSAT)

    def announce(values: cp_model.CpSolverSolutionCallback) -> None:
        if v.shop is search.shop:
            search.announce(v.solution(values))

    races = search.is_counted and solver.parameters.num_workers > 1
    status = solve_model(search, solver, v, kind, seconds, Reporter(announce if races else offer))
    if races and status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        offer(solver)
    search.announced = None
    return status


def _minimise(
    search: Search,
    v: Variables,
    objective: cp_model.LinearExprT,
    term: str,
    workers: int,
    until: float,
    attempt: int,
) -> bool:
    """True if CP-SAT has nothing left to try."""

    def prove(bound: int) -> None:
        if is_trusted(v):
            search.prove_cost(Cost(0, 0, 0)._replace(**{term: bound}), CPSAT)

    v.model.minimize(objective)
    add_hint(v, search.best)
    solver = solver_for(search, v, workers)
    use_two_provers(solver, v)
    if attempt:
        favour_propagation(solver, v)
        solver.parameters.random_seed ^= attempt
    solver.best_bound_callback = lambda bound: prove(whole_bound(bound))
    kind: Kind = "propagating" if attempt else "whole"
    seconds = until - search.budget.used()
    status = _solve_and_offer(search, solver, v, kind, seconds)
    if status == cp_model.OPTIMAL:
        prove(solver.value(objective))
    elif status == cp_model.FEASIBLE:
        prove(whole_bound(solver.best_objective_bound))
    elif status == cp_model.INFEASIBLE:
        prove(NEVER)  # which the schedule at hand refutes
    return status == cp_model.OPTIMAL
