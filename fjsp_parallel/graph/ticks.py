"""Exact scaling between the user's unit and the whole ticks that solvers count in."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from fjsp_parallel.errors import InputError
from fjsp_parallel.problem.jobs import all_times, has_flow, times_in
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.values.limits import MOST_DECIMALS
from fjsp_parallel.problem.values.times import CLOCK_STEPS, Time, exact, plain


@dataclass(frozen=True)
class Scale:
    """One tick is `numerator / denominator` of the user's unit."""

    numerator: int
    denominator: int

    @classmethod
    def dividing(cls, times: Iterable[Time | Fraction]) -> "Scale":
        """The longest tick of which all the times are multiples."""
        values = [exact(time) for time in set(times)]
        denominator = lcm(*(value.denominator for value in values))
        return cls(gcd(*(int(value * denominator) for value in values)) or 1, denominator)

    def ticks(self, time: Time | Fraction) -> int:
        """Rounded down, for a time that is not a multiple of the tick."""
        return exact(time) * self.denominator // self.numerator

    def time(self, ticks: int) -> Time:
        if self.denominator == 1:
            return ticks * self.numerator
        time: Time = plain(Fraction(ticks * self.numerator, self.denominator))
        return time

    def __mul__(self, other: "Scale") -> "Scale":
        return Scale(self.numerator * other.numerator, self.denominator * other.denominator)


def time_scale(problem: Problem, hours: Iterable[WorkingTime], moments: Iterable[Time]) -> Scale:
    """The scale of a problem, its machines' hours, and further moments in it."""
    work = problem.work()
    times: set[Time | Fraction] = {time for item in work for time in all_times(item)}
    times.update(time for item in work for time in (item.wait, item.attended or 0))
    times.update(time for item in work if item.setup for time in times_in(item.setup))
    for item in filter(has_flow, work):
        times.update(times_in(item.first_lot or 0), times_in(item.last_lot), [item.max_wait or 0])
        # Work that may not end too soon may end just after a pause, so there is no first instant.
        times.update([1] if problem.shifts or problem.breaks else [])
    times.update(moments, fixed_moments(problem), setup_times(problem))
    times.update(batching.load for batching in problem.batching.values())
    times.update(job.due for job in problem.jobs if job.due is not None)
    for own in hours:
        times.update([own.week_length], *own.week, (start for start, _ in own.eras))
    scale = Scale.dividing(times)
    if 10**MOST_DECIMALS % scale.denominator and CLOCK_STEPS % scale.denominator:
        raise InputError("times of day in this unit allow only five decimals; use a smaller unit")
    return scale


def fixed_moments(problem: Problem) -> list[Time]:
    """Releases, pins, receipts and the ends of downtime windows."""
    pins = [item.pin.start for job in problem.jobs for item in job.operations if item.pin]
    windows = [time for own in problem.downtime.values() for window in own for time in window]
    receipts = [max(0, time) for own in problem.materials.values() for time, _ in own]
    return [*(job.release for job in problem.jobs), *filter(None, pins), *windows, *receipts]


def setup_times(problem: Problem) -> set[Time]:
    """The changeovers."""
    tables = problem.setups.values()
    return {time for table in tables for row in table.values() for time in row.values()}
