"""When a run can have a person, and for how long it holds them."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NOBODY, Ints, Rules, Staffing, TaskGraph, TimeRules
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.calendars import locate
from fjsp_parallel.scheduling.disjunctive.batches import Fill
from fjsp_parallel.scheduling.disjunctive.real_time import after_work, end_with_pin, may_pause
from fjsp_parallel.scheduling.disjunctive.timing import after_downtime, earliest_run


class Stint(NamedTuple):
    start: int
    freed: int  # when the person may leave
    end: int


@inline
def option_span(graph: TaskGraph, task: int) -> tuple[int, int]:
    """Signed, as Numba makes a float of a signed and an unsigned number."""
    return int(np.int64(graph.option_bounds[task])), int(np.int64(graph.option_bounds[task + 1]))


@inline
def crew_free(staffing: Staffing, person_free: Ints, option: int) -> int:
    """When the first of the option's people is free."""
    crew = staffing.crew[option]
    if crew == NOBODY:
        return 0
    free = person_free[staffing.crew_bounds[crew]]
    for person in range(staffing.crew_bounds[crew] + 1, staffing.crew_bounds[crew + 1]):
        free = min(free, person_free[person])
    return int(free)


@inline
def take_person(staffing: Staffing, person_free: Ints, option: int, stint: Stint) -> int:
    """The one who came free last, which leaves the others for work that could start sooner.

    Any choice would do for runs that come in the order of their starts.
    """
    crew = staffing.crew[option]
    if crew == NOBODY:
        return NOBODY
    chosen, latest = int(staffing.crew_bounds[crew]), -1
    for person in range(staffing.crew_bounds[crew], staffing.crew_bounds[crew + 1]):
        if latest < person_free[person] <= stint.start:
            chosen, latest = person, person_free[person]
    person_free[chosen] = stint.freed
    return chosen


@inline
def earliest_stint(
    rules: Rules, staffing: Staffing, machine: int, ready: int, fill: Fill, attended: int
) -> Stint:
    """Of a run that starts as soon from `ready` as the hours of machine and crew let it.

    `attended` is the longest of its members'.
    """
    option, duration = fill.strictest, fill.duration
    if staffing.crew[option] == NOBODY:
        start, end = earliest_run(rules, option, machine, ready, duration)
        return Stint(start, start, end_with_pin(rules.time, fill.pinned, start, end))
    post, attended, first = staffing.post[option], min(attended, duration), ready
    while True:
        start, freed = earliest_run(staffing.hours, option, post, ready, attended)
        end = after_work(rules.time, machine, freed, duration - attended)
        ready = after_downtime(rules, machine, start, end)
        if ready == start and end - start > duration and not may_pause(rules.time, option):
            last_chance = max(first, staffing.settled)
            ready = _after_pause(staffing.hours.time, post, start, last_chance)
        if ready == start:
            return Stint(start, freed, end_with_pin(rules.time, fill.pinned, start, end))


@inline
def _after_pause(time: TimeRules | None, post: int, start: int, settled: int) -> int:
    """A later start in the same span would pause too. One ordinary week in vain ends the search."""
    if time is None:
        return start
    if start > settled + 2 * time.calendars.week:
        return time.overrun
    return locate(time.calendars, post, start)[2]
