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
    )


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
