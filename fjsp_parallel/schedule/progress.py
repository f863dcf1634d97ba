"""A point on a search's convergence curve."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property

from fjsp_parallel.problem.values.arguments import check_fields
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule


@dataclass(frozen=True)
class Progress:
    """The state of a search at one moment. `evaluations` counts the schedules it has tried."""

    seconds: float
    value: Time
    lower_bound: Time
    makespan: Time
    evaluations: int = 0

    def __post_init__(self) -> None:
        check_fields(self)

    @cached_property
    def schedule(self) -> Schedule | None:
        """The best so far, validated. A result's history keeps only its last point's."""
        schedule: Schedule | None = vars(self).pop("_make_schedule", lambda: None)()
        return schedule

    def __reduce__(self) -> tuple[object, ...]:
        """A copy is only the figures, as the schedule may not have been made yet."""
        return Progress, astuple(self)


def with_schedule(point: Progress, make: Callable[[], Schedule]) -> Progress:
    """It is made only if someone asks, which few do."""
    vars(copy := Progress(*astuple(point)))["_make_schedule"] = make
    return copy
