"""A point on a search's convergence curve."""

from dataclasses import dataclass

from fjsp_parallel.problem.values.times import Time


@dataclass(frozen=True)
class Progress:
    """The state of a search at one moment. `evaluations` counts the schedules it has tried."""

    seconds: float
    value: Time
    lower_bound: Time
    makespan: Time
    evaluations: int = 0
