"""List scheduling, in plain Python so that a first schedule never waits for the compiler."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

import numpy as np

from fjsp_parallel.bounds.paths import longest_tails
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Attendance, DueDates, Ints, Solution, ints, waits
from fjsp_parallel.scheduling.disjunctive.batches import Fill
from fjsp_parallel.scheduling.disjunctive.staff import Stint, crew_free, earliest_stint, take_person
from fjsp_parallel.scheduling.disjunctive.timing import (
    after_setup,
    earliest_end,
    listed,
    listed_rules,
    opening_option,
    opening_time,
    release_time,
)
from fjsp_parallel.scheduling.objective import NO_DATES


class Timetable:
    """A schedule that grows at the end of each machine and person."""

    def __init__(self, shop: ShopGraph) -> None:
        graph = shop.graph
        self.successors = shop.successors
        self.rules = listed_rules(graph)
        self.option_bounds: list[int] = graph.option_bounds.tolist()
        self.machine: list[int] = graph.option_machine.tolist()
        self.duration: list[int] = graph.option_duration.tolist()
        self.free = [opening_time(self.rules, machine) for machine in range(graph.machine_count)]
        self.last_option = [
            opening_option(graph, machine) for machine in range(graph.machine_count)
        ]
        self.ready = [release_time(self.rules, task) for task in range(graph.task_count)]
        self.wait = waits(graph)
        self.waiting_for = list(map(len, shop.predecessors))
        self.option = [0] * graph.task_count
        self.end, self.start, self.freed = ([0] * graph.task_count for _ in range(3))
        self.staffing = listed(shop.staffing)
        self.person_free = listed(shop.staffing and shop.staffing.person_opens)

    def sources(self) -> list[int]:
        return [task for task, count in enumerate(self.waiting_for) if not count]

    def end_with(self, task: int, option: int) -> int:
        return self.end_from(max(self.ready[task], self.available(option)), option)

    def end_from(self, ready: int, option: int) -> int:
        if self.staffing:
            return self.stint_from(ready, option).end
        return earliest_end(self.rules, option, self.machine[option], ready, self.duration[option])

    def available(self, option: int) -> int:
        """When its machine is set up for it, and one of its people is free."""
        machine = self.machine[option]
        free = after_setup(
            self.rules, machine, self.free[machine], self.last_option[machine], option
        )
        if self.staffing:
            return max(free, crew_free(self.staffing, self.person_free, option))
        return free

    def stint_from(self, ready: int, option: int) -> Stint:
        """In a shop with staff."""
        fill, attended = Fill(0, self.duration[option], option, option), self.staffing.attended
        return earliest_stint(
            self.rules, self.staffing, self.machine[option], ready, fill, attended[option]
        )

    def quickest_option(self, task: int) -> int:
        """The duration counts twice, as a slow machine also holds up the tasks behind."""
        options = range(self.option_bounds[task], self.option_bounds[task + 1])
        if len(options) == 1:
            return options[0]
        if self.staffing:
            return self.quickest_of(options, self.ready[task])
        return min(options, key=lambda option: self.end_with(task, option) + self.duration[option])

    def quickest_of(self, options: Iterable[int], ready: int) -> int:
        """With staff they are many, so only those that can still win are timed.

        Of equals, it is the crew that would otherwise wait least.
        """
        hopes = []
        for option in options:
            free = crew_free(self.staffing, self.person_free, option)
            start = max(ready, free, self.free[self.machine[option]])
            hopes.append((start + 2 * self.duration[option], -free, option))
        least, best = 2 * NEVER, 0
        for hope, _, option in sorted(hopes):
            if hope >= least:
                break
            end = self.stint_from(max(ready, self.available(option)), option).end
            if end + self.duration[option] < least:
                least, best = end + self.duration[option], option
        return best

    def place(self, task: int, option: int) -> list[int]:
        """Returns the tasks that were waiting only for this one."""
        if not self.staffing:
            return self.settle(task, option, self.end_with(task, option))
        stint = self.stint_from(max(self.ready[task], self.available(option)), option)
        self.attend([task], option, stint)
        return self.settle(task, option, stint.end)

    def attend(self, tasks: Iterable[int], option: int, stint: Stint) -> None:
        take_person(self.staffing, self.person_free, option, stint)
        for task in tasks:
            self.start[task], self.freed[task] = stint.start, stint.freed

    def settle(self, task: int, option: int, end: int) -> list[int]:
        machine = self.machine[option]
        self.option[task], self.end[task] = option, end
        self.free[machine], self.last_option[machine] = end, option
        released = []
        for later in self.successors[task]:
            self.ready[later] = max(self.ready[later], end + self.wait[task])
            self.waiting_for[later] -= 1
            if not self.waiting_for[later]:
                released.append(later)
        return released

    def solution(self) -> Solution:
        attendance = self.staffing and Attendance(ints(self.start), ints(self.freed))
        return Solution(ints(self.option), ints(self.end), None, attendance)


def urgencies(shop: ShopGraph, duration: Ints, dates: DueDates = NO_DATES) -> Ints:
    """The longest remaining path, or with due dates the latest start, negated. High goes first."""
    least = np.zeros(len(duration), np.int64)
    if len(dates.task):
        least -= 2 * shop.horizon
        np.maximum.at(least, dates.task, -dates.due)
    return longest_tails(shop, duration.tolist(), least.tolist()) + duration


def in_order(shop: ShopGraph, order: Iterable[int], option: Ints) -> Solution:
    """Runs the tasks as early as this order allows. An option of -1 is chosen on the way."""
    table, chosen = Timetable(shop), option.tolist()
    for task in order:
        table.place(task, chosen[task] if chosen[task] >= 0 else table.quickest_option(task))
    return table.solution()


def first_come(shop: ShopGraph, urgency: Ints) -> Solution:
    """Takes tasks as they become ready, each to the machine where it does best."""
    table, rank = Timetable(shop), (-urgency).tolist()
    ready = [(table.ready[task], rank[task], task) for task in table.sources()]
    heapify(ready)
    while ready:
        task = heappop(ready)[2]
        for later in table.place(task, table.quickest_option(task)):
            heappush(ready, (table.ready[later], rank[later], later))
    return table.solution()
