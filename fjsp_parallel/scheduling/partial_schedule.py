"""What the runs that are placed so far have left for the next one."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.renewables import Levels, copy_levels, new_levels

UNPLACED = NEVER // 2


class PartialSchedule(NamedTuple):
    passed_on: Ints  # per task, when its successors may start, or UNPLACED
    machine_free: Ints
    setup_row: Ints  # per machine, that of its last run
    unit_free: Ints  # rising within each pool
    levels: Levels  # of the tools and crews
    members: Ints  # room for the needs of one run's members
    stock: Levels
    # Per task, for those that lots or longest waits involve:
    ended: Ints
    ran_with: Ints  # its option
    hold: Ints  # it ends no sooner. Searches set this, and `clear` leaves it.


class Timing(NamedTuple):
    start: int
    freed: int  # when the unit of its pool is free again; without one, the start
    end: int


def empty_schedule(instance: Instance) -> PartialSchedule:
    machines = instance.machines
    return PartialSchedule(
        np.full(len(instance.tasks), UNPLACED),
        machines["opens"].copy(),
        machines["opening_row"].copy(),
        instance.unit_opens.copy(),
        new_levels(instance.equipment.opening),
        np.zeros(len(instance.equipment.needs), np.int64),
        new_levels(instance.flow.opening),
        *(np.zeros(len(instance.flow.tasks), np.int64) for _ in range(3)),
    )


def save_or_restore(partial: PartialSchedule, row: Ints, saves: bool) -> None:
    """All but what is per task, side by side in the row."""
    column = _exchange(partial.machine_free, row, 0, saves)
    column = _exchange(partial.setup_row, row, column, saves)
    column = _exchange(partial.unit_free, row, column, saves)
    column = _exchange(partial.levels.time, row, column, saves)
    column = _exchange(partial.levels.amount, row, column, saves)
    column = _exchange(partial.stock.time, row, column, saves)
    _exchange(partial.stock.amount, row, column, saves)


def _exchange(own: Ints, row: Ints, column: int, saves: bool) -> int:
    for place in range(len(own)):
        if saves:
            row[column + place] = own[place]
        else:
            own[place] = row[column + place]
    return column + len(own)


def drop_holds(partial: PartialSchedule) -> None:
    for task in range(len(partial.hold)):
        partial.hold[task] = 0


def clear(instance: Instance, partial: PartialSchedule) -> None:
    for task in range(len(instance.tasks)):
        partial.passed_on[task] = UNPLACED
    free_resources(instance, partial)


def free_resources(instance: Instance, partial: PartialSchedule) -> None:
    for machine in range(len(instance.machines)):
        partial.machine_free[machine] = instance.machines[machine].opens
        partial.setup_row[machine] = instance.machines[machine].opening_row
    for unit in range(len(instance.unit_opens)):
        partial.unit_free[unit] = instance.unit_opens[unit]
    copy_levels(instance.equipment.opening, partial.levels)
    copy_levels(instance.flow.opening, partial.stock)
