"""A schedule as what each machine and each pool is booked for, in order of time.

Unlike a partial schedule it shows the gaps. It holds only numbers, so plain Python can use lists.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ALONE, NOBODY, Ints, ints
from fjsp_parallel.kernels.bisection import first_above
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, records
from fjsp_parallel.scheduling.activity_list import ACTIVITY, UNTIMED
from fjsp_parallel.scheduling.instance import Instance, instance_of
from fjsp_parallel.scheduling.partial_schedule import Timing

UNBOOKED = -1


class Bookings(NamedTuple):
    """Resources are the machines, and then the pools. A batch's members are neighbours."""

    option: Ints  # per task, or UNBOOKED
    start: Ints
    freed: Ints
    end: Ints
    first_slot: Ints  # per resource
    stop_slot: Ints
    task_in: Ints  # per slot
    held_until: Ints  # by its task or an earlier slot's


def no_bookings(instance: Instance) -> Bookings:
    options = instance.options
    on_machine = np.bincount(options["machine"], minlength=len(instance.machines))
    room = np.append(on_machine, np.bincount(options["pool"][options["pool"] != NOBODY]))
    first = room.cumsum() - room
    option, start, freed, end = np.full((4, len(instance.tasks)), UNBOOKED)
    task_in, held_until = np.zeros((2, room.sum()), np.int64)
    return Bookings(option, start, freed, end, first, first.copy(), task_in, held_until)


def booked_list(shop: ShopGraph, bookings: Bookings) -> Records:
    """By start, and with the times as booked. Every task is."""
    option, start, freed, end = map(ints, bookings[:4])
    options, tasks = instance_of(shop).options[option], np.arange(len(option))
    # Tasks that take no time stay in the order of their arcs, and in no batch.
    group = np.where(end > start, options["batch_group"], ALONE)
    order = np.lexsort((tasks, group, end, freed, start))
    key = np.stack([start, end, group])[:, order]
    joins = np.append(False, (key[:, 1:] == key[:, :-1]).all(axis=0)) & (key[2] != ALONE)
    return records(
        ACTIVITY,
        len(order),
        ready=UNTIMED,
        start=start[order],
        freed=freed[order],
        end=end[order],
        batch=order[np.maximum.accumulate(np.where(joins, 0, tasks))],
        task=order,
        option=option[order],
        machine=options["machine"][order],
        first_unit=options["first_unit"][order],
    )


@inline
def is_booked(bookings: Bookings, task: int) -> bool:
    return bool(bookings.option[task] != UNBOOKED)


@inline
def pool_resource(instance: Instance, option: Record) -> int:
    return int(len(instance.machines) + option.pool)


@inline
def slot_after(bookings: Bookings, resource: int, time: int) -> int:
    """The first whose task holds the resource beyond this time."""
    low, high = bookings.first_slot[resource], bookings.stop_slot[resource]
    return first_above(bookings.held_until, low, high, time)


def book(instance: Instance, bookings: Bookings, option: int, timing: Timing) -> None:
    own = instance.options[option]
    bookings.option[own.task] = option
    bookings.start[own.task], bookings.freed[own.task], bookings.end[own.task] = timing
    _insert(bookings, own.machine, bookings.end, own.task)
    if own.pool != NOBODY:
        _insert(bookings, pool_resource(instance, own), bookings.freed, own.task)


def unbook(instance: Instance, bookings: Bookings, task: int) -> None:
    """Its times stay."""
    own = instance.options[bookings.option[task]]
    _remove(bookings, own.machine, bookings.end, task)
    if own.pool != NOBODY:
        _remove(bookings, pool_resource(instance, own), bookings.freed, task)
    bookings.option[task] = UNBOOKED


@inline
def _insert(bookings: Bookings, resource: int, until: Ints, task: int) -> None:
    task_in, start, slot = bookings.task_in, bookings.start, bookings.stop_slot[resource]
    bookings.stop_slot[resource] += 1
    first, span = bookings.first_slot[resource], (start[task], until[task])
    while slot > first and (start[task_in[slot - 1]], until[task_in[slot - 1]]) > span:
        task_in[slot] = task_in[slot - 1]
        slot -= 1
    task_in[slot] = task
    _note_holds(bookings, resource, until, slot)


@inline
def _remove(bookings: Bookings, resource: int, until: Ints, task: int) -> None:
    slot = bookings.stop_slot[resource] = bookings.stop_slot[resource] - 1
    moved = bookings.task_in[slot]
    while moved != task:
        slot -= 1
        bookings.task_in[slot], moved = moved, bookings.task_in[slot]
    _note_holds(bookings, resource, until, slot)


@inline
def _note_holds(bookings: Bookings, resource: int, until: Ints, first: int) -> None:
    held = bookings.held_until[first - 1] if first > bookings.first_slot[resource] else 0
    for slot in range(first, bookings.stop_slot[resource]):
        time = until[bookings.task_in[slot]]
        held = bookings.held_until[slot] = time if time > held else held
