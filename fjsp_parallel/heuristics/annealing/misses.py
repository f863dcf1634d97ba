"""Missed pins: what they cost, and which tasks are behind them."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Floats
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.instance import Instance, successor_arcs
from fjsp_parallel.scheduling.pins import is_pinned

_DEAREST = 1e6
# What the misses cost that a task is to blame for, and when it was ready.
_BLAME = record_type("ready", reals="cost")


class Penalty(NamedTuple):
    """A task's rate grows with each sweep that ends with its miss, and else falls back."""

    least: float  # for a tick
    step: float  # the ticks that any miss counts more, so that the last few are worth closing
    growth: float
    decay: float


class Misses(NamedTuple):
    rate: Floats  # per task
    blame: Records
    # Of the next activity on each machine, and in each pool.
    machine_blame: Records
    unit_blame: Records


def new_misses(instance: Instance) -> Misses:
    sizes = len(instance.tasks), len(instance.machines), len(instance.unit_opens)
    return Misses(np.zeros(sizes[0]), *(records(_BLAME, size) for size in sizes))


@inline
def miss_cost(misses: Misses, penalty: Penalty, activity: Record) -> float:
    if not activity.missed:
        return 0.0
    return float(misses.rate[activity.task] * (activity.missed + penalty.step))


def update_misses(
    instance: Instance, activities: Records, misses: Misses, penalty: Penalty
) -> None:
    """A task is to blame if it misses, or holds up one that is."""
    for machine in range(len(misses.machine_blame)):
        misses.machine_blame[machine].cost = 0.0
    for unit in range(len(misses.unit_blame)):
        misses.unit_blame[unit].cost = 0.0
    for place in range(len(activities) - 1, -1, -1):
        activity = activities[place]
        rate = misses.rate[activity.task] * (penalty.growth if activity.missed else penalty.decay)
        misses.rate[activity.task] = min(max(rate, penalty.least), _DEAREST)
        option, blame = instance.options[activity.option], misses.blame[activity.task]
        blame.ready = min(activity.ready, activity.start)
        blame.cost = miss_cost(misses, penalty, activity) + _held_up(instance, misses, activity)
        misses.machine_blame[activity.machine] = blame
        if is_pinned(option):  # nothing before it could make it earlier
            misses.machine_blame[activity.machine].cost *= activity.ready > option.pin
        if option.first_unit < option.stop_unit:
            misses.unit_blame[option.first_unit] = misses.machine_blame[activity.machine]


@inline
def _held_up(instance: Instance, misses: Misses, activity: Record) -> float:
    task, setup = instance.tasks[activity.task], instance.machines[activity.machine].longest_setup
    cost = max(
        _if_waiting(misses.machine_blame[activity.machine], activity.end + setup),
        _if_waiting(misses.unit_blame[activity.first_unit], activity.freed),
    )
    for arc in successor_arcs(task):
        cost = max(cost, _if_waiting(misses.blame[instance.arcs[arc]], activity.end + task.wait))
    return cost


@inline
def _if_waiting(blame: Record, until: int) -> float:
    return float(blame.cost) if until >= blame.ready else 0.0


@inline
def is_overtaken(instance: Instance, activities: Records, places: range, own: Record) -> bool:
    """Whether work that is listed before this pinned run, on its machine or pool, starts after it.

    Its miss then understates the harm, since sorting the list would put that work behind it.
    """
    found = False
    has_pool = own.first_unit < instance.options[own.option].stop_unit
    for earlier in places:
        other = activities[earlier]
        if other.start >= own.start and other.batch != own.batch:
            shares = other.machine == own.machine or (
                has_pool and other.first_unit == own.first_unit
            )
            is_tie = other.start == own.start and is_pinned(instance.options[other.option])
            found |= shares and not is_tie
    return found
