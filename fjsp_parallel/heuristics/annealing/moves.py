"""The small moves. A task at the cursor goes later or elsewhere, or a later one comes to it.

What waits for a task, or what it waits for, goes along, so every move keeps the arcs.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.heuristics.annealing.old_order import OldOrder, is_rearranged
from fjsp_parallel.heuristics.annealing.state import Annealing
from fjsp_parallel.heuristics.fitting import UNPLANNED
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import happens, random_below
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.activity_list import (
    assign,
    copy_activities,
    new_batch,
    run_stop,
    sift,
)
from fjsp_parallel.scheduling.batching import can_batch, may_share
from fjsp_parallel.scheduling.instance import (
    Instance,
    option_numbers,
    signed,
)
from fjsp_parallel.scheduling.precedence import arrival
from fjsp_parallel.scheduling.resources import (
    has_machine_to_itself,
    pool_free,
    wants_a_pool,
    wants_the_same,
)

NO_MOVE = _ANY = -1
_STAY, _SWAP, _PULL, _PUSH = range(4)
# Probabilities: that only the option changes, that it changes too, and that a whole batch moves.
_STAYS, _NEW_OPTION, _WHOLE = 0.22, 0.25, 0.42
# That the two tasks come to share a batch, that they swap, and else that the later one moves.
_JOINS, _SWAPS, _PULLS = 0.5, 0.42, 0.55
# That a rival wants the same pool, and else that it may now be on another machine.
_BY_POOL, _FROM_ELSEWHERE = 0.45, 0.4
# That a rival is passed over for a later one: usually, and in a far-reaching move.
_PASSED, _PASSED_FAR, _FAR = 0.22, 0.68, 0.33
# A rival is sought this many places ahead at most.
_REACH = 400
# At most this share of a task's options is drawn, to take the best of them.
_DRAWN = 0.4


class Pick(NamedTuple):
    """An activity of the run from `first` to `stop`, and the option that it is to have."""

    first: int
    stop: int
    place: int
    option: int
    is_whole: bool  # its batch moves as one


class Way(NamedTuple):
    kind: int
    rival: int  # its place
    joins: bool  # the two come to share a batch
    option: int  # that the rival is to have if it is pulled, or any


@inline
def small_move(instance: Instance, state: Annealing, cursor: int, sends_back: bool) -> int:
    """Writes the candidate from the cursor on. Returns the place after that, or NO_MOVE."""
    current, stop = state.current, run_stop(state.current, cursor)
    place = cursor + random_below(state.rng, stop - cursor)
    pick = Pick(cursor, stop, place, signed(current[place].option), False)
    pick, way = _way_back(instance, state, pick) if sends_back else _any_way(instance, state, pick)
    if way.kind == _STAY:
        return _change_option(instance, state, pick)
    if way.rival == NO_MOVE:
        return NO_MOVE
    far = run_stop(current, way.rival)
    copy_activities(current, state.candidate, cursor, far)
    if way.kind == _SWAP:
        _swap(instance, state, pick, way.rival, far)
    elif way.kind == _PULL:
        _pull(instance, state, pick, way, far)
    else:
        _push(instance, state, pick, way.rival, far, way.joins)
    return far


@inline
def _any_way(instance: Instance, state: Annealing, own: Pick) -> tuple[Pick, Way]:
    rng, option = state.rng, own.option
    stays = happens(rng, _STAYS)
    if stays or happens(rng, _NEW_OPTION):
        option = _promising_option(instance, state, signed(state.current[own.place].task), option)
    pick = Pick(own.first, own.stop, own.place, option, happens(rng, _WHOLE))
    if stays:
        return pick, Way(_STAY, NO_MOVE, False, _ANY)
    joins = can_batch(instance.options[option]) and happens(rng, _JOINS)
    rival = _rival(instance, state.current, own.stop, instance.options[option], joins, rng)
    kind = _PUSH
    if rival != NO_MOVE:
        kind = _SWAP if happens(rng, _SWAPS) else _PULL if happens(rng, _PULLS) else _PUSH
    return pick, Way(kind, rival, joins, _ANY)


@inline
def _way_back(instance: Instance, state: Annealing, own: Pick) -> tuple[Pick, Way]:
    """To the old option and order: of the picked task, or of one that was before it."""
    old, task = state.old, signed(state.current[own.place].task)
    if old.option[task] == UNPLANNED:
        return own, Way(_PUSH, NO_MOVE, False, _ANY)
    is_away = is_rearranged(old, task)
    rival = _old_neighbour(instance, state.current, old, own.stop, task, is_away)
    pick = Pick(own.first, own.stop, own.place, old.option[task], False)
    if rival == NO_MOVE:
        return pick, Way(_STAY, NO_MOVE, False, _ANY)
    other = state.current[rival].task
    joins = old.start[other] == old.start[task]
    return pick, Way(_PUSH if is_away else _PULL, rival, joins, old.option[other])


@inline
def _old_neighbour(
    instance: Instance, current: Records, old: OldOrder, first: int, task: int, is_kept: bool
) -> int:
    """The last place of a task that was no later on the same machine, and is kept or is not."""
    machine, found = instance.options[old.option[task]].machine, NO_MOVE
    for place in range(first, min(len(current), first + _REACH)):
        other = current[place].task
        was_before = old.option[other] != UNPLANNED and old.start[other] <= old.start[task]
        if was_before and old.is_kept[other] == is_kept:
            found = place if instance.options[old.option[other]].machine == machine else found
    return found


@inline
def _change_option(instance: Instance, state: Annealing, pick: Pick) -> int:
    own = state.current[pick.place]
    if pick.option == own.option and not (len(state.kept_hold) and _is_bound(instance, own.task)):
        return NO_MOVE
    copy_activities(state.current, state.candidate, pick.first, pick.stop)
    _reassign(instance, state, _places(pick), pick.option, new_batch(instance, own.task))
    _carry(instance, state, pick.first, pick.stop, happens(state.rng, 0.5))
    return pick.stop


@inline
def _is_bound(instance: Instance, task: int) -> bool:
    """By a longest wait. Timing it anew then drops its hold, or raises that."""
    return bool(instance.flow.tasks[task].first_follower < instance.flow.tasks[task].stop_link)


@inline
def _swap(instance: Instance, state: Annealing, pick: Pick, rival: int, far: int) -> None:
    """Each takes the other's place, machine, pool and batch."""
    own, other = state.current[pick.place], state.current[rival]
    _reassign(instance, state, range(pick.place, pick.place + 1), int(other.option), other.batch)
    state.mark[own.task] = 0
    _reassign(instance, state, range(rival, rival + 1), int(own.option), own.batch)
    _carry(instance, state, pick.first, far, True)
    state.mark[own.task] = 1
    _carry(instance, state, pick.first, far, False)


