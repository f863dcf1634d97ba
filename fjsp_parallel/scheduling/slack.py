"""How late each task could be at no cost, if all machines and pools kept their order.

It is an estimate, which tells a search what is worth moving and which moves to give up early.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.availability import before_work
from fjsp_parallel.scheduling.instance import (
    Instance,
    option_numbers,
    predecessor_arcs,
    successor_arcs,
)
from fjsp_parallel.scheduling.objective import DatesByTask
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.timing import latest_timing

UNBOUNDED = NEVER // 4  # and yet safe to reckon with


class Slack(NamedTuple):
    latest_start: Ints  # per task
    latest_end: Ints
    machine_needed: Ints  # the latest start of each machine's next run
    setup_column: Ints  # and that run's
    unit_needed: Ints


def new_slack(instance: Instance) -> Slack:
    sizes = *[len(instance.tasks)] * 2, *[len(instance.machines)] * 2, len(instance.unit_opens)
    return Slack(*(np.zeros(size, np.int64) for size in sizes))


@inline
def is_critical(slack: Slack, activity: Record) -> bool:
    return bool(slack.latest_start[activity.task] <= activity.start)


def find_slack(
    instance: Instance, activities: Records, slack: Slack, dates: DatesByTask, deadline: int
) -> None:
    """No task may pass its due date or the deadline, or pass them further than it does."""
    for machine in range(len(slack.machine_needed)):
        slack.machine_needed[machine], slack.setup_column[machine] = UNBOUNDED, 0
    for unit in range(len(slack.unit_needed)):
        slack.unit_needed[unit] = UNBOUNDED
    stop, end = len(activities), UNBOUNDED
    for place in range(len(activities) - 1, -1, -1):
        activity = activities[place]
        end = min(end, deadline, _needed_by(instance, slack, dates, activity.task))
        if place == 0 or activities[place - 1].batch != activity.batch:
            latest_start, latest_end = _latest_run(instance, slack, activity, end)
            for member in range(place, stop):
                slack.latest_start[activities[member].task] = latest_start
                slack.latest_end[activities[member].task] = latest_end
            stop, end = place, UNBOUNDED


@inline
def _needed_by(instance: Instance, slack: Slack, dates: DatesByTask, task: int) -> int:
    own = instance.tasks[task]
    latest: int = min(own.deadline, UNBOUNDED)
    for arc in successor_arcs(own):
        latest = min(latest, slack.latest_start[instance.arcs[arc]] - own.wait)
    for date in range(dates.bounds[task], dates.bounds[task + 1]):
        latest = min(latest, dates.due[date])
    return latest


@inline
def _latest_run(instance: Instance, slack: Slack, activity: Record, end: int) -> tuple[int, int]:
    """It leaves time for what its machine and its pool do next."""
    option, calendars = instance.options[activity.option], instance.availability.calendars
    setup = instance.setup_table[option.setup_row + slack.setup_column[option.machine]]
    end = min(
        end, before_work(calendars, option.hours, slack.machine_needed[option.machine], setup)
    )
    unit, freed_by = (
        _unit_for(slack.unit_needed, option, end - (activity.end - activity.freed)),
        UNBOUNDED,
    )
    if option.first_unit < option.stop_unit:
        freed_by = slack.unit_needed[unit]
    known = Timing(activity.start, activity.freed, activity.end)
    start, _, end = latest_timing(instance, option, known, activity.duration, end, freed_by)
    slack.machine_needed[option.machine] = slack.unit_needed[unit] = start
    slack.setup_column[option.machine] = option.setup_column
    return start, end


@inline
def _unit_for(needed: Ints, option: Record, until: int) -> int:
    """Of the units that are free until then, the one needed first; else the one needed last."""
    best = int(option.first_unit)
    for unit in range(best + 1, option.stop_unit):
        if until <= needed[unit] < needed[best] or needed[best] < min(until, needed[unit]):
            best = unit
    return best


@kernel_of("the ejection search")
def find_latest_ends(instance: Instance, option: Ints, latest_end: Ints) -> None:
    """In an empty shop. Each task's own, which may be NEVER, is lowered to leave time for others.

    An `option` of -1 stands for any.
    """
    for task in range(len(instance.tasks) - 1, -1, -1):
        own, end, start = instance.tasks[task], latest_end[task], 0
        if end == NEVER or not len(predecessor_arcs(own)):
            continue
        for number in option_numbers(own):
            if option[task] < 0 or option[task] == number:
                one = instance.options[number]
                start = max(
                    start,
                    latest_timing(instance, one, Timing(0, 0, 0), one.duration, end, end).start,
                )
        for arc in predecessor_arcs(own):
            earlier = instance.arcs[arc]
            latest_end[earlier] = min(latest_end[earlier], start - instance.tasks[earlier].wait)
