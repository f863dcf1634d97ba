"""How much each work centre has to do on each day of a plan."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.working_time import WorkingTime, working_times
from fjsp_parallel.problem.values.clock import UNITS, Clock
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.verification.runs import Sequences

MOST_DAYS = 366


class DayLoad(NamedTuple):
    """Hours of work and setup, of those available. An unlimited centre counts its jobs."""

    busy: float
    available: float
    jobs: int | None = None

    @property
    def share(self) -> float | None:
        return self.busy / self.available if self.available and self.jobs is None else None


@dataclass(frozen=True)
class Load:
    days: list[date]
    by_centre: dict[str, list[DayLoad]]
    is_cut: bool  # the plan goes on after these days


def daily_load(problem: Problem, sequences: Sequences, makespan: Time) -> Load | None:
    """None without a clock. A machine that is in no centre stands by itself."""
    if (clock := problem.clock) is None:
        return None
    days, edges = _days(clock, makespan)
    hours, per_hour = working_times(problem), 3600 / UNITS[clock.unit]
    own = {m: _MachineDays(edges, hours.get(m), problem, m, sequences) for m in problem.machines}
    grouped = {machine for machines in problem.centres.values() for machine in machines}
    centres = {**problem.centres, **{m: (m,) for m in problem.machines if m not in grouped}}

    def load(machines: Sequence[str], day: int) -> DayLoad:
        if all(machine in problem.unlimited for machine in machines):
            return DayLoad(0, 0, sum(own[machine].runs[day] for machine in machines))
        limited = [own[machine] for machine in machines if machine not in problem.unlimited]
        return DayLoad(
            sum(machine.busy[day] for machine in limited) / per_hour,
            sum(machine.available[day] for machine in limited) / per_hour,
        )

    by_centre = {name: [load(ms, day) for day in range(len(days))] for name, ms in centres.items()}
    return Load(days, by_centre, is_cut=edges[-1] < makespan)


def _days(clock: Clock, makespan: Time) -> tuple[list[date], list[float]]:
    days, edges = list[date](), [0.0]
    while not days or (edges[-1] < makespan and len(days) < MOST_DAYS and days[-1] < date.max):
        days.append(clock.start.date() + timedelta(days=len(days)))
        edges.append(clock.time(days[-1], closing=True))
    return days, edges


class _MachineDays:
    """In floats, as this is only shown."""

    def __init__(
        self,
        edges: list[float],
        hours: WorkingTime | None,
        problem: Problem,
        machine: str,
        sequences: Sequences,
    ) -> None:
        spans = hours.spans(0, int(edges[-1]) + 1) if hours else [(0, int(edges[-1]) + 1)]
        self._starts, self._ends = ([float(span[side]) for span in spans] for side in (0, 1))
        self._before = [0.0]
        for start, end in zip(self._starts, self._ends, strict=True):
            self._before.append(self._before[-1] + end - start)
        self._midnights = list(map(self._worked, edges))  # in working time
        self.available = [later - earlier for earlier, later in pairwise(self._midnights)]
        self.busy, self.runs = [0.0] * len(self.available), [0] * len(self.available)
        down_until: Time = 0
        for down, up in sorted(problem.downtime.get(machine, ())):
            for day, time in self._by_day(self._worked(max(down, down_until)), self._worked(up)):
                self.available[day] -= time
            down_until = max(down_until, up)
        for run, setup in sequences.with_setups(machine):
            start = self._worked(run.start)
            set_up = self._worked(run.setup_span[1]) if run.setup_span else start
            for stretch in ((set_up - setup, set_up), (start, self._worked(run.end))):
                for day, time in self._by_day(*stretch):
                    self.busy[day] += time
            for day in range(bisect_right(edges, run.start) - 1, len(self.runs)):
                if edges[day] >= run.end:
                    break
                self.runs[day] += len(run.entries)
        # A setup may go on while the machine is down.
        self.available = list(map(max, self.available, self.busy))

    def _worked(self, until: float) -> float:
        """The working time since 0."""
        span = bisect_right(self._starts, until) - 1
        return (
            self._before[span] + min(until, self._ends[span]) - self._starts[span]
            if span >= 0
            else 0
        )

    def _by_day(self, first: float, last: float) -> Iterator[tuple[int, float]]:
        """Splits a stretch of working time."""
        midnights = self._midnights
        day = max(0, bisect_right(midnights, first) - 1)
        while day + 1 < len(midnights) and midnights[day] < last:
            yield day, max(0, min(last, midnights[day + 1]) - max(first, midnights[day]))
            day += 1
