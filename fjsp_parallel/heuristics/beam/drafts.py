"""Partial schedules, as rows of shared tables, and what finishing each is likely to cost."""

from math import inf
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.time_prices.values import predecessor_count
from fjsp_parallel.graph.tasks import NEVER, Floats, Indices, Ints, TaskGraph, ints
from fjsp_parallel.heuristics.beam.guides import Guide, charge_at, value_at
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.timing import (
    opening_option,
    opening_time,
    release_time,
    setup_time,
)


class Drafts(NamedTuple):
    """A draft's *front* is its tasks to come that have no predecessor, or one that has run."""

    paid: Floats  # for the tasks that have run
    free: Ints  # per machine
    last_option: Indices
    front_size: Ints
    front: Indices
    ready: Ints  # per place in the front
    missing: Indices  # the predecessors still to run
    first_use: Ints  # per machine, of the draft last looked at


def widest_front(graph: TaskGraph) -> int:
    """No front has more tasks than it takes paths to cover the arcs."""
    entering, leaving = (
        np.diff(ints(b)) for b in (graph.predecessor_bounds, graph.successor_bounds)
    )
    return min(graph.task_count, int((np.maximum(leaving, 1) - entering).clip(0).sum()))


def new_drafts(graph: TaskGraph, count: int) -> Drafts:
    """The first is the empty schedule."""
    sources = np.flatnonzero(np.diff(graph.predecessor_bounds) == 0)
    machines, room = range(graph.machine_count), widest_front(graph)
    drafts = Drafts(
        paid=np.zeros(count),
        free=np.zeros((count, len(machines)), np.int64),
        last_option=np.zeros((count, len(machines)), np.uint32),
        front_size=np.full(count, len(sources)),
        front=np.zeros((count, room), np.uint32),
        ready=np.zeros((count, room), np.int64),
        missing=np.zeros((count, room), np.uint32),
        first_use=np.zeros(len(machines), np.int64),
    )
    drafts.free[0] = [opening_time(graph.rules, machine) for machine in machines]
    drafts.last_option[0] = [opening_option(graph, machine) for machine in machines]
    drafts.front[0, : len(sources)] = sources
    drafts.ready[0, : len(sources)] = [release_time(graph.rules, task) for task in sources.tolist()]
    return drafts


def extend(
    graph: TaskGraph,
    guide: Guide,
    drafts: Drafts,
    origin: int,
    copy: int,
    place: int,
    option: int,
    end: int,
) -> None:
    """Makes `copy` the draft `origin`, with the task at this place in its front run."""
    size, task = drafts.front_size[origin] - 1, drafts.front[origin, place]
    for machine in range(graph.machine_count):
        drafts.free[copy, machine] = drafts.free[origin, machine]
        if graph.rules is not None:
            drafts.last_option[copy, machine] = drafts.last_option[origin, machine]
    for other in range(size + 1):
        _copy_place(drafts, origin, other, copy, other)
    _copy_place(drafts, origin, size, copy, place)
    drafts.front_size[copy] = size
    drafts.paid[copy] = drafts.paid[origin] + charge_at(guide, task, end)
    drafts.free[copy, graph.option_machine[option]] = end
    drafts.last_option[copy, graph.option_machine[option]] = option
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        _arrive(graph, drafts, copy, graph.successors[arc], end + guide.charges.wait[task])


@inline
def _copy_place(drafts: Drafts, origin: int, place: int, copy: int, new_place: int) -> None:
    drafts.front[copy, new_place] = drafts.front[origin, place]
    drafts.ready[copy, new_place] = drafts.ready[origin, place]
    drafts.missing[copy, new_place] = drafts.missing[origin, place]


@inline
def _arrive(graph: TaskGraph, drafts: Drafts, draft: int, task: int, time: int) -> None:
    size, count = drafts.front_size[draft], predecessor_count(graph, task)
    place = 0 if count > 1 else size
    while place < size and drafts.front[draft, place] != task:
        place += 1
    if place == size:
        drafts.front_size[draft] += 1
        drafts.front[draft, place], drafts.missing[draft, place] = task, count
        drafts.ready[draft, place] = release_time(graph.rules, task)
    drafts.missing[draft, place] -= 1
    drafts.ready[draft, place] = max(drafts.ready[draft, place], time)


@inline
def rough_start(graph: TaskGraph, drafts: Drafts, draft: int, place: int, option: int) -> int:
    """Shifts and downtime are left to the guide's tables."""
    machine = graph.option_machine[option]
    setup = setup_time(graph.rules, drafts.last_option[draft, machine], option)
    return int(max(drafts.ready[draft, place], drafts.free[draft, machine] + setup))


def estimate(graph: TaskGraph, guide: Guide, drafts: Drafts, draft: int) -> float:
    """What is paid, the value of the front, and the price of the machine time that is gone.

    A machine's time is gone until a task of the front can reach it, or some task ends.
    """
    total, first_end = drafts.paid[draft], NEVER
    for machine in range(graph.machine_count):
        drafts.first_use[machine] = NEVER
    for place in range(drafts.front_size[draft]):
        task = drafts.front[draft, place]
        if drafts.missing[draft, place]:
            continue
        least = inf
        for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
            machine = graph.option_machine[option]
            start = rough_start(graph, drafts, draft, place, option)
            least = min(least, value_at(guide.option, option, start))
            drafts.first_use[machine] = min(drafts.first_use[machine], start)
            first_end = min(first_end, start + graph.option_duration[option])
        total += least
    for place in range(drafts.front_size[draft]):
        if drafts.missing[draft, place]:
            task, ready = drafts.front[draft, place], max(drafts.ready[draft, place], first_end)
            share = 1 - drafts.missing[draft, place] / predecessor_count(graph, task)
            total += share * value_at(guide.task, task, ready)
    if drafts.front_size[draft] == 0:
        first_end = 0
        for machine in range(graph.machine_count):
            first_end = max(first_end, drafts.free[draft, machine])
    for machine in range(graph.machine_count):
        gone = max(drafts.free[draft, machine], min(drafts.first_use[machine], first_end))
        total += value_at(guide.lapsed, machine, gone)
    return float(total)
