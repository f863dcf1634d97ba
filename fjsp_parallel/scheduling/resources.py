"""Machines with their setups, and pools of like units, which are held for a part of a run.

No unit is named. Whichever is free steps in, and `graph.naming` names the people at the end.
"""

from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.instance import Instance, signed
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing
from fjsp_parallel.scheduling.renewables import copy_levels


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
    """After a run with this setup row, if its own is kept wherever the label allows."""
    time = int(instance.setup_table[row + option.setup_column])
    if option.need:
        need = instance.equipment.needs[option.need]
        time += 0 if need.label and need.label == label_of(instance, row) else need.setup
    return time


@inline
def label_of(instance: Instance, row: int) -> int:
    """Only in a shop with equipment."""
    return int(instance.setup_table[signed(row) - 1])


@inline
def wants_a_pool(instance: Instance, option: Record) -> bool:
    """An operator, a setter, a tool or a crew."""
    return bool(
        option.first_unit < option.stop_unit or instance.equipment.needs[option.need].rivals
    )


@inline
def has_machine_to_itself(instance: Instance, option: Record) -> bool:
    """And others to compete with all the same."""
    return bool(option.need and not instance.equipment.stations[option.machine].is_shared)


@inline
def wants_the_same(instance: Instance, option: Record, activity: Record) -> bool:
    """The same pool of people, tool or crew."""
    if not option.need:
        return bool(activity.first_unit == option.first_unit)
    needs, has_pool = instance.equipment.needs, option.first_unit < option.stop_unit
    is_rival = needs[option.need].rivals & needs[instance.options[activity.option].need].rivals
    return bool(is_rival or (has_pool and activity.first_unit == option.first_unit))


@inline
def after_setup(instance: Instance, free: int, row: int, option: Record) -> int:
    return after_work(instance.availability, option.hours, free, setup_time(instance, row, option))


@inline
def pool_free(partial: PartialSchedule, option: Record) -> int:
    return int(partial.unit_free[option.first_unit])


@inline
def hold(partial: PartialSchedule, option: Record, timing: Timing) -> None:
    partial.machine_free[option.machine] = timing.end
    partial.setup_row[option.machine] = option.setup_row
    hold_unit(partial, option.first_unit, option.stop_unit, timing.start, timing.freed)


@inline
def hold_unit(partial: PartialSchedule, first: int, stop: int, since: int, until: int) -> None:
    """Of the free units it takes the last to come free, and leaves the others for earlier work."""
    if first == stop:
        return
    free, unit, last = partial.unit_free, int(first), stop - 1
    while unit < last and free[unit + 1] <= since:
        unit += 1
    while unit < last and free[unit + 1] < until:
        free[unit] = free[unit + 1]
        unit += 1
    free[unit] = until


@inline
def restore_machine(partial: PartialSchedule, saved: PartialSchedule, machine: int) -> None:
    partial.machine_free[machine] = saved.machine_free[machine]
    partial.setup_row[machine] = saved.setup_row[machine]


@inline
def restore_pools(partial: PartialSchedule, saved: PartialSchedule) -> None:
    for unit in range(len(partial.unit_free)):
        partial.unit_free[unit] = saved.unit_free[unit]
    copy_levels(saved.levels, partial.levels)
