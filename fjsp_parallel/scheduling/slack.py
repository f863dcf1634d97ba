"""How late each task could be at no cost, if all machines and pools kept their order.

It is an estimate, which tells a search what is worth moving and which moves to give up early.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import cold, inline, kernel_of
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.availability import before_work, work_until
from fjsp_parallel.scheduling.flow import first_lot_done, has_flow
from fjsp_parallel.scheduling.instance import (
    Instance,
    option_numbers,
    predecessor_arcs,
    successor_arcs,
)
from fjsp_parallel.scheduling.objective import DatesByTask
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.renewables import Levels, free_from, new_levels, take
from fjsp_parallel.scheduling.timing import latest_timing

UNBOUNDED = NEVER // 4  # and yet safe to reckon with


class Slack(NamedTuple):
    latest_start: Ints  # per task
    latest_end: Ints
    machine_needed: Ints  # the latest start of each machine's next run
    setup_column: Ints  # and that run's
    unit_needed: Ints
    latest_setup: Ints  # per task, the latest start of a setup that it has
    levels: Levels  # of the tools and crews, with time running backwards
    last_lot: Ints  # per task, by when all of its predecessors must be there
    material_needed: Ints  # the latest start of each material's next user


def new_slack(instance: Instance) -> Slack:
    start, end, setup = (np.zeros(len(instance.tasks), np.int64) for _ in range(3))
    needed, columns = (np.zeros(len(instance.machines), np.int64) for _ in range(2))
    units, levels = np.zeros_like(instance.unit_opens), new_levels(instance.equipment.opening)
    lots, materials = (
        np.zeros(len(own), np.int64) for own in (instance.flow.tasks, instance.flow.materials)
    )
    return Slack(start, end, needed, columns, units, setup, levels, lots, materials)


@inline
def is_critical(slack: Slack, activity: Record) -> bool:
    has_setup = activity.setup_start < activity.setup_end
    is_setup_critical = has_setup and slack.latest_setup[activity.task] <= activity.setup_start
    return bool(slack.latest_start[activity.task] <= activity.start or is_setup_critical)


def find_slack(
    instance: Instance, activities: Records, slack: Slack, dates: DatesByTask, deadline: int
) -> None:
    """No task may pass its due date or the deadline, or pass them further than it does."""
    for machine in range(len(slack.machine_needed)):
        slack.machine_needed[machine], slack.setup_column[machine] = UNBOUNDED, 0
    for unit in range(len(slack.unit_needed)):
        slack.unit_needed[unit] = UNBOUNDED
    for material in range(len(slack.material_needed)):
        slack.material_needed[material] = UNBOUNDED
    _free_renewables(instance, slack.levels)
    stop, end = len(activities), UNBOUNDED
    for place in range(len(activities) - 1, -1, -1):
        activity = activities[place]
        end = min(end, deadline, _needed_by(instance, slack, dates, activity))
        if place == 0 or activities[place - 1].batch != activity.batch:
            if instance.options[activity.option].need:
                latest_start, latest_end = _latest_equipped(instance, slack, activity, end)
            else:
                latest_start, latest_end = _latest_run(instance, slack, activity, end, True)
            for member in range(place, stop):
                slack.latest_start[activities[member].task] = latest_start
                slack.latest_end[activities[member].task] = latest_end
                if has_flow(instance):
                    _note_flow(instance, slack, activities[member])
            stop, end = place, UNBOUNDED


@inline
def _needed_by(instance: Instance, slack: Slack, dates: DatesByTask, activity: Record) -> int:
    task = activity.task
    own = instance.tasks[task]
    latest: int = min(own.deadline, UNBOUNDED)
    if has_flow(instance) and instance.flow.tasks[task].is_involved:
        latest = min(latest, _needed_with_flow(instance, slack, activity))
    else:
        for arc in successor_arcs(own):
            latest = min(latest, slack.latest_start[instance.arcs[arc]] - own.wait)
    for date in range(dates.bounds[task], dates.bounds[task + 1]):
        latest = min(latest, dates.due[date])
    return latest


@cold
def _needed_with_flow(instance: Instance, slack: Slack, activity: Record) -> int:
    """Its lots and what it makes are to be there in time. So is it, for started work."""
    flow, own, latest = instance.flow, instance.tasks[activity.task], UNBOUNDED
    timing = Timing(activity.start, activity.freed, activity.end)
    lead = activity.end - first_lot_done(instance, instance.options[activity.option], timing)
    for arc in successor_arcs(own):
        later = instance.arcs[arc]
        latest = min(latest, slack.latest_start[later] + lead, slack.last_lot[later])
    for number in range(flow.tasks[activity.task].first_make, flow.tasks[activity.task].stop_make):
        latest = min(latest, slack.material_needed[flow.amounts[number].material])
    limit = min(flow.tasks[activity.task].latest_start, UNBOUNDED)
    return int(min(latest - own.wait, limit + activity.end - activity.start))


@cold
def _note_flow(instance: Instance, slack: Slack, activity: Record) -> None:
    flow, task = instance.flow, activity.task
    start, option = slack.latest_start[task], instance.options[activity.option]
    lot = instance.equipment.needs[option.need].last_lot
    slack.last_lot[task] = max(start, slack.latest_end[task] - lot)
    for number in range(flow.tasks[task].first_use, flow.tasks[task].first_make):
        material = flow.amounts[number].material
        slack.material_needed[material] = min(slack.material_needed[material], start)


@inline
def _latest_run(
    instance: Instance, slack: Slack, activity: Record, end: int, changes_over: bool
) -> tuple[int, int]:
    """It leaves time for what its machine and its pool do next."""
    option, calendars = instance.options[activity.option], instance.availability.calendars
    setup = (
        instance.setup_table[option.setup_row + slack.setup_column[option.machine]] * changes_over
    )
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


def _free_renewables(instance: Instance, levels: Levels) -> None:
    for level in range(len(levels.time)):
        levels.time[level], levels.amount[level] = NEVER, 0
    for number in range(len(instance.equipment.renewables)):
        own = instance.equipment.renewables[number]
        levels.time[own.first_level], levels.amount[own.first_level] = -UNBOUNDED, own.capacity


@cold
def _latest_equipped(
    instance: Instance, slack: Slack, activity: Record, end: int
) -> tuple[int, int]:
    """Of a batch, only the leader's tools and crews count. The setup stays as long as it is."""
    tables, option = instance.equipment, instance.options[activity.option]
    need = tables.needs[option.need]
    for number in range(need.first_holding, need.stop_holding):
        holding = tables.holdings[number]
        end = min(
            end, -free_from(slack.levels, tables.renewables[holding.renewable], holding.amount)
        )
    start, end = _latest_run(instance, slack, activity, end, False)
    held = (
        _latest_setup(instance, slack, activity, start)
        if activity.setup_start < activity.setup_end
        else start
    )
    slack.machine_needed[option.machine] = slack.latest_setup[activity.task] = held
    for number in range(need.first_holding, need.stop_holding):
        renewable, amount = (
            tables.renewables[tables.holdings[number].renewable],
            tables.holdings[number].amount,
        )
        take(slack.levels, renewable, amount, -end, -(held if renewable.is_tool else start))
    return start, end


@inline
def _latest_setup(instance: Instance, slack: Slack, activity: Record, end: int) -> int:
    setter, availability = instance.equipment.setters[activity.setter], instance.availability
    unit = _unit_for(slack.unit_needed, setter, end)
    if setter.first_unit < setter.stop_unit:
        end = min(end, slack.unit_needed[unit])
    length = work_until(availability, setter.hours, activity.setup_end)
    length -= work_until(availability, setter.hours, activity.setup_start)
    start = max(
        activity.setup_start, before_work(availability.calendars, setter.hours, end, length)
    )
    slack.unit_needed[unit] = start
    return int(start)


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
