"""Looks for any schedule at all, where no heuristic has kept the pins."""

from ortools.sat.python import cp_model

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, has_setups
from fjsp_parallel.heuristics.fitting import Fitting, as_planned
from fjsp_parallel.heuristics.pinned_part import ends_as_pinned
from fjsp_parallel.models.cpsat.solver import (
    build_model,
    favour_propagation,
    is_trusted,
    solve_model,
    solver_for,
)
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.objective import CostEvaluator
from fjsp_parallel.scheduling.timetable import retimed
from fjsp_parallel.search.state import Search

_MOST_TASKS = 2000


def find_any_schedule(search: Search, part: ShopGraph | None, workers: int, seconds: float) -> None:
    """First for the shop's pinned part, if it has one, and then for the whole."""
    shop, until = search.shop, search.budget.used() + seconds
    if part:
        # A pinned task ends later in a batch than alone.
        last_end = part.horizon if part.batching else int(ends_as_pinned(part).max())
        horizon = max(part.past_makespan, min(part.horizon, last_end))
        # Another task might shorten a setup by standing in between.
        is_decisive = not (has_setups(shop.graph) or shop.equipment)
        if found := _placed(search, part, horizon, workers, until, is_decisive):
            plan = Schedule(part.entries(found, starts_of(part.graph, found)))
            search.offer(
                retimed(shop, Fitting(shop, as_planned(shop, plan)).plan(False, search.spend))
            )
    if search.cost.is_feasible or not search.running:
        return
    if found := _placed(search, shop, shop.horizon, workers, until, True):
        search.offer(found)


def _placed(
    search: Search, part: ShopGraph, horizon: int, workers: int, until: float, is_decisive: bool
) -> Solution | None:
    if part.graph.task_count > _MOST_TASKS or search.budget.used() >= until:
        return None
    v = build_model(search, horizon, part)
    # Threads that take turns find a first schedule later than one that only propagates.
    solver = solver_for(search, v, 1 if search.is_counted else workers)
    if search.is_counted:
        favour_propagation(solver, v)
    status = solve_model(search, solver, v, "propagating", until - search.budget.used())
    if (
        status == cp_model.INFEASIBLE
        and is_decisive
        and is_trusted(v)
        and not search.cost.is_feasible
    ):
        search.prove_impossible()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    evaluator = CostEvaluator(part, "makespan")
    return v.early_solution(solver, part, lambda own: evaluator.cost(own.end))
