"""When a machine, or a crew at a machine, can work: its shifts, breaks and downtime.

Those with the same times share one entry of `Availability.hours`. The first weeks of each
calendar are written out, so a look-up there costs a few loads. Later ones go to `calendars`.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import Calendars, Indices
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records, record_type
from fjsp_parallel.scheduling.calendars import completion, locate, resumption, work_before

HOURS = record_type(
    "written_until downtime_until first_bucket last_bucket bucket_bits first_window stop_window"
)
SPAN = record_type("start end work")  # `work` is the working time before it
WINDOW = record_type("start end")


class Availability(NamedTuple):
    hours: Records
    spans: Records  # each calendar's end with one that never ends
    written_from: int
    buckets: Indices  # for equal stretches of time, the first span that has not ended by then
    windows: Records  # of downtime
    calendars: Calendars  # with a "machine" for each entry of `hours`


@inline
def work_from(availability: Availability, hours: int, ready: int, length: int) -> tuple[int, int]:
    """The start and end of so much work, begun at the first working instant from `ready`."""
    span = _span_from(availability, hours, ready)
    start = max(ready, availability.spans[span].start)
    beyond = start + length - availability.spans[span].end
    while beyond > 0:
        span += 1
        beyond -= availability.spans[span].end - availability.spans[span].start
    end = availability.spans[span].end + beyond
    if ready < availability.written_from or end >= availability.hours[hours].written_until:
        return _work_from_by_calendar(availability.calendars, hours, ready, length)
    return start, end


def _work_from_by_calendar(
    calendars: Calendars, hours: int, ready: int, length: int
) -> tuple[int, int]:
    work = work_before(calendars, hours, ready)
    start = resumption(calendars, hours, work)
    return start, completion(calendars, hours, work + length) if length else start


@inline
def after_work(availability: Availability, hours: int, start: int, length: int) -> int:
    return work_from(availability, hours, start, length)[1] if length else start


def before_work(calendars: Calendars, hours: int, end: int, length: int) -> int:
    """The latest start of so much work that is to be done by `end`."""
    if length == 0:
        return end
    return resumption(calendars, hours, work_before(calendars, hours, end) - length)


@inline
def work_until(availability: Availability, hours: int, time: int) -> int:
    """The working time since time 0."""
    if not availability.written_from <= time < availability.hours[hours].written_until:
        return _locate(availability.calendars, hours, time)[0]
    span = availability.spans[_span_from(availability, hours, time)]
    return int(span.work + max(0, time - span.start))


@inline
def span_end(availability: Availability, hours: int, time: int) -> int:
    """Of the working span around this time. The next may touch it."""
    if not availability.written_from <= time < availability.hours[hours].written_until:
        return _locate(availability.calendars, hours, time)[2]
    return int(availability.spans[_span_from(availability, hours, time)].end)


def _locate(calendars: Calendars, hours: int, time: int) -> tuple[int, int, int]:
    """A call, which keeps the rare case out of the loops."""
    return locate(calendars, hours, time)


@inline
def _span_from(availability: Availability, hours: int, time: int) -> int:
    """The first that ends after this time."""
    own = availability.hours[hours]
    bucket = own.first_bucket + (max(0, time - availability.written_from) >> own.bucket_bits)
    span = int(availability.buckets[min(bucket, own.last_bucket)])
    while availability.spans[span].end <= time:
        span += 1
    return span


@inline
def downtime_within(
    availability: Availability, hours: int, start: int, end: int
) -> tuple[int, int]:
    """The first window that this time overlaps. Without one, it is from `end` back to `start`."""
    own = availability.hours[hours]
    if start < own.downtime_until:
        window = availability.windows[
            _window_from(availability.windows, own.first_window, own.stop_window - 1, start)
        ]
        if window.start < end:
            return window.start, window.end
    return end, start


def _window_from(windows: Records, low: int, high: int, time: int) -> int:
    """The first that ends after this time."""
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end > time:
            high = middle
        else:
            low = middle + 1
    return low
