"""Overtime as windows of time, and those of its hours that a plan needs."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import reduce
from math import ceil
from typing import NamedTuple

from fjsp_parallel.comparing.trials import Trials
from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.problem.calendars import DAYS
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.overtime import Overtime, Shifts
from fjsp_parallel.problem.values.clock import Clock, Moment, time_of
from fjsp_parallel.problem.values.dates import DAY, midnight, seconds_of_day, time_of_day
from fjsp_parallel.problem.values.times import Span, Time, exact, plain, time_fault
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.solving.result import Result

_HOUR, _MOST_DAYS = 3600, 1000
# For finding the hours that are needed.
_MOST_SEARCHES, _MOST_MENDS = 6, 30


class Window(NamedTuple):
    """In which these machines, people and crews work too."""

    start: Time
    end: Time
    names: tuple[str, ...]
    hourly_cost: Time | None = None
    whole_cost: Time | None = None


def optional_windows(problem: Problem, now: Time, until: Time) -> list[Window]:
    """Those of the workbook that are still to come. A weekly one is not worked on a holiday."""
    if (clock := problem.clock) is None or not problem.provenance.overtime:
        return []
    first = clock.moment(now).date() - timedelta(days=1)
    count = min(_MOST_DAYS, ceil(clock.seconds(plain(exact(until) - exact(now))) / DAY) + 2)
    windows = []
    for day in (first + timedelta(days=later) for later in range(count)):
        for own in problem.provenance.overtime:
            names = _working_on(problem, own, day)
            start, end = _span_on(clock, own, day)
            if names and end > now and start < until:
                costs = (own.cost, None) if own.is_hourly else (None, own.cost)
                windows.append(Window(max(start, now), end, names, *costs))
    return sorted(windows, key=lambda own: own[:2])


def _working_on(problem: Problem, own: Overtime, day: date) -> tuple[str, ...]:
    names = [name for name in own.names if name in problem.shifts]
    if own.day != DAYS[day.weekday()]:
        return tuple(names) if own.day == day else ()
    return tuple(n for n in names if problem.calendars[problem.shifts[n]].exceptions.get(day) != ())


def _span_on(clock: Clock, own: Overtime, day: date) -> Span:
    start, end = seconds_of_day(own.start), seconds_of_day(own.end)
    since, until = (
        clock.time(midnight(day) + timedelta(seconds=seconds))
        for seconds in (start, end + DAY * (end <= start))
    )
    return since, until


def given_window(problem: Problem, span: Sequence[Moment], now: Time) -> Window:
    """For the whole shop, at the workbook's dearest hourly cost if it has one."""
    if isinstance(span, str) or not isinstance(span, Sequence) or len(span) != 2:
        raise refuse("overtime", "each must be a start and an end")
    clock, words = problem.clock, Wording(problem.clock)
    start, end = (time_of(span[n], clock, "overtime", closing=bool(n)) for n in (0, 1))
    if fault := time_fault(start, bool(clock), signed=True) or time_fault(end, bool(clock), True):
        raise refuse("overtime", f"a time {fault}")
    if end <= max(start, now):
        cause = "must be after its start" if end <= start else "is over"
        raise refuse("overtime", f"the end {words.moment(end)} {cause}")
    if clock and clock.seconds(end) > _MOST_DAYS * DAY + clock.seconds(now):
        raise refuse("overtime", f"it must end within {_MOST_DAYS:,} days")
    names = [name for name in (*problem.shifts, *problem.breaks) if name not in problem.unlimited]
    if not names:
        raise refuse("overtime", "this shop has no shifts or breaks, so it always works")
    rates = [own.cost for own in problem.provenance.overtime if own.is_hourly and own.cost]
    return Window(max(start, now), end, tuple(dict.fromkeys(names)), max(rates, default=None))


