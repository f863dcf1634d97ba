"""Jobs and their operations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.freezing import NOTHING, as_tuple, assign, frozen_times
from fjsp_parallel.problem.times import Time, plain

Step = tuple[str, int]  # a job's name and a step's number


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job: its own machine `options`, or the name of a `parallel` operation.

    `step` is the user's number for it (10, 20, 30) where that is not its position.
    """

    options: Mapping[str, Time] = NOTHING
    parallel: str | None = None
    family: str | None = None
    step: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", frozen_times(self.options, "options"))


@dataclass(frozen=True, slots=True)
class Parallel:
    """Operations of several jobs that run as one, on one machine."""

    name: str
    options: Mapping[str, Time]
    family: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", frozen_times(self.options, "options"))


@dataclass(frozen=True, slots=True, init=False)
class Job:
    """Operations that run in order, once all the jobs in `after` have finished.

    An operation may be given as a mapping of machines to durations, or as the name of a
    parallel operation.
    """

    name: str
    operations: tuple[Operation, ...]
    after: tuple[str, ...]
    release: Time
    due: Time | None
    weight: Time

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation | Mapping[str, Time] | str],
        after: Iterable[str] = (),
        release: Time = 0,
        due: Time | None = None,
        weight: Time = 1,
    ) -> None:
        listed = as_tuple(operations, f"the operations of job {quote(name)}", object)
        waits_for = as_tuple([after] if isinstance(after, str) else after, "after", str)
        assign(
            self,
            name=name,
            operations=tuple(_operation(item, step) for step, item in enumerate(listed, 1)),
            after=tuple(dict.fromkeys(waits_for)),
            release=plain(release),
            due=plain(due),
            weight=plain(weight),
        )

    @property
    def steps(self) -> tuple[int, ...]:
        """The number by which schedules refer to each operation."""
        return tuple(
            position if operation.step is None else operation.step
            for position, operation in enumerate(self.operations, 1)
        )


def _operation(item: Any, position: int) -> Operation:
    if isinstance(item, Operation):
        return replace(item, step=None) if item.step == position else item
    return Operation(parallel=item) if isinstance(item, str) else Operation(item)
