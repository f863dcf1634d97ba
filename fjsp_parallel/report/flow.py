"""How smoothly work goes through the shop: setups, flow time, work in progress, punctuality."""

from typing import NamedTuple

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.runs import Sequences

_DECIMALS = 4


class FlowFigures(NamedTuple):
    setup_time: Time  # working time, without what a duration includes
    mean_flow_time: Time  # from a job's first start to its last end
    work_in_progress: Time  # the mean number of jobs that have begun and not ended
    on_time: Time | None  # the share of the jobs with a due date


def has_flow_figures(problem: Problem, schedule: Schedule) -> bool:
    """They say little of a bare benchmark."""
    has_dates = any(job.due is not None for job in problem.jobs)
    return has_dates or schedule.preference != "finish" or bool(problem.machines_with_setups())


def flow_figures(problem: Problem, schedule: Schedule) -> FlowFigures:
    starts: dict[str, Time] = {}
    for entry in schedule.operations:
        starts[entry.job] = min(entry.start, starts.get(entry.job, entry.start))
    flow = sum(exact(end) - exact(starts[job]) for job, end in schedule.job_ends().items())
    span = exact(schedule.makespan) - exact(min(starts.values(), default=0))
    dated = sum(job.due is not None for job in problem.jobs)
    return FlowFigures(
        plain(_setup_time(problem, schedule)),
        _ratio(flow, len(starts)),
        _ratio(flow, span),
        _ratio(dated - len(schedule.lateness(problem)), dated) if dated else None,
    )


def too_early(problem: Problem, schedule: Schedule) -> list[str]:
    """The jobs with work to begin that end more than their `max_early` before they are due."""
    ends = schedule.job_ends()
    is_open = {
        e.job for e in schedule.operations if not e.actual and e.start >= (schedule.now or 0)
    }
    return [
        job.name
        for job in problem.jobs
        if job.name in is_open
        and job.due is not None
        and job.max_early is not None
        and exact(job.due) - exact(ends[job.name]) > exact(job.max_early)
    ]


def _setup_time(problem: Problem, schedule: Schedule) -> ExactTime:
    if not problem.machines_with_setups():
        return 0
    sequences = Sequences(problem, schedule)
    changes = (pair for machine in sequences.set_up for pair in sequences.changes(machine))
    return sum(exact(sequences.setup(*pair)) for pair in changes)


def _ratio(amount: ExactTime, whole: ExactTime) -> Time:
    ratio: Time = plain(round(float(amount / whole), _DECIMALS)) if whole else 0
    return ratio
