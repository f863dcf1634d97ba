"""A time by which every schedule without needless idle time has ended."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.layout import Task
from fjsp_parallel.graph.ticks import Scale, fixed_moments, setup_times
from fjsp_parallel.problem.limits import LONGEST_HORIZON
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time, exact, plain, written
from fjsp_parallel.problem.working_time import Mode, WorkingTime


def horizon_of(
    problem: Problem,
    tasks: Sequence[Task],
    hours: Mapping[str, WorkingTime],
    scale: Scale,
    moments: Iterable[Time],
) -> int:
    """In ticks: once nothing irregular is left, the tasks run one after the other."""
    ticks = cache(scale.ticks)
    setup = ticks(max(setup_times(problem), default=0))
    weekly = {
        machine: (ticks(own.week_length), sum(ticks(end - start) for start, end in own.week))
        for machine, own in hours.items()
        if own.eras[-1][1] is Mode.WEEKLY
    }

    def longest(machine: str, duration: Time) -> int:
        if machine not in weekly:
            return setup + ticks(duration)
        week, worked = weekly[machine]
        return ((setup + ticks(duration)) // worked + 2) * week + ticks(duration)

    in_turn = sum(
        max(map(longest, task.options, task.options.values())) + ticks(task.work.wait)
        for task in tasks
    )
    settled = ticks(max(0, *moments, *fixed_moments(problem)))
    can_run_out = any(
        runs_out(task, machine, hours) for task in tasks if hours for machine in task.options
    )
    odd = {(ticks(a), ticks(b)) for own in set(hours.values()) for a, b in own.irregular()}
    for start, end in sorted(odd):
        # A holiday years ahead does not count, if all can be done before it.
        if can_run_out or start <= settled + in_turn:
            settled = max(settled, end)
    horizon = settled + in_turn
    farthest = max((abs(ticks(job.due)) for job in problem.jobs if job.due is not None), default=0)
    if max(horizon, farthest) * scale.numerator > LONGEST_HORIZON:
        raise InputError(
            f"the times add up to more than {LONGEST_HORIZON:,} steps of "
            f"{written(plain(1 / scale.denominator))}; use a larger unit or fewer decimals"
        )
    return horizon


def runs_out(task: Task, machine: str, hours: Mapping[str, WorkingTime]) -> bool:
    """Whether a time comes after which the machine can never run the task."""
    if (own := hours.get(machine)) is None:
        return False
    needed = exact(task.options[machine]) if task.work.unbroken else 0
    return not own.longest_weekly or own.longest_weekly < needed
