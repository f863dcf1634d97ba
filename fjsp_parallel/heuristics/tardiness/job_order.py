"""Annealing over the order in which whole jobs get their pick of the machines.

Tardiness is mostly decided by which jobs go first, and moving one task at a time is a slow way
to change that. Here each job in turn drops its tasks into the gaps that the others have left.
"""

from math import log
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, DueDates, Ints, Solution, TaskGraph
from fjsp_parallel.heuristics.sequences.plan import seconds_per_timing
from fjsp_parallel.heuristics.tardiness.bookings import (
    Bookings,
    clear,
    enter,
    first_gap,
    new_bookings,
)
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.disjunctive.timing import (
    opening_option,
    opening_time,
    release_time,
    start_for,
    wait_after,
)
from fjsp_parallel.scheduling.objective import weighted_tardiness

_UNPLACED = -1
# The entries of `Ranking.state`.
CURRENT, BEST = range(2)


class Ranking(NamedTuple):
    order: Ints  # the last tasks of the jobs that can be late
    bookings: Bookings
    end: Ints  # per task
    option: Ints
    stack: Ints
    state: Ints
    rng: Ints
    best: Solution


def new_ranking(shop: ShopGraph, order: Ints, rng: Ints) -> Ranking:
    graph = shop.graph
    bookings = new_bookings(np.bincount(graph.option_machine, minlength=graph.machine_count))
    end, option, stack, *kept = np.zeros((5, graph.task_count), np.int64)
    state, best = np.full(2, NEVER), Solution(kept[0], kept[1])
    return Ranking(order, bookings, end, option, stack, state, rng, best)


def seconds_to_book(graph: TaskGraph) -> float:
    """For a step of `reorder`, which looks for a gap for every option."""
    return 5 * len(graph.option_machine) * seconds_per_timing(graph)


@kernel_of("the annealing of job orders")
def reorder(
    graph: TaskGraph, dates: DueDates, ranking: Ranking, temperature: float, steps: int, halt: Ints
) -> None:
    """Tries moving one job to another place in the order, and keeps the best in `ranking`."""
    state, count = ranking.state, len(ranking.order)
    for _ in range(steps):
        origin = goal = random_below(ranking.rng, count)
        if state[CURRENT] < NEVER:
            reach = 1 + int(count * random_share(ranking.rng) ** 3)
            low, high = max(0, origin - reach), min(count - 1, origin + reach)
            goal = low + random_below(ranking.rng, high - low + 1)
            if goal == origin:
                continue
        _shift(ranking.order, origin, goal)
        _book_all(graph, ranking)
        tardiness = weighted_tardiness(dates, ranking.end)
        if tardiness - state[CURRENT] <= -temperature * log(random_share(ranking.rng)):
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
        clear(bookings, machine, opening_time(graph.rules, machine), opening_option(graph, machine))
    for task in range(graph.task_count):
        ranking.end[task] = _UNPLACED
    ranked = len(ranking.order)
    for number in range(ranked + graph.task_count):
        ranking.stack[0] = ranking.order[number] if number < ranked else number - ranked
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
                ranking.option[task], ranking.end[task] = _book(graph, bookings, task, ready)
                depth -= 1


@inline
def _book(graph: TaskGraph, bookings: Bookings, task: int, ready: int) -> tuple[int, int]:
    """Returns the option whose end, plus the machine time that it uses, is least, and that end."""
    least, chosen, best_slot, best_end = NEVER, 0, 0, 0
    for option in range(np.int64(graph.option_bounds[task]), graph.option_bounds[task + 1]):
        slot, end, taken = first_gap(graph, bookings, option, ready)
        if end + taken < least:
            least, chosen, best_slot, best_end = end + taken, option, slot, end
    machine = graph.option_machine[chosen]
    start = start_for(graph.rules, machine, best_end, graph.option_duration[chosen])
    enter(bookings, machine, best_slot, start, best_end, chosen)
    return chosen, best_end
