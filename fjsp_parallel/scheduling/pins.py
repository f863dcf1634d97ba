"""Pinned starts. A pinned run takes place on its pin, and what is still in its way is a cost.

So a miss goes no further than the pin, like time warp in vehicle routing. For what a pinned task
waits for, the pin is a deadline.
"""

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import work_until
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule
from fjsp_parallel.scheduling.resources import machine_ready, pool_free

# A miss is counted in working time, and this many ticks of any time count as one more.
_TICKS_OFF_SHIFT = 16


@inline
def is_pinned(option: Record) -> bool:
    return bool(option.pin != NEVER)


@inline
def past_deadline(instance: Instance, option: Record, end: int) -> int:
    deadline = instance.tasks[option.task].deadline
    return missed_by(instance, option.hours, deadline, end) if end > deadline else 0


@inline
def held_past(instance: Instance, partial: PartialSchedule, option: Record, pin: int) -> int:
    """For how long the option's machine, and its pool, are still taken."""
    machine = missed_by(instance, option.hours, pin, machine_ready(instance, partial, option))
    return machine + missed_by(instance, option.shared_hours, pin, pool_free(partial, option))


def missed_by(instance: Instance, hours: int, limit: int, time: int) -> int:
    if time <= limit:
        return 0
    availability = instance.availability
    worked = work_until(availability, hours, time) - work_until(availability, hours, limit)
    return 1 + worked + (time - limit) // _TICKS_OFF_SHIFT
