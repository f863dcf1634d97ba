"""Tests remedies for the worst causes of lateness, each with a few short searches."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

from fjsp_parallel.comparing.one_more import Offer
from fjsp_parallel.comparing.remedies import Remedies
from fjsp_parallel.comparing.trials import Trials
from fjsp_parallel.errors import InputError, printable
from fjsp_parallel.explaining.explanation import Explanation
from fjsp_parallel.explaining.stories import Teller
from fjsp_parallel.explaining.why import jobs_named, why
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Moment
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.replan import now_for
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import settle

_MOST_REMEDIES, _MOST_CAUSES, _MOST_SHIFTS, _SEARCHES = 10, 4, 2, 3
_log = logging.getLogger("fjsp_parallel")


@dataclass(frozen=True)
class Trial:
    """`saved` is of the objective, against `unchanged`: an equally long search without the remedy.

    `result` has the changed problem, and a plan for it. A saving up to `noise` may be luck.
    """

    remedy: str
    saved: Time
    result: Result
    unchanged: Result
    noise: Time = 0


@checked
def try_remedies(
    problem: Problem,
    schedule: Schedule | HasSchedule,
    job: str | None = None,
    *,
    now: Moment | None = None,
    time_limit: float = 2,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[str], object] | None = None,
) -> list[Trial]:
    """The best first, for the late jobs or for the one named. `time_limit` is for each search.

    What started before `now` stays; by default that is the time of the plan's last replan.
    What the plan has frozen stays frozen. Ctrl-C keeps the remedies that were tried.
    The objective is the weighted tardiness if a job is late, and else the makespan.
    """
    schedule, found = as_schedule(schedule, problem), why(problem, schedule)
    since = now_for(problem, schedule, now)
    objective: Objective = "tardiness" if any(own.late_by for own in found) else "makespan"
    settings = settle(problem, "auto", time_limit, workers, seed, objective, None, None)
    trials = Trials(problem, schedule, since, settings, _SEARCHES, on_progress)
    offers = list(dict(_offers(problem, schedule, _worst(problem, found, job), since)).items())
    if not offers:
        return []
    unchanged, tried = trials.unchanged(), list[Trial]()
    try:
        for remedy, changed in offers[:_MOST_REMEDIES]:
            try:
                outcome = trials.of(remedy, changed())
            except InputError as error:
                _log.info(printable(f"Not tried: {remedy}, as {error.faults[-1]}"))
                continue
            saved, noise = outcome.against(unchanged)
            tried.append(Trial(remedy, saved, outcome.result, unchanged.result, noise))
    except KeyboardInterrupt:
        if not tried:
            raise
        _log.warning("Stopped before every remedy was tried.")
    return sorted(tried, key=lambda trial: (trial.saved <= trial.noise, -trial.saved))


def _worst(problem: Problem, found: Sequence[Explanation], job: str | None) -> list[Explanation]:
    """The late jobs, or else the last, with those that they wait for."""
    by_name = {own.job: own for own in found}
    worst = [by_name[own.name] for own in jobs_named(problem, job)]
    if job is None:
        worst = [own for own in found if own.late_by] or [max(found, key=lambda own: own.end)]
    seen = {own.job for own in worst}
    for own in worst:
        for part in own.parts:
            if (other := part.on if part.cause == "job" else part.supplier) and other not in seen:
                seen.add(other)
                late_by = min(part.time, own.late_by or part.time)
                worst.append(replace(by_name[other], late_by=late_by))
    return worst


def _offers(
    problem: Problem, schedule: Schedule, worst: list[Explanation], now: Time
) -> Iterator[Offer]:
    """Each cause's first remedy comes before any cause's second."""
    remedies, costs = (
        Remedies(problem, now),
        Teller(problem, schedule).costs(worst, shifts_apart=True),
    )
    # Nights are long everywhere, so they would crowd out the queues.
    shifts = [cost for cost in costs if cost.cause == "shift"]
    others = [cost for cost in costs if cost.cause != "shift"]
    if len(shifts) > 1:
        yield from remedies.more_hours(
            "in the whole shop", [*problem.machines, *problem.people, *problem.crews]
        )
    by_cause: list[list[Offer]] = []
    for own, most in ((others, _MOST_CAUSES), (shifts, _MOST_SHIFTS)):
        by_cause += islice(filter(None, (list(remedies.against(cost)) for cost in own)), most)
    yield from filter(None, chain.from_iterable(zip_longest(*by_cause)))
