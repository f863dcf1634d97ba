"""The moves: one task elsewhere, one back to its old place, or a job into the gaps."""

import numpy as np

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.calm.keys import KeyedList, put
from fjsp_parallel.heuristics.fitting import UNPLANNED
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import happens, random_below, random_share
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.activity_list import UNTIMED, new_batch
from fjsp_parallel.scheduling.batching import alone, may_share
from fjsp_parallel.scheduling.instance import (
    NO_TASK,
    first_successor,
    option_numbers,
    predecessor_arcs,
)
from fjsp_parallel.scheduling.timing import earliest_timing

# The odds of another option, and that the task then keeps its time.
_NEW_OPTION, _STAY = 0.4, 0.4
# The odds that it goes earlier, passes one more rival, and joins the last one's batch.
_EARLIER, _FURTHER, _JOIN = 0.6, 0.6, 0.4
# The probability of a leap of any length.
_LEAP = 0.2
_SHORTEST_LEAP = 0.003  # of the makespan
# Work takes up to this many times its duration to get through, with pauses and queues.
_MOST_STRETCH = 3.0
# The odds that a job is taken from one more step back, is given a time, and keeps an option.
_BACK, _LATER, _OLD_OPTION = 0.75, 0.4, 0.7
_MOST_SQUEEZE = 2.0


@inline
def _stretch(keyed: KeyedList) -> float:
    return 1 + (_MOST_STRETCH - 1) * random_share(keyed.rng) ** 2


def shift(keyed: KeyedList, task: int, makespan: int) -> None:
    instance, rng, activity = keyed.instance, keyed.rng, keyed.activities[keyed.place[task]]
    option, key, label = int(activity.option), activity.start, new_batch(instance, task)
    if happens(rng, _NEW_OPTION):
        own = instance.tasks[task]
        option = own.first_option + random_below(rng, len(option_numbers(own)))
    direction = -1 if happens(rng, _EARLIER) else 1
    if happens(rng, _LEAP):
        key += direction * int(makespan * _SHORTEST_LEAP ** random_share(rng))
    elif option == activity.option or not happens(rng, _STAY):
        rival = keyed.activities[_rival(keyed, keyed.place[task], option, direction)]
        key = rival.start + direction
        can_join = may_share(instance.options[option], instance.options[rival.option])
        if can_join and happens(rng, _JOIN):
            key, label = rival.start, rival.batch
    put(keyed, task, option, key, label, _stretch(keyed))


@inline
def _rival(keyed: KeyedList, place: int, option: int, direction: int) -> int:
    """The place of one of the nearest activities that want the option's machine or its pool."""
    activities, own, found = keyed.activities, keyed.instance.options[option], place
    for other in range(place + direction, len(activities) if direction > 0 else -1, direction):
        shares_pool = activities[other].first_unit == own.first_unit < own.stop_unit
        if activities[other].machine == own.machine or shares_pool:
            found = other
            if not happens(keyed.rng, _FURTHER):
                break
    return found


def send_back(keyed: KeyedList, task: int) -> None:
    """To its old option, between its old neighbours that have kept their places."""
    old, activities = keyed.old, keyed.activities
    option, label = old.option[task], new_batch(keyed.instance, task)
    machine, key = keyed.instance.options[option].machine, keyed.key[task]
    for place in range(len(activities)):
        activity = activities[place]
        if activity.machine == machine and old.is_kept[activity.task]:
            if old.start[activity.task] > old.start[task]:
                key = min(key, activity.start - 1)
                break
            if old.start[activity.task] == old.start[task]:
                key, label = activity.start, activity.batch
                break
            key = max(key, activity.start + 1)
    put(keyed, task, option, key, label, _stretch(keyed))


def reroute(keyed: KeyedList, task: int, makespan: int) -> None:
    """The task and the rest of its job drop into the gaps, from as soon as they can or later."""
    instance, rng = keyed.instance, keyed.rng
    while len(predecessor_arcs(instance.tasks[task])) and happens(rng, _BACK):
        task = int(np.int64(instance.arcs[instance.tasks[task].first_arc]))
    ready, previous = 0, NO_TASK
    if happens(rng, _LATER):
        way = -1 if happens(rng, 0.5) else 1
        ready = keyed.key[task] + way * int(makespan * _SHORTEST_LEAP ** random_share(rng))
    squeeze = _MOST_SQUEEZE * random_share(rng) ** 3
    while task != NO_TASK:
        ready, own = max(ready, _arrival(keyed, task, previous)), instance.tasks[task]
        first, stop = own.first_option, own.stop_option
        best, start, end = int(keyed.activities[keyed.place[task]].option), 0, NEVER
        if keyed.old.option[task] != UNPLANNED and happens(rng, _OLD_OPTION):
            first, stop = keyed.old.option[task], keyed.old.option[task] + 1
        for option in range(first, stop):
            gap = _first_gap(keyed, instance.options[option], ready, squeeze)
            if gap[1] < end:
                best, start, end = option, gap[0], gap[1]
        put(keyed, task, best, start, new_batch(instance, task), 1.0)
        ready, previous, task = end + own.wait, task, first_successor(instance, task)


@inline
def _arrival(keyed: KeyedList, task: int, moved: int) -> int:
    """As far as its release and its other predecessors go."""
    instance = keyed.instance
    time: int = instance.tasks[task].release
    for arc in predecessor_arcs(instance.tasks[task]):
        earlier = instance.arcs[arc]
        if earlier != moved:
            end = keyed.activities[keyed.place[earlier]].end
            time = max(time, end + instance.tasks[earlier].wait)
    return time


@inline
def _first_gap(keyed: KeyedList, option: Record, ready: int, squeeze: float) -> tuple[int, int]:
    """Its start and end there, setups and people aside. It may be `squeeze` durations too long."""
    instance, activities, place = keyed.instance, keyed.activities, 0
    ready = max(ready, instance.machines[option.machine].opens)
    while True:
        start, _, end = earliest_timing(instance, option, ready, alone(option))
        while place < len(activities) and not _is_in_the_way(activities[place], option, start):
            place += 1
        if place == len(activities):
            return start, end
        other = activities[place]
        if end - squeeze * option.duration <= other.start and start <= other.start:
            return min(start, other.start - 1), end
        ready = other.end


@inline
def _is_in_the_way(activity: Record, option: Record, start: int) -> bool:
    is_staying = activity.ready != UNTIMED and activity.task != option.task
    return bool(activity.machine == option.machine and activity.end > start and is_staying)
