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
from fjsp_parallel.heuristics.dispatch import Timetable, in_order
from fjsp_parallel.scheduling.disjunctive.staff import Stint
from fjsp_parallel.scheduling.disjunctive.timing import after_setup, earliest_end, start_for

# Without filling recent gaps, each pin would delay all that follows it in the draft.
_LOOK_BACK = 20


class _Booking(NamedTuple):
    start: int
    end: int
    option: int
    task: int


class _Gap(NamedTuple):
    end: int
    option: int
    slot: int
    stint: Stint
    person: int


class Diary:
    def __init__(self, shop: ShopGraph) -> None:
        self.shop, self.table = shop, Timetable(shop)
        openings = zip(self.table.free, self.table.last_option, strict=True)
        self.machines = [[_Booking(free, free, option, -1)] for free, option in openings]
        self.turn = [1] * len(self.machines)  # the slot behind the latest task booked
        self.people = [[(free, free)] for free in self.table.person_free or ()]  # starts and ends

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
        return self.retimed()

    def book(self, task: int, options: Iterable[int], look_back: int = NEVER) -> None:
        """In the first gap, but at most `look_back` slots before the machine's turn."""
        table = self.table
        end, option, slot, stint, person = min(self._first_gap(task, o, look_back) for o in options)
        machine = table.machine[option]
        self.machines[machine].insert(slot, _Booking(stint.start, end, option, task))
        if person != NOBODY:
            insort(self.people[person], (stint.start, stint.freed))
        table.option[task] = option
        table.start[task], table.freed[task], table.end[task] = stint
        self.turn[machine] = max(slot, self.turn[machine]) + 1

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
        rules, ready, machine = self.table.rules, self.table.ready[task], self.table.machine[option]
        booked = self.machines[machine]
        slot = bisect_right(
            booked, ready, max(1, self.turn[machine] - look_back), key=lambda b: b.end
        )
        while True:
            before = booked[slot - 1]
            free = after_setup(rules, machine, before.end, before.option, option)
            stint, person = self._first_stint(option, max(ready, free))
            if (
                slot == len(booked)
                or after_setup(rules, machine, stint.end, option, booked[slot].option)
                <= booked[slot].start
            ):
                return _Gap(stint.end, option, slot, stint, person)
            slot += 1

    def _first_stint(self, option: int, ready: int) -> tuple[Stint, int]:
        table = self.table
        if not table.staffing:
            machine, duration = table.machine[option], table.duration[option]
            end = earliest_end(table.rules, option, machine, ready, duration)
            start = start_for(table.rules, machine, end, duration)
            return Stint(start, start, end), NOBODY
        if (crew := table.staffing.crew[option]) == NOBODY:
            return table.stint_from(ready, option), NOBODY
        people = range(*table.staffing.crew_bounds[crew : crew + 2])
        while True:
            stint = table.stint_from(ready, option)
            ready, person = min((self._free_from(one, stint), one) for one in people)
            if ready == stint.start:
                return stint, person

    def _free_from(self, person: int, stint: Stint) -> int:
        """Its start if the person has time for it, or else the end of what is in its way."""
        booked = self.people[person]
        slot = bisect_right(booked, stint.start, key=lambda span: span[1])
        is_free = slot == len(booked) or (slot and stint.freed <= booked[slot][0])
        return stint.start if is_free else booked[slot][1]
