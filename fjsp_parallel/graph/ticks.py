"""Exact scaling between the user's unit and the whole ticks that solvers count in."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from fjsp_parallel.errors import InputError
from fjsp_parallel.problem.limits import LONGEST_HORIZON
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time, exact, plain, written


@dataclass(frozen=True)
class Scale:
    """One tick is `numerator / denominator` of the user's unit."""

    numerator: int
    denominator: int

    @classmethod
    def dividing(cls, times: Iterable[Time]) -> "Scale":
        """The longest tick of which all the times are multiples."""
        values = [exact(time) for time in set(times)]
        denominator = lcm(*(value.denominator for value in values))
        return cls(gcd(*(int(value * denominator) for value in values)) or 1, denominator)

    def ticks(self, time: Time) -> int:
        """Rounded down, for a time that is not a multiple of the tick."""
        return exact(time) * self.denominator // self.numerator

    def time(self, ticks: int) -> Time:
        if self.denominator == 1:
            return ticks * self.numerator
        time: Time = plain(Fraction(ticks * self.numerator, self.denominator))
        return time

    def __mul__(self, other: "Scale") -> "Scale":
        return Scale(self.numerator * other.numerator, self.denominator * other.denominator)


def time_scale(problem: Problem, moments: Iterable[Time] = ()) -> tuple[Scale, int]:
    """The scale of a problem and of further moments in it, and a horizon in ticks.

    No schedule without needless idle time ends after the horizon.
    """
    work = problem.work()
    setups = {
        time for table in problem.setups.values() for row in table.values() for time in row.values()
    }
    fixed = [0, *moments, *(job.release for job in problem.jobs)]
    fixed += [time for windows in problem.downtime.values() for pair in windows for time in pair]
    dues = [job.due for job in problem.jobs if job.due is not None]
    durations = {time for item in work for time in item.options.values()}
    scale = Scale.dividing([*durations, *setups, *fixed, *dues])

    ticks = {time: scale.ticks(time) for time in durations}
    horizon = sum(ticks[max(item.options.values())] for item in work)
    horizon += scale.ticks(max(fixed)) + len(work) * scale.ticks(max(setups, default=0))
    if max(horizon, scale.ticks(max(dues, default=0))) * scale.numerator > LONGEST_HORIZON:
        raise InputError(
            f"the times add up to more than {LONGEST_HORIZON:,} steps of "
            f"{written(plain(1 / scale.denominator))}; use a larger unit or fewer decimals"
        )
    return scale, horizon
