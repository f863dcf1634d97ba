"""When a machine can work, from its calendar and its breaks, without unrolling the weeks.

Solvers and charts build on this. The validator reads calendars by itself.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cached_property, reduce
from itertools import takewhile
from math import inf
from typing import cast

from fjsp_parallel.problem.calendars import DAYS, Calendar, Hours
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import DAY, midnight, seconds_of_day
from fjsp_parallel.problem.values.times import ExactTime, Span, exact

Piece = tuple[ExactTime, ExactTime]
FOR_EVER = cast(int, inf)


class Mode(Enum):
    OFF, ON, WEEKLY = range(3)


class WorkingTime:
    """Time from 0 on, cut into eras: in each the machine is off, on, or follows its week.

    `week` has the working spans of the first `week_length` from time 0.
    """

    def __init__(
        self, calendar: Calendar | None, clock: Clock | None, breaks: Iterable[Span]
    ) -> None:
        self.week: list[Piece] = []
        self.week_length: ExactTime = 0
        changes: dict[ExactTime, Mode] = {0: Mode.ON}
        if calendar and clock:
            days = _Days(calendar, clock)
            self.week_length = clock.from_seconds(7 * DAY)
            self.week = days.regular_week()
            is_full = self.week == [(0, self.week_length)]
            usual = Mode.ON if is_full else Mode.WEEKLY if self.week else Mode.OFF
            changes = {0: usual} | days.exceptions(usual)
        self.eras = _with_breaks(changes, merged((exact(a), exact(b)) for a, b in breaks))

    @cached_property
    def _starts(self) -> list[ExactTime]:
        return [start for start, _ in self.eras]

    def shared_with(self, other: "WorkingTime") -> "WorkingTime":
        """The time in which both work."""
        shared = WorkingTime(None, None, ())
        shared.week_length = max(self.week_length, other.week_length)
        weeks = [own.week for own in (self, other) if own.eras[-1][1] is not Mode.ON]
        shared.week = reduce(_overlap, weeks, [(0, shared.week_length)])
        usual = Mode.ON if not weeks else Mode.WEEKLY if shared.week else Mode.OFF
        changes: dict[ExactTime, Mode] = {0: usual}
        for begin, until in merged([*self.irregular(), *other.irregular()]):
            changes[begin] = Mode.OFF
            for first, last in self.spans(begin, until):
                for start, end in other.spans(first, last):
                    changes[start], changes[end] = Mode.ON, Mode.OFF
            changes[until] = usual
        shared.eras = _with_breaks(changes, [])
        return shared

    @cached_property
    def longest_weekly(self) -> ExactTime:
        """The longest span that comes again for ever."""
        if self.eras[-1][1] is Mode.ON:
            return FOR_EVER
        next_week = [(a + self.week_length, b + self.week_length) for a, b in self.week]
        return max((end - start for start, end in merged(self.week + next_week)), default=0)

    @cached_property
    def _longest_ever(self) -> ExactTime:
        early = self.spans(0, self._starts[-1] + self.week_length)
        return max([self.longest_weekly, *(end - start for start, end in early)])

    def irregular(self) -> list[Piece]:
        """The eras that differ from the last, which lasts for ever."""
        ends = self._starts[1:]
        return [
            (a, b)
            for (a, mode), b in zip(self.eras, ends, strict=False)
            if mode is not self.eras[-1][1]
        ]

    def has_span_of(self, length: ExactTime) -> bool:
        return length <= self.longest_weekly or length <= self._longest_ever

    def pieces(self, since: ExactTime) -> Iterator[Piece]:
        """The working time from then on, perhaps without end. Pieces may touch."""
        for number in range(max(0, bisect_right(self._starts, since) - 1), len(self.eras)):
            begin, mode = max(since, self._starts[number]), self.eras[number][1]
            until = self._starts[number + 1] if number + 1 < len(self.eras) else FOR_EVER
            if mode is Mode.ON:
                yield begin, until
            week = begin - begin % self.week_length if mode is Mode.WEEKLY else FOR_EVER
            while week < until:
                for start, end in self.week:
                    if (first := max(week + start, begin)) < (last := min(week + end, until)):
                        yield first, last
                week += self.week_length

    def spans(self, since: ExactTime, until: ExactTime) -> list[Piece]:
        early = takewhile(lambda piece: piece[0] < until, self.pieces(since))
        return merged((start, min(end, until)) for start, end in early if since < until)

    def run_from(self, ready: ExactTime, duration: ExactTime) -> Piece | None:
        """The start and end of work that begins as soon as it can. None if time runs out."""
        first = None
        for start, end in self.pieces(ready):
            first = start if first is None else first
            if duration <= end - start:
                return first, start + duration
            duration -= end - start
        return None


def working_times(problem: Statement, less_downtime: bool = False) -> dict[str, WorkingTime]:
    """For each machine or person that does not always work. Those with the same hours share one."""
    down = problem.downtime if less_downtime else {}
    keys = {
        name: (problem.shifts.get(name, ""), (*problem.breaks.get(name, ()), *down.get(name, ())))
        for name in (*problem.shifts, *problem.breaks, *down)
    }
    shared = {
        (name, breaks): WorkingTime(problem.calendars.get(name), problem.clock, breaks)
        for name, breaks in set(keys.values())
    }
    return {machine: shared[key] for machine, key in keys.items()}


def merged(pieces: Iterable[Piece]) -> list[Piece]:
    whole: list[Piece] = []
    for start, end in sorted(pieces):
        if whole and start <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(end, whole[-1][1])
        else:
            whole.append((start, end))
    return whole


def _overlap(pieces: list[Piece], others: list[Piece]) -> list[Piece]:
    both = ((max(a, c), min(b, d)) for a, b in pieces for c, d in others)
    return merged((start, end) for start, end in both if start < end)


class _Days:
    """A calendar by the number of the day, where time 0 lies in day 0."""

    def __init__(self, calendar: Calendar, clock: Clock) -> None:
        self.calendar, self.clock = calendar, clock
        self.replaced = {
            (day - clock.start.date()).days: hours for day, hours in calendar.exceptions.items()
        }

    def regular_week(self) -> list[Piece]:
        return self._within(range(-1, 8), {}, 0, self.clock.from_seconds(7 * DAY))

    def exceptions(self, usual: Mode) -> dict[ExactTime, Mode]:
        """A replaced day changes the next one too, if it has or had a night shift."""
        changes: dict[ExactTime, Mode] = {}
        for day in sorted({day + later for day in self.replaced for later in (0, 1)}):
            begin, until = max(0, self._at(day, 0)), self._at(day + 1, 0)
            if begin < until:
                changes[begin] = Mode.OFF
                for start, end in self._within((day - 1, day), self.replaced, begin, until):
                    changes[start], changes[end] = Mode.ON, Mode.OFF
                changes[until] = usual
        return changes

    def _at(self, day: int, seconds: int) -> ExactTime:
        start = self.clock.start
        return self.clock.from_seconds(day * DAY + seconds - (start - midnight(start)).seconds)

    def _within(
        self, days: Iterable[int], replaced: dict[int, Hours], begin: ExactTime, until: ExactTime
    ) -> list[Piece]:
        pieces = []
        for day in days:
            usual = self.calendar.week.get(DAYS[(self.clock.start.weekday() + day) % 7], ())
            for span in replaced.get(day, usual):
                opens, closes = map(seconds_of_day, span)
                pieces.append((self._at(day, opens), self._at(day + (closes <= opens), closes)))
        return merged((max(a, begin), min(b, until)) for a, b in pieces if a < until and b > begin)


def _with_breaks(
    changes: dict[ExactTime, Mode], breaks: list[Piece]
) -> list[tuple[ExactTime, Mode]]:
    edges = [edge for window in breaks for edge in window]
    eras: list[tuple[ExactTime, Mode]] = []
    underneath = changes[0]
    for time in sorted({*changes, *(edge for edge in edges if edge > 0)}):
        underneath = changes.get(time, underneath)
        mode = Mode.OFF if bisect_right(edges, time) % 2 else underneath
        if not eras or eras[-1][1] is not mode:
            eras.append((time, mode))
    return eras
