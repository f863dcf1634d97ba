"""The jobs as a planner looks at them: the worst first, with what their rows said."""

from fjsp_parallel.problem.jobs import Job, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule

# The details that the outputs know by name, in the order in which they are shown.
# A step has this detail if scrap or finished pieces make it differ from its order.
START_QUANTITY = "start quantity"
MAIN_DETAILS = ("part", "quantity", "customer", "priority")


def worst_first(problem: Problem, schedule: Schedule) -> list[Job]:
    """The latest, then those with least to spare, then those without a due date."""
    ends = schedule.job_ends()
    return sorted(
        problem.jobs,
        key=lambda job: (True, 0) if job.due is None else (False, job.due - ends[job.name]),
    )


def start_quantities(problem: Problem) -> dict[Step, str | Time]:
    """For all the steps that have a quantity, if any differs from its order's. Else for none."""
    if not any(START_QUANTITY in own.details for _, own in problem.operations()):
        return {}
    return {
        (job.name, step): pieces
        for job in problem.jobs
        for step, own in zip(job.steps, job.operations, strict=True)
        if (pieces := own.details.get(START_QUANTITY, job.details.get("quantity")))
    }


def detail_names(problem: Problem) -> list[str]:
    """Those in use, the main ones first."""
    names = {name: None for job in problem.jobs for name in job.details if name != "order"}
    return [n for n in MAIN_DETAILS if n in names] + [n for n in names if n not in MAIN_DETAILS]
