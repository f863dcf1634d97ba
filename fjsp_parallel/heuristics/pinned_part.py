"""The pins and what they wait for, as a shop of its own. The rest can mostly go around them."""

from dataclasses import replace

import numpy as np

from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    DueDates,
    Ints,
    indices,
    ints,
    options_of,
    overrun_of,
)
from fjsp_parallel.heuristics.pins import pinned_tasks, pins_and_predecessors
from fjsp_parallel.scheduling.timetable import Timetable


def pinned_part(shop: ShopGraph) -> ShopGraph | None:
    """None with flow too, where the rest cannot simply go around it."""
    if shop.flow or not (urgent := pins_and_predecessors(shop)):
        return None
    kept = {*shop.past.started, *(step for task in urgent for step in shop.tasks[task].members)}
    problem, jobs = shop.problem, []
    for job in problem.jobs:
        if count := sum((job.name, step) in kept for step in job.steps):
            jobs.append(replace(job, operations=job.operations[:count]))
    used = {operation.parallel for job in jobs for operation in job.operations}
    groups = tuple(group for group in problem.parallel if group.name in used)
    part = replace(problem, jobs=tuple(jobs), parallel=groups)
    return build_shop(part, shop.past, crews=shop.staff.crews)


def ends_as_pinned(shop: ShopGraph) -> Ints:
    """Per option of a pinned task, its end in an empty shop. Other options have 0."""
    table, end = Timetable(shop), np.zeros(len(shop.graph.option_machine), np.int64)
    for task in pinned_tasks(shop):
        for option in options_of(shop.graph, task):
            end[option] = table.timing_with(task, option).end
    return end


def pins_as_dates(shop: ShopGraph, weight: int) -> DueDates:
    """Each pinned task is due at its end on the slowest machine that can keep the pin."""
    pinned, end = pinned_tasks(shop), ends_as_pinned(shop)
    end[end >= overrun_of(shop.graph)] = 0
    latest = [end[options_of(shop.graph, task)].max() for task in pinned]
    return DueDates(indices(pinned), ints(latest), np.full(len(pinned), weight))


def dates_with_pins(shop: ShopGraph) -> DueDates:
    dates = shop.due_dates
    if not shop.at_risk:
        return dates
    pins = pins_as_dates(shop, int(dates.weight.sum()))
    return dates.joined(pins)
