"""A run with its tools and crews, and its setup as work of its own.

The setup is done as early as it can be, even while the parts are on their way. It is kept
wherever it may be. The functions read the run's members from `partial.members`, as their needs.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import downtime_within, work_from
from fjsp_parallel.scheduling.batching import Batch
from fjsp_parallel.scheduling.flow import book_flow, flow_ready, has_flow
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing
from fjsp_parallel.scheduling.renewables import free_from, take
from fjsp_parallel.scheduling.resources import hold, hold_unit, label_of, pool_free
from fjsp_parallel.scheduling.timing import earliest_timing


class Setup(NamedTuple):
    """One without a length lies at its run's start."""

    start: int
    end: int
    setter: int  # its entry of `setters`
    kept: int  # whether the run skips its own setup


class _Wants(NamedTuple):
    setup: int
    label: int
    has_tools: bool
    tools_free: int
    crews_free: int


@cold
def equipped_timing(
    instance: Instance,
    partial: PartialSchedule,
    option: Record,
    count: int,
    arrived: int,
    batch: Batch,
    latest: int,
) -> tuple[int, Timing, Setup]:
    """When the run is ready, and its times. It begins by `latest`, whether it is ready or not."""
    wants = _wants(instance, partial, count)
    free, row = partial.machine_free[option.machine], partial.setup_row[option.machine]
    changeover = instance.setup_table[row + option.setup_column]
    is_alike = wants.setup > 0 and wants.label != 0 and wants.label == label_of(instance, row)
    kept, earliest = int(is_alike and wants.tools_free <= free), max(free, wants.tools_free)
    if has_flow(instance):
        arrived = flow_ready(instance, partial, option, count, batch, arrived)
    supplied = max(arrived, wants.crews_free, pool_free(partial, option))
    while True:
        length = changeover + wants.setup * (1 - kept)
        start, end, setter = _first_setup(
            instance, partial, option.machine, earliest, length, wants.has_tools
        )
        ready = max(supplied, end)
        timing = earliest_timing(instance, option, min(ready, latest), batch)
        setup = (
            Setup(start, end, setter, kept)
            if length
            else Setup(timing.start, timing.start, 0, kept)
        )
        held = free if kept else setup.start
        if not wants.has_tools or held >= timing.start or ready > latest:
            return ready, timing, setup
        back = _tools_back(instance, partial.members, count, held, timing.start)
        if back == held:
            return ready, timing, setup
        earliest, kept = earliest if kept else back, 0


def hold_equipment(
    instance: Instance,
    partial: PartialSchedule,
    option: Record,
    count: int,
    timing: Timing,
    setup: Setup,
) -> None:
    """And the machine, the operator and the materials."""
    tables, members = instance.equipment, partial.members
    held = partial.machine_free[option.machine] if setup.kept else setup.start
    if setup.start < setup.end:
        setter = tables.setters[setup.setter]
        hold_unit(partial, setter.first_unit, setter.stop_unit, setup.start, setup.end)
    hold(partial, option, timing)
    for member in range(count):
        need = tables.needs[members[member]]
        book_flow(instance, partial, need, timing)
        if need.label != tables.needs[option.need].label:
            partial.setup_row[option.machine] = need.bare_row
        for number in range(need.first_holding, need.stop_holding):
            renewable, amount = (
                tables.renewables[tables.holdings[number].renewable],
                tables.holdings[number].amount,
            )
            since = min(held, timing.start) if renewable.is_tool else timing.start
            if since < timing.end:
                take(partial.levels, renewable, amount, since, timing.end)


@inline
def own_setup(instance: Instance, activity: Record) -> int:
    """The working time of its task's own, as far as that is done."""
    need = instance.equipment.needs[instance.options[activity.option].need]
    return 0 if activity.kept else int(need.setup)


def has_room(instance: Instance, members: Ints, count: int) -> bool:
    """Whether there is enough for the last member, beside the others."""
    tables = instance.equipment
    need, enough = tables.needs[members[count - 1]], True
    for number in range(need.first_holding, need.stop_holding):
        renewable = tables.holdings[number].renewable
        enough &= (
            _wanted(instance, members, count, renewable) <= tables.renewables[renewable].capacity
        )
    return enough


@inline
def _wants(instance: Instance, partial: PartialSchedule, count: int) -> _Wants:
    tables, members = instance.equipment, partial.members
    setup, label, has_tools, tools_free, crews_free = 0, tables.needs[members[0]].label, False, 0, 0
    for member in range(count):
        need = tables.needs[members[member]]
        setup, has_tools = max(setup, need.setup), has_tools or need.has_tools != 0
        label = label if need.label == label else 0
        for number in range(need.first_holding, need.stop_holding):
            holding = tables.holdings[number]
            amount = (
                _wanted(instance, members, member + 1, holding.renewable)
                if member
                else holding.amount
            )
            renewable = tables.renewables[holding.renewable]
            free = free_from(partial.levels, renewable, amount)
            if renewable.is_tool:
                tools_free = max(tools_free, free)
            else:
                crews_free = max(crews_free, free)
    return _Wants(setup, label, has_tools, tools_free, crews_free)


def _wanted(instance: Instance, members: Ints, count: int, renewable: int) -> int:
    tables, total = instance.equipment, 0
    for member in range(count):
        need = tables.needs[members[member]]
        for number in range(need.first_holding, need.stop_holding):
            total += tables.holdings[number].amount * (
                tables.holdings[number].renewable == renewable
            )
    return total


@inline
def _first_setup(
    instance: Instance,
    partial: PartialSchedule,
    machine: int,
    earliest: int,
    length: int,
    has_tools: bool,
) -> tuple[int, int, int]:
    """Its start and end, and the setter who gets it done first."""
    if not length:
        return earliest, earliest, 0
    tables, availability = instance.equipment, instance.availability
    station, first_start, first_end, chosen = tables.stations[machine], 0, NEVER, 0
    for number in range(station.first_setter, station.stop_setter):
        setter = tables.setters[number]
        ready = max(earliest, partial.unit_free[setter.first_unit])
        if has_tools or setter.first_unit < setter.stop_unit:
            ready = max(ready, tables.since)
        while True:
            start, end = work_from(availability, setter.hours, ready, length)
            ready = downtime_within(availability, setter.hours, start, end)[1]
            if ready == start:
                break
        if end < first_end:
            first_start, first_end, chosen = start, end, int(number)
    return first_start, first_end, chosen


@inline
def _tools_back(instance: Instance, members: Ints, count: int, since: int, until: int) -> int:
    """The end of a downtime of the tools within this time, or else `since`."""
    back = since
    for member in range(count):
        hours = instance.equipment.needs[members[member]].tool_downtime
        back = max(back, downtime_within(instance.availability, hours, since, until)[1])
    return back
