"""The pins and what they wait for, as a shop of its own. The rest can mostly go around them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    DueDates,
    Ints,
    Solution,
    indices,
    ints,
    options_of,
    overrun_of,
)
from fjsp_parallel.heuristics.fixed_batches import FixedBatches
from fjsp_parallel.heuristics.gap_filling import GapFiller
from fjsp_parallel.heuristics.opening import first_draft
from fjsp_parallel.heuristics.pins import pinned_tasks, urgent_tasks
from fjsp_parallel.scheduling.activity_list import runs_in_order
from fjsp_parallel.scheduling.timetable import Timetable


def pinned_part(shop: ShopGraph) -> ShopGraph | None:
    if not (pinned := pinned_tasks(shop)):
        return None
    urgent = urgent_tasks(shop, dict.fromkeys(pinned, 0))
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


def around(shop: ShopGraph, part: ShopGraph, order: Iterable[int], found: Solution) -> Solution:
    """Begins with the part's tasks in this order, as they were found, and fits the others in."""
    if found.together():
        own = [shop.task_of_step[task.members[0]] for task in part.tasks]
        fixed = FixedBatches(shop, [[own[task] for task in batch] for batch in found.together()])
        order = [run[0] for run in runs_in_order(part, found, list(order))]
        return fixed.spread(around(fixed.shop, part, order, found._replace(batches=None)))
    filler = GapFiller(shop)
    for task in order:
        same = shop.task_of_step[part.tasks[task].members[0]]
        option = shop.option_on(same, *part.station(found.option[task]))
        filler.book(same, options_of(shop.graph, same) if option is None else [option], look_back=0)
        filler.release_successors(same)
    return filler.completed(first_draft(shop, longest_paths(shop)))
