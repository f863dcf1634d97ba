"""What the runs of a plan show."""

from typing import NamedTuple

from fjsp_parallel.problem.values.times import Time

SURE = 0.8  # the share of the runs from which a date counts as sure


class JobRisk(NamedTuple):
    """It ends by `p80` in 80% of the runs. An end is None if working time runs out before it.

    `end` is the planned one, and `blame` what most often makes it late.
    """

    job: str
    on_time: float
    p5: Time | None
    p50: Time | None
    p80: Time | None
    p95: Time | None
    end: Time
    due: Time | None
    blame: str | None

    @property
    def is_late(self) -> bool:
        """As planned."""
        return self.due is not None and self.end > self.due

    @property
    def is_doubtful(self) -> bool:
        return self.on_time < SURE and not self.is_late


class Blame(NamedTuple):
    """A step or delivery, with its `share` of the cases where a job that looks on time is not."""

    cause: str
    share: float
    jobs: tuple[str, ...]


class BrokenWait(NamedTuple):
    """The `share` of the runs in which the job's next step cannot start in time after this one."""

    job: str
    step: int
    share: float
