"""A move gives tasks other times, as keys to sort the line by.

What they wait for, or what waits for them, is pushed along as far as it must be.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.calm.habits import Habits
from fjsp_parallel.heuristics.staff.lineup import UNTIMED, Lineup, StaffShop
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.disjunctive.timing import wait_after


class Shifter(NamedTuple):
    shop: StaffShop
    lineup: Lineup
    habits: Habits
    key: Ints  # per task
    spare: Records  # the line before the move
    rng: Ints


def put(shifter: Shifter, task: int, option: int, key: int, label: int, stretch: float) -> None:
    """Tasks that are pushed along get `stretch` times their duration to run."""
    graph, turn = shifter.shop.graph, shifter.lineup.turns[shifter.lineup.place[task]]
    turn.option, turn.machine = option, graph.option_machine[option]
    turn.label, turn.ready, shifter.key[task] = label, UNTIMED, key
    _push_along(shifter, task, stretch)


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


def sort_by_key(shifter: Shifter) -> None:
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
