"""What a graph is built from: the problem, its past, and the tasks that are left."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.jobs import Options, Pin, Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import Staff
from fjsp_parallel.problem.values.freezing import NOTHING
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import ScheduledOperation


class Hold(NamedTuple):
    """Of a tool or a crew."""

    since: Time
    until: Time
    amount: Time


@dataclass(frozen=True)
class Past:
    """What a new plan cannot change: the operations that started before `now`.

    Those that are `frozen` have not, but are held by these pins in place of their own.
    """

    now: Time = 0
    started: Mapping[Step, ScheduledOperation] = field(default_factory=dict)
    cut_short: Sequence[ScheduledOperation] = ()
    set_up_for: Mapping[str, str | None] = field(default_factory=dict)  # by machine, a family
    busy_until: Mapping[str, Time] = field(default_factory=dict)  # by person
    frozen: Mapping[Step, Pin] = field(default_factory=dict)
    # Work that the problem no longer has, and by machine when the last of it ended.
    earlier: Sequence[ScheduledOperation] = ()
    set_up_since: Mapping[str, Time] = field(default_factory=dict)
    rests: Mapping[Step, Options] = field(default_factory=dict)  # in place of options and pins
    labels: Mapping[str, str | None] = field(default_factory=dict)  # by machine, its `setup_for`
    holds: Mapping[str, Sequence[Hold]] = field(default_factory=dict)
    # Steps that have not started, but whose setup has. Each is also an entry of `earlier`.
    prepared: Mapping[Step, ScheduledOperation] = field(default_factory=dict)
    first_lots: Mapping[Step, Time] = field(default_factory=dict)  # when those of started work end
    broken_waits: Collection[Step] = ()  # that can no longer start in time after started work
    stock_counted: Time | None = None  # the problem's stock allows for what had happened by then


class Task(NamedTuple):
    work: Work
    members: list[Step]
    options: Mapping[str, Time]  # of the work's, those that are open to it, with any load
    pinned_start: Time | None = None
    # For those machines that need a person: each crew's time, of which `options` has the least.
    crews: Mapping[str, Mapping[int, Time]] = NOTHING


class Layout(NamedTuple):
    problem: Problem
    past: Past
    tasks: Sequence[Task]
    machine_names: Sequence[str]  # by the graph's number
    scale: Scale
    staff: Staff


def step_arcs(problem: Problem) -> Iterator[tuple[Step, Step]]:
    """Along each job, then from job to job, then from operation to operation."""
    steps = {job.name: [(job.name, step) for step in job.steps] for job in problem.jobs}
    for own in steps.values():
        yield from pairwise(own)
    for job in problem.jobs:
        yield from ((steps[name][-1], steps[job.name][0]) for name in job.after)
    for job in problem.jobs:
        for step, operation in zip(steps[job.name], job.operations, strict=True):
            if operation.after:
                yield from ((earlier, step) for earlier in operation.after)
