"""A schedule that takes tasks into its gaps, around those that are booked already."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    Solution,
    ints,
    options_of,
    running_order,
)
from fjsp_parallel.heuristics.dispatch import Timetable, in_order
from fjsp_parallel.kernels.timing import after_setup, earliest_end, start_for

# Without filling recent gaps, each pin would delay all that follows it in the draft.
_LOOK_BACK = 20


class _Booking(NamedTuple):
    start: int
    end: int
    option: int
    task: int


class Diary:
    def __init__(self, shop: ShopGraph) -> None:
        self.shop, self.table = shop, Timetable(shop)
        openings = zip(self.table.free, self.table.last_option, strict=True)
        self.machines = [[_Booking(free, free, option, -1)] for free, option in openings]
        self.turn = [1] * len(self.machines)  # the slot behind the latest task booked

    def book_pins(self, pinned: Iterable[int], urgent: Iterable[int]) -> dict[int, int]:
        """Then the urgent tasks in order. Returns by how much each missed pin is missed."""
        graph, table = self.shop.graph, self.table
        pin = {task: table.rules.time.pin[table.option_bounds[task]] for task in pinned}
        for task in sorted(pin, key=lambda task: (len(options_of(graph, task)), pin[task])):
            self.book(task, options_of(graph, task))
        for task in urgent:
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
