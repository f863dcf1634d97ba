"""The moves: one task elsewhere, one back to its old place, or a job into the gaps."""

import numpy as np

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.calm.habits import NO_TASK
from fjsp_parallel.heuristics.calm.keys import Shifter, put
from fjsp_parallel.heuristics.staff.lineup import UNTIMED, new_label
from fjsp_parallel.heuristics.warm_start import UNPLANNED
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.disjunctive.batches import may_share
from fjsp_parallel.scheduling.disjunctive.staff import option_span
from fjsp_parallel.scheduling.disjunctive.timing import (
    earliest_run,
    opening_time,
    release_time,
    wait_after,
)

# The odds of another option, and that the task then keeps its time.
_NEW_OPTION, _STAY = 0.4, 0.4
# The odds that it goes earlier, passes one more rival, and joins the last one's batch.
_EARLIER, _FURTHER, _JOIN = 0.6, 0.6, 0.4
# The probability of a leap of any length.
_LEAP = 0.2
_SHORTEST_LEAP = 0.003  # of the makespan
# Work takes up to this many times its duration to get through, with pauses and queues.
_MOST_STRETCH = 3.0
# The odds that a job is taken from one more step back, is given a time, and keeps an option.
_BACK, _LATER, _OLD_OPTION = 0.75, 0.4, 0.7
_MOST_SQUEEZE = 2.0


@inline
def by_chance(shifter: Shifter, share: float) -> bool:
    return random_share(shifter.rng) < share


@inline
def _stretch(shifter: Shifter) -> float:
    return 1 + (_MOST_STRETCH - 1) * random_share(shifter.rng) ** 2


def shift(shifter: Shifter, task: int, makespan: int) -> None:
    lineup, rng = shifter.lineup, shifter.rng
    turn, (first, stop) = lineup.turns[lineup.place[task]], option_span(shifter.shop.graph, task)
    option, key, label = turn.option, turn.start, new_label(lineup)
    if by_chance(shifter, _NEW_OPTION):
        option = first + random_below(rng, stop - first)
    direction = -1 if by_chance(shifter, _EARLIER) else 1
    if by_chance(shifter, _LEAP):
        key += direction * int(makespan * _SHORTEST_LEAP ** random_share(rng))
    elif option == turn.option or not by_chance(shifter, _STAY):
        rival = lineup.turns[_rival(shifter, lineup.place[task], option, direction)]
        key = rival.start + direction
        if may_share(shifter.shop.batching, option, rival.option) and by_chance(shifter, _JOIN):
            key, label = rival.start, rival.label
    put(shifter, task, option, key, label, _stretch(shifter))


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
    put(shifter, task, option, key, label, _stretch(shifter))


def reroute(shifter: Shifter, task: int, makespan: int) -> None:
    """The task and the rest of its job drop into the gaps, from as soon as they can or later."""
    shop, lineup, rng, graph = shifter.shop, shifter.lineup, shifter.rng, shifter.shop.graph
    while graph.predecessor_bounds[task] < graph.predecessor_bounds[task + 1] and by_chance(
        shifter, _BACK
    ):
        task = int(np.int64(graph.predecessors[graph.predecessor_bounds[task]]))
    ready, previous = 0, NO_TASK
    if by_chance(shifter, _LATER):
        way = -1 if by_chance(shifter, 0.5) else 1
        ready = shifter.key[task] + way * int(makespan * _SHORTEST_LEAP ** random_share(rng))
    squeeze = _MOST_SQUEEZE * random_share(rng) ** 3
    while task != NO_TASK:
        ready = max(ready, _arrival(shifter, task, previous))
        first, stop = option_span(graph, task)
        best, start, end = lineup.turns[lineup.place[task]].option, 0, NEVER
        if shifter.habits.option[task] != UNPLANNED and by_chance(shifter, _OLD_OPTION):
            first, stop = shifter.habits.option[task], shifter.habits.option[task] + 1
        for option in range(first, stop):
            gap = _first_gap(shifter, task, option, ready, squeeze)
            if gap[1] < end:
                best, start, end = option, gap[0], gap[1]
        put(shifter, task, best, start, new_label(lineup), 1.0)
        ready, previous, task = end + wait_after(shop.rules, task), task, NO_TASK
        if graph.successor_bounds[previous] < graph.successor_bounds[previous + 1]:
            task = int(np.int64(graph.successors[graph.successor_bounds[previous]]))


@inline
def _arrival(shifter: Shifter, task: int, moved: int) -> int:
    """As far as its release and its other predecessors go."""
    shop, graph = shifter.shop, shifter.shop.graph
    time = release_time(shop.rules, task)
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        if graph.predecessors[arc] != moved:
            earlier = graph.predecessors[arc]
            time = max(time, shifter.lineup.end[earlier] + wait_after(shop.rules, earlier))
    return time


@inline
def _first_gap(
    shifter: Shifter, task: int, option: int, ready: int, squeeze: float
) -> tuple[int, int]:
    """Its start and end there, setups and people aside. It may be `squeeze` durations too long."""
    rules, turns, graph = shifter.shop.rules, shifter.lineup.turns, shifter.shop.graph
    machine, duration = graph.option_machine[option], graph.option_duration[option]
    start, end = earliest_run(
        rules, option, machine, max(ready, opening_time(rules, machine)), duration
    )
    for place in range(len(turns)):
        turn = turns[place]
        if (
            turn.machine == machine
            and turn.end > start
            and turn.ready != UNTIMED
            and turn.task != task
        ):
            if end - squeeze * duration <= turn.start and start <= turn.start:
                return min(start, turn.start - 1), end
            start, end = earliest_run(rules, option, machine, turn.end, duration)
    return start, end
