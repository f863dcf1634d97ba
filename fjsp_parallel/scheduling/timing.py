"""When a run takes place once its parts and resources are there: hours, pauses and pins."""

from typing import Protocol

from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import (
    Availability,
    after_work,
    before_work,
    downtime_within,
    span_end,
    work_from,
    work_until,
)
from fjsp_parallel.scheduling.batching import Batch
from fjsp_parallel.scheduling.calendars import completion, resumption
from fjsp_parallel.scheduling.instance import PAUSABLE, Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing

# Options of one task that agree in these get the same timing from the same ready time.
TIMING_FIELDS = ("attended", "hours", "shared_hours", "duration")


class HasHours(Protocol):
    """An instance, or a plan that is simulated."""

    @property
    def availability(self) -> Availability: ...

    @property
    def overrun(self) -> int: ...


@inline
def earliest_timing(instance: HasHours, option: Record, ready: int, batch: Batch) -> Timing:
    """A run that misses its pin, or finds no time at all, ends beyond `instance.overrun`."""
    attended = min(batch.attended, batch.duration)
    if option.is_timeless and ready <= batch.pin:
        return Timing(ready, ready + attended, ready + batch.duration)
    availability, settled = instance.availability, max(ready, batch.unbroken_until)
    while True:
        start, freed = work_from(availability, option.shared_hours, ready, attended)
        end = after_work(availability, option.hours, freed, batch.duration - attended)
        ready = max(
            downtime_within(availability, option.hours, start, end)[1],
            downtime_within(availability, option.shared_hours, start, freed)[1],
        )
        if ready == start and batch.unbroken_until != PAUSABLE and end - start > batch.duration:
            # A later start in this span would pause too. An ordinary week in vain ends the search.
            is_hopeless = start > settled + 2 * availability.calendars.week
            later = span_end(availability, option.shared_hours, start)
            ready = instance.overrun if is_hopeless else later
        if ready == start:
            return Timing(start, freed, _end_with_pin(instance.overrun, batch.pin, start, end))


@inline
def _end_with_pin(overrun: int, pin: int, start: int, end: int) -> int:
    """The further beyond the overrun, the more the pin is missed."""
    return end if start <= pin else max(end, overrun + min(end, overrun) - pin)


@inline
def latest_timing(
    instance: Instance, option: Record, known: Timing, duration: int, end: int, freed_by: int
) -> Timing:
    """Of a run that is possible as `known`, and is to end and to free its unit by these times."""
    availability, calendars = instance.availability, instance.availability.calendars
    attended = min(option.attended, duration)
    while end > known.end and freed_by > known.freed and known.start < option.pin:
        freed = min(freed_by, before_work(calendars, option.hours, end, duration - attended))
        start = before_work(calendars, option.shared_hours, freed, attended)
        end = freed if attended == duration else end
        limit = downtime_within(availability, option.hours, start, end)[0]
        freed_by = downtime_within(availability, option.shared_hours, start, freed)[0]
        if option.unbroken_until != PAUSABLE and freed - start > attended:
            freed_by = min(freed_by, span_end(availability, option.shared_hours, start))
        elif option.unbroken_until != PAUSABLE and end - freed > duration - attended:
            limit = min(limit, span_end(availability, option.hours, freed))
        if limit == end and freed_by == freed:
            return Timing(max(start, known.start), freed, end)
        end = limit
    return known


def ready_to_leave(instance: Instance, option: Record, batch: Batch, left: int, time: int) -> int:
    """From when a run may be ready, to have so much work left at this time, and not to be over."""
    if left >= batch.duration:
        return time
    if option.is_timeless:
        return time + left - batch.duration
    # Without any left, its last tick must not begin before the one that ends at this time.
    done, time = (batch.duration - left, time) if left else (batch.duration - 1, time - 1)
    calendars, attended = instance.availability.calendars, min(batch.attended, batch.duration)
    if done >= attended:
        work = work_until(instance.availability, option.hours, time) - (done - attended)
        time = completion(calendars, option.hours, work)
        if not attended:
            return time
        done, time = attended - 1, time - 1
    work = work_until(instance.availability, option.shared_hours, time) - done
    return resumption(calendars, option.shared_hours, work)


@inline
def machine_time_lost(
    instance: Instance, partial: PartialSchedule, option: Record, timing: Timing
) -> int:
    """The working time in which the option's machine would be set up, idle or paused."""
    availability, free = instance.availability, partial.machine_free[option.machine]
    taken = work_until(availability, option.hours, timing.end)
    return int(taken - work_until(availability, option.hours, free) - option.duration)
