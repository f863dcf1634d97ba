"""A move gives a task another time, as a key to sort the line by, and perhaps another option.

What it waits for, or what waits for it, is pushed along as far as it must be.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.annealers.records import Records
from fjsp_parallel.heuristics.calm.habits import Habits
from fjsp_parallel.heuristics.staff.lineup import UNTIMED, Lineup, StaffShop, new_label
from fjsp_parallel.kernels.batches import may_share
from fjsp_parallel.kernels.chance import random_below, random_share
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.staff import option_span
from fjsp_parallel.kernels.timing import wait_after

# The chances of another option, and that the task then keeps its time.
_NEW_OPTION, _STAY = 0.4, 0.4
# The chances that it goes earlier, passes one more rival, and joins the last one's batch.
_EARLIER, _FURTHER, _JOIN = 0.6, 0.6, 0.4
# The chance of a leap of any length.
_LEAP = 0.2
_SHORTEST_LEAP = 0.003  # of the makespan
# Work takes up to this many times its duration to get through, with pauses and queues.
_MOST_STRETCH = 3.0


class Shifter(NamedTuple):
    shop: StaffShop
    lineup: Lineup
    habits: Habits
    key: Ints  # per task
    spare: Records  # the line before the move
    chance: Ints


@inline
def by_chance(shifter: Shifter, share: float) -> bool:
    return random_share(shifter.chance) < share


def shift(shifter: Shifter, task: int, makespan: int) -> None:
    lineup, chance = shifter.lineup, shifter.chance
    turn, (first, stop) = lineup.turns[lineup.place[task]], option_span(shifter.shop.graph, task)
    option, key, label = turn.option, turn.start, new_label(lineup)
    if by_chance(shifter, _NEW_OPTION):
        option = first + random_below(chance, stop - first)
    direction = -1 if by_chance(shifter, _EARLIER) else 1
    if by_chance(shifter, _LEAP):
        key += direction * int(makespan * _SHORTEST_LEAP ** random_share(chance))
    elif option == turn.option or not by_chance(shifter, _STAY):
        rival = lineup.turns[_rival(shifter, lineup.place[task], option, direction)]
        key = rival.start + direction
        if may_share(shifter.shop.batching, option, rival.option) and by_chance(shifter, _JOIN):
            key, label = rival.start, rival.label
    _put(shifter, task, option, key, label)


@inline
def _rival(shifter: Shifter, place: int, option: int, direction: int) -> int:
    """The place of one of the nearest turns that want the option's machine or its crew."""
    turns, crew = shifter.lineup.turns, shifter.shop.staffing.crew
    machine, found = shifter.shop.graph.option_machine[option], place
    for other in range(place + direction, len(turns) if direction > 0 else -1, direction):
        if turns[other].machine == machine or crew[turns[other].option] == crew[option] >= 0:
            found = other
            if not by_chance(shifter, _FURTHER):
                break
    return found


def send_back(shifter: Shifter, task: int) -> None:
    """To its old option, between its old neighbours that have kept their places."""
    habits, turns = shifter.habits, shifter.lineup.turns
    option, label = habits.option[task], new_label(shifter.lineup)
    machine, key = shifter.shop.graph.option_machine[option], shifter.key[task]
    for place in range(len(turns)):
        turn = turns[place]
        if turn.machine == machine and habits.is_kept[turn.task]:
            if habits.start[turn.task] > habits.start[task]:
                key = min(key, turn.start - 1)
                break
            if habits.start[turn.task] == habits.start[task]:
                key, label = turn.start, turn.label
                break
            key = max(key, turn.start + 1)
    _put(shifter, task, option, key, label)


def _put(shifter: Shifter, task: int, option: int, key: int, label: int) -> None:
    graph, turn = shifter.shop.graph, shifter.lineup.turns[shifter.lineup.place[task]]
    turn.option, turn.machine = option, graph.option_machine[option]
    turn.label, turn.ready, shifter.key[task] = label, UNTIMED, key
    _push_along(shifter, task, 1 + (_MOST_STRETCH - 1) * random_share(shifter.chance) ** 2)
    _sort(shifter)


@inline
def _push_along(shifter: Shifter, moved: int, stretch: float) -> None:
    """Arcs lead to higher numbers, so one pass each way reaches all."""
    graph, key, task, last = shifter.shop.graph, shifter.key, moved, moved
    while task <= last:
        is_moved = task == moved or key[task] != _start(shifter, task)
        for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
            later = int(np.int64(graph.successors[arc]))
            if is_moved and key[later] < key[task] + _lead(shifter, task, later, stretch):
                key[later], last = (
                    key[task] + _lead(shifter, task, later, stretch),
                    max(last, later),
                )
        task += 1
    task = last = moved
    while task >= last:
        is_moved = task == moved or key[task] != _start(shifter, task)
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            earlier = int(np.int64(graph.predecessors[arc]))
            latest = key[task] - _lead(shifter, earlier, task, stretch)
            if is_moved and key[earlier] > latest:
                key[earlier], last = latest, min(last, earlier)
        task -= 1


@inline
def _start(shifter: Shifter, task: int) -> int:
    return int(shifter.lineup.turns[shifter.lineup.place[task]].start)


@inline
def _lead(shifter: Shifter, earlier: int, later: int, stretch: float) -> int:
    """Between the keys of two tasks: never more than they have now, and never nothing."""
    turn = shifter.lineup.turns[shifter.lineup.place[earlier]]
    usual = int(stretch * turn.duration) + wait_after(shifter.shop.rules, earlier)
    return max(1, min(usual, _start(shifter, later) - turn.start))


@inline
def _sort(shifter: Shifter) -> None:
    """The line is nearly in order. Labels keep the members of a batch together."""
    turns, held, key = shifter.lineup.turns, shifter.lineup.journal, shifter.key
    for place in range(1, len(turns)):
        own, goal = (key[turns[place].task], turns[place].label), place
        if own < (key[turns[place - 1].task], turns[place - 1].label):
            held[0] = turns[place]
            while goal and own < (key[turns[goal - 1].task], turns[goal - 1].label):
                turns[goal] = turns[goal - 1]
                goal -= 1
            turns[goal] = held[0]
    for place in range(len(turns)):
        shifter.lineup.place[turns[place].task] = place