@inline
def _pull(instance: Instance, state: Annealing, pick: Pick, way: Way, far: int) -> None:
    """The rival comes before the picked activity, or into its batch."""
    rival = way.rival
    own, other = state.current[pick.place], state.current[rival]
    if pick.option != own.option:
        alone = new_batch(instance, own.task)
        _reassign(instance, state, range(pick.place, pick.place + 1), pick.option, alone)
        state.mark[own.task] = 0
    model, batch, first, stop = pick.option, state.candidate[pick.place].batch, rival, rival + 1
    if not way.joins:
        wanted, batch = instance.options[pick.option], new_batch(instance, other.task)
        if other.machine == wanted.machine or other.first_unit == wanted.first_unit:
            model = int(other.option)
        while pick.is_whole and state.current[first - 1].batch == other.batch:
            first -= 1
        stop = far if pick.is_whole else stop
    _reassign(
        instance, state, range(first, stop), model if way.option == _ANY else way.option, batch
    )
    _carry(instance, state, pick.first, far, True)


@inline
def _push(
    instance: Instance, state: Annealing, pick: Pick, rival: int, far: int, joins: bool
) -> None:
    """The picked activity goes behind the rival, or into its batch."""
    model, batch = pick.option, new_batch(instance, state.current[pick.place].task)
    if joins:
        model, batch = int(state.current[rival].option), state.current[rival].batch
    _reassign(instance, state, _places(pick), model, batch)
    _carry(instance, state, pick.first, far, False)


@inline
def _places(pick: Pick) -> range:
    return range(pick.first, pick.stop) if pick.is_whole else range(pick.place, pick.place + 1)


@inline
def _promising_option(instance: Instance, state: Annealing, task: int, own: int) -> int:
    """Of a few others, the one that could end first."""
    first, count = instance.tasks[task].first_option, len(option_numbers(instance.tasks[task]))
    ready, least, best = arrival(instance, state.at_cursor, task), NEVER, own
    for _ in range(1 + random_below(state.rng, 1 + int(count * _DRAWN))):
        number = first + (own - first + 1 + random_below(state.rng, count - 1)) % count
        option = instance.options[number]
        free = max(state.at_cursor.machine_free[option.machine], pool_free(state.at_cursor, option))
        if max(ready, free) + 2 * option.duration < least:
            least, best = max(ready, free) + 2 * option.duration, number
    return best


@inline
def _option_like(instance: Instance, activity: Record, model: Record) -> int:
    """On the model's machine and in its pool, or else with one of them, or else as it is."""
    best, most = int(activity.option), 0
    for number in option_numbers(instance.tasks[activity.task]):
        option = instance.options[number]
        likeness = 4 * (option.machine == model.machine) + (option.machine == activity.machine)
        likeness = 2 * likeness + 3 * (option.pool == model.pool)
        likeness += option.first_unit == activity.first_unit
        if likeness > most:
            best, most = number, likeness
    return best


@inline
def _rival(
    instance: Instance,
    current: Records,
    first: int,
    option: Record,
    joins: bool,
    rng: Ints,
) -> int:
    """The place of one of the next activities that want the option's machine, or its pool."""
    by_pool = not joins and wants_a_pool(instance, option)
    by_pool = by_pool and (has_machine_to_itself(instance, option) or happens(rng, _BY_POOL))
    from_elsewhere = not by_pool and happens(rng, _FROM_ELSEWHERE)
    further = _PASSED_FAR if happens(rng, _FAR) else _PASSED
    for place in range(first, min(len(current), first + _REACH)):
        other = current[place]
        if by_pool:
            is_rival = wants_the_same(instance, option, other)
        elif from_elsewhere or other.machine == option.machine:
            there = instance.options[_option_like(instance, other, option)]
            is_rival = may_share(option, there) if joins else there.machine == option.machine
        else:
            continue
        if is_rival and not happens(rng, further):
            return place
    return NO_MOVE


@inline
def _reassign(instance: Instance, state: Annealing, places: range, model: int, batch: int) -> None:
    """Gives these activities one label, and options like the model. It marks them as moved."""
    _assign_like(instance, state.candidate, state.mark, places, model, batch)


def _assign_like(
    instance: Instance, candidate: Records, mark: Ints, places: range, model: int, batch: int
) -> None:
    for place in places:
        activity = candidate[place]
        assign(instance, activity, _option_like(instance, activity, instance.options[model]), batch)
        mark[activity.task] = 1


@inline
def _carry(instance: Instance, state: Annealing, first: int, stop: int, to_front: bool) -> None:
    places = range(stop - 1, first - 1, -1) if to_front else range(first, stop, 1)
    sift(instance.tasks, instance.arcs, state.candidate, state.spare, state.mark, places)
