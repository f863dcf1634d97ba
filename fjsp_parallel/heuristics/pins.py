"""Pins are the one rule that list scheduling can miss. Here it is helped to keep them."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import replace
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

# Each further try gives a head start to what came too late for its pin.
_MOST_TRIES, _TASKS_TO_BOOK = 30, 30_000
# Without filling recent gaps, each pin would delay all that follows it in the draft.
_LOOK_BACK = 20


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


def without_pins(shop: ShopGraph) -> ShopGraph:
    """For drafts. A pin is a mere release there, so a miss does not spoil all that follows."""
    rules = shop.graph.rules
    if not (shop.at_risk and rules and rules.time):
        return shop
    time = rules.time._replace(pin=np.full_like(rules.time.pin, NEVER))
    return replace(shop, graph=shop.graph._replace(rules=rules._replace(time=time)))


def keeping_pins(shop: ShopGraph, draft: Solution) -> Solution:
    """The draft if it keeps the pins, or else a like solution that is laid around them.

    The pins are booked first, then whatever they wait for, then the rest in the draft's order.
    """
    if not shop.at_risk:
        return draft
    graph = shop.graph
    best = in_order(shop, running_order(graph, draft).tolist(), draft.option)
    if best.end.max() < overrun_of(graph):
        return best
    head_start = dict.fromkeys(pinned_tasks(shop), 0)
    for _ in range(max(1, min(_MOST_TRIES, _TASKS_TO_BOOK // graph.task_count))):
        diary = _Diary(shop)
        misses = diary.book_pins(head_start)
        if not misses:
            return diary.completed(draft)
        for task, by in misses.items():
            head_start[task] += by
    return best


def around(shop: ShopGraph, placed: Iterable[tuple[int, int]], draft: Solution) -> Solution:
    """Begins with these tasks and options, in this order, and fits the draft's others in."""
    diary = _Diary(shop)
    for task, option in placed:
        diary.book(task, [option], look_back=0)
        diary.release_successors(task)
    return diary.completed(draft)


def pinned_tasks(shop: ShopGraph) -> list[int]:
    return [task for task in shop.at_risk if shop.tasks[task].pinned_start is not None]


def urgent_tasks(shop: ShopGraph, head_start: Mapping[int, int]) -> list[int]:
    """These pinned tasks and all that they wait for, by their latest start less a head start."""
    graph, time = shop.graph, time_rules(shop.graph)
    assert time is not None
    shortest = least_per_task(graph, graph.option_duration)
    latest_end = least_per_task(graph, time.pin) + shortest
    latest_end[list(head_start)] -= ints(list(head_start.values()))
    latest_start = -longest_tails(shop, shortest.tolist(), (-latest_end).tolist()) - shortest
    order = np.argsort(latest_start, kind="stable")
    return list(order[latest_start[order] < NEVER // 2].tolist())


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
        self.turn = [1] * len(self.machines)  # the slot behind the latest task booked

    def book_pins(self, head_start: Mapping[int, int]) -> dict[int, int]:
        """With all that they wait for. Returns by how much each pin is missed, if any is."""
        graph, table = self.shop.graph, self.table
        pin = {task: table.rules.time.pin[table.option_bounds[task]] for task in head_start}
        for task in sorted(pin, key=lambda task: (len(options_of(graph, task)), pin[task])):
            self.book(task, options_of(graph, task))
        for task in urgent_tasks(self.shop, head_start):
            if task not in pin:
                self.book(task, options_of(graph, task))
            self.release_successors(task)
        return {
            task: table.ready[task] - start
            for task, start in pin.items()
            if table.ready[task] > start
        }

    def completed(self, draft: Solution) -> Solution:
        booked = {booking.task for own in self.machines for booking in own}
        self.turn = [1] * len(self.machines)
        for task in running_order(self.shop.graph, draft).tolist():
            if task not in booked:
                self.book(task, [int(draft.option[task])], _LOOK_BACK)
                self.release_successors(task)
        return self._retimed()

    def book(self, task: int, options: Iterable[int], look_back: int = NEVER) -> None:
        """In the first gap, but at most `look_back` slots before the machine's turn."""
        table = self.table
        end, option, slot = min(self._first_gap(task, option, look_back) for option in options)
        machine = table.machine[option]
        start = start_for(table.rules, machine, end, table.duration[option])
        self.machines[machine].insert(slot, _Booking(start, end, option, task))
        table.option[task], table.end[task] = option, end
        self.turn[machine] = max(slot, self.turn[machine]) + 1

    def release_successors(self, task: int) -> None:
        table = self.table
        for later in table.successors[task]:
            table.ready[later] = max(table.ready[later], table.end[task] + table.wait[task])

    def _retimed(self) -> Solution:
        """By the timetable, which puts a pin that was not reached in time beyond the overrun."""
        table, starts = self.table, {b.task: b.start for own in self.machines for b in own}
        key = [(starts[task], end) for task, end in enumerate(table.end)]
        for task, predecessors in enumerate(self.shop.predecessors):
            key[task] = max([key[task], *(key[earlier] for earlier in predecessors)])
        return in_order(self.shop, sorted(range(len(key)), key=key.__getitem__), ints(table.option))

    def _first_gap(self, task: int, option: int, look_back: int) -> tuple[int, int, int]:
        rules, ready = self.table.rules, self.table.ready[task]
        machine, duration = self.table.machine[option], self.table.duration[option]
        booked = self.machines[machine]
        slot = bisect_right(
            booked, ready, max(1, self.turn[machine] - look_back), key=lambda b: b.end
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
