"""A solution as an activity list: the tasks in an order that keeps the arcs, each with an option.

Neighbours with one batch label run as one. The decoder writes the times in.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NOBODY,
    Attendance,
    Batches,
    Indices,
    Ints,
    Setups,
    Solution,
    durations_of,
    ints,
    running_order,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.instance import (
    Instance,
    instance_of,
    predecessor_arcs,
    successor_arcs,
)
from fjsp_parallel.scheduling.precedence import waits_for

Run = Sequence[int]  # a batch, or one task alone

# Once timed, a run's label is its first task. `ready` is when its parts and resources were there,
# and `missed` is by how much it is not ready on its pin, or ends after its deadline. With a setup
# of its own to time, it is `ready` when its machine is free, unless it misses its pin.
ACTIVITY = record_type(
    "ready start freed end duration batch missed setup_start setup_end",
    "task option machine first_unit setter kept",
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


def has_misses(activities: Records) -> bool:
    """Of a pin, a longest wait or stock."""
    return bool(activities["missed"].any())


def solution_of(shop: ShopGraph, activities: Records) -> Solution:
    """Of a timed list in which nothing is missed."""
    assert not has_misses(activities)
    by_task = np.empty_like(activities)
    by_task[activities["task"]] = activities
    option, end, label, duration, start, freed = (
        ints(by_task[name]) for name in ("option", "end", "batch", "duration", "start", "freed")
    )
    batches = Batches(label, duration) if shop.batching else None
    attendance, setups = Attendance(start, freed) if shop.staffing else None, None
    if shop.equipment:
        timed = [ints(by_task[name]) for name in ("setup_start", "setup_end", "setter", "kept")]
        setups = setups_of(shop, *[*timed, ints(activities["task"].argsort())])
    return Solution(option, end, batches, attendance, setups)


def setups_of(
    shop: ShopGraph, start: Ints, end: Ints, setter: Ints, kept: Ints, rank: Ints
) -> Setups:
    """With a crew in place of each entry of the instance's setters."""
    assert shop.equipment is not None
    crews = ints([crew for own in shop.equipment.setters for crew, _ in own or [(NOBODY, 0)]])
    return Setups(start, end, np.where(start < end, crews[setter], NOBODY), kept, rank)


@inline
def is_retimed(new: Record, old: Record) -> bool:
    """Whether it leaves anything else behind for those that follow."""
    is_same = new.end == old.end and new.freed == old.freed and new.start == old.start
    is_same = is_same and new.option == old.option and new.missed == old.missed
    is_same = is_same and new.setup_start == old.setup_start and new.setup_end == old.setup_end
    return not (is_same and new.setter == old.setter and new.kept == old.kept)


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
    activity.setup_start = activity.setup_end = activity.setter = activity.kept = 0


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


def sift(
    tasks: Records, arcs: Indices, activities: Records, spare: Records, mark: Ints, places: range
) -> None:
    """Moves the marked activities to the far end of these places, with all that hangs on them."""
    free, count = places.start, 0
    for place in places:
        task = activities[place].task
        for arc in (
            predecessor_arcs(tasks[task]) if places.step > 0 else successor_arcs(tasks[task])
        ):
            mark[task] |= mark[arcs[arc]]
        if mark[task]:
            spare[count] = activities[place]
            count += 1
        else:
            activities[free] = activities[place]
            free += places.step
    for entry in range(count):
        activities[free], mark[spare[entry].task] = spare[entry], 0
        free += places.step


def sort_by_start(instance: Instance, activities: Records, spare: Records) -> None:
    """Unless a pin is missed, no run then starts later. They are nearly in order already."""
    for place in range(1, len(activities)):
        spare[0], goal = activities[place], place
        while goal and _starts_sooner(spare[0], activities[goal - 1]):
            if _follows_setup(instance, spare[0], activities[goal - 1]):
                break
            if len(instance.flow.tasks) and waits_for(
                instance, spare[0].task, activities[goal - 1].task
            ):
                break
            activities[goal] = activities[goal - 1]
            goal -= 1
        activities[goal] = spare[0]


@inline
def _starts_sooner(one: Record, other: Record) -> bool:
    """What takes no time of a machine or a person goes first."""
    return (one.start, one.freed, one.end) < (other.start, other.freed, other.end)


@inline
def _follows_setup(instance: Instance, one: Record, other: Record) -> bool:
    """Whether it may have a person who first set the other up. It must then stay behind that."""
    if other.setup_start >= other.setup_end:
        return False
    setters = instance.equipment.setters
    setter = setters[other.setter]
    has_same_setter = (
        one.setup_start < one.setup_end and setters[one.setter].first_unit == setter.first_unit
    )
    is_after = has_same_setter and other.setup_end <= one.setup_start
    is_after = is_after or (one.first_unit == setter.first_unit and other.setup_end <= one.start)
    return bool(is_after and setter.first_unit < setter.stop_unit)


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


def _as_decoded(shop: ShopGraph, solution: Solution) -> Run:
    setups = solution.setups
    return list((setups.rank.argsort() if setups else running_order(shop.graph, solution)).tolist())


def runs_in_order(shop: ShopGraph, solution: Solution, order: Run | None = None) -> list[Run]:
    """By time or as they were decoded, unless an order of the tasks is given."""
    tasks = _as_decoded(shop, solution) if order is None else order
    if not ((batches := solution.together()) or shop.flow):  # lots can make starts tie
        return [[task] for task in tasks]
    return list(
        runs_by_priority(shop, batches, {task: n for n, task in enumerate(tasks)}.__getitem__)
    )
