"""How the board asks for plans."""

from dataclasses import dataclass, replace

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.replanning.pipeline import Replanning
from fjsp_parallel.replanning.replan import objective_after
from fjsp_parallel.schedule.plan import Schedule, known_until
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import settle, with_preferences


@dataclass(frozen=True)
class SearchLimits:
    """Without `seconds` or `effort`, a search has the default effort."""

    seconds: float | None = None
    workers: int | None = None
    effort: float | None = None

    def at_most(self, most: float) -> "SearchLimits":
        if self.seconds is None and self.effort is None:
            return replace(self, effort=most)
        seconds, effort = (own and min(own, most) for own in (self.seconds, self.effort))
        return SearchLimits(seconds, self.workers, effort)


def replanning_of(
    problem: Problem,
    old: Schedule | None,
    now: Time | None,
    limits: SearchLimits,
    calm: Calm | None = None,
) -> Replanning:
    objective = objective_after(problem, old) if old else None
    settings = settle(
        problem, "auto", limits.seconds, limits.workers, 0, objective, None, None, limits.effort
    )
    is_new = not (old or problem.prefer) and settings.objective != "makespan"
    settings = with_preferences(settings, problem, "lean" if is_new else None, old=old)
    return Replanning(problem, old, now, settings, calm=calm)


def as_it_stands(problem: Problem, schedule: Schedule) -> Result:
    """Of a valid plan from a file, without the claims that nobody has proven here."""
    objective, now = objective_after(problem, schedule), known_until(schedule) or None
    return Result(problem, replace(schedule, objective=objective, now=now))
