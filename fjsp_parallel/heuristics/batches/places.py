"""Where a task or a run could go.

The tests only spare the timing most moves that would make a circle. It finds the rest itself.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Indices, TaskGraph
from fjsp_parallel.heuristics.batches.runs import (
    BatchShop,
    RunSequences,
    arrival,
    first_marker,
    rough_start,
    run_count,
    spare_marker,
)
from fjsp_parallel.kernels.compiler import inline

NO_OPTION = -1


class Room(NamedTuple):
    """The time between what some tasks wait for and what waits for them."""

    opens: int
    closes: int
    left: int  # the run before them that starts last
    left_start: int
    right: int  # the run after them that ends first
    right_end: int


@inline
def room_of(shop: BatchShop, plan: RunSequences, task: int, count: int) -> Room:
    """Of this many members of a run, from this one on."""
    graph, opens, closes = shop.graph, 0, NEVER
    left = right = spare_marker(graph)
    left_start, right_end = -1, NEVER
    for _ in range(count):
        opens = max(opens, arrival(shop, plan, task))
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            run = plan.members[graph.predecessors[arc]].run
            if rough_start(plan.runs[run]) > left_start:
                left, left_start = run, rough_start(plan.runs[run])
        for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
            run = plan.members[graph.successors[arc]].run
            closes = min(closes, rough_start(plan.runs[run]))
            if plan.runs[run].end < right_end:
                right, right_end = run, plan.runs[run].end
        task = plan.members[task].next
    return Room(opens, closes, left, left_start, right, right_end)


@inline
def can_follow(plan: RunSequences, room: Room, run: int) -> bool:
    return run != room.right and rough_start(plan.runs[run]) <= room.right_end


@inline
def can_precede(plan: RunSequences, room: Room, run: int) -> bool:
    return bool(run != room.left and plan.runs[run].end >= room.left_start)


@inline
def can_join(plan: RunSequences, room: Room, run: int) -> bool:
    return can_follow(plan, room, run) and can_precede(plan, room, run)


@inline
def option_on(graph: TaskGraph, task: int, machine: int) -> int:
    option = int(graph.option_bounds[task])
    while option < graph.option_bounds[task + 1]:
        if graph.option_machine[option] == machine:
            return option
        option += 1
    return NO_OPTION


@inline
def first_ending_after(
    graph: TaskGraph, plan: RunSequences, found: Indices, option: int, time: int
) -> int:
    """On the option's machine. It looks from where it `found` that option's place last time."""
    run, machine = found[option], graph.option_machine[option]
    if not plan.runs[run].count or plan.runs[run].machine != machine:
        run = plan.runs[first_marker(graph, machine)].next
    while plan.runs[run].end <= time:
        run = plan.runs[run].next
    while plan.runs[run].previous < run_count(graph):
        if plan.runs[plan.runs[run].previous].end <= time:
            break
        run = plan.runs[run].previous
    found[option] = run if plan.runs[run].count else plan.runs[run].previous
    return int(run)
