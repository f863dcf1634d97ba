"""An operation or a job, in an old plan and in a new one."""

from typing import NamedTuple

from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import ScheduledOperation

Move = tuple[ScheduledOperation, ScheduledOperation]  # before and after


class Finish(NamedTuple):
    """When a job was to end, if the old plan had it, and when it ends now."""

    job: str
    before: Time | None
    after: Time
    due: Time | None

    @property
    def was_late(self) -> bool:
        return self.due is not None and self.before is not None and self.before > self.due

    @property
    def is_late(self) -> bool:
        return self.due is not None and self.after > self.due
