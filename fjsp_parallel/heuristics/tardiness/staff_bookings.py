"""Books a task where its machine and one of its people both have a gap."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    NOBODY,
    Attendance,
    Rules,
    Staffing,
    TaskGraph,
)
from fjsp_parallel.heuristics.tardiness.bookings import (
    Bookings,
    clear,
    enter,
    first_room,
    leaves_time,
    new_bookings,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.batches import Fill
from fjsp_parallel.scheduling.disjunctive.staff import Stint, earliest_stint, option_span
from fjsp_parallel.scheduling.disjunctive.timing import after_setup, setup_time


class People(NamedTuple):
    rules: Rules
    staffing: Staffing
    bookings: Bookings
    times: Attendance
    best: Attendance


class _Gap(NamedTuple):
    score: int
    option: int
    slot: int
    person: int
    stint: Stint


def new_people(shop: ShopGraph) -> People | None:
    if not ((staffing := shop.staffing) and shop.graph.rules):
        return None
    sizes, count = np.diff(staffing.crew_bounds), shop.graph.task_count
    most = np.bincount(staffing.crew - NOBODY, minlength=len(sizes) + 1)[1:].clip(max=count)
    times = np.zeros((4, count), np.int64)
    bookings = new_bookings(most.repeat(sizes))
    return People(
        shop.graph.rules, staffing, bookings, Attendance(*times[:2]), Attendance(*times[2:])
    )


@inline
def clear_people(people: People | None) -> None:
    if people is not None:
        for person in range(len(people.staffing.person_opens)):
            clear(people.bookings, person, people.staffing.person_opens[person], 0)


@inline
def keep_times(people: People | None, task: int) -> None:
    if people is not None:
        people.best.start[task] = people.times.start[task]
        people.best.freed[task] = people.times.freed[task]


@inline
def book_with_person(
    graph: TaskGraph, machines: Bookings, people: People, task: int, ready: int
) -> tuple[int, int]:
    """Returns the option whose end, plus the machine time that it uses, is least, and that end."""
    best = _Gap(NEVER, 0, 0, NOBODY, Stint(0, 0, 0))
    first, stop = option_span(graph, task)
    for option in range(first, stop):
        gap = _first_gap(graph, machines, people, option, ready, best.score)
        if gap.score < best.score:
            best = gap
    start, freed, end = best.stint
    enter(machines, graph.option_machine[best.option], best.slot, start, end, best.option)
    if best.person != NOBODY:
        slot = _slot_after(people.bookings, best.person, start)
        enter(people.bookings, best.person, slot, start, freed, 0)
    people.times.start[task], people.times.freed[task] = start, freed
    return best.option, end


@inline
def _first_gap(
    graph: TaskGraph, machines: Bookings, people: People, option: int, ready: int, to_beat: int
) -> _Gap:
    """Each of machine, crew and hours puts the start off in turn, until all agree."""
    rules, staffing, machine = people.rules, people.staffing, graph.option_machine[option]
    fill, slot = Fill(0, graph.option_duration[option], option, option), machines.first[machine]
    while True:
        slot = first_room(machines, machine, slot, ready, fill.duration)
        before = machines.option[slot - 1]
        start = max(ready, after_setup(rules, machine, machines.end[slot - 1], before, option))
        if start + 2 * fill.duration >= to_beat:
            return _Gap(NEVER, option, slot, NOBODY, Stint(0, 0, 0))
        stint = earliest_stint(rules, staffing, machine, start, fill, staffing.attended[option])
        person, free = _first_free(people, option, stint)
        if free > stint.start:
            ready = free
        elif leaves_time(graph, machines, slot, option, stint.end):
            score = stint.end + fill.duration + setup_time(rules, before, option)
            return _Gap(score, option, slot, person, stint)
        else:
            slot += 1


@inline
def _first_free(people: People, option: int, stint: Stint) -> tuple[int, int]:
    """Of the option's crew, who first has a gap that may hold the stint, and from when."""
    crew, bookings = people.staffing.crew[option], people.bookings
    if crew == NOBODY:
        return NOBODY, stint.start
    chosen, first = NOBODY, NEVER
    for person in range(people.staffing.crew_bounds[crew], people.staffing.crew_bounds[crew + 1]):
        slot = _slot_after(bookings, person, stint.start)
        free = max(stint.start, bookings.end[slot - 1])
        if slot < bookings.last[person] and bookings.start[slot] < stint.freed:
            free = bookings.end[slot]
        if free < first:
            chosen, first = person, free
    return chosen, first


@inline
def _slot_after(bookings: Bookings, person: int, time: int) -> int:
    """The first whose task ends after this time."""
    slot, count = bookings.first[person], bookings.last[person] - bookings.first[person]
    while count > 0:
        half = count >> 1
        slot += (count - half) * (bookings.end[slot + half] <= time)
        count = half
    return int(slot)
