"""Tests remedies for the worst causes of lateness, each with a short search."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

from fjsp_parallel.errors import InputError, printable
from fjsp_parallel.explaining.explanation import Explanation
from fjsp_parallel.explaining.stories import Teller
from fjsp_parallel.explaining.why import jobs_named, why
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Moment
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.replanning.broken_waits import with_broken_waits
from fjsp_parallel.replanning.facts import carried_on
from fjsp_parallel.replanning.forecast import Forecast
from fjsp_parallel.replanning.freeze import with_frozen
from fjsp_parallel.replanning.overlaps import with_fed_ends
from fjsp_parallel.replanning.past import known_until, past_of, planned_past
from fjsp_parallel.replanning.pipeline import starts_in
from fjsp_parallel.replanning.remedies import Offer, Remedies
from fjsp_parallel.replanning.replan import checked_now
from fjsp_parallel.replanning.stopped import Rests
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import MethodRun
from fjsp_parallel.solving.solve import settle

_MOST_REMEDIES, _MOST_CAUSES, _MOST_SHIFTS = 10, 4, 2
_log = logging.getLogger("fjsp_parallel")


@dataclass(frozen=True)
class Trial:
    """`saved` is of the objective, against `unchanged`: an equally long search without the remedy.

    `result` has the changed problem, and a plan for it.
    """

    remedy: str
    saved: Time
    result: Result
    unchanged: Result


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
) -> list[Trial]:
    """The best first, for the late jobs or for the one named. `time_limit` is for each search.

    What started before `now` stays; by default that is the time of the plan's last replan.
    What the plan has frozen stays frozen.
    The objective is the weighted tardiness if a job is late, and else the makespan.
    """
    schedule, found = as_schedule(schedule, problem), why(problem, schedule)
    since = checked_now(problem, known_until(schedule) if now is None else now)
    objective: Objective = "tardiness" if any(own.late_by for own in found) else "makespan"
    settings = settle(problem, "auto", time_limit, workers, seed, objective, None, None)
    happened = planned_past(problem, schedule, since)[0]
    rests = Rests(problem, happened, schedule, set(), moves=False).past.rests

    def searched(shop: Problem, start: Schedule) -> Result:
        past, moments = replace(_past_in(shop, happened), rests=rests), starts_in(shop, start)
        past = with_broken_waits(shop, past, start, moments, lambda _: False)
        if (schedule.frozen_until or 0) > since:
            graph = build_shop(shop, past, moments)
            past, _ = with_frozen(graph, schedule, schedule.frozen_until or 0, ())
        run = MethodRun(shop, "auto", settings, past, moments)
        run.search_from(start, None, None)
        if run.interrupted:
            raise KeyboardInterrupt
        return run.result(run.search.best)

    offers = dict(_offers(problem, schedule, _worst(problem, found, job), since))
    if not offers:
        return []
    # What mere search gains is taken first, or its luck would drown what a remedy does.
    start = searched(problem, schedule).schedule
    unchanged, trials = searched(problem, start), []
    for remedy, changed in islice(offers.items(), _MOST_REMEDIES):
        try:
            result = searched(changed(), start)
        except InputError as error:
            _log.info(printable(f"Not tried: {remedy}, as {error.faults[-1]}"))
            continue
        trials.append(
            Trial(remedy, plain(exact(unchanged.value) - exact(result.value)), result, unchanged)
        )
    return sorted(trials, key=lambda trial: -trial.saved)


def _past_in(shop: Problem, past: Past) -> Past:
    """New hours must not make what has happened invalid, but running work goes on in them."""
    forecast, now = Forecast(shop), past.now
    facts = [carried_on(forecast, replace(e, actual=True), now, now) for e in past.started.values()]
    happened = Schedule(with_fed_ends(shop, facts), cut_short=past.cut_short, earlier=past.earlier)
    changed = past_of(shop, happened, happened, now)
    return replace(
        changed, set_up_for=past.set_up_for, labels=past.labels, stock_counted=past.stock_counted
    )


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
