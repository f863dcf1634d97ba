"""Longest waits after started work that can no longer be kept. They do not stop a replan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Solution, overrun_of
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.warm_start import repairs
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, exact
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.chains import lone_runs


def with_broken_waits(
    problem: Problem,
    past: Past,
    old: Schedule,
    moments: Sequence[Time],
    has_a_plan: Callable[[Past], bool],
) -> Past:
    """First those that fail even alone. Then, one by one, those that leave no plan to be found."""
    while "longest waits" in problem.flow_rules():
        shop = build_shop(problem, past, moments)
        if shop.flow is None or (shop.flow.latest_start == NEVER).all():
            break
        if not (late := _hopeless(shop)):
            attempts = []
            for attempt in repairs(shop, as_planned(shop, old)):
                if attempt.end.max() < overrun_of(shop.graph):
                    return past
                attempts.append(_late_in(shop, attempt))
            if not (late := min(filter(None, attempts), key=len, default=[])) or has_a_plan(past):
                break
        past = replace(past, broken_waits={*past.broken_waits, *_tightest(shop, late)})
    return past


def _hopeless(shop: ShopGraph) -> list[int]:
    assert shop.flow is not None
    start = longest_paths(shop).head
    for (first, *_), run in lone_runs(shop).items():
        start[first] = max(start[first], run.start)
    return list(np.flatnonzero(start > shop.flow.latest_start).tolist())


def _late_in(shop: ShopGraph, attempt: Solution) -> list[int]:
    assert shop.flow is not None
    assert attempt.attendance is not None
    return list(np.flatnonzero(attempt.attendance.start > shop.flow.latest_start).tolist())


def _tightest(shop: ShopGraph, tasks: list[int]) -> Iterator[tuple[str, int]]:
    """A parallel operation follows several steps, and may yet be in time for the others."""
    assert shop.flow is not None
    work, started = shop.problem.work_by_step(), shop.past.started
    last = dict(sorted(started))
    for task in tasks:
        for job, step in shop.tasks[task].members:
            if job in last and (most := work[job, last[job]].max_wait) is not None:
                limit = exact(started[job, last[job]].end) + exact(most)
                if shop.scale.ticks(limit) == shop.flow.latest_start[task]:
                    yield job, step
