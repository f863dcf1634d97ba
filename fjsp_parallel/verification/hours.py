"""The validator's own reading of calendars and breaks: day by day, in seconds."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from itertools import accumulate

from fjsp_parallel.problem.calendars import Calendar
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import UNITS, Clock
from fjsp_parallel.problem.values.times import ExactTime, Span, Time, exact

_DAY, _REMEMBERED = 24 * 3600, 4096
# By the remainder of a date's ordinal.
_WEEKDAY = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_Stretch = tuple[ExactTime, ExactTime]
# Decades of shifts. Two calendars that never meet are not followed to an end in a million years.
_MOST_CHANGES_WITHOUT_MEETING = 100_000


class Hours:
    """When one machine or person can work."""

    def __init__(self, shift: "_Shift | None", breaks: Iterable[Span]) -> None:
        self._shift = shift
        self._breaks = _union((exact(start), exact(end)) for start, end in breaks)
        self._break_starts = [start for start, _ in self._breaks]
        lost = (self._on_shift(end) - self._on_shift(start) for start, end in self._breaks)
        self._lost = [0, *accumulate(lost)]
        # Many runs meet the same edges of shifts.
        self.state_from = lru_cache(_REMEMBERED)(self._state_from)

    def between(self, start: Time | ExactTime, end: Time | ExactTime) -> ExactTime:
        return self._worked(exact(end)) - self._worked(exact(start))

    def works_from(self, time: Time | ExactTime) -> bool:
        """Whether work is possible just after this instant."""
        now = exact(time)
        begun = bisect_right(self._break_starts, now)
        in_break = begun and now < self._breaks[begun - 1][1]
        return not in_break and (not self._shift or self._shift.is_on(now, before=False))

    def works_until(self, time: Time) -> bool:
        """... and just before it."""
        now = exact(time)
        begun = bisect_left(self._break_starts, now)
        in_break = begun and now <= self._breaks[begun - 1][1]
        return not in_break and (not self._shift or self._shift.is_on(now, before=True))

    def _state_from(self, time: ExactTime) -> tuple[bool, ExactTime | None]:
        return self.works_from(time), self.next_change(time)

    def next_change(self, time: ExactTime) -> ExactTime | None:
        """Until then it neither starts nor stops working. None if it never does again."""
        begun = bisect_right(self._break_starts, time)
        if begun and time < self._breaks[begun - 1][1]:
            return self._breaks[begun - 1][1]
        edges = self._break_starts[begun : begun + 1]
        if self._shift:
            edges.append(self._shift.next_edge(time))
        return min(edges) if edges else None

    def _on_shift(self, time: ExactTime) -> ExactTime:
        return self._shift.total_before(time) if self._shift else time

    def _worked(self, time: ExactTime) -> ExactTime:
        begun = bisect_right(self._break_starts, time)
        if begun and time < self._breaks[begun - 1][1]:
            time, begun = self._break_starts[begun - 1], begun - 1
        return self._on_shift(time) - self._lost[begun]


def worked_together(
    all_hours: Collection[Hours], time: ExactTime, end: ExactTime, needed: ExactTime
) -> tuple[ExactTime, ExactTime]:
    """When they have all worked together for the time needed, or else the end; and that time."""
    worked: ExactTime = 0
    missed = 0
    while worked < needed and time < end:
        if (missed := missed + 1) > _MOST_CHANGES_WITHOUT_MEETING:
            return end, worked
        until, all_work = end, True
        for own in all_hours:
            works, edge = own.state_from(time)
            if edge is not None and edge < until:
                until = edge
            all_work = all_work and works
        if all_work:
            until = min(until, time + needed - worked)
            worked, missed = worked + until - time, 0
        time = until
    return time, worked


def takes(all_hours: Collection[Hours], start: ExactTime, end: Time, length: ExactTime) -> bool:
    """Whether work in the hours that they share ends just then."""
    if not (all_hours and length):
        return exact(end) - start == length
    if len(all_hours) > 1:
        return worked_together(all_hours, start, exact(end), length) == (exact(end), length)
    [own] = all_hours
    return own.between(start, end) == length and own.works_until(end)


def hours_by_name(problem: Problem) -> dict[str, Hours]:
    """A machine or person that is missing always works."""
    clock = problem.clock
    shifts = {
        name: _Shift(calendar, clock) for name, calendar in problem.calendars.items() if clock
    }
    hours = cache(Hours)
    return {
        machine: hours(shifts.get(problem.shifts.get(machine, "")), problem.breaks.get(machine, ()))
        for machine in {*problem.shifts, *problem.breaks}
    }


class _Shift:
    def __init__(self, calendar: Calendar, clock: Clock) -> None:
        self._clock = clock
        start = clock.start
        self._origin = start.toordinal() * _DAY + _seconds(f"{start:%H:%M:%S}")
        self._usual = [_day(calendar, day, {}) for day in range(7)]
        self._week_so_far = [0, *accumulate(map(_length, self._usual))]
        listed = {day.toordinal(): hours for day, hours in calendar.exceptions.items()}
        self._odd_days = sorted({*listed, *(day + 1 for day in listed)})
        self._odd = {day: _day(calendar, day, listed) for day in self._odd_days}
        extra = (_length(self._odd[day]) - _length(self._usual[day % 7]) for day in self._odd_days)
        self._extra_so_far = [0, *accumulate(extra)]

    def total_before(self, time: ExactTime) -> ExactTime:
        day, second, stretches = self._on_the_day(time)
        total = day // 7 * self._week_so_far[7] + self._week_so_far[day % 7]
        total += self._extra_so_far[bisect_left(self._odd_days, day)]
        for start, end in stretches:
            if start < second:
                total += min(end, second) - start
        return self._clock.from_seconds(total)

    def is_on(self, time: ExactTime, before: bool) -> bool:
        day, second, stretches = self._on_the_day(time)
        if before and not second:
            second, stretches = _DAY, self._of(day - 1)
        for start, end in stretches:
            if start < second <= end if before else start <= second < end:
                return True
        return False

    def next_edge(self, time: ExactTime) -> ExactTime:
        """Of a span, or else midnight."""
        _, second, stretches = self._on_the_day(time)
        edge: ExactTime = _DAY
        for start, end in reversed(stretches):
            edge = start if start > second else end if end > second else edge
        return time + self._clock.from_seconds(edge - second)

    def _on_the_day(self, time: ExactTime) -> tuple[int, ExactTime, list[_Stretch]]:
        """Its day, its second within that, and what is worked on that day."""
        day, second = divmod(self._origin + time * UNITS[self._clock.unit], _DAY)
        return day, second, self._of(day)

    def _of(self, day: int) -> list[_Stretch]:
        return self._odd.get(day, self._usual[day % 7])


def _day(
    calendar: Calendar, day: int, listed: Mapping[int, Iterable[tuple[str, str]]]
) -> list[_Stretch]:
    """What is worked between two midnights, the end of last night's shift included."""

    def spans(ordinal: int) -> list[tuple[int, int]]:
        stated = listed.get(ordinal, calendar.week.get(_WEEKDAY[ordinal % 7], ()))
        return [(_seconds(start), _seconds(end)) for start, end in stated]

    morning = [(0, end) for start, end in spans(day - 1) if 0 < end <= start]
    return _union([*morning, *((start, end if end > start else _DAY) for start, end in spans(day))])


def _seconds(text: str) -> int:
    return sum(int(part) * size for part, size in zip(text.split(":"), (3600, 60, 1), strict=False))


def _length(stretches: list[_Stretch]) -> ExactTime:
    return sum(end - start for start, end in stretches)


def _union(stretches: Iterable[_Stretch]) -> list[_Stretch]:
    """By counting how many are open, with beginnings ahead of ends at one instant."""
    edges = sorted(edge for start, end in stretches for edge in ((start, -1), (end, 1)))
    union, open_since = [], []
    for time, kind in edges:
        if kind < 0:
            open_since.append(time)
            continue
        since = open_since.pop()
        if not open_since:
            union.append((since, time))
    return union
