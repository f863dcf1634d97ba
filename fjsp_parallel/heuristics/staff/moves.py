"""The moves. Each begins at the cursor: a task there goes later, or a later one comes to it.

What waits for a task, or what it waits for, goes along, so every move keeps the arcs.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import ALONE, NOBODY, Indices, Ints
from fjsp_parallel.heuristics.staff.floor import Floor, arrival
from fjsp_parallel.heuristics.staff.lineup import (
    UNTIMED,
    Lineup,
    StaffShop,
    new_label,
    note,
    run_end,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.disjunctive.batches import may_share
from fjsp_parallel.scheduling.disjunctive.staff import crew_free, option_span

NO_MOVE = _NO_OPTION = -1
# A rival is sought this many places ahead at most.
_REACH = 400
# The odds that a move only changes an option, and that another kind of move does so too.
_STAY, _NEW_OPTION = 0.25, 0.3
# The odds that a move swaps, pulls and does not push, joins a batch, and takes a whole batch.
_SWAP, _PULL, _JOIN, _WHOLE_RUN = 0.35, 0.5, 0.5, 0.3
# The odds that the rival wants the crew and not the machine, and that a rival is passed over.
_BY_CREW, _FURTHER = 0.5, 0.25
# At most this share of a task's options is drawn.
_DRAWS = 0.3


class Mover(NamedTuple):
    shop: StaffShop
    lineup: Lineup
    floor: Floor  # at the cursor
    carried: Ints  # per task, a mark
    aside: Records
    rng: Ints


@inline
def _by_chance(mover: Mover, share: float) -> bool:
    return random_share(mover.rng) < share


@inline
def make_move(mover: Mover, cursor: int) -> int:
    """Returns the place after the last turn that it changed, or NO_MOVE."""
    lineup, turns = mover.lineup, mover.lineup.turns
    stop = run_end(lineup, cursor)
    place = cursor + random_below(mover.rng, stop - cursor)
    task, option = turns[place].task, turns[place].option
    stays = _by_chance(mover, _STAY)
    if stays or _by_chance(mover, _NEW_OPTION):
        option = _promising_option(mover, task, option)
    if stays:
        if option == turns[place].option:
            return NO_MOVE
        _note_all(lineup, cursor, stop)
        _assign_run(mover, cursor, stop, task, option)
        return stop
    joins = mover.shop.batching.group[option] != ALONE and _by_chance(mover, _JOIN)
    pulls = _by_chance(mover, _PULL)
    rival = _rival(mover, stop, option, joins, pulls)
    if rival == len(turns):
        return NO_MOVE
    other, far = turns[rival].task, run_end(lineup, rival)
    _note_all(lineup, cursor, far)
    if _by_chance(mover, _SWAP):
        _swap(mover, cursor, far, task, other)
    elif pulls:
        _pull(mover, cursor, far, task, other, option, joins)
    else:
        _push(mover, cursor, far, task, other, option, joins)
    return far


@inline
def _note_all(lineup: Lineup, first: int, stop: int) -> None:
    for place in range(first, stop):
        note(lineup, place)


@inline
def _promising_option(mover: Mover, task: int, own: int) -> int:
    """Of a few others, the one that could end first."""
    shop, floor, graph = mover.shop, mover.floor, mover.shop.graph
    first, stop = option_span(graph, task)
    count = stop - first
    ready, least, best = arrival(shop, mover.lineup, task), 0, own
    for _ in range(1 + random_below(mover.rng, 1 + int(count * _DRAWS))):
        option = first + (own - first + 1 + random_below(mover.rng, count - 1)) % count
        free = floor.machine_free[graph.option_machine[option]]
        start = max(ready, free, crew_free(shop.staffing, floor.person_free, option))
        if best == own or start + 2 * graph.option_duration[option] < least:
            least, best = start + 2 * graph.option_duration[option], option
    return best


@inline
def _option_like(shop: StaffShop, task: int, model: int) -> int:
    """On the model's machine and with its crew, or else with one of them."""
    graph, crew, best, most = shop.graph, shop.staffing.crew, _NO_OPTION, 0
    first, stop = option_span(graph, task)
    for option in range(first, stop):
        same_machine = graph.option_machine[option] == graph.option_machine[model]
        likeness = 2 * same_machine + (crew[option] == crew[model])
        if likeness > most:
            best, most = int(option), likeness
    return best


@inline
def _rival(mover: Mover, place: int, option: int, joins: bool, pulls: bool) -> int:
    """The place of one of the next turns that want the option's machine, or its crew."""
    shop, turns = mover.shop, mover.lineup.turns
    machine, crew = shop.graph.option_machine[option], shop.staffing.crew[option]
    by_crew = not joins and crew != NOBODY and _by_chance(mover, _BY_CREW)
    for later in range(place, min(len(turns), place + _REACH)):
        turn = turns[later]
        is_rival = shop.staffing.crew[turn.option] == crew if by_crew else turn.machine == machine
        if joins and pulls:
            is_rival = may_share(
                shop.batching, option, _option_or_own(shop, turn.task, option, turn.option)
            )
        if is_rival and not _by_chance(mover, _FURTHER):
            return later
    return len(turns)


