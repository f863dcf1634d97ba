"""A move gives tasks other times, as keys to sort the activity list by.

What they wait for, or what waits for them, is pushed along as far as it must be.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.calm.old_order import OldOrder
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import assign, note_places
from fjsp_parallel.scheduling.instance import Instance, predecessor_arcs, successor_arcs


class KeyedList(NamedTuple):
    instance: Instance
    activities: Records
    place: Ints  # per task
    old: OldOrder
    key: Ints  # per task
    saved: Records  # the list before the move
    spare: Records
    rng: Ints


def put(keyed: KeyedList, task: int, option: int, key: int, label: int, stretch: float) -> None:
    """Tasks that are pushed along get `stretch` times their duration to run."""
    assign(keyed.instance, keyed.activities[keyed.place[task]], option, label)
    keyed.key[task] = key
    _push_along(keyed, task, stretch)


@inline
def _push_along(keyed: KeyedList, moved: int, stretch: float) -> None:
    """Arcs lead to higher numbers, so one pass each way reaches all."""
    instance, key, task, last = keyed.instance, keyed.key, moved, moved
    while task <= last:
        is_moved = task == moved or key[task] != _start(keyed, task)
        for arc in successor_arcs(instance.tasks[task]):
            later = int(np.int64(instance.arcs[arc]))
            if is_moved and key[later] < key[task] + _lead(keyed, task, later, stretch):
                key[later] = key[task] + _lead(keyed, task, later, stretch)
                last = max(last, later)
        task += 1
    task = last = moved
    while task >= last:
        is_moved = task == moved or key[task] != _start(keyed, task)
        for arc in predecessor_arcs(instance.tasks[task]):
            earlier = int(np.int64(instance.arcs[arc]))
            latest = key[task] - _lead(keyed, earlier, task, stretch)
            if is_moved and key[earlier] > latest:
                key[earlier], last = latest, min(last, earlier)
        task -= 1


@inline
def _start(keyed: KeyedList, task: int) -> int:
    return int(keyed.activities[keyed.place[task]].start)


@inline
def _lead(keyed: KeyedList, earlier: int, later: int, stretch: float) -> int:
    """Between the keys of two tasks: never more than they have now, and never nothing."""
    activity = keyed.activities[keyed.place[earlier]]
    usual = int(stretch * activity.duration) + keyed.instance.tasks[earlier].wait
    return max(1, min(usual, _start(keyed, later) - activity.start))


def sort_by_key(keyed: KeyedList) -> None:
    """The list is nearly in order. Labels keep the members of a batch together."""
    activities, held, key = keyed.activities, keyed.spare, keyed.key
    for place in range(1, len(activities)):
        own, goal = (key[activities[place].task], activities[place].batch), place
        if own < (key[activities[place - 1].task], activities[place - 1].batch):
            held[0] = activities[place]
            while goal and own < (key[activities[goal - 1].task], activities[goal - 1].batch):
                activities[goal] = activities[goal - 1]
                goal -= 1
            activities[goal] = held[0]
    note_places(activities, keyed.place, 0, len(activities))