def with_windows(problem: Problem, windows: Sequence[Window]) -> Problem:
    """Downtime stays. So do breaks, but for those that stand in for a calendar."""
    breaks, clock = dict(problem.breaks), problem.clock
    for start, end, names, *_ in windows:
        for name in breaks.keys() & set(names) - problem.shifts.keys():
            parts = (own for a, b in breaks[name] for own in ((a, min(b, start)), (max(a, end), b)))
            breaks[name] = tuple((a, b) for a, b in parts if a < b)
    days = (day for own in windows for day in _by_day(clock, own)) if clock else iter(())
    shifts = reduce(Shifts.with_overtime, days, Shifts(problem.calendars, problem.shifts))
    return replace(problem, calendars=shifts.calendars, shifts=shifts.shifts, breaks=breaks)


def _by_day(clock: Clock, window: Window) -> Iterator[Overtime]:
    since, until = (clock.moment(time).replace(microsecond=0) for time in window[:2])
    while since < until:
        day = midnight(since)
        end = min(until, day + timedelta(days=1))
        times = (time_of_day((own - day) // timedelta(seconds=1)) for own in (since, end))
        yield Overtime(day.date(), next(times), next(times), window.names)
        since = end


def cost_of(clock: Clock | None, windows: Sequence[Window]) -> Time | None:
    """None unless it is known for all."""
    if clock is None or any(own.hourly_cost is own.whole_cost is None for own in windows):
        return None
    total = sum(
        exact(own.whole_cost or 0)
        + exact(own.hourly_cost or 0) * (clock.seconds(own.end) - clock.seconds(own.start)) / _HOUR
        for own in windows
    )
    cost: Time = plain(round(total, 2))
    return cost


class Needed:
    """Leaves windows out, and then hours at their ends, for as long as the plan stays as good.

    `windows` and `result` always go together, also if it is interrupted.
    """

    def __init__(
        self, trials: Trials, problem: Problem, windows: Sequence[Window], result: Result
    ) -> None:
        self._trials, self._problem, self._mends = trials, problem, 0
        self.windows, self.result = list(windows), result

    def find(self) -> None:
        groups, searches = deque(_halves(self.windows)), 0
        while groups and self._mends < _MOST_MENDS:
            group, searches = groups.popleft(), searches + 1
            others = [own for own in self.windows if own not in group]
            if others and not self._will_do(others, searches <= _MOST_SEARCHES):
                groups += _halves(group)
        for number in reversed(range(len(self.windows) if self._problem.clock else 0)):
            self._trim(number, at_end=True)
            self._trim(number, at_end=False)

    def _trim(self, number: int, at_end: bool) -> None:
        """By bisection over whole hours. One hour is tried first, as mostly none can go."""
        clock, whole = self._problem.clock, self.windows[number]
        assert clock is not None
        hour, start, end = clock.from_seconds(_HOUR), exact(whole.start), exact(whole.end)
        low, high = 0, ceil((end - start) / hour)
        while high - low > 1 and self._mends < _MOST_MENDS:
            hours = (low + high) // 2 if low else 1
            span = (start, end - hours * hour) if at_end else (start + hours * hour, end)
            windows = list(self.windows)
            windows[number] = whole._replace(start=plain(span[0]), end=plain(span[1]))
            low, high = (hours, high) if self._will_do(windows, False) else (low, hours)

    def _will_do(self, windows: list[Window], may_search: bool) -> bool:
        self._mends += 1
        attempt = self._trials.searched if may_search else self._trials.mended
        try:
            result = attempt(with_windows(self._problem, windows), self.result.schedule)
        except InputError:  # such as for a pin that only the overtime keeps
            return False
        if is_as_good := result.value <= self.result.value:
            self.windows, self.result = windows, result
        return is_as_good


def _halves(windows: list[Window]) -> list[list[Window]]:
    """The later first, as it is less likely to be needed."""
    half = len(windows) // 2
    return [windows[half:], windows[:half]] if half else []
