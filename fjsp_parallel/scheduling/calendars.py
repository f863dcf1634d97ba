"""From elapsed time to working time and back, at a cost that no horizon or unit changes."""

from fjsp_parallel.graph.tasks import NEVER, Calendars, Ints
from fjsp_parallel.kernels.compiler import inline


@inline
def locate(calendars: Calendars, machine: int, time: int) -> tuple[int, int, int]:
    """The work before `time`, and the start and end of the working span around it.

    Off shift, that end is not after `time`. A span may touch the next.
    """
    last = calendars.last_era[machine]
    era = _last_reached(calendars.era_start, calendars.first_era[machine], last, time)
    begin = calendars.era_start[era]
    until = calendars.era_start[era + 1] if era < last else NEVER
    if calendars.era_weekly[era] == calendars.week:
        return calendars.era_offset[era] + time, begin, until
    weeks = time // calendars.week
    origin = weeks * calendars.week
    span = _last_reached(
        calendars.span_start, calendars.first_span[era], calendars.last_span[era], time - origin
    )
    start, end = origin + calendars.span_start[span], origin + calendars.span_end[span]
    work = calendars.era_offset[era] + weeks * calendars.era_weekly[era] + calendars.span_work[span]
    return work + min(time, end) - start, max(start, begin), min(end, until)


@inline
def work_before(calendars: Calendars, machine: int, time: int) -> int:
    return locate(calendars, machine, time)[0]


@inline
def resumption(calendars: Calendars, machine: int, work: int) -> int:
    """When the tick of work begins that follows this much of it."""
    era = _last_reached(
        calendars.era_work, calendars.first_era[machine], calendars.last_era[machine], work
    )
    work -= calendars.era_offset[era]
    if calendars.era_weekly[era] == calendars.week:
        return int(work)
    weeks = work // calendars.era_weekly[era]
    work -= weeks * calendars.era_weekly[era]
    span = _last_reached(
        calendars.span_work, calendars.first_span[era], calendars.last_span[era], work
    )
    return int(
        weeks * calendars.week + calendars.span_start[span] + work - calendars.span_work[span]
    )


@inline
def completion(calendars: Calendars, machine: int, work: int) -> int:
    """When this much work is done, which may be just as a shift ends."""
    return resumption(calendars, machine, work - 1) + 1


@inline
def _last_reached(rising: Ints, first: int, last: int, value: int) -> int:
    place, count = int(first), int(last) - int(first) + 1
    while count > 1:
        half = count >> 1
        # Arithmetic for a branch, as the processor could not predict this one.
        place += half * (rising[place + half] <= value)
        count -= half
    return place
