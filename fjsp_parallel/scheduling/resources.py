"""Machines with their setups, and pools of like units, which are held for a part of a run.

No unit is named. Whichever is free steps in, and `graph.naming` names the people at the end.
"""

from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing


@inline
def resources_ready(instance: Instance, partial: PartialSchedule, option: Record) -> int:
    """When the option's machine is set up for it, and a unit of its pool is free."""
    return max(machine_ready(instance, partial, option), pool_free(partial, option))


@inline
def machine_ready(instance: Instance, partial: PartialSchedule, option: Record) -> int:
    free, row = partial.machine_free[option.machine], partial.setup_row[option.machine]
    return after_setup(instance, free, row, option)


@inline
def setup_time(instance: Instance, row: int, option: Record) -> int:
    """After a run with this setup row."""
    return int(instance.setup_table[row + option.setup_column])


@inline
def after_setup(instance: Instance, free: int, row: int, option: Record) -> int:
    return after_work(instance.availability, option.hours, free, setup_time(instance, row, option))


@inline
def pool_free(partial: PartialSchedule, option: Record) -> int:
    return int(partial.unit_free[option.first_unit])


@inline
def hold(partial: PartialSchedule, option: Record, timing: Timing) -> None:
    """Of the free units it takes the last to come free, and leaves the others for earlier work."""
    partial.machine_free[option.machine] = timing.end
    partial.setup_row[option.machine] = option.setup_row
    if option.first_unit == option.stop_unit:
        return
    free, unit, last = partial.unit_free, int(option.first_unit), option.stop_unit - 1
    while unit < last and free[unit + 1] <= timing.start:
        unit += 1
    while unit < last and free[unit + 1] < timing.freed:
        free[unit] = free[unit + 1]
        unit += 1
    free[unit] = timing.freed


@inline
def restore_machine(partial: PartialSchedule, saved: PartialSchedule, machine: int) -> None:
    partial.machine_free[machine] = saved.machine_free[machine]
    partial.setup_row[machine] = saved.setup_row[machine]


@inline
def restore_pools(partial: PartialSchedule, saved: PartialSchedule) -> None:
    for unit in range(len(partial.unit_free)):
        partial.unit_free[unit] = saved.unit_free[unit]
