"""The entry point: three dates for a new order."""

import threading
from collections.abc import Callable
from dataclasses import replace

from fjsp_parallel.errors import NoScheduleError, quote
from fjsp_parallel.graph.layout import step_arcs
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Moment
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.promising.answers import KINDS, Answer, Promise
from fjsp_parallel.promising.insertion import inserted
from fjsp_parallel.promising.new_order import NewOrder, new_order
from fjsp_parallel.promising.rushing import Rush
from fjsp_parallel.replanning.facts import carried_on
from fjsp_parallel.replanning.past import require_no_later_facts
from fjsp_parallel.replanning.replan import now_for
from fjsp_parallel.schedule.plan import (
    HasSchedule,
    Schedule,
    ScheduledOperation,
    as_schedule,
)
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.solving.solve import settle
from fjsp_parallel.verification.validator import require_valid_input, validate

EFFORT = 2.5


@checked
def promise(
    problem: Problem,
    schedule: Schedule | HasSchedule,
    part: str | None = None,
    quantity: Time | None = None,
    *,
    like: str | None = None,
    name: str = "New",
    now: Moment | None = None,
    gaps_only: bool = False,
    effort: float = EFFORT,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[str], object] | None = None,
    stop: threading.Event | None = None,
) -> Promise:
    """When a `quantity` of a `part` can be done, or an order `like` a job, beside a valid plan.

    With `gaps`, nothing else moves. With `harmless`, no job ends after both its due date and its
    planned end. With `first`, the order ends as early as it can, and then harms least.
    What started before `now` stays; by default that is the time of the plan's last replan.
    Ctrl-C or `stop` keeps the dates that were found so far.
    """
    plan = as_schedule(schedule, problem)
    since = now_for(problem, plan, now)
    settings = settle(problem, "auto", None, workers, seed, None, None, None, effort)
    require_valid_input(problem, plan, "a date can only be promised beside a valid plan")
    plan = _as_of(problem, plan, since)
    order = new_order(problem, name, part, quantity, like, since)
    rush, interrupted = Rush(order, plan, since, settings, stop), False
    if gaps := _in_gaps(order, plan, since):
        rush.consider(gaps)
    try:
        if not (gaps_only and gaps):
            _search(rush, order, plan, since, on_progress or (lambda _: None))
    except KeyboardInterrupt:
        if not (interrupted := bool(rush.candidates)):
            raise
    if not (first := rush.first()):
        raise rush.failure or NoScheduleError(f"no plan was found with {quote(name)} in it")
    harmless = rush.harmless()
    plans = gaps, harmless and harmless.schedule, first.schedule
    answers = [Answer(kind, order, plan, own) for kind, own in zip(KINDS, plans, strict=True)]
    return Promise(name, tuple(answers[:1] if gaps_only else answers), order.remarks, interrupted)


def _as_of(problem: Problem, plan: Schedule, now: Time) -> Schedule:
    """All has gone as planned until then."""
    if now == (plan.now or 0):
        return plan
    require_no_later_facts(problem, plan, now)
    forecast = Forecast(problem)
    entries = [carried_on(forecast, entry, plan.now, now) for entry in plan.operations]
    kept = (replace(new, end=old.end) for old, new in zip(plan.operations, entries, strict=True))
    return replace(plan, operations=list(kept), now=now)


def _in_gaps(order: NewOrder, plan: Schedule, now: Time) -> Schedule | None:
    """Among steps that take no time the order can be in doubt. It then goes behind them all."""
    for since in (now, plain(exact(max(now, plan.makespan)) + 1)):
        if (entries := inserted(order.problem, plan, order.jobs, since)) is None:
            return None
        if not validate(
            order.problem, whole := replace(plan, operations=[*plan.operations, *entries])
        ):
            return whole
    return None


def _search(
    rush: Rush, order: NewOrder, plan: Schedule, now: Time, tell: Callable[[str], object]
) -> None:
    tell("Looking for the first date")
    fixed = replace(plan, operations=_fixed(order.problem, plan, now))
    rush.search_first(inserted(order.problem, fixed, order.jobs, now))
    if (first := rush.first()) and first.harm:
        tell("Looking for a date that harms nobody")
        rush.search_harmless()


def _fixed(problem: Problem, plan: Schedule, now: Time) -> list[ScheduledOperation]:
    """What has started, is frozen or is pinned, with all that it waits for."""
    until = max(now, plan.frozen_until or 0)
    steps = {(e.job, e.step) for e in plan.operations if e.actual or e.start < until}
    steps |= {step for step, own in problem.operations() if own.pin and own.pin.start is not None}
    before: dict[tuple[str, int], list[tuple[str, int]]] = {}
    for earlier, later in step_arcs(problem):
        before.setdefault(later, []).append(earlier)
    open_steps = list(steps)
    while open_steps:
        more = [own for own in before.get(open_steps.pop(), ()) if own not in steps]
        steps.update(more)
        open_steps += more
    return [entry for entry in plan.operations if (entry.job, entry.step) in steps]
