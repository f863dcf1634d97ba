"""A tardiness bound from the people's load.

Tardiness is the weight of the overdue jobs, summed over time. By any time a team has worked only
so many hours, so of the jobs due by then, at least the lightest that cover the rest are overdue.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.time_prices.grid import crew_time
from fjsp_parallel.graph.shop_graph import ShopGraph, overlapping
from fjsp_parallel.graph.tasks import (
    NEVER,
    NOBODY,
    Floats,
    Ints,
    Staffing,
    ints,
    least_per_task,
    unflatten,
    waits,
)

_MOST_TEAMS, _MOST_CELLS, _LEAST_CELLS, _ENTRIES = 12, 600, 20, 300_000
# A share that is far more than floats can have lost.
_ROUNDING = 1e-9
_NO_JOB = -1


def backlog_bound(shop: ShopGraph, staffing: Staffing, paths: Paths, until: int) -> int:
    """On a shop without batches. Only the time before `until` is counted."""
    dates, graph = shop.due_dates, shop.graph
    if not len(dates.task):
        return shop.past_tardiness
    cells = max(_LEAST_CELLS, min(_MOST_CELLS, _ENTRIES // len(dates.task)))
    step = until // cells + 1
    starts = step * np.arange(cells)[:, None]
    hours = _hours_worked(shop, staffing, int(paths.head.min()), step, cells)
    work = least_per_task(graph, np.minimum(staffing.attended, graph.option_duration))
    crews = list(map(frozenset, unflatten(graph.option_bounds, staffing.crew)))
    # What a job is late even alone is counted apart, so it is due that much later.
    anyway = (paths.end[dates.task] - dates.due).clip(0)
    latest_end, owner = _latest_ends(shop, dates.due + anyway, paths)
    most = 0
    for team in _teams(crews):
        is_own = np.array([own <= team for own in crews]) & (owner != _NO_JOB)
        need = np.bincount(owner[is_own], work[is_own], len(dates.task)).astype(float)
        due = np.full(len(dates.task), -NEVER)
        np.maximum.at(due, owner[is_own], latest_end[is_own])
        left = _weight_left(need, due <= starts, dates.weight, hours[list(team)].sum(axis=0))
        most = max(most, sum(map(int, left.tolist())))
    return shop.past_tardiness + int(dates.weight @ anyway) + step * most


def _teams(crews: list[frozenset[int]]) -> list[frozenset[int]]:
    """The commonest sets of crews that a task needs one of, and everybody."""
    sets = Counter(own for own in crews if NOBODY not in own)
    common = [team for team, _ in sets.most_common(_MOST_TEAMS)]
    return list({*common, frozenset[int]().union(*sets)})


def _latest_ends(shop: ShopGraph, due: Ints, paths: Paths) -> tuple[Ints, Ints]:
    """For each task, when it must end so that no job is late, and the job that decides it."""
    shortest, wait = paths.shortest.tolist(), waits(shop.graph)
    overlaps = overlapping(shop).tolist()
    latest = [(NEVER, _NO_JOB)] * shop.graph.task_count
    for job, task in enumerate(shop.due_dates.task.tolist()):
        latest[task] = min(latest[task], (int(due[job]), job))
    for task in reversed(range(len(latest))):
        end, job = latest[task]
        for earlier in shop.predecessors[task] if job != _NO_JOB else ():
            before = wait[earlier] + (0 if overlaps[earlier] else shortest[task])
            latest[earlier] = min(latest[earlier], (end - before, job))
    return ints([end for end, _ in latest]), ints([job for _, job in latest])


def _hours_worked(shop: ShopGraph, staffing: Staffing, first: int, step: int, cells: int) -> Floats:
    """Per crew, by the last tick of each cell. What is not done by then is overdue in all of it."""
    size = np.diff(staffing.crew_bounds)[:, None]
    open_time = crew_time(shop.graph, staffing, first, step, cells)[1][:, :-1]
    worked = open_time.cumsum(axis=1) - (open_time == step)
    hours: Floats = worked.astype(float) * size
    return hours


def _weight_left(need: Floats, is_due: NDArray[np.bool_], weight: Ints, hours: Floats) -> Floats:
    """Per cell, if the hours go to the jobs with most weight for their work, or to part of one."""
    order = np.argsort(need / weight)
    due = (need * is_due)[:, order]
    undone = due.cumsum(axis=1) - hours[:, None] * (1 + _ROUNDING)
    shares = undone.clip(0, due) / need[order].clip(1)
    left: Floats = np.ceil(shares @ weight[order] * (1 - _ROUNDING))
    return left