@inline
def _option_or_own(shop: StaffShop, task: int, model: int, own: int) -> int:
    option = _option_like(shop, task, model)
    return own if option == _NO_OPTION else option


@inline
def _assign(mover: Mover, task: int, option: int, label: int) -> None:
    turn = mover.lineup.turns[mover.lineup.place[task]]
    turn.option, turn.machine = option, mover.shop.graph.option_machine[option]
    turn.label, turn.ready = label, UNTIMED


@inline
def _assign_run(mover: Mover, first: int, stop: int, task: int, option: int) -> None:
    """The task leaves its batch for the option, or takes the others along."""
    shop, turns, label = mover.shop, mover.lineup.turns, new_label(mover.lineup)
    if stop - first > 1 and _by_chance(mover, _WHOLE_RUN):
        for place in range(first, stop):
            own = _option_or_own(shop, turns[place].task, option, turns[place].option)
            _assign(mover, turns[place].task, own, label)
        return
    _assign(mover, task, option, label)
    mover.carried[task] = 1
    _carry(mover, first, stop, _by_chance(mover, 0.5))


@inline
def _push(
    mover: Mover, first: int, stop: int, task: int, other: int, option: int, joins: bool
) -> None:
    """To just behind the other, or into its batch."""
    lineup, turns = mover.lineup, mover.lineup.turns
    goal, label = turns[lineup.place[other]], new_label(lineup)
    if joins:
        option, label = _option_or_own(mover.shop, task, goal.option, option), goal.label
    is_whole = _by_chance(mover, _WHOLE_RUN)
    for place in range(first, run_end(lineup, first) if is_whole else first):
        turn = turns[place]
        _assign(mover, turn.task, _option_or_own(mover.shop, turn.task, option, turn.option), label)
        mover.carried[turn.task] = 1
    _assign(mover, task, option, label)
    mover.carried[task] = 1
    _carry(mover, first, stop, False)


@inline
def _pull(
    mover: Mover, first: int, stop: int, task: int, other: int, option: int, joins: bool
) -> None:
    """The other comes to just before the task, or into its batch."""
    lineup, turns = mover.lineup, mover.lineup.turns
    own, rival = turns[lineup.place[task]], turns[lineup.place[other]]
    if joins:
        _assign(
            mover, other, _option_or_own(mover.shop, other, own.option, rival.option), own.label
        )
    elif option != own.option:
        _assign(mover, task, option, new_label(lineup))
    is_whole = not joins and _by_chance(mover, _WHOLE_RUN)
    for place in range(first, stop if is_whole else first):
        mover.carried[turns[place].task] = turns[place].label == rival.label
    mover.carried[other] = 1
    _carry(mover, first, stop, True)


@inline
def _swap(mover: Mover, first: int, stop: int, task: int, other: int) -> None:
    """They trade places and batches, and as far as they can machines and crews."""
    shop, lineup = mover.shop, mover.lineup
    own, rival = lineup.turns[lineup.place[task]], lineup.turns[lineup.place[other]]
    option, label, its_option, its_label = own.option, own.label, rival.option, rival.label
    _assign(mover, task, _option_or_own(shop, task, its_option, option), its_label)
    _assign(mover, other, _option_or_own(shop, other, option, its_option), label)
    mover.carried[other] = 1
    _carry(mover, first, stop, True)
    mover.carried[task] = 1
    _carry(mover, first, stop, False)


@inline
def _carry(mover: Mover, first: int, stop: int, to_front: bool) -> None:
    """Moves the marked turns to one end of these places, with all that hangs on them."""
    graph, lineup = mover.shop.graph, mover.lineup
    bounds = graph.successor_bounds if to_front else graph.predecessor_bounds
    arcs = graph.successors if to_front else graph.predecessors
    places = range(stop - 1, first - 1, -1) if to_front else range(first, stop, 1)
    _sift(lineup.turns, lineup.place, mover.carried, mover.aside, bounds, arcs, places)


def _sift(
    turns: Records,
    place_of: Ints,
    carried: Ints,
    aside: Records,
    bounds: Indices,
    arcs: Indices,
    places: range,
) -> None:
    free, count = places.start, 0
    for place in places:
        task = turns[place].task
        for arc in range(bounds[task], bounds[task + 1]):
            carried[task] |= carried[arcs[arc]]
        if carried[task]:
            aside[count] = turns[place]
            count += 1
        else:
            turns[free], place_of[task] = turns[place], free
            free += places.step
    for entry in range(count):
        task = aside[entry].task
        turns[free], place_of[task], carried[task] = aside[entry], free, 0
        free += places.step
