"""One step of guided ejection: a task takes its cheapest place, and those in its way wait.

A task that has had to eject others gets dearer to eject itself (Nagata and Bräysy 2009).
"""

from math import inf

from fjsp_parallel.graph.tasks import NEVER, NOBODY, Ints
from fjsp_parallel.heuristics.ejection.state import Ejection, note_change, postpone, take_out
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import happens, random_below, random_share
from fjsp_parallel.scheduling.bookings import is_booked, pool_resource, slot_after
from fjsp_parallel.scheduling.gaps import (
    EJECTED,
    MATES,
    NOWHERE,
    TRIALS,
    Place,
    cheapest_place,
    no_place,
    stays,
    take_place,
    weigh_place,
)
from fjsp_parallel.scheduling.instance import Instance, option_numbers, predecessor_arcs, signed
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.resources import after_setup

LEAST_PRICE = 1.0
# The next task is one of so many that were ejected last.
_LATEST = 20
# Without chance, the same few tasks would eject each other for ever. A place that ejects costs up
# to this share more, and these are the odds of any option, and of the latest start for the price.
_NOISE, _ANY_OPTION, _LATEST_START = 0.5, 0.01, 0.12
# Pins mostly come from a plan, in which work abuts. For each side on which a place abuts a pinned
# start, it costs this many times less, and its task's price rises this many times as much.
_SNUG_DISCOUNT, _SNUG_RISE = 2.0, 1.5
# No option is tried that costs this many times the best so far.
_DEAREST = 6.0


def place_next(instance: Instance, state: Ejection) -> None:
    """There is a task pending."""
    progress, rng = state.progress[0], state.rng
    last = progress.pending - 1
    drawn = last - random_below(rng, min(progress.pending, _LATEST))
    task, state.pending[drawn] = state.pending[drawn], state.pending[last]
    state.pending[last] = task
    if is_booked(state.bookings, task):
        state.is_pending[task], progress.pending = 0, last
        return
    task, ready = _first_unbooked(instance, state, task)
    place, sides = _best_option(instance, state, task, ready)
    if place.cost >= LEAST_PRICE:
        place = _varied(instance, state, task, ready, place)
    progress.steps += 1
    if place.option == NOWHERE:
        progress.stuck += 1
    elif _take(instance, state, task, place):
        state.terms.price[task] += (0.5 + random_share(rng)) * _SNUG_RISE**sides


@inline
def _first_unbooked(instance: Instance, state: Ejection, task: int) -> tuple[int, int]:
    """It, or one that it waits for, whose predecessors are all booked; and when that is ready."""
    while True:
        ready, missing = state.head[task], task
        for arc in predecessor_arcs(instance.tasks[task]):
            earlier = signed(instance.arcs[arc])
            ready = max(ready, state.bookings.end[earlier] + instance.tasks[earlier].wait)
            missing = missing if is_booked(state.bookings, earlier) else earlier
        if missing == task:
            return task, ready
        task = missing


def _cheapest(
    instance: Instance, state: Ejection, options: range, starts: tuple[int, int], best: Place
) -> Place:
    for option in options:
        state.trial.counts[TRIALS] += 1
        best = cheapest_place(
            instance, state.bookings, state.terms, state.trial, option, starts, best
        )
    return best


@inline
def _best_option(instance: Instance, state: Ejection, task: int, ready: int) -> tuple[Place, int]:
    """Behind its predecessors. Also gives on how many sides the place abuts a pinned start."""
    options = option_numbers(instance.tasks[task])
    best, least, most_sides = no_place(inf), inf, 0
    turn = random_below(state.rng, len(options))
    for number in range(len(options)):
        option = options.start + (turn + number) % len(options)
        bound = no_place(_DEAREST * best.cost)
        place = _cheapest(instance, state, range(option, option + 1), (ready, NEVER), bound)
        if place.option != NOWHERE:
            sides = _snug_sides(instance, state, place)
            noise = _NOISE * random_share(state.rng) * (place.cost >= LEAST_PRICE)
            score = place.cost * (1 + noise) / _SNUG_DISCOUNT**sides
            if score < least:
                best, least, most_sides = place, score, sides
    return best, most_sides


