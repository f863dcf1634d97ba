"""The pinned runs that are still to come in a simulation, which other work must leave room for."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing
from fjsp_parallel.scheduling.resources import after_setup

_NONE = -1


class Reservations(NamedTuple):
    """Those of one machine, and those of one pool, are linked by their places."""

    activities: Records  # timed, and by start
    first_on_machine: Ints
    first_in_pool: Ints  # by its first unit
    next_on_machine: Ints
    next_in_pool: Ints


def new_reservations(instance: Instance, activities: Records) -> Reservations:
    """The pinned ones of these activities keep their options, and their batches."""
    pinned = activities[instance.options["pin"][activities["option"]] != NEVER]
    pinned = pinned[np.lexsort((pinned["batch"], pinned["end"], pinned["freed"], pinned["start"]))]
    sizes = len(instance.machines), len(instance.unit_opens), len(pinned), len(pinned)
    return Reservations(pinned, *(np.full(size, _NONE) for size in sizes))


def reserve_all(instance: Instance, reserved: Reservations) -> None:
    for place in range(len(reserved.activities) - 1, -1, -1):
        own = reserved.activities[place]
        if place and reserved.activities[place - 1].batch == own.batch:
            continue
        reserved.next_on_machine[place] = reserved.first_on_machine[own.machine]
        reserved.first_on_machine[own.machine] = place
        reserved.next_in_pool[place] = _NONE
        if own.first_unit < instance.options[own.option].stop_unit:
            reserved.next_in_pool[place] = reserved.first_in_pool[own.first_unit]
            reserved.first_in_pool[own.first_unit] = place


@inline
def take_up(reserved: Reservations, place: int) -> None:
    """The earliest that is left."""
    own = reserved.activities[place]
    reserved.first_on_machine[own.machine] = reserved.next_on_machine[place]
    reserved.first_in_pool[own.first_unit] = reserved.next_in_pool[place]


@inline
def next_pin(reserved: Reservations, option: Record) -> int:
    """On its machine or in its pool, or NEVER."""
    one, other = (
        reserved.first_on_machine[option.machine],
        reserved.first_in_pool[option.first_unit],
    )
    return min(_start(reserved, one), _start(reserved, other))


@inline
def _start(reserved: Reservations, place: int) -> int:
    return NEVER if place == _NONE else int(reserved.activities[place].start)


@inline
def pin_in_the_way(
    instance: Instance,
    partial: PartialSchedule,
    reserved: Reservations,
    option: Record,
    timing: Timing,
) -> int:
    """The time of one that this timing would make miss, or NEVER."""
    place = reserved.first_on_machine[option.machine]
    if place != _NONE:
        own = reserved.activities[place]
        if (
            after_setup(instance, timing.end, option.setup_row, instance.options[own.option])
            > own.start
        ):
            return int(own.start)
    place = reserved.first_in_pool[option.first_unit]
    while _start(reserved, place) < timing.freed:
        if _free_units(partial, reserved, option, place) < 2:
            return _start(reserved, place)
        place = reserved.next_in_pool[place]
    return NEVER


@inline
def _free_units(
    partial: PartialSchedule, reserved: Reservations, option: Record, place: int
) -> int:
    """As the reserved run at this place starts."""
    start, free = reserved.activities[place].start, 0
    for unit in range(option.first_unit, option.stop_unit):
        free += partial.unit_free[unit] <= start
    earlier = reserved.first_in_pool[option.first_unit]
    while earlier != place:
        free -= reserved.activities[earlier].freed > start
        earlier = reserved.next_in_pool[earlier]
    return free
