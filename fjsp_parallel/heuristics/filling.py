"""Fills a batch from the queue at its machine, for dispatching."""

from heapq import heappop, heappush

from fjsp_parallel.graph.tasks import ALONE
from fjsp_parallel.heuristics.run_table import RunTable
from fjsp_parallel.scheduling.disjunctive.timing import setup_time

# How many of the most urgent tasks are looked at.
LOOKAHEAD = 100


def filled(table: RunTable, task: int, queue: list[tuple[int, int]], alike: bool) -> list[int]:
    """The task and those that fit and save time: the most urgent, or the most `alike` in time."""
    run, option, batching = [task], table.option[task], table.batching
    machine, own = table.machine[option], table.duration[option]
    if batching.group[option] == ALONE:
        return run
    waiting = [heappop(queue) for _ in range(min(len(queue), LOOKAHEAD))]
    for _, other in waiting if table.staffing else ():  # a batch has one crew
        table.take_crew_of(other, task)
    others = [o for _, o in waiting if batching.group[table.option[o]] == batching.group[option]]
    if alike and not batching.adds_up[machine]:
        others.sort(key=lambda other: abs(table.duration[table.option[other]] - own))
    fill, between = table.fill(run), setup_time(table.rules, option, option)
    for other in others:
        if fill.size + batching.size[table.option[other]] <= batching.capacity[machine]:
            fuller, alone = table.joined(fill, other), table.duration[table.option[other]]
            if fuller and fuller.duration < fill.duration + between + alone:
                run.append(other)
                fill = fuller
    for item in waiting:
        if item[1] not in run:
            heappush(queue, item)
    return run