@inline
def _snug_sides(instance: Instance, state: Ejection, place: Place) -> int:
    bookings, option = state.bookings, instance.options[place.option]
    start, freed, end = weigh_place(instance, bookings, state.terms, state.trial, place)
    pinned = is_pinned(option)
    sides = _abutting(instance, state, signed(option.machine), bookings.end, (start, end), pinned)
    if option.pool != NOBODY:
        pool = pool_resource(instance, option)
        sides += _abutting(instance, state, pool, bookings.freed, (start, freed), pinned)
    return sides


def _abutting(
    instance: Instance,
    state: Ejection,
    resource: int,
    until: Ints,
    span: tuple[int, int],
    pinned: bool,
) -> int:
    bookings, before, after = state.bookings, False, False
    for slot in range(slot_after(bookings, resource, span[0] - 1), bookings.stop_slot[resource]):
        task = bookings.task_in[slot]
        if bookings.start[task] > span[1]:
            break
        if stays(state.trial, task):
            before |= pinned and until[task] == span[0]
            after |= bookings.start[task] == span[1] and is_pinned(
                instance.options[bookings.option[task]]
            )
    return int(before) + int(after)


@inline
def _varied(instance: Instance, state: Ejection, task: int, ready: int, place: Place) -> Place:
    """Of a place that ejects others. It may be cheaper to eject the task's predecessors."""
    options, rng, head = option_numbers(instance.tasks[task]), state.rng, state.head[task]
    if head < ready:
        back = 1.0 if place.option == NOWHERE else min(1.0, 1.3 * random_share(rng)) ** 2
        first = max(head, ready - 1 - int((ready - head) * back))
        place = _cheapest(instance, state, options, (first, ready - 1), place)
    if happens(rng, _ANY_OPTION):
        option = options.start + random_below(rng, len(options))
        other = _cheapest(instance, state, range(option, option + 1), (ready, NEVER), no_place(inf))
        place = place if other.option == NOWHERE else other
    if place.option != NOWHERE and happens(rng, _LATEST_START):
        place = _latest_alike(instance, state, place)
    return place


@inline
def _latest_alike(instance: Instance, state: Ejection, place: Place) -> Place:
    """As late as it can be for the price, which leaves those that it ejects room before it."""
    trial, option, until = state.trial, range(place.option, place.option + 1), place.start
    weigh_place(instance, state.bookings, state.terms, trial, place)
    for entry in range(trial.counts[EJECTED]):
        until = max(until, state.bookings.end[trial.ejected[entry]])
    bound = no_place(place.cost + LEAST_PRICE / 100)
    until = min(until, instance.options[place.option].pin)
    while place.start < until:
        middle = (place.start + until + 1) >> 1
        later = _cheapest(instance, state, option, (middle, until), bound)
        place, until = (place, middle - 1) if later.option == NOWHERE else (later, until)
    return place


@inline
def _take(instance: Instance, state: Ejection, task: int, place: Place) -> bool:
    """Whether that has ejected any."""
    bookings, trial = state.bookings, state.trial
    weigh_place(instance, bookings, state.terms, trial, place)
    note_change(state, task)
    for entry in range(trial.counts[MATES]):
        note_change(state, trial.mates[entry])
    for entry in range(trial.counts[EJECTED]):
        note_change(state, trial.ejected[entry])
        postpone(state, trial.ejected[entry])
    take_place(instance, bookings, state.terms, trial, place)
    return bool(trial.counts[EJECTED])


def mend_setups(instance: Instance, state: Ejection, machine: int, places: range) -> None:
    """A setup can be longer once the task in between is gone. One of its two is then taken out."""
    bookings, first = state.bookings, state.bookings.first_slot[machine]
    for slot in range(min(places.stop, bookings.stop_slot[machine]) - 1, places.start - 1, -1):
        task, before = bookings.task_in[slot], bookings.task_in[max(first, slot - 1)]
        if slot >= bookings.stop_slot[machine] or (
            slot > first and bookings.end[before] > bookings.start[task]
        ):
            continue
        free, row = instance.machines[machine].opens, instance.machines[machine].opening_row
        if slot > first:
            free, row = bookings.end[before], instance.options[bookings.option[before]].setup_row
        option = instance.options[bookings.option[task]]
        if after_setup(instance, free, row, option) > bookings.start[task]:
            victim = before if state.terms.machine_price[task] == inf else task
            if state.terms.machine_price[victim] < inf:
                take_out(instance, state, victim)
