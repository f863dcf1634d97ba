"""The shop floor at some place in the line, and the timing of the run that comes next."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Attendance, Ints
from fjsp_parallel.heuristics.annealers.energy import Best
from fjsp_parallel.heuristics.staff.lineup import UNTIMED, Lineup, StaffShop, new_label
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.batches import Fill, fill_of, fits, may_share, with_member
from fjsp_parallel.scheduling.disjunctive.staff import Stint, crew_free, earliest_stint, take_person
from fjsp_parallel.scheduling.disjunctive.timing import (
    after_setup,
    opening_option,
    opening_time,
    release_time,
    wait_after,
)


class Floor(NamedTuple):
    machine_free: Ints
    machine_option: Ints
    person_free: Ints


class Run(NamedTuple):
    stop: int  # the place after its last member
    ready: int  # UNTIMED for a batch, whose times depend on more
    duration: int
    stint: Stint


def new_floor(shop: StaffShop) -> Floor:
    free, option = np.zeros((2, shop.graph.machine_count), np.int64)
    return Floor(free, option, np.zeros_like(shop.staffing.person_opens))


def open_floor(shop: StaffShop, floor: Floor) -> None:
    for machine in range(shop.graph.machine_count):
        floor.machine_free[machine] = opening_time(shop.rules, machine)
        floor.machine_option[machine] = opening_option(shop.graph, machine)
    for person in range(len(floor.person_free)):
        floor.person_free[person] = shop.staffing.person_opens[person]


@inline
def arrival(shop: StaffShop, lineup: Lineup, task: int) -> int:
    """When the task's release and predecessors let it start."""
    graph, time = shop.graph, release_time(shop.rules, task)
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        earlier = graph.predecessors[arc]
        time = max(time, lineup.end[earlier] + wait_after(shop.rules, earlier))
    return time


@inline
def machine_ready(shop: StaffShop, floor: Floor, machine: int, option: int) -> int:
    free, before = floor.machine_free[machine], floor.machine_option[machine]
    return after_setup(shop.rules, machine, free, before, option)


@inline
def next_run(shop: StaffShop, lineup: Lineup, floor: Floor, place: int) -> Run:
    turn, staffing = lineup.turns[place], shop.staffing
    ready = max(
        arrival(shop, lineup, turn.task),
        machine_ready(shop, floor, turn.machine, turn.option),
        crew_free(staffing, floor.person_free, turn.option),
    )
    has_company = place + 1 < len(lineup.turns) and lineup.turns[place + 1].label == turn.label
    if ready == turn.ready and not has_company:
        return Run(place + 1, ready, turn.duration, Stint(turn.start, turn.freed, turn.end))
    fill = fill_of(shop.batching, turn.option, shop.graph.option_duration[turn.option])
    stop, attended = place + 1, staffing.attended[turn.option]
    if has_company:
        stop, ready, fill, attended = _gathered(shop, lineup, place, ready, fill)
    stint = earliest_stint(shop.rules, staffing, turn.machine, ready, fill, attended)
    return Run(stop, ready if stop == place + 1 else UNTIMED, fill.duration, stint)


@inline
def _gathered(
    shop: StaffShop, lineup: Lineup, place: int, ready: int, fill: Fill
) -> tuple[int, int, Fill, int]:
    """The batch ends before the first turn that cannot be in it."""
    graph, first, stop = shop.graph, lineup.turns[place], place + 1
    attended = shop.staffing.attended[first.option]
    while stop < len(lineup.turns) and lineup.turns[stop].label == first.label:
        task, option = lineup.turns[stop].task, lineup.turns[stop].option
        is_apart = may_share(shop.batching, first.option, option)
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            is_apart = is_apart and lineup.place[graph.predecessors[arc]] < place
        duration = graph.option_duration[option]
        fuller = with_member(shop.rules, shop.batching, first.machine, fill, option, duration)
        if not (is_apart and fits(shop.rules, shop.batching, first.machine, fuller)):
            break
        stop, fill, attended = stop + 1, fuller, max(attended, shop.staffing.attended[option])
        ready = max(ready, arrival(shop, lineup, task))
    return stop, ready, fill, attended


@inline
def occupy(shop: StaffShop, floor: Floor, machine: int, option: int, stint: Stint) -> int:
    """Returns the person."""
    floor.machine_free[machine], floor.machine_option[machine] = stint.end, option
    return take_person(shop.staffing, floor.person_free, option, stint)


@inline
def set_times(lineup: Lineup, place: int, run: Run) -> None:
    turn = lineup.turns[place]
    turn.ready, turn.duration = run.ready, run.duration
    turn.start, turn.freed, turn.end = run.stint
    lineup.end[turn.task] = turn.end


def advance(shop: StaffShop, lineup: Lineup, floor: Floor, place: int, stop: int) -> int:
    """Times whole runs up to this place or beyond, and gives each a label of its own."""
    while place < stop:
        turn, run = lineup.turns[place], next_run(shop, lineup, floor, place)
        person, label = occupy(shop, floor, turn.machine, turn.option, run.stint), new_label(lineup)
        for member in range(place, run.stop):
            set_times(lineup, member, run)
            lineup.turns[member].person, lineup.turns[member].label = person, label
        place = run.stop
    return place


def copy_line(lineup: Lineup, best: Best, attendance: Attendance) -> None:
    for place in range(len(lineup.turns)):
        turn = lineup.turns[place]
        task = turn.task
        best.option[task], best.end[task] = turn.option, turn.end
        best.batches.label[task], best.batches.duration[task] = turn.label, turn.duration
        attendance.start[task], attendance.freed[task] = turn.start, turn.freed
