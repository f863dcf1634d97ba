"""The part of `timing` for shifts, waits and pins. Without them each function is one sum."""

from fjsp_parallel.graph.tasks import MAY_PAUSE, NEVER, TimeRules
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.calendars import completion, locate, resumption, work_before


@inline
def waiting_time(time: TimeRules | None, task: int) -> int:
    if time is None:
        return 0
    return int(time.wait[task]) if task < len(time.wait) else 0  # beyond them is "no task"


@inline
def after_work(time: TimeRules | None, machine: int, start: int, length: int) -> int:
    if time is None:
        return start + length
    if length == 0:
        return start
    work, _, span_end = locate(time.calendars, machine, start)
    if start + length <= span_end:
        return start + length
    return completion(time.calendars, machine, work + length)


@inline
def before_work(time: TimeRules | None, machine: int, end: int, length: int) -> int:
    if time is None:
        return end - length
    if length == 0:
        return end
    return resumption(time.calendars, machine, work_before(time.calendars, machine, end) - length)


@inline
def first_run(
    time: TimeRules | None, option: int, machine: int, ready: int, duration: int
) -> tuple[int, int]:
    """The earliest start from `ready` that shifts and breaks allow, and its end."""
    if time is None:
        return ready, ready + duration
    while True:
        work, _, span_end = locate(time.calendars, machine, ready)
        if ready >= span_end:
            ready = resumption(time.calendars, machine, work)
            continue
        if ready + duration <= span_end:
            return ready, ready + duration
        end = completion(time.calendars, machine, work + duration)
        if time.unbroken_until[option] == MAY_PAUSE or end == ready + duration:
            return ready, end
        ready = span_end if ready <= time.unbroken_until[option] else time.overrun


@inline
def last_run(
    time: TimeRules | None, option: int, machine: int, deadline: int, duration: int
) -> tuple[int, int]:
    """The mirror of `first_run`. Unbroken work that fits no ordinary week counts as pausing."""
    if time is None:
        return deadline - duration, deadline
    if duration == 0:
        return deadline, deadline
    while True:
        work, span_start, span_end = locate(time.calendars, machine, deadline - 1)
        if deadline > span_end:
            deadline = completion(time.calendars, machine, work)
            continue
        if deadline - duration >= span_start:
            return deadline - duration, deadline
        start = resumption(time.calendars, machine, work + 1 - duration)
        if time.unbroken_until[option] != NEVER or start == deadline - duration:
            return start, deadline
        deadline = span_start


@inline
def end_with_pin(time: TimeRules | None, option: int, start: int, end: int) -> int:
    """A task that misses its pin ends the further beyond `overrun`, the more it misses it."""
    if time is None:
        return end
    if start <= time.pin[option]:
        return end
    return max(end, time.overrun + min(end, time.overrun) - int(time.pin[option]))


@inline
def start_with_pin(time: TimeRules | None, option: int, start: int) -> int:
    if time is None:
        return start
    return min(start, int(time.pin[option]))


@inline
def may_pause(time: TimeRules | None, option: int) -> bool:
    if time is None:
        return True
    return bool(time.unbroken_until[option] == MAY_PAUSE)


@inline
def stricter(time: TimeRules | None, option: int, other: int) -> int:
    """Of two options in one batch, the one whose rule on pausing holds for both."""
    if time is None:
        return option
    own, its = time.unbroken_until[option], time.unbroken_until[other]
    return int(other if its != MAY_PAUSE and (own == MAY_PAUSE or its < own) else option)


@inline
def earlier_pinned(time: TimeRules | None, option: int, other: int) -> int:
    if time is None:
        return option
    return int(other if time.pin[other] < time.pin[option] else option)
