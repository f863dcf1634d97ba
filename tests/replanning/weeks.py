"""Drawn days on the shop floor, and what must hold of any plan that follows."""

from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, StepReport, why
from fjsp_parallel.problem.values.times import exact
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import any_time_rules

BRIEFLY = {
    "dispatch": {"workers": 1},
    "cpsat": {"workers": 1},
    "rpega-tabu": {"generations": 1, "genetic": GeneticSettings(2), "workers": 1},
}


def shops(**options):
    families = st.sampled_from([[], ["batches"], ["staff"], ["batches", "staff"]])
    return families.flatmap(
        lambda own: any_time_rules(always=[*own, "due"], max_machines=3, max_tasks=6, **options)
    )


@st.composite
def days(draw, problem):
    """A problem, its plan, a time, and reports of any steps on any machines."""
    old = draw(schedules(problem))
    now = draw(st.sampled_from(old.operations)).start + draw(st.integers(0, 3))
    reports = []
    for entry in draw(st.lists(st.sampled_from(old.operations), unique=True, max_size=3)):
        started = draw(st.integers(0, int(now)))
        finished = draw(st.none() | st.integers(started, int(now)))
        remaining = draw(st.none() | st.integers(0, 9)) if finished is None else None
        machine = draw(st.sampled_from([entry.machine, *problem.machines]))
        reports.append(StepReport(entry.job, entry.step, machine, started, finished, remaining))
    return problem, old, now, reports


def by_step(plan):
    return {(e.job, e.step): e for e in getattr(plan, "schedule", plan).operations}


def assert_adds_up(problem, schedule):
    found = why(problem, schedule)
    for job, own in zip(problem.jobs, found, strict=True):
        assert all(part.time > 0 for part in own.parts)
        assert sum(exact(part.time) for part in own.parts) == max(
            0, exact(own.end) - exact(job.release)
        )
        assert own.alone_end <= own.end == schedule.job_ends()[job.name]
    return found
