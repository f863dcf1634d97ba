"""Places each job's range of ends on one axis, in percent of its width."""

from collections.abc import Sequence

from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.report.date_axis import date_marks
from fjsp_parallel.simulating.findings import JobRisk

_MOST_MARKS, _MARGIN = 8, 1.03


class Ranges:
    def __init__(self, clock: Clock | None, jobs: Sequence[JobRisk]) -> None:
        self._end = _MARGIN * max(max(own.end, own.p95 or 0) for own in jobs) or 1
        marks = date_marks(clock, round(self._end)) if clock else _number_marks(self._end)
        every = -(-len(marks) // _MOST_MARKS) or 1
        self.marks = [(self.at(time), label) for time, label in list(marks.items())[::every]]

    def at(self, time: Time | None) -> float:
        """What lies beyond the axis, or never comes, stands at its edge."""
        return 100 if time is None else round(min(100, max(0, 100 * time / self._end)), 2)


def _number_marks(end: float) -> dict[float, str]:
    from matplotlib.ticker import MaxNLocator

    times = MaxNLocator(_MOST_MARKS - 1, steps=[1, 2, 5, 10]).tick_values(0, end)
    return {float(time): f"{time:g}" for time in times if 0 <= time <= end}
