"""The entry point: an explanation for each job of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.errors import quote, refuse, suggestion
from fjsp_parallel.explaining.causes import Causes
from fjsp_parallel.explaining.explanation import Explanation, Part
from fjsp_parallel.explaining.stories import Teller
from fjsp_parallel.explaining.timelines import Occupancy
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.problem.changing import without_materials
from fjsp_parallel.problem.jobs import Job
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.materials import shortfalls
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule
from fjsp_parallel.search.collector import collector_paused
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.flow_rules import Movement
from fjsp_parallel.verification.validator import require_valid_input

_MOST_AHEAD = 3


@collector_paused()
@checked
def why(
    problem: Problem, schedule: Schedule | HasSchedule, job: str | None = None
) -> list[Explanation]:
    """For every job in the problem's order, or for the one named. The schedule must be valid."""
    schedule, jobs = as_schedule(schedule, problem), jobs_named(problem, job)
    case = require_valid_input(problem, schedule, "only a valid plan can be explained")
    return explanations(case, schedule, jobs)


def jobs_named(problem: Problem, name: str | None) -> list[Job]:
    """An order stands for all its parts."""
    if name is None:
        return list(problem.jobs)
    jobs = [job for job in problem.jobs if job.name == name]
    if not (jobs := jobs or [job for job in problem.jobs if str(job.details.get("order")) == name]):
        hint = suggestion(name, (job.name for job in problem.jobs))
        raise refuse("job", f"the problem has no {quote(name)}{hint}")
    return jobs


@collector_paused()
def explanations(
    case: Case, schedule: Schedule, jobs: Sequence[Job], with_alone_ends: bool = True
) -> list[Explanation]:
    """Of a schedule that is known to be valid. The ends in an empty shop take most of the time."""
    problem, ends = case.problem, schedule.job_ends()
    alone = _alone_ends(problem) if with_alone_ends else dict.fromkeys(ends, 0)
    occupancy = Occupancy(case, schedule, (ends[job.name] for job in jobs))
    causes, teller, found = Causes(occupancy), Teller(problem, schedule), []
    late = schedule.lateness(problem)
    for job in jobs:
        times, ahead, awaited = causes.split(job)
        parts = tuple(
            Part(
                cause,
                occupancy.scale.time(ticks),
                on,
                tuple(name for name, _ in ahead[cause, on].most_common(_MOST_AHEAD))
                if (cause, on) in ahead
                else (),
                cause == "work" and on in problem.unlimited,
                *_supply(awaited.get((cause, on))),
            )
            for (cause, on), ticks in times.most_common()
            if ticks
        )
        end, late_by = ends[job.name], plain(late.get(job.name, 0))
        own = Explanation(job.name, end, late_by, min(end, alone[job.name]), parts)
        found.append(replace(own, text=teller.story(job, own)))
    return found


def _supply(lot: Movement | None) -> tuple[Time | None, str | None]:
    return (plain(lot.time), lot.entry.job if lot.entry else None) if lot else (None, None)


def _alone_ends(problem: Problem) -> Mapping[str, Time]:
    if problem.provenance.stock_is_current and any(shortfalls(problem)):
        problem = without_materials(problem)  # started work has had some of what it uses
    shop = without_pins(build_shop(problem))
    end = longest_paths(shop).end
    tasks = zip(problem.jobs, shop.job_tasks, strict=True)
    return {job.name: shop.scale.time(int(end[own[-1]])) for job, own in tasks}
