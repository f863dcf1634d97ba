"""PyJobShop on the same task graph, so with parallel operations merged, for comparison."""

from math import ceil, isfinite
from time import perf_counter
from typing import Any

import pyjobshop

from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, ints, options_of, task_of_option
from fjsp_parallel.kernels.timing import listed_rules, release_time, setup_time, starts_of
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.result import Result
from fjsp_parallel.verification.validator import require_valid


def solve_with_pyjobshop(problem: Problem, settings: Settings) -> Result | None:
    """Its time limit does not cover building its model. It leaves ties in tardiness unbroken."""
    began, shop = perf_counter(), build_shop(problem)
    search = Search(shop, settings)
    answer = _model(shop, search.for_tardiness).solve(
        time_limit=settings.time_limit,
        num_workers=settings.workers,
        display=False,
        random_seed=settings.seed,
    )
    if not isfinite(answer.objective):
        return None
    tasks = answer.best.tasks[: shop.graph.task_count]
    solution = Solution(ints([task.mode for task in tasks]), ints([task.start for task in tasks]))
    search.prove(value=ceil(answer.lower_bound - 1e-6), by="PyJobShop")
    end: Progress = search.judge(solution)[0]
    status: Any = "optimal" if end.value == end.lower_bound else "feasible"
    schedule = Schedule(
        shop.entries(solution, starts_of(shop.graph, solution)),
        status,
        "pyjobshop",
        settings.objective,
        end.value,
        end.lower_bound,
    )
    require_valid(problem, schedule)
    return Result(problem, schedule, (end,), perf_counter() - began)


def _model(shop: ShopGraph, for_tardiness: bool) -> Any:
    graph, rules, model = shop.graph, listed_rules(shop.graph), pyjobshop.Model()
    windows = list(zip(rules.downtime_start, rules.downtime_end, strict=True)) if rules else []
    machines = [
        model.add_machine(
            breaks=windows[rules.downtime_bounds[m] : rules.downtime_bounds[m + 1]] if rules else []
        )
        for m in range(graph.machine_count)
    ]
    dates = (
        list(zip(*(column.tolist() for column in shop.due_dates), strict=True))
        if for_tardiness
        else []
    )
    jobs = [(task, model.add_job(weight=weight, due_date=due)) for task, due, weight in dates]
    job_of = dict(jobs)
    tasks = [
        model.add_task(job_of.get(t), earliest_start=release_time(rules, t))
        for t in range(graph.task_count)
    ]
    for number, task in enumerate(tasks):
        for option in options_of(graph, number):
            model.add_mode(
                task, machines[graph.option_machine[option]], int(graph.option_duration[option])
            )
        for earlier in shop.predecessors[number]:
            model.add_end_before_start(tasks[earlier], task)
    for number, job in jobs:
        if job_of[number] is not job:
            # A task has one job there, so a second job that ends with it gets a stand-in.
            stand_in = model.add_task(job)
            model.add_mode(stand_in, model.add_machine(), 0)
            model.add_end_before_start(tasks[number], stand_in)
    if shop.problem.setups:
        _add_setups(model, shop, machines, tasks)
    model.set_objective(
        weight_makespan=int(not for_tardiness), weight_total_tardiness=int(for_tardiness)
    )
    return model


def _add_setups(model: Any, shop: ShopGraph, machines: list[Any], tasks: list[Any]) -> None:
    rules, task_of = listed_rules(shop.graph), task_of_option(shop.graph)
    for number, machine in enumerate(machines):
        options = (shop.graph.option_machine == number).nonzero()[0].tolist()
        for one in options:
            for other in options:
                if one != other and (time := setup_time(rules, one, other)):
                    model.add_setup_time(machine, tasks[task_of[one]], tasks[task_of[other]], time)
