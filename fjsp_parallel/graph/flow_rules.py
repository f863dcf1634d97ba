"""Lays out lots and longest waits, with what started work leaves of them."""

from itertools import pairwise

from fjsp_parallel.graph.facts import Bypass
from fjsp_parallel.graph.layout import Layout
from fjsp_parallel.graph.tasks import NEVER, Flow, Stock, TaskGraph, ints, task_of_option
from fjsp_parallel.problem.jobs import last_lot_on
from fjsp_parallel.problem.rules.flow import first_lot_of
from fjsp_parallel.problem.values.times import exact


def lay_out_flow(layout: Layout, graph: TaskGraph, stock: Stock) -> Flow:
    problem, tasks, ticks = layout.problem, layout.tasks, layout.scale.ticks
    first_lot, last_lot = [], []
    for task, machine, duration in zip(
        task_of_option(graph).tolist(),
        graph.option_machine.tolist(),
        graph.option_duration.tolist(),
        strict=True,
    ):
        work, name = tasks[task].work, layout.machine_names[machine]
        lot = first_lot_of(problem, work, name)
        first_lot.append(NEVER if lot is None or ticks(lot) >= duration else ticks(lot))
        last_lot.append(ticks(last_lot_on(work, name)))
    arrived = Bypass(problem, layout.past).arrived
    links, latest_start = _links(layout)
    return Flow(
        ints(first_lot),
        ints(last_lot),
        ints([max(ticks(arrived.get(step, 0)) for step in task.members) for task in tasks]),
        ints([NEVER if t.work.max_wait is None else ticks(t.work.max_wait) for t in tasks]),
        links,
        ints(latest_start),
        stock,
    )


def _links(layout: Layout) -> tuple[list[list[int]], list[int]]:
    past, work = layout.past, layout.problem.work_by_step()
    number = {step: place for place, task in enumerate(layout.tasks) for step in task.members}
    links: list[dict[int, None]] = [{} for _ in layout.tasks]
    latest = [NEVER] * len(layout.tasks)
    for job in layout.problem.jobs:
        for earlier, later in pairwise((job.name, step) for step in job.steps):
            if (most := work[earlier].max_wait) is None or later not in number:
                continue
            if earlier in number:
                links[number[later]][number[earlier]] = None
            elif later not in past.broken_waits:
                limit = exact(past.started[earlier].end) + exact(most)
                if limit >= exact(past.now):
                    latest[number[later]] = min(latest[number[later]], layout.scale.ticks(limit))
    return list(map(list, links)), latest
