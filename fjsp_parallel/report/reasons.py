"""Why the late jobs are late, for the outputs."""

from typing import NamedTuple

from fjsp_parallel.explaining.stories import Teller
from fjsp_parallel.explaining.timelines import TooLongError
from fjsp_parallel.explaining.why import explanations
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.report.orders import worst_first
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case

# Nobody reads more, and `fjsp why` has them all.
_MOST_JOBS = 2000


class Reasons(NamedTuple):
    by_job: dict[str, str]  # the latest first
    beyond_planning: str
    ranking: list[str]


def reasons(problem: Problem, schedule: Schedule) -> Reasons:
    late = schedule.lateness(problem)
    jobs = [job for job in worst_first(problem, schedule) if job.name in late][:_MOST_JOBS]
    try:
        found = explanations(Case(problem, schedule), schedule, jobs) if jobs else []
    except TooLongError:
        found = []
    if not found:
        return Reasons({}, "", [])
    teller, by_job = Teller(problem, schedule), {own.job: own.text for own in found}
    ranking = [line.strip() for line in teller.ranking(found)]
    return Reasons(by_job, teller.beyond_planning(found), ranking)
