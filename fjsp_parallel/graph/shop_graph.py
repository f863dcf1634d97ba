"""A problem's task graph, and the way from a solution back to schedule entries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from fjsp_parallel.graph.tasks import (
    DueDates,
    Solution,
    TaskGraph,
    ends_of,
    indices,
    ints,
    options_of,
    unflatten,
)
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.jobs import Operation, Parallel, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time
from fjsp_parallel.schedule.plan import ScheduledOperation


@dataclass(frozen=True)
class Past:
    """What a new plan cannot change: the operations that started before `now`."""

    now: Time = 0
    started: Mapping[Step, ScheduledOperation] = field(default_factory=dict)
    cut_short: Sequence[ScheduledOperation] = ()
    set_up_for: Mapping[str, str | None] = field(default_factory=dict)  # by machine, a family


class Task(NamedTuple):
    work: Operation | Parallel
    members: list[Step]


@dataclass(frozen=True)
class ShopGraph:
    """A problem's task graph, with what is needed to get back to the user's terms."""

    problem: Problem
    past: Past
    graph: TaskGraph
    tasks: Sequence[Task]
    job_tasks: Sequence[Sequence[int]]
    scale: Scale
    horizon: int

    @cached_property
    def predecessors(self) -> list[list[int]]:
        return unflatten(self.graph.predecessor_bounds, self.graph.predecessors)

    @cached_property
    def successors(self) -> list[list[int]]:
        return unflatten(self.graph.successor_bounds, self.graph.successors)

    @cached_property
    def task_of_step(self) -> dict[Step, int]:
        return {step: number for number, task in enumerate(self.tasks) for step in task.members}

    @cached_property
    def weight_scale(self) -> Scale:
        return Scale.dividing(job.weight for job in self.problem.jobs if job.due is not None)

    @cached_property
    def due_dates(self) -> DueDates:
        rows = [
            (tasks[-1], self.scale.ticks(job.due), self.weight_scale.ticks(job.weight))
            for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True)
            if tasks and job.due is not None and job.weight
        ]
        task, due, weight = ([row[column] for row in rows] for column in range(3))
        return DueDates(indices(task), ints(due), ints(weight))

    @cached_property
    def past_makespan(self) -> int:
        return self.scale.ticks(max((e.end for e in self.past.started.values()), default=0))

    @cached_property
    def past_tardiness(self) -> int:
        """That of the jobs whose last operation has started."""
        ticks = self.scale.ticks
        return sum(
            self.weight_scale.ticks(job.weight)
            * max(0, ticks(self.past.started[job.name, job.steps[-1]].end) - ticks(job.due))
            for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True)
            if not tasks and job.due is not None
        )

    def option_on(self, task: int, machine: str) -> int | None:
        names = list(self.tasks[task].work.options)
        return options_of(self.graph, task)[names.index(machine)] if machine in names else None

    def entries(self, solution: Solution) -> list[ScheduledOperation]:
        """Every operation of the problem, by job and step."""
        machine = self.graph.option_machine[solution.option].tolist()
        start = list(map(self.scale.time, solution.start.tolist()))
        end = list(map(self.scale.time, ends_of(self.graph, solution).tolist()))
        names = self.problem.machines
        entries = []
        for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True):
            steps, begun = job.steps, len(job.operations) - len(tasks)
            entries += [self.past.started[job.name, step] for step in steps[:begun]]
            entries += [
                ScheduledOperation(
                    job.name, step, names[machine[task]], start[task], end[task], item.parallel
                )
                for step, item, task in zip(
                    steps[begun:], job.operations[begun:], tasks, strict=True
                )
            ]
        return entries
