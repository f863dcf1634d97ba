"""Lays a problem's calendars, waits, unbroken work and pins out as arrays."""

from collections.abc import Sequence

from fjsp_parallel.graph.horizon import runs_out
from fjsp_parallel.graph.layout import Layout, Task
from fjsp_parallel.graph.tasks import MAY_PAUSE, NEVER, Calendars, TimeRules, indices, ints
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.rules.working_time import Mode, WorkingTime

_Span = tuple[int, int]


def lay_out_time(
    layout: Layout, is_awaited: Sequence[object], horizon: int, always: bool
) -> TimeRules | None:
    """Only a task that `is_awaited` has a wait. A shop with flow needs the overrun `always`."""
    tasks, ticks, hours = layout.tasks, layout.scale.ticks, layout.staff.hours
    if not (
        always or hours or any(task.work.wait or task.pinned_start is not None for task in tasks)
    ):
        return None
    overrun = 2 * horizon + 1

    def unbroken_until(task: Task, machine: str) -> int:
        if not task.work.unbroken or not (
            machine in hours or machine in task.crews or task.work.crew
        ):
            return MAY_PAUSE
        return ticks(hours[machine].eras[-1][0]) if runs_out(task, machine, hours) else NEVER

    pins = [NEVER if task.pinned_start is None else ticks(task.pinned_start) for task in tasks]
    return TimeRules(
        lay_out_calendars(
            [hours.get(name) for name in layout.machine_names], layout.scale, overrun
        ),
        ints(
            [
                ticks(task.work.wait) if later else 0
                for task, later in zip(tasks, is_awaited, strict=True)
            ]
        ),
        ints([pin for task, pin in zip(tasks, pins, strict=True) for _ in task.options]),
        ints([unbroken_until(task, machine) for task in tasks for machine in task.options]),
        overrun,
    )


def lay_out_calendars(hours: Sequence[WorkingTime | None], scale: Scale, overrun: int) -> Calendars:
    """None stands for one that always works."""
    return _Tables(list(dict.fromkeys(filter(None, hours))), scale, overrun).calendars(hours)


class _Tables:
    """Before time 0 and from `overrun` on every machine works, so any work has its time."""

    def __init__(self, hours: Sequence[WorkingTime], scale: Scale, overrun: int) -> None:
        self.scale, self.overrun = scale, overrun
        self.week = max((scale.ticks(own.week_length) for own in hours), default=0) or 1
        self.eras: list[tuple[int, ...]] = []
        self.spans: list[tuple[int, int, int]] = []
        self.patterns: dict[tuple[_Span, ...], tuple[int, int]] = {}
        self.always = self._add_eras([])
        self.eras_by_hours = {own: self._add_eras(self._eras_of(own)) for own in hours}

    def calendars(self, hours: Sequence[WorkingTime | None]) -> Calendars:
        eras = (self.eras_by_hours[own] if own else self.always for own in hours)
        first, last = zip(*eras, strict=True)
        start, work, offset, weekly, first_span, last_span = zip(*self.eras, strict=True)
        return Calendars(
            self.week,
            indices(first),
            indices(last),
            ints(start),
            ints(work),
            ints(offset),
            ints(weekly),
            indices(first_span),
            indices(last_span),
            *map(ints, zip(*self.spans, strict=True)),
        )

    def _eras_of(self, own: WorkingTime) -> list[tuple[int, tuple[_Span, ...]]]:
        ticks, on = self.scale.ticks, ((0, self.week),)
        weekly = tuple((ticks(start), ticks(end)) for start, end in own.week)
        pattern = {Mode.OFF: (), Mode.ON: on, Mode.WEEKLY: weekly}
        eras = [(ticks(start), pattern[mode]) for start, mode in own.eras]
        return [*(era for era in eras if era[0] < self.overrun), (self.overrun, on)]

    def _add_eras(self, eras: list[tuple[int, tuple[_Span, ...]]]) -> tuple[int, int]:
        first, offset = len(self.eras), 0
        before: tuple[_Span, ...] = ((0, self.week),)
        for start, pattern in [(-NEVER, before), *eras]:
            work = offset + self._work(before, start)
            offset, before = work - self._work(pattern, start), pattern
            self.eras.append(
                (start, work, offset, self._work(pattern, self.week), *self._spans(pattern))
            )
        return first, len(self.eras) - 1

    def _work(self, pattern: tuple[_Span, ...], time: int) -> int:
        weeks, rest = divmod(time, self.week)
        return sum(weeks * (b - a) + max(0, min(b, rest) - a) for a, b in pattern)

    def _spans(self, pattern: tuple[_Span, ...]) -> tuple[int, int]:
        if pattern not in self.patterns:
            first = len(self.spans)
            # An empty span opens the week, so that every time has a span at or before it.
            self.spans += [(a, b, self._work(pattern, a)) for a, b in ((0, 0), *pattern)]
            self.patterns[pattern] = first, len(self.spans) - 1
        return self.patterns[pattern]
