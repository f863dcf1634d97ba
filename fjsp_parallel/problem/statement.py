"""Everything that a problem states, before anything has checked it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Step
from fjsp_parallel.problem.times import Time

Objective = Literal["makespan", "tardiness"]


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Statement:
    jobs: tuple[Job, ...]
    parallel: tuple[Parallel, ...]
    machines: tuple[str, ...]
    name: str
    downtime: Mapping[str, tuple[tuple[Time, Time], ...]]
    setups: Mapping[str, Mapping[str, Mapping[str, Time]]]

    @property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    def work(self) -> list[Operation | Parallel]:
        """Everything that takes a machine: each parallel operation once, and all the others."""
        own = [item for job in self.jobs for item in job.operations if item.parallel is None]
        return [*own, *self.parallel]

    def work_by_step(self) -> dict[Step, Operation | Parallel]:
        """What holds the options and the family of each (job, step)."""
        shared = {group.name: group for group in self.parallel}
        return {
            (job.name, step): item if item.parallel is None else shared[item.parallel]
            for job in self.jobs
            for step, item in zip(job.steps, job.operations, strict=True)
        }
