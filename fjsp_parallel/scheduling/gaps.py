"""The decoder that fills gaps: it finds a task a place between those that are booked.

A booked task may be ejected from the place, at its price. Where all prices are endless, the
cheapest place is the first gap.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, NOBODY, Floats, Ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.batching import alone, can_batch, fits, may_share, with_member
from fjsp_parallel.scheduling.bookings import (
    Bookings,
    book,
    is_booked,
    pool_resource,
    slot_after,
    unbook,
)
from fjsp_parallel.scheduling.instance import Instance, predecessor_arcs, successor_arcs
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.precedence import waits_for
from fjsp_parallel.scheduling.resources import after_setup
from fjsp_parallel.scheduling.timing import earliest_timing

# The entries of `Trial.counts`.
TRIALS, MATES, EJECTED = range(3)


class Terms(NamedTuple):
    """All per task."""

    price: Floats  # of ejecting it
    machine_price: Floats  # on top, from its machine: endless if it has no other place
    unit_price: Floats
    latest_end: Ints
    due_end: Ints  # each tick beyond this costs
    tick_cost: Floats


class Trial(NamedTuple):
    """Of the place that was tried last: the mates in its batch, and the tasks that it ejects."""

    mates: Ints
    ejected: Ints
    mate_in: Ints  # per task, the number of the last trial that had it so
    ejected_in: Ints
    counts: Ints


class Place(NamedTuple):
    cost: float
    option: int
    start: int


class _Clash(NamedTuple):
    cost: float
    ends: int  # no start before this ejects less
    blocks_until: int  # nor is one before this affordable


NOWHERE = -1
# What a tick costs anyway, as a share of the overrun. It only decides between equal places.
_HASTE = 1e-3


def without_ejections(latest_end: Ints) -> Terms:
    endless, free = np.full(len(latest_end), inf), np.zeros(len(latest_end))
    return Terms(endless, free, free, latest_end, latest_end, free)


def new_trial(task_count: int) -> Trial:
    mates, ejected, mate_in, ejected_in = np.zeros((4, task_count), np.int64)
    return Trial(mates, ejected, mate_in, ejected_in, np.zeros(3, np.int64))


@inline
def no_place(cost: float) -> Place:
    """To be beaten by any that costs less."""
    return Place(cost, NOWHERE, 0)


def cheapest_place(
    instance: Instance,
    bookings: Bookings,
    terms: Terms,
    trial: Trial,
    number: int,
    starts: tuple[int, int],
    best: Place,
) -> Place:
    """With this option and a start in this range, if one beats the `best`."""
    option, (ready, until) = instance.options[number], starts
    while ready <= until:
        ready = _past_full_machine(bookings, terms, option, ready, best.cost)
        timing = earliest_timing(instance, option, ready, alone(option))
        delay = _delay_cost(instance, bookings, terms, option.task, timing.end)
        # A slow machine also holds up the work behind, so the duration counts twice.
        delay += _HASTE * (timing.end + option.duration) / instance.overrun
        if timing.start > min(until, option.pin) or delay >= best.cost:
            break
        clash = _try(instance, bookings, terms, trial, option, timing, best.cost - delay)[0]
        if delay + clash.cost < best.cost:
            best = Place(delay + clash.cost, number, timing.start)
        if not clash.cost:
            break
        ready = max(timing.start + 1, clash.ends, clash.blocks_until)
    return best


def take_place(
    instance: Instance, bookings: Bookings, terms: Terms, trial: Trial, place: Place
) -> None:
    """Books the task there, and unbooks what the trial then lists as ejected."""
    timing = weigh_place(instance, bookings, terms, trial, place)
    for entry in range(trial.counts[EJECTED]):
        unbook(instance, bookings, trial.ejected[entry])
    for entry in range(trial.counts[MATES]):
        option = bookings.option[trial.mates[entry]]
        unbook(instance, bookings, trial.mates[entry])
        book(instance, bookings, option, timing)
    book(instance, bookings, place.option, timing)


def weigh_place(
    instance: Instance, bookings: Bookings, terms: Terms, trial: Trial, place: Place
) -> Timing:
    """The trial lists all that it would change."""
    option = instance.options[place.option]
    timing = earliest_timing(instance, option, place.start, alone(option))
    timing = _try(instance, bookings, terms, trial, option, timing, inf)[1]
    _eject_successors(instance, bookings, trial, option.task, timing.end)
    return timing


@inline
def _past_full_machine(
    bookings: Bookings, terms: Terms, option: Record, ready: int, budget: float
) -> int:
    """Skips the gaps that are too short by the clock alone, between tasks that are too dear."""
    if can_batch(option):
        return ready
    first = slot_after(bookings, option.machine, ready)
    for slot in range(first, bookings.stop_slot[option.machine]):
        other = bookings.task_in[slot]
        if bookings.start[other] >= ready + option.duration:
            break
        if terms.price[other] + terms.machine_price[other] >= budget:
            ready = max(ready, bookings.end[other])
    return ready


@inline
def _delay_cost(instance: Instance, bookings: Bookings, terms: Terms, task: int, end: int) -> float:
    """It rises with the end. Up to its booked successors, the task makes no job later."""
    own, cost, needed = instance.tasks[task], 0.0, NEVER
    for arc in successor_arcs(own):
        later = instance.arcs[arc]
        if is_booked(bookings, later):
            needed = min(needed, bookings.start[later] - own.wait)
            cost += terms.price[later] if end + own.wait > bookings.start[later] else 0.0
    due = terms.due_end[task] if needed == NEVER else max(needed, terms.due_end[task])
    return inf if end > terms.latest_end[task] else cost + terms.tick_cost[task] * max(0, end - due)


def _try(
    instance: Instance,
    bookings: Bookings,
    terms: Terms,
    trial: Trial,
    option: Record,
    timing: Timing,
    budget: float,
) -> tuple[_Clash, Timing]:
    """From its timing alone. Also gives its timing in the batch that it joins."""
    trial.counts[TRIALS] += 1
    trial.counts[MATES] = trial.counts[EJECTED] = 0
    slot, cost = slot_after(bookings, option.machine, timing.start), 0.0
    if can_batch(option):
        timing, cost = _join(instance, bookings, terms, trial, option, timing, slot)
    clash = _Clash(cost, timing.end if trial.counts[MATES] else NEVER, 0)
    for arc in predecessor_arcs(instance.tasks[option.task]):
        earlier = instance.arcs[arc]
        passed_on = bookings.end[earlier] + instance.tasks[earlier].wait
        if is_booked(bookings, earlier) and passed_on > timing.start:
            clash = _with_ejected(clash, trial, earlier, terms.price[earlier], passed_on, budget)
    clash = _on_machine(instance, bookings, terms, trial, option, timing, slot, clash, budget)
    if option.pool != NOBODY and (clash.cost < budget or budget == inf):
        clash = _in_pool(instance, bookings, terms, trial, option, timing, clash, budget)
    return clash, timing


@inline
def _with_ejected(
    clash: _Clash, trial: Trial, task: int, price: float, until: int, budget: float
) -> _Clash:
    is_counted = _note_ejected(trial, task) or price == inf
    blocks_until = max(clash.blocks_until, until) if price >= budget else clash.blocks_until
    return _Clash(clash.cost + (price if is_counted else 0.0), min(clash.ends, until), blocks_until)


@inline
def _note_ejected(trial: Trial, task: int) -> bool:
    """False if it is noted already."""
    if trial.ejected_in[task] == trial.counts[TRIALS]:
        return False
    trial.ejected_in[task], trial.ejected[trial.counts[EJECTED]] = trial.counts[TRIALS], task
    trial.counts[EJECTED] += 1
    return True


@inline
def _is_mate(trial: Trial, task: int) -> bool:
    return bool(trial.mate_in[task] == trial.counts[TRIALS])


def _eject_successors(
    instance: Instance, bookings: Bookings, trial: Trial, task: int, end: int
) -> None:
    for arc in successor_arcs(instance.tasks[task]):
        later = instance.arcs[arc]
        if is_booked(bookings, later) and end + instance.tasks[task].wait > bookings.start[later]:
            _note_ejected(trial, later)


def _join(
    instance: Instance,
    bookings: Bookings,
    terms: Terms,
    trial: Trial,
    option: Record,
    timing: Timing,
    first: int,
) -> tuple[Timing, float]:
    """Takes as mates those that start with it and fit. Gives the timing, and what it costs them."""
    batch, cost = alone(option), 0.0
    cost -= _delay_cost(instance, bookings, terms, option.task, timing.end)
    for slot in range(first, bookings.stop_slot[option.machine]):
        task = bookings.task_in[slot]
        other = instance.options[bookings.option[task]]
        if bookings.start[task] != timing.start or not may_share(option, other):
            break
        fuller = with_member(instance, batch, other)
        longer = earliest_timing(instance, option, timing.start, fuller)
        is_linked = waits_for(instance, option.task, task) or waits_for(instance, task, option.task)
        if fits(instance, fuller, other) and longer.start == timing.start and not is_linked:
            batch, timing = fuller, longer
            trial.mate_in[task], trial.mates[trial.counts[MATES]] = trial.counts[TRIALS], task
            trial.counts[MATES] += 1
    if not trial.counts[MATES]:
        return timing, 0.0
    cost += _delay_cost(instance, bookings, terms, option.task, timing.end)
    for entry in range(trial.counts[MATES]):
        task = trial.mates[entry]
        if timing.end > bookings.end[task]:
            cost += _delay_cost(instance, bookings, terms, task, timing.end)
            cost -= _delay_cost(instance, bookings, terms, task, bookings.end[task])
            _eject_successors(instance, bookings, trial, task, timing.end)
    return timing, cost if cost < inf else inf  # also for the difference of two endless costs


@inline
def _on_machine(
    instance: Instance,
    bookings: Bookings,
    terms: Terms,
    trial: Trial,
    option: Record,
    timing: Timing,
    first: int,
    clash: _Clash,
    budget: float,
) -> _Clash:
    """Adds the tasks that overlap, or leave no time for a setup."""
    machine, slot = instance.machines[option.machine], first - 1
    while True:
        free, row, task = machine.opens, machine.opening_row, NOWHERE
        if slot >= bookings.first_slot[option.machine]:
            task = bookings.task_in[slot]
            free, row = bookings.end[task], instance.options[bookings.option[task]].setup_row
        set_up = after_setup(instance, free, row, option)
        if set_up <= timing.start or _needs_work_between(terms, option, task):
            break
        if task == NOWHERE:
            return _Clash(inf, min(clash.ends, set_up), clash.blocks_until)
        price = terms.price[task] + terms.machine_price[task]
        clash, slot = _with_ejected(clash, trial, task, price, set_up, budget), slot - 1
    for slot in range(first, bookings.stop_slot[option.machine]):
        task = bookings.task_in[slot]
        if _is_mate(trial, task):
            continue
        other, start = instance.options[bookings.option[task]], bookings.start[task]
        if start >= timing.end and (
            after_setup(instance, timing.end, option.setup_row, other) <= start
            or _needs_work_between(terms, option, task)
        ):
            break
        until = start if start > timing.start and may_share(option, other) else bookings.end[task]
        price = terms.price[task] + terms.machine_price[task]
        clash = _with_ejected(clash, trial, task, price, until, budget)
    return clash


@inline
def _needs_work_between(terms: Terms, option: Record, task: int) -> bool:
    """Where neither can move, only other work between the two can shorten their setup."""
    return is_pinned(option) and (task == NOWHERE or terms.machine_price[task] == inf)


@inline
def _in_pool(
    instance: Instance,
    bookings: Bookings,
    terms: Terms,
    trial: Trial,
    option: Record,
    timing: Timing,
    clash: _Clash,
    budget: float,
) -> _Clash:
    """Wherever no unit would be left, it adds the cheapest of the runs that hold one."""
    resource, opens = pool_resource(instance, option), instance.unit_opens[option.first_unit]
    if opens > timing.start:
        return _Clash(inf, opens, opens)
    first, holders, units = slot_after(bookings, resource, timing.start), 0, 0
    for unit in range(option.first_unit, option.stop_unit):
        units += instance.unit_opens[unit] <= timing.start
    for last in range(first, bookings.stop_slot[resource]):
        if bookings.start[bookings.task_in[last]] >= timing.freed:
            break
        if bookings.freed[bookings.task_in[last]] <= timing.start:
            continue
        holders += 1
        if holders < units:  # even if they all hold one at once
            continue
        time = max(timing.start, bookings.start[bookings.task_in[last]])
        free, cheapest, least, soonest, before = 0, NOWHERE, inf, NEVER, NOWHERE
        for unit in range(option.first_unit, option.stop_unit):
            free += instance.unit_opens[unit] <= time
            soonest = min(
                soonest, instance.unit_opens[unit] if instance.unit_opens[unit] > time else NEVER
            )
        for slot in range(first, last + 1):
            task = bookings.task_in[slot]
            holds = bookings.freed[task] > (timing.start if slot == last else time)
            if holds and stays(trial, task) and not _share_a_run(instance, bookings, before, task):
                price = terms.price[task] + terms.unit_price[task]
                free, before, soonest = free - 1, task, min(soonest, bookings.freed[task])
                cheapest, least = (task, price) if price <= least else (cheapest, least)
        if free < 1:
            for slot in range(first, bookings.stop_slot[resource]):
                task = bookings.task_in[slot]
                if bookings.start[task] > time:
                    break
                if task == cheapest or _share_a_run(instance, bookings, cheapest, task):
                    price = terms.price[task] + terms.unit_price[task]
                    clash = _with_ejected(clash, trial, task, price, soonest, budget)
    return clash


@inline
def stays(trial: Trial, task: int) -> bool:
    return not _is_mate(trial, task) and trial.ejected_in[task] != trial.counts[TRIALS]


@inline
def _share_a_run(instance: Instance, bookings: Bookings, task: int, other: int) -> bool:
    if task == NOWHERE or bookings.start[task] != bookings.start[other]:
        return False
    own, its = instance.options[bookings.option[task]], instance.options[bookings.option[other]]
    return may_share(own, its) and bookings.end[task] > bookings.start[task]
