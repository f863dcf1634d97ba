"""What the decoder does about people. Without staff, Numba compiles all of it away."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, NOBODY, Attendance, Ints, Rules, Staffing
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.batches import Fill, batch_end
from fjsp_parallel.scheduling.disjunctive.staff import Stint, crew_free, earliest_stint, take_person
from fjsp_parallel.scheduling.disjunctive.timing import start_for


class People(NamedTuple):
    """A run goes by its first task."""

    staffing: Staffing
    free: Ints  # per person
    last_run: Ints
    person: Ints  # per run
    attended: Ints
    times: Attendance
    best: Attendance


def new_people(shop: ShopGraph) -> People | None:
    if shop.staffing is None:
        return None
    free, last_run = np.zeros((2, len(shop.staffing.person_opens)), np.int64)
    person, attended, *times = np.zeros((6, shop.graph.task_count), np.int64)
    return People(
        shop.staffing,
        free,
        last_run,
        person,
        attended,
        Attendance(*times[:2]),
        Attendance(*times[2:]),
    )


@inline
def open_people(people: People | None) -> None:
    if people is not None:
        for person in range(len(people.free)):
            people.free[person] = people.staffing.person_opens[person]


@inline
def run_alone(rules: Rules, people: People | None, machine: int, ready: int, fill: Fill) -> Stint:
    if people is None:
        return Stint(ready, ready, batch_end(rules, machine, ready, fill))
    staffing, option = people.staffing, fill.strictest
    ready = max(ready, crew_free(staffing, people.free, option))
    return earliest_stint(rules, staffing, machine, ready, fill, staffing.attended[option])


@inline
def start_of(
    rules: Rules, people: People | None, run: int, machine: int, end: int, fill: Fill
) -> int:
    if people is None:
        return start_for(rules, machine, end, fill.duration)
    return int(people.times.start[run])


@inline
def run_again(
    rules: Rules, people: People | None, run: int, machine: int, start: int, fill: Fill, option: int
) -> Stint:
    """With one more option in it. A person who has moved on cannot stay longer."""
    if people is None:
        return Stint(start, start, batch_end(rules, machine, start, fill))
    attended = max(people.attended[run], people.staffing.attended[option])
    stint, person = (
        earliest_stint(rules, people.staffing, machine, start, fill, attended),
        people.person[run],
    )
    if (
        person != NOBODY
        and people.last_run[person] != run
        and stint.freed > people.times.freed[run]
    ):
        return Stint(NEVER, NEVER, NEVER)
    return stint


@inline
def attend(people: People | None, run: int, task: int, option: int, stint: Stint) -> None:
    """The task begins the run, or has joined it."""
    if people is None:
        return
    if run == task:
        people.person[run] = take_person(people.staffing, people.free, option, stint)
        people.attended[run] = 0
    people.attended[run] = max(people.attended[run], people.staffing.attended[option])
    people.times.start[run], people.times.freed[run] = stint.start, stint.freed
    person = people.person[run]
    if person != NOBODY and (run == task or people.last_run[person] == run):
        people.last_run[person], people.free[person] = run, stint.freed


@inline
def share_times(people: People | None, run: int, task: int) -> None:
    if people is not None:
        people.times.start[task] = people.times.start[run]
        people.times.freed[task] = people.times.freed[run]


@inline
def keep_times(people: People | None, task: int) -> None:
    if people is not None:
        people.best.start[task] = people.times.start[task]
        people.best.freed[task] = people.times.freed[task]
