"""A solution as an activity list: the tasks in an order that keeps the arcs, each with an option.

Neighbours with one batch label run as one. The decoder writes the times in.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    Attendance,
    Batches,
    Ints,
    Solution,
    durations_of,
    ints,
    running_order,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.instance import Instance, instance_of

Run = Sequence[int]  # a batch, or one task alone

# Once timed, a run's label is its first task. `ready` is when its parts and resources were there,
# and `missed` is by how much it is not ready on its pin, or ends after its deadline.
ACTIVITY = record_type(
    "ready start freed end duration batch missed", "task option machine first_unit"
)
UNTIMED = -1


def empty_list(task_count: int) -> Records:
    return records(ACTIVITY, task_count, ready=UNTIMED)


def activities_of(shop: ShopGraph, solution: Solution) -> Records:
    """With the solution's times, which the decoder would work out anew."""
    runs, activities = runs_in_order(shop, solution), empty_list(shop.graph.task_count)
    tasks = ints([task for run in runs for task in run])
    options = instance_of(shop).options[solution.option[tasks]]
    activities["task"], activities["option"] = tasks, solution.option[tasks]
    activities["machine"], activities["first_unit"] = options["machine"], options["first_unit"]
    activities["batch"] = [run[0] for run in runs for _ in run]
    start = ints(starts_of(shop.graph, solution))
    freed = solution.attendance.freed if solution.attendance else start
    activities["start"], activities["freed"] = start[tasks], freed[tasks]
    activities["end"] = solution.end[tasks]
    activities["duration"] = durations_of(shop.graph, solution)[tasks]
    return activities


def misses_a_pin(activities: Records) -> bool:
    return bool(activities["missed"].any())


def solution_of(shop: ShopGraph, activities: Records) -> Solution:
    """Of a timed list in which nothing is missed."""
    assert not misses_a_pin(activities)
    by_task = np.empty_like(activities)
    by_task[activities["task"]] = activities
    option, end, label, duration, start, freed = (
        ints(by_task[name]) for name in ("option", "end", "batch", "duration", "start", "freed")
    )
    batches = Batches(label, duration) if shop.batching else None
    return Solution(option, end, batches, Attendance(start, freed) if shop.staffing else None)


@inline
def assign(instance: Instance, activity: Record, option: int, batch: int) -> None:
    own = instance.options[option]
    activity.task, activity.option, activity.batch, activity.ready = (
        own.task,
        option,
        batch,
        UNTIMED,
    )
    activity.machine, activity.first_unit = own.machine, own.first_unit


@inline
def new_batch(instance: Instance, task: int) -> int:
    """A label that no timed run has."""
    return len(instance.tasks) + int(task)


@inline
def run_stop(activities: Records, place: int) -> int:
    """The place after those that share this one's label."""
    stop = place + 1
    while stop < len(activities) and activities[stop].batch == activities[place].batch:
        stop += 1
    return stop


@inline
def copy_activities(source: Records, target: Records, first: int, stop: int) -> None:
    for place in range(first, stop):
        target[place] = source[place]


@inline
def note_places(activities: Records, place_of: Ints, first: int, stop: int) -> None:
    for place in range(first, stop):
        place_of[activities[place].task] = place


def sort_by_start(activities: Records, spare: Records) -> None:
    """Unless a pin is missed, no run then starts later. They are nearly in order already."""
    for place in range(1, len(activities)):
        spare[0], goal = activities[place], place
        while goal and _starts_sooner(spare[0], activities[goal - 1]):
            activities[goal] = activities[goal - 1]
            goal -= 1
        activities[goal] = spare[0]


@inline
def _starts_sooner(one: Record, other: Record) -> bool:
    """What takes no time of a machine or a person goes first."""
    return (one.start, one.freed, one.end) < (other.start, other.freed, other.end)


def runs_by_priority(
    shop: ShopGraph, batches: Iterable[Run], priority: Callable[[int], Any]
) -> Iterator[Run]:
    """Every run, by its first task's priority, lowest first, among those that wait for none.

    Batches that wait for each other, or for themselves, are split.
    """
    waiting_for = list(map(len, shop.predecessors))
    batch_of = {task: own for own in map(list, batches) for task in own}
    gathering: dict[int, list[int]] = {}  # by the identity of a batch, its members that are there

    def arrivals(tasks: Iterable[int]) -> Iterator[tuple[Any, Run]]:
        for task in tasks:
            if (batch := batch_of.get(task)) is None:
                yield priority(task), [task]
                continue
            gathering.setdefault(id(batch), []).append(task)
            if len(gathering[id(batch)]) == len(batch):
                yield priority(batch[0]), gathering.pop(id(batch))

    ready = list(arrivals(task for task, count in enumerate(waiting_for) if not count))
    heapify(ready)
    while ready or gathering:
        if ready:
            run = heappop(ready)[1]
        else:
            run = gathering.pop(next(iter(gathering)))
            batch_of[run[0]][:] = [task for task in batch_of[run[0]] if task not in run]
        yield run
        for later in (later for task in run for later in shop.successors[task]):
            waiting_for[later] -= 1
            for entry in () if waiting_for[later] else arrivals([later]):
                heappush(ready, entry)


def runs_in_order(shop: ShopGraph, solution: Solution, order: Run | None = None) -> list[Run]:
    """By time, unless an order of the tasks is given."""
    tasks = running_order(shop.graph, solution).tolist() if order is None else order
    if not (batches := solution.together()):
        return [[task] for task in tasks]
    return list(
        runs_by_priority(shop, batches, {task: n for n, task in enumerate(tasks)}.__getitem__)
    )
