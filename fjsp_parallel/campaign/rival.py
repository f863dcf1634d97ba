"""PyJobShop on the same task graph, so with parallel operations merged, for comparison."""

from math import ceil, isfinite
from time import perf_counter
from typing import Any

import pyjobshop

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.campaign.rival_staff import add_modes, require_expressible_staff
from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import DueDates, Solution, ints, task_of_option
from fjsp_parallel.heuristics.opening import first_schedule
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.models.cpsat.run import latest_useful_end
from fjsp_parallel.models.cpsat.working_time import pieces
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.scheduling.disjunctive.timing import (
    listed_rules,
    release_time,
    setup_time,
    starts_of,
    wait_after,
)
from fjsp_parallel.scheduling.timetable import in_order
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.result import Result
from fjsp_parallel.verification.validator import require_valid

_ROOM = 3  # for tardiness, in makespans of a list schedule


def solve_with_pyjobshop(problem: Problem, settings: Settings) -> Result | None:
    """Its time limit does not cover building its model. It leaves ties in tardiness unbroken."""
    if problem.batching:
        raise refuse("pyjobshop", "it does not support batches")
    if used := problem.plant_rules() + ["late-jobs"] * (settings.objective == "late-jobs"):
        raise refuse("pyjobshop", f"it is not given {', '.join(used)}")
    began, shop = perf_counter(), build_shop(problem)
    search = Search(shop, settings)
    require_expressible_staff(shop)
    has_hours = bool(shop.staff.hours)
    horizon, is_enough = _horizon(search) if has_hours else (pyjobshop.MAX_VALUE, True)
    answer = _model(shop, search.evaluator.dates, horizon).solve(
        time_limit=settings.time_limit,
        num_workers=settings.workers,
        display=False,
        random_seed=settings.seed,
    )
    if not isfinite(answer.objective):
        return None
    tasks = answer.best.tasks[: shop.graph.task_count]
    solution = Solution(ints([task.mode for task in tasks]), ints([task.end for task in tasks]))
    if has_hours or shop.staffing:
        # It may let a task begin or end in a break. Timing its order again makes nothing later.
        order = sorted(range(len(tasks)), key=lambda task: (tasks[task].start, tasks[task].end))
        solution = in_order(shop, order, solution.option)
    if is_enough:
        search.prove_cost(search.evaluator.least_cost(ceil(answer.lower_bound - 1e-6)), "PyJobShop")
    end: Progress = search.judge(solution)[0]
    status: Any = "optimal" if end.value == end.lower_bound else "feasible"
    schedule = Schedule(
        shop.entries(solution, starts_of(shop.graph, solution)),
        status,
        "pyjobshop",
        settings.objective,
        end.value,
        end.lower_bound,
        clock=problem.clock,
    )
    require_valid(problem, schedule)
    return Result(problem, schedule, (end,), perf_counter() - began)


def _horizon(search: Search) -> tuple[int, bool]:
    """Up to when PyJobShop is given each night as a break, and whether that hides no optimum."""
    shop = search.shop
    _require_expressible(shop)
    first = search.cost_of(first_schedule(shop, longest_paths(shop), search.evaluator.dates))
    if not first.is_feasible:
        return shop.horizon, True
    if not search.evaluator.has_dates:
        return first.makespan, True
    enough = latest_useful_end(shop, first.tardiness)
    return min(enough, _ROOM * first.makespan), enough <= _ROOM * first.makespan


def _pausing(shop: ShopGraph) -> set[str]:
    """The machines on which work can pause, for their own hours or their people's."""
    hours, staff = shop.staff.hours, shop.problem.staff
    return {machine for name in hours for machine in staff.get(name, [name])}


def _require_expressible(shop: ShopGraph) -> None:
    paused = _pausing(shop)
    if shop.problem.mounted.keys() & shop.problem.setups.keys():
        raise refuse("pyjobshop", "it does not support a mounted family")
    if paused & set(shop.problem.setups):
        raise refuse("pyjobshop", "it does not support setups with shifts or breaks")
    pausing = [
        task for task in shop.tasks if not (task.work.unbroken or paused.isdisjoint(task.options))
    ]
    machines = paused.union(*(task.options for task in pausing))
    people = {name for name, own in shop.problem.staff.items() if machines.intersection(own)}
    if not shop.problem.downtime.keys().isdisjoint(machines | people):
        raise refuse("pyjobshop", "it does not support downtime for work that can pause")
    if any(
        not time and machine in paused
        for task in shop.tasks
        for machine, time in task.options.items()
    ):
        raise refuse("pyjobshop", "it does not support steps of no duration with shifts or breaks")


def _breaks(rules: Any, machine: int, horizon: int) -> list[tuple[int, int]]:
    """Its downtime, and the time outside its hours."""
    own = range(*rules.downtime_bounds[machine : machine + 2]) if rules else ()
    breaks = [(max(0, rules.downtime_start[w]), rules.downtime_end[w]) for w in own]
    calendars = rules and rules.time and rules.time.calendars
    if not calendars or calendars.first_era[machine] == calendars.last_era[machine]:
        return breaks
    spans = pieces(calendars, machine, 0, horizon)
    edges = [0, *(time for span in spans for time in (span.start, span.end)), horizon + 1]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def _model(shop: ShopGraph, dates: DueDates, horizon: int) -> Any:
    graph, rules, model = shop.graph, listed_rules(shop.graph), pyjobshop.Model()
    machines = [
        model.add_machine(breaks=_breaks(rules, m, horizon)) for m in range(graph.machine_count)
    ]
    hours = listed(shop.staffing and shop.staffing.hours)
    crews = [
        model.add_renewable(len(crew), breaks=_breaks(hours, number, horizon))
        for number, crew in enumerate(shop.staff.crews if hours else ())
    ]
    rows = zip(*(column.tolist() for column in dates), strict=True)
    jobs = [(task, model.add_job(weight=weight, due_date=due)) for task, due, weight in rows]
    job_of, paused = dict(jobs), _pausing(shop)
    tasks = [
        model.add_task(
            job_of.get(number),
            earliest_start=release_time(rules, number),
            latest_start=horizon
            if task.pinned_start is None
            else shop.scale.ticks(task.pinned_start),
            latest_end=horizon,
            allow_breaks=not task.work.unbroken and not paused.isdisjoint(task.options),
        )
        for number, task in enumerate(shop.tasks)
    ]
    add_modes(model, shop, tasks, machines, crews)
    for number, task in enumerate(tasks):
        for earlier in shop.predecessors[number]:
            model.add_end_before_start(tasks[earlier], task, wait_after(rules, earlier))
    for number, job in jobs:
        if job_of[number] is not job:
            # A task has one job there, so a second job that ends with it gets a stand-in.
            stand_in = model.add_task(job)
            model.add_mode(stand_in, model.add_machine(), 0)
            model.add_end_before_start(tasks[number], stand_in)
    if shop.problem.setups:
        _add_setups(model, shop, machines, tasks)
    model.set_objective(weight_makespan=int(not jobs), weight_total_tardiness=int(bool(jobs)))
    return model


def _add_setups(model: Any, shop: ShopGraph, machines: list[Any], tasks: list[Any]) -> None:
    rules, task_of = listed_rules(shop.graph), task_of_option(shop.graph)
    for number, machine in enumerate(machines):
        options = (shop.graph.option_machine == number).nonzero()[0].tolist()
        options = list({task_of[option]: option for option in options}.values())
        for one in options:
            for other in options:
                if one != other and (time := setup_time(rules, one, other)):
                    model.add_setup_time(machine, tasks[task_of[one]], tasks[task_of[other]], time)
