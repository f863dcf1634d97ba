"""Pins are the one rule that list scheduling can miss. Here it is helped to keep them."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.paths import longest_tails
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    DueDates,
    Solution,
    indices,
    ints,
    least_per_task,
    options_of,
    overrun_of,
    running_order,
    time_rules,
)
from fjsp_parallel.heuristics.dispatch import Timetable, in_order
from fjsp_parallel.kernels.timing import after_setup, earliest_end, start_for
from fjsp_parallel.problem.limits import MOST_TARDINESS


def steering_dates(shop: ShopGraph) -> DueDates:
    """The due dates, then a very heavy one for each task that can overrun, pins first by time."""
    dates = shop.due_dates
    if not (at_risk := shop.at_risk):
        return dates
    room = MOST_TARDINESS // (3 * overrun_of(shop.graph) * len(at_risk))
    weight = max(1, min(int(dates.weight.sum()), room))
    return DueDates(
        indices(np.append(dates.task, at_risk)),
        ints(np.append(dates.due, [shop.horizon] * len(at_risk))),
        ints(np.append(dates.weight, [weight] * len(at_risk))),
    )


def keeping_pins(shop: ShopGraph, solution: Solution) -> Solution:
    """The solution if it keeps its pins, or else a like one that is laid around them.

    The pins are booked first, then whatever they wait for, then the rest in its old order.
    """
    graph, time = shop.graph, time_rules(shop.graph)
    if time is None or solution.end.max(initial=0) < time.overrun:
        return solution
    pin = least_per_task(graph, time.pin).tolist()
    shortest = least_per_task(graph, graph.option_duration).tolist()
    tail = longest_tails(shop, shortest, [-p - d for p, d in zip(pin, shortest, strict=True)])
    latest_start = -tail - shortest
    is_urgent = latest_start < NEVER // 2
    urgent = [t for t in np.argsort(latest_start, kind="stable").tolist() if is_urgent[t]]

    diary = _Diary(shop)
    for task in sorted(
        (t for t in urgent if pin[t] < NEVER), key=lambda t: (len(options_of(graph, t)), pin[t])
    ):
        diary.book(task, options_of(graph, task))
    for task in urgent:
        if pin[task] == NEVER:
            diary.book(task, options_of(graph, task))
        diary.release_successors(task)
    for task in running_order(graph, solution).tolist():
        if not is_urgent[task]:
            diary.book(task, [int(solution.option[task])], in_turn=True)
            diary.release_successors(task)
    return min(diary.retimed(), solution, key=lambda found: found.end.max())


class _Booking(NamedTuple):
    start: int
    end: int
    option: int
    task: int


class _Diary:
    """A schedule that takes tasks into its gaps."""

    def __init__(self, shop: ShopGraph) -> None:
        self.shop, self.table = shop, Timetable(shop)
        openings = zip(self.table.free, self.table.last_option, strict=True)
        self.machines = [[_Booking(free, free, option, -1)] for free, option in openings]
        self.turn = [1] * len(self.machines)  # the slot behind the last task booked in turn

    def book(self, task: int, options: Iterable[int], in_turn: bool = False) -> None:
        table = self.table
        end, option, slot = min(self._first_gap(task, option, in_turn) for option in options)
        machine = table.machine[option]
        start = start_for(table.rules, machine, end, table.duration[option])
        self.machines[machine].insert(slot, _Booking(start, end, option, task))
        table.option[task], table.end[task] = option, end
        if in_turn:
            self.turn[machine] = slot + 1

    def release_successors(self, task: int) -> None:
        table = self.table
        for later in table.successors[task]:
            table.ready[later] = max(table.ready[later], table.end[task] + table.wait[task])

    def retimed(self) -> Solution:
        """By the timetable, which puts a pin that was not reached in time beyond the overrun."""
        table, starts = self.table, {b.task: b.start for own in self.machines for b in own}
        key = [(starts[task], end) for task, end in enumerate(table.end)]
        for task, predecessors in enumerate(self.shop.predecessors):
            key[task] = max([key[task], *(key[earlier] for earlier in predecessors)])
        return in_order(self.shop, sorted(range(len(key)), key=key.__getitem__), ints(table.option))

    def _first_gap(self, task: int, option: int, in_turn: bool) -> tuple[int, int, int]:
        rules, ready = self.table.rules, self.table.ready[task]
        machine, duration = self.table.machine[option], self.table.duration[option]
        booked = self.machines[machine]
        slot = bisect_right(
            booked, ready, self.turn[machine] if in_turn else 1, key=lambda b: b.end
        )
        while True:
            before = booked[slot - 1]
            free = after_setup(rules, machine, before.end, before.option, option)
            end = earliest_end(rules, option, machine, max(ready, free), duration)
            if (
                slot == len(booked)
                or after_setup(rules, machine, end, option, booked[slot].option)
                <= booked[slot].start
            ):
                return end, option, slot
            slot += 1
