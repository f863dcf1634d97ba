"""A schedule that takes tasks into its gaps, around those that are booked already."""

from bisect import bisect_right, insort
from collections.abc import Iterable
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    NOBODY,
    Solution,
    ints,
    options_of,
    running_order,
)
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.resources import after_setup
from fjsp_parallel.scheduling.timetable import Timetable, in_order

# Without filling recent gaps, each pin would delay all that follows it in the draft.
_LOOK_BACK = 20
_SECONDS_PER_BOOKING, _SECONDS_PER_TIMING = 2e-5, 1.2e-5


class _Booking(NamedTuple):
    start: int
    end: int
    option: int
    setup_row: int
    task: int


class _Gap(NamedTuple):
    end: int
    option: int
    slot: int
    timing: Timing
    person: int


class GapFiller:
    def __init__(self, shop: ShopGraph) -> None:
        self.shop, self.table = shop, Timetable(shop)
        opening = self.table.partial
        openings = zip(opening.machine_free, opening.setup_row, strict=True)
        self.machines = [[_Booking(free, free, -1, row, -1)] for free, row in openings]
        self.frontier = [1] * len(self.machines)  # the slot behind the latest task booked
        self.people = [[(free, free)] for free in opening.unit_free]  # starts and ends
        self.seconds = 0.0  # of counted work

    def book_pins(self, pinned: Iterable[int], urgent: Iterable[int]) -> dict[int, int]:
        """Then the urgent tasks in order. Returns by how much each missed pin is missed."""
        graph, table = self.shop.graph, self.table
        pin = {task: table.options[table.options_of(task)[0]].pin for task in pinned}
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
        self.frontier = [1] * len(self.machines)
        for task in running_order(self.shop.graph, draft).tolist():
            if task not in booked:
                self.book(task, [int(draft.option[task])], _LOOK_BACK)
                self.release_successors(task)
        return self.retimed()

    def book(self, task: int, options: Iterable[int], look_back: int = NEVER) -> None:
        """In the first gap, but at most `look_back` slots before the machine's frontier."""
        table = self.table
        end, option, slot, timing, person = min(
            self._first_gap(task, o, look_back) for o in options
        )
        machine, row = table.options[option].machine, table.options[option].setup_row
        self.machines[machine].insert(slot, _Booking(timing.start, end, option, row, task))
        if person != NOBODY:
            insort(self.people[person], (timing.start, timing.freed))
        table.option[task] = option
        table.start[task], table.freed[task], table.end[task] = timing
        self.frontier[machine] = max(slot, self.frontier[machine]) + 1
        self.seconds += _SECONDS_PER_BOOKING

    def release_successors(self, task: int) -> None:
        table = self.table
        for later in table.successors[task]:
            table.ready[later] = max(table.ready[later], table.end[task] + table.wait[task])

    def retimed(self) -> Solution:
        """By the timetable, which puts a pin that was not reached in time beyond the overrun."""
        return in_order(self.shop, self._order(), ints(self.table.option))

    def as_booked(self) -> Solution:
        """The same, but nothing starts earlier than it is booked."""
        table = Timetable(self.shop)
        for task in self._order():
            table.ready[task] = max(table.ready[task], self.table.start[task])
            table.place(task, self.table.option[task])
        return table.solution()

    def _order(self) -> list[int]:
        table = self.table
        key = list(zip(table.start, table.freed, table.end, strict=True))
        for task, predecessors in enumerate(self.shop.predecessors):
            key[task] = max([key[task], *(key[earlier] for earlier in predecessors)])
        return sorted(range(len(key)), key=key.__getitem__)

    def _first_gap(self, task: int, option: int, look_back: int) -> _Gap:
        table, instance, own = self.table, self.table.instance, self.table.options[option]
        booked, ready = self.machines[own.machine], table.ready[task]
        first = max(1, self.frontier[own.machine] - look_back)
        slot = bisect_right(booked, ready, first, key=lambda booking: booking.end)
        while True:
            free = after_setup(instance, booked[slot - 1].end, booked[slot - 1].setup_row, own)
            timing, person = self._first_timing(option, max(ready, free))
            if slot == len(booked) or booked[slot].start >= after_setup(
                instance, timing.end, own.setup_row, table.options[booked[slot].option]
            ):
                return _Gap(timing.end, option, slot, timing, person)
            slot += 1

    def _first_timing(self, option: int, ready: int) -> tuple[Timing, int]:
        own = self.table.options[option]
        if own.pool == NOBODY:
            return self._timing_from(ready, option), NOBODY
        people = range(own.first_unit, own.stop_unit)
        while True:
            timing = self._timing_from(ready, option)
            ready, person = min((self._free_from(one, timing), one) for one in people)
            if ready == timing.start:
                return timing, person

    def _timing_from(self, ready: int, option: int) -> Timing:
        self.seconds += _SECONDS_PER_TIMING
        return self.table.timing_from(ready, option)

    def _free_from(self, person: int, timing: Timing) -> int:
        """Its start if the person has time for it, or else the end of what is in its way."""
        booked = self.people[person]
        slot = bisect_right(booked, timing.start, key=lambda span: span[1])
        is_free = slot == len(booked) or (slot and timing.freed <= booked[slot][0])
        return timing.start if is_free else booked[slot][1]
