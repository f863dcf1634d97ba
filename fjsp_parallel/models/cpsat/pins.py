"""Looks for any schedule at all, where no list schedule has kept the pins."""

from dataclasses import replace

from ortools.sat.python import cp_model

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import has_setups, ints, options_of
from fjsp_parallel.heuristics.dispatch import Timetable, in_order
from fjsp_parallel.heuristics.opening import first_draft
from fjsp_parallel.heuristics.pins import around, pinned_tasks, urgent_tasks
from fjsp_parallel.models.cpsat.solver import (
    build_model,
    is_trusted,
    solve_model,
    solver_for,
)
from fjsp_parallel.search.state import Search

_MOST_TASKS = 2000


def find_any_schedule(search: Search, workers: int, seconds: float) -> None:
    """First for the pins and what they wait for alone, as the rest can mostly go around those."""
    shop, until = search.shop, search.watch.elapsed() + seconds
    if pinned_tasks(shop):
        part = _pinned_part(shop)
        # Another task might shorten a setup by standing in between.
        if placed := _placed(
            search, part, _end_of_pins(part), workers, until, not has_setups(shop.graph)
        ):
            search.offer(around(shop, placed, first_draft(shop, longest_paths(shop))))
    if search.cost.is_feasible or not search.running:
        return
    if placed := _placed(search, shop, shop.horizon, workers, until, True):
        order, option = [task for task, _ in placed], [option for _, option in sorted(placed)]
        search.offer(in_order(shop, order, ints(option)))


def _pinned_part(shop: ShopGraph) -> ShopGraph:
    urgent = urgent_tasks(shop, dict.fromkeys(pinned_tasks(shop), 0))
    kept = {*shop.past.started, *(step for task in urgent for step in shop.tasks[task].members)}
    problem, jobs = shop.problem, []
    for job in problem.jobs:
        if count := sum((job.name, step) in kept for step in job.steps):
            jobs.append(replace(job, operations=job.operations[:count]))
    used = {operation.parallel for job in jobs for operation in job.operations}
    groups = tuple(group for group in problem.parallel if group.name in used)
    return build_shop(replace(problem, jobs=tuple(jobs), parallel=groups), shop.past)


def _end_of_pins(shop: ShopGraph) -> int:
    table = Timetable(shop)
    ends = (
        table.end_with(task, o) for task in pinned_tasks(shop) for o in options_of(shop.graph, task)
    )
    return max(shop.past_makespan, min(shop.horizon, max(ends)))


def _placed(
    search: Search, part: ShopGraph, horizon: int, workers: int, until: float, is_decisive: bool
) -> list[tuple[int, int]]:
    """The part's tasks in order, with their options, numbered as in the search's own graph."""
    if part.graph.task_count > _MOST_TASKS or search.watch.elapsed() >= until:
        return []
    v = build_model(search, horizon, part)
    solver = solver_for(search, v, workers, until - search.watch.elapsed())
    status = solve_model(solver, v)
    if (
        status == cp_model.INFEASIBLE
        and is_decisive
        and is_trusted(v)
        and not search.cost.is_feasible
    ):
        search.prove_impossible()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    shop, option, placed = search.shop, v.solution(solver).option, []
    for task in v.order(solver):
        own = shop.task_of_step[part.tasks[task].members[0]]
        placed.append(
            (
                own,
                int(option[task] - part.graph.option_bounds[task] + shop.graph.option_bounds[own]),
            )
        )
    return placed
