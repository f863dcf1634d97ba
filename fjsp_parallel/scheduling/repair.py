"""Decodes a list, and changes it on the way so that it keeps the longest waits and the stock.

A run that lacks material waits for its turn. Where a task would start too late, those before it
are held, and go to their new places by time. If that does not settle, the whole *chain* of linked
tasks goes behind all that is in its way, where it runs as if alone. A chain that a pin or started
work holds in place goes ahead of what is in its way instead.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.tasks import NEVER, Indices, Ints, flatten, ints
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.kernels.random import random_below
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import (
    assign,
    empty_list,
    new_batch,
    note_places,
    run_stop,
    sift,
)
from fjsp_parallel.scheduling.batching import alone
from fjsp_parallel.scheduling.chains import lone_runs
from fjsp_parallel.scheduling.decode import book_run, next_timing, place_run
from fjsp_parallel.scheduling.flow import hold_back, latest_start
from fjsp_parallel.scheduling.instance import NO_TASK, Instance, instance_of, option_numbers
from fjsp_parallel.scheduling.partial_schedule import (
    UNPLACED,
    PartialSchedule,
    clear,
    empty_schedule,
    save_or_restore,
)
from fjsp_parallel.scheduling.precedence import arrival, waits_for
from fjsp_parallel.scheduling.stock import stock_ready
from fjsp_parallel.scheduling.timing import ready_to_leave

_LEAST_PLACES_BETWEEN_SAVES, _MOST_SAVED = 8, 2_000_000
# A chain's first round of tries goes by time. Later ones take other options, from the third on.
_ROUNDS, _TRIES_BY_TIME, _TRIES_IN_A_ROUND, _TRIES_PER_TASK = 8, 2, 16, 2
_PULL_GROWTH = 4


class Chains(NamedTuple):
    """Tasks that longest waits link, also through parallel operations."""

    number: Ints  # per task
    bounds: Indices
    tasks: Indices
    is_anchored: Ints
    lone_option: Ints  # per task, one with which its chain could run alone, or NO_TASK


class Repair(NamedTuple):
    chains: Chains
    rounds: Ints  # per chain
    tries: Ints  # in that round
    place: Ints  # per task that is placed
    mark: Ints
    spare: Records
    saved: Ints  # a row for each of `saved_at`, with the resources as they were there
    saved_at: Ints
    rng: Ints


@once_per_shop
def _chains_of(shop: ShopGraph) -> Chains:
    runs, groups = lone_runs(shop), dict[int, set[int]]()
    number, lone_option = np.full((2, len(shop.tasks)), NO_TASK)
    for chain, run in runs.items():
        group = set(chain).union(*(groups.get(task, ()) for task in chain))
        groups |= dict.fromkeys(group, group)
        lone_option[list(chain[: len(run.options)])] = run.options
    chains = list({id(own): sorted(own) for own in groups.values()}.values())
    for place, own in enumerate(chains):
        number[own] = place
    instance = instance_of(shop)
    pin = instance.options["pin"][instance.tasks["first_option"]]
    is_fixed = np.minimum(pin, shop.flow.latest_start if shop.flow else NEVER) != NEVER
    return Chains(
        number, *flatten(chains), ints([is_fixed[own].any() for own in chains]), lone_option
    )


def new_repair(shop: ShopGraph) -> Repair:
    """A shop without flow needs none, and gets no room."""
    chains, partial = _chains_of(shop), empty_schedule(instance_of(shop))
    count = len(partial.hold)
    held = (
        partial.machine_free,
        partial.setup_row,
        partial.unit_free,
        *partial.levels,
        *partial.stock,
    )
    width = sum(map(len, held))
    rows = 1 + min(count // _LEAST_PLACES_BETWEEN_SAVES, _MOST_SAVED // width)
    rounds, tries = np.zeros((2, len(chains.is_anchored)), np.int64)
    place, mark = np.zeros((2, count), np.int64)
    saved, saved_at = np.zeros((rows, width), np.int64), np.zeros(rows, np.int64)
    return Repair(chains, rounds, tries, place, mark, empty_list(count), saved, saved_at, ints([1]))


@cold
def repair(
    instance: Instance, partial: PartialSchedule, activities: Records, state: Repair, patience: int
) -> None:
    """Once it has timed more runs than its `patience`, no chain is tried by time."""
    clear(instance, partial)
    for chain in range(len(state.rounds)):
        state.rounds[chain] = state.tries[chain] = 0
    place, saves, work, is_stuck = 0, 0, 0, False
    while place < len(activities):
        if saves < len(state.saved_at) and place * len(state.saved_at) >= saves * len(activities):
            save_or_restore(partial, state.saved[saves], True)
            state.saved_at[saves], saves = place, saves + 1
        is_stuck = is_stuck or not _bring_one_that_can_run(
            instance, partial, activities, state, place
        )
        _take_timely_option(instance, partial, activities, place)
        stop, work = place_run(instance, partial, activities, place, len(activities)), work + 1
        note_places(activities, state.place, place, stop)
        back = stop
        for member in range(place, place if is_stuck else stop):
            if back == stop and _is_late(instance, partial, activities, state, member):
                back = _mend(
                    instance, partial, activities, state, range(member, stop), work > patience
                )
        if back < stop:
            for later in range(back, stop):
                partial.passed_on[activities[later].task] = UNPLACED
            while state.saved_at[saves - 1] > back:
                saves -= 1
            save_or_restore(partial, state.saved[saves - 1], False)
            place = state.saved_at[saves - 1]
            while place < back:
                stop = min(back, run_stop(activities, place))
                book_run(instance, partial, activities, place, stop)
                place = stop
        place = back


def _bring_one_that_can_run(
    instance: Instance, partial: PartialSchedule, activities: Records, state: Repair, place: int
) -> bool:
    """To this place. A batch that cannot gives up its last members."""
    stop = run_stop(activities, place)
    while not _can_run(instance, partial, activities, place, stop):
        if stop == place + 1:
            for later in range(stop, len(activities)):
                if _can_run(instance, partial, activities, later, later + 1):
                    state.spare[0] = activities[later]
                    for between in range(later, place, -1):
                        activities[between] = activities[between - 1]
                    activities[place] = state.spare[0]
                    _part(instance, activities, place, activities[place].option)
                    return True
            return False
        stop -= 1
        _part(instance, activities, stop, activities[stop].option)
    return True


def _can_run(
    instance: Instance, partial: PartialSchedule, activities: Records, first: int, stop: int
) -> bool:
    count = 0
    for place in range(first, stop):
        if arrival(instance, partial, activities[place].task) >= UNPLACED:
            return False
        partial.members[count] = instance.options[activities[place].option].need
        count += partial.members[count] != 0
    return stock_ready(instance, partial, count) < instance.overrun


@inline
def _part(instance: Instance, activities: Records, place: int, option: int) -> None:
    """From its batch. Its label is none that a search gives."""
    label = new_batch(instance, len(activities) + int(activities[place].task))
    assign(instance, activities[place], option, label)


def _take_timely_option(
    instance: Instance, partial: PartialSchedule, activities: Records, place: int
) -> None:
    """If its own would start too late, and another would not."""
    task = activities[place].task
    limit, least, best = latest_start(instance, partial, task)[0], NEVER, NO_TASK
    if limit == NEVER or run_stop(activities, place) > place + 1:
        return
    if next_timing(instance, partial, instance.options[activities[place].option]).start > limit:
        for number in option_numbers(instance.tasks[task]):
            timing = next_timing(instance, partial, instance.options[number])
            if timing.start <= limit and timing.end < least:
                least, best = timing.end, int(number)
    if best != NO_TASK:
        _part(instance, activities, place, best)


@inline
def _is_late(
    instance: Instance, partial: PartialSchedule, activities: Records, state: Repair, place: int
) -> bool:
    """And its chain has a round left."""
    own = activities[place]
    is_late = own.missed and own.start > latest_start(instance, partial, own.task)[0]
    return bool(is_late and state.rounds[state.chains.number[own.task]] < _ROUNDS)


def _mend(
    instance: Instance,
    partial: PartialSchedule,
    activities: Records,
    state: Repair,
    late: range,
    is_hurried: bool,
) -> int:
    """For the first of these places, which end its run. Returns where the timing is to go on."""
    chains, own = state.chains, activities[late.start]
    chain, first = chains.number[own.task], NO_TASK
    size = int(chains.bounds[chain + 1]) - int(chains.bounds[chain])
    by_time = chains.is_anchored[chain] or not (state.rounds[chain] or is_hurried)
    most = (_TRIES_IN_A_ROUND if state.rounds[chain] else _TRIES_BY_TIME) + _TRIES_PER_TASK * size
    state.tries[chain] += 1
    if (
        (by_time or state.rounds[chain])
        and state.tries[chain] <= most
        and own.start < instance.overrun
    ):
        first = hold_back(instance, partial, own, True)
    if first != NO_TASK:
        back = _run_start(activities, state.place[first])
        if by_time:
            _sink_held(instance, partial, activities, state, range(back, late.stop))
            _renew_tries(activities, state, range(back, late.stop))
        return back
    back = late.start
    for entry in range(chains.bounds[chain], chains.bounds[chain + 1]):
        if partial.passed_on[chains.tasks[entry]] != UNPLACED:
            back = min(back, state.place[chains.tasks[entry]])
        partial.hold[chains.tasks[entry]] = 0
    state.rounds[chain], state.tries[chain], stop = state.rounds[chain] + 1, 0, late.stop
    if chains.is_anchored[chain]:
        back = max(0, back - _PULL_GROWTH ** state.rounds[chain])
    else:
        stop = back
        while size:
            size, stop = size - (chains.number[activities[stop].task] == chain), stop + 1
        stop = run_stop(activities, stop - 1)
    back = _run_start(activities, back)
    for place in range(back, late.stop):
        partial.passed_on[activities[place].task] = UNPLACED
    _regroup(instance, activities, state, chain, range(back, stop))
    _renew_tries(activities, state, range(back, stop))
    return back


@inline
def _renew_tries(activities: Records, state: Repair, places: range) -> None:
    """A chain that runs as one is timed anew through no fault of its own."""
    for place in places:
        chain = state.chains.number[activities[place].task]
        if chain != NO_TASK and state.rounds[chain] and not state.chains.is_anchored[chain]:
            state.tries[chain] = 0


@inline
def _run_start(activities: Records, place: int) -> int:
    while place and activities[place - 1].batch == activities[place].batch:
        place -= 1
    return place


def _sink_held(
    instance: Instance, partial: PartialSchedule, activities: Records, state: Repair, places: range
) -> None:
    """Each that is to end later goes behind those that start before it. A batch stays."""
    for place in range(places.stop - 2, places.start - 1, -1):
        own, goal = activities[place], place
        is_alone = _run_start(activities, place) + 1 == run_stop(activities, place)
        if partial.hold[own.task] <= own.end or not is_alone:
            continue
        option = instance.options[own.option]
        own.start = ready_to_leave(instance, option, alone(option), 0, partial.hold[own.task])
        state.spare[0] = own
        for later in range(place + 1, places.stop):
            if waits_for(instance, activities[later].task, own.task):
                break
            if activities[later].start >= own.start:
                break
            goal = later if run_stop(activities, later) == later + 1 else goal
        for later in range(place, goal):
            activities[later] = activities[later + 1]
        activities[goal] = state.spare[0]


def _regroup(
    instance: Instance, activities: Records, state: Repair, chain: int, places: range
) -> None:
    """The chain goes to the end of these places, or to their front if it is anchored."""
    chains, first = state.chains, places.start
    if not chains.is_anchored[chain]:
        _mark_chain(activities, state, chain, places)
        sift(instance.tasks, instance.arcs, activities, state.spare, state.mark, places)
        while chains.number[activities[first].task] != chain:
            first += 1
    _mark_chain(activities, state, chain, range(first, places.stop))
    backwards = range(places.stop - 1, first - 1, -1)
    sift(instance.tasks, instance.arcs, activities, state.spare, state.mark, backwards)
    for place in range(first, places.stop):
        task, option = activities[place].task, int(activities[place].option)
        if chains.number[task] != chain or chains.is_anchored[chain]:
            continue
        own = instance.tasks[task]
        if state.rounds[chain] > 2:
            option = own.first_option + random_below(state.rng, own.stop_option - own.first_option)
        elif (
            state.rounds[chain] == 2
            and own.first_option <= chains.lone_option[task] < own.stop_option
        ):
            option = chains.lone_option[task]
        _part(instance, activities, place, option)


@inline
def _mark_chain(activities: Records, state: Repair, chain: int, places: range) -> None:
    for place in places:
        state.mark[activities[place].task] = state.chains.number[activities[place].task] == chain
