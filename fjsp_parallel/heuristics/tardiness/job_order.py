"""Annealing over the order in which whole jobs get their pick of the machines.

Tardiness is mostly decided by which jobs go first, and moving one task at a time is a slow way
to change that. Here each job in turn drops its tasks into the gaps that the others have left.
"""

from math import log
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, DueDates, Ints, Solution, TaskGraph, ints
from fjsp_parallel.kernels.chance import random_below, random_share
from fjsp_parallel.kernels.compiler import Kernel, inline
from fjsp_parallel.kernels.timing import (
    after_setup,
    earliest_end,
    opening_option,
    opening_time,
    release_time,
    setup_time,
    start_for,
    wait_after,
    weighted_tardiness,
)

_UNPLACED = -1
# The entries of `Ranking.state`.
CURRENT, BEST = range(2)


class Bookings(NamedTuple):
    """Each machine's tasks by time, in slots from `first` up to `last`, after its opening."""

    first: Ints
    last: Ints
    start: Ints
    end: Ints
    option: Ints


class Ranking(NamedTuple):
    order: Ints  # the last tasks of the jobs that can be late
    bookings: Bookings
    end: Ints  # per task
    option: Ints
    stack: Ints
    state: Ints
    chance: Ints
    best: Solution


def new_ranking(graph: TaskGraph, order: Ints, chance: Ints) -> Ranking:
    room = np.bincount(graph.option_machine, minlength=graph.machine_count) + 1
    first = ints(np.cumsum(room) - room + 1)
    slots = np.zeros((3, room.sum() + 1), np.int64)
    end, option, stack, *kept = np.zeros((5, graph.task_count), np.int64)
    bookings, best = Bookings(first, first.copy(), *slots), Solution(kept[0], kept[1])
    return Ranking(order, bookings, end, option, stack, np.full(2, NEVER), chance, best)


@Kernel
def reorder(
    graph: TaskGraph, dates: DueDates, ranking: Ranking, temperature: float, steps: int, halt: Ints
) -> None:
    """Tries moving one job to another place in the order, and keeps the best in `ranking`."""
    state, count = ranking.state, len(ranking.order)
    for _ in range(steps):
        origin = goal = random_below(ranking.chance, count)
        if state[CURRENT] < NEVER:
            reach = 1 + int(count * random_share(ranking.chance) ** 3)
            low, high = max(0, origin - reach), min(count - 1, origin + reach)
            goal = low + random_below(ranking.chance, high - low + 1)
            if goal == origin:
                continue
        _shift(ranking.order, origin, goal)
        _book_all(graph, ranking)
        tardiness = weighted_tardiness(dates, ranking.end)
        if tardiness - state[CURRENT] <= -temperature * log(random_share(ranking.chance)):
            state[CURRENT] = tardiness
        else:
            _shift(ranking.order, goal, origin)
        if tardiness < state[BEST]:
            state[BEST] = tardiness
            for task in range(graph.task_count):
                ranking.best.option[task] = ranking.option[task]
                ranking.best.end[task] = ranking.end[task]
        if halt[0] or tardiness == 0:
            return


@inline
def _shift(order: Ints, origin: int, goal: int) -> None:
    step = 1 if goal > origin else -1
    for place in range(origin, goal, step):
        order[place], order[place + step] = order[place + step], order[place]


def _book_all(graph: TaskGraph, ranking: Ranking) -> None:
    """A job brings along whatever it waits for. Jobs without a due date come last."""
    bookings = ranking.bookings
    for machine in range(graph.machine_count):
        first = bookings.last[machine] = bookings.first[machine]
        bookings.end[first - 1] = opening_time(graph.rules, machine)
        bookings.option[first - 1] = opening_option(graph, machine)
    for task in range(graph.task_count):
        ranking.end[task] = _UNPLACED
    ranked = len(ranking.order)
    for turn in range(ranked + graph.task_count):
        ranking.stack[0] = ranking.order[turn] if turn < ranked else turn - ranked
        depth = 1 if ranking.end[ranking.stack[0]] == _UNPLACED else 0
        while depth > 0:
            task = ranking.stack[depth - 1]
            ready = release_time(graph.rules, task)
            for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
                earlier = graph.predecessors[arc]
                if ranking.end[earlier] == _UNPLACED:
                    ranking.stack[depth] = earlier
                    depth += 1
                    break
                ready = max(ready, ranking.end[earlier] + wait_after(graph.rules, earlier))
            else:
                _book(graph, ranking, task, ready)
                depth -= 1


@inline
def _book(graph: TaskGraph, ranking: Ranking, task: int, ready: int) -> None:
    """Takes the option whose end, plus the machine time it uses, is least."""
    bookings = ranking.bookings
    least, best_slot = NEVER, 0
    for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
        slot, end, taken = _first_gap(graph, bookings, option, ready)
        if end + taken < least:
            least, best_slot = end + taken, slot
            ranking.option[task], ranking.end[task] = option, end
    chosen = ranking.option[task]
    machine = graph.option_machine[chosen]
    for slot in range(bookings.last[machine], best_slot, -1):
        bookings.start[slot], bookings.end[slot] = bookings.start[slot - 1], bookings.end[slot - 1]
        bookings.option[slot] = bookings.option[slot - 1]
    bookings.last[machine] += 1
    bookings.start[best_slot] = start_for(
        graph.rules, machine, ranking.end[task], graph.option_duration[chosen]
    )
    bookings.end[best_slot], bookings.option[best_slot] = ranking.end[task], chosen


@inline
def _first_gap(
    graph: TaskGraph, bookings: Bookings, option: int, ready: int
) -> tuple[int, int, int]:
    """The slot where an option first fits, its end there, and the machine time it takes."""
    rules, machine, duration = (
        graph.rules,
        graph.option_machine[option],
        graph.option_duration[option],
    )
    slot, last = bookings.first[machine], bookings.last[machine]
    # A task of no duration must not slip in ahead of one that it waits for.
    while duration == 0 and slot < last and bookings.end[slot] <= ready:
        slot += 1
    while True:
        while slot < last and bookings.start[slot] - max(ready, bookings.end[slot - 1]) < duration:
            slot += 1
        before = bookings.option[slot - 1]
        set_up = after_setup(rules, machine, bookings.end[slot - 1], before, option)
        end = earliest_end(rules, option, machine, max(ready, set_up), duration)
        if (
            slot == last
            or after_setup(rules, machine, end, option, bookings.option[slot])
            <= bookings.start[slot]
        ):
            return slot, end, duration + setup_time(rules, before, option)
        slot += 1
