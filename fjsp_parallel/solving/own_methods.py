"""Runs a function of the user's as a method. Nothing that it claims is taken on trust."""

import inspect
from dataclasses import replace
from time import perf_counter
from typing import Any

from fjsp_parallel.errors import Fault, InvalidScheduleError, refuse
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.opening import prove_cheap_bounds
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import Callback
from fjsp_parallel.solving.functions import name_of
from fjsp_parallel.solving.methods import OwnMethod
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.schedules import as_found


def run_own_method(
    problem: Problem,
    function: OwnMethod,
    settings: Settings,
    warm_start: Schedule | None,
    on_progress: Callback | None,
) -> Result:
    """In the caller's thread, where a debugger and Ctrl-C work as usual."""
    name, objective = name_of(function), settings.objective
    keywords = keywords_for(function, settings, warm_start)
    began = perf_counter()
    answer = function(problem, **keywords)
    seconds = perf_counter() - began
    schedule = _validated(problem, answer, name, settings)
    bounds = _bounds(problem, settings)
    value, bound = schedule.value_for(problem, objective), bounds[objective]
    is_proven = all(schedule.value_for(problem, own) <= least for own, least in bounds.items())
    schedule = replace(schedule, status="optimal" if is_proven else "feasible", lower_bound=bound)
    history = [Progress(seconds, value, bound, schedule.makespan)]
    if isinstance(answer, Result) and (answer.schedule.objective, answer.value) == (
        objective,
        value,
    ):
        lead = max(0.0, seconds - answer.seconds)
        history = [replace(p, seconds=p.seconds + lead, lower_bound=bound) for p in answer.history]
    result = Result(problem, schedule, tuple(history), seconds)
    if on_progress:
        on_progress(result.history[-1])
    return result


def keywords_for(
    function: OwnMethod, settings: Settings, warm_start: Schedule | None = None
) -> dict[str, Any]:
    """Those that it takes. All but the seed and the limit it must ask for by name."""
    limit = settings.effort if settings.time_limit is None else settings.time_limit
    usual = {"seed": settings.seed, "time_limit": limit}
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function may not tell
        return usual
    named = signature.parameters
    takes_any = any(own.kind is own.VAR_KEYWORD for own in named.values())
    offered = usual | {
        "objective": settings.objective,
        "workers": settings.workers,
        "warm_start": warm_start,
    }
    keywords = {k: own for k, own in offered.items() if k in named or (takes_any and k in usual)}
    if warm_start is not None and "warm_start" not in keywords:
        raise refuse("warm_start", f"the method {name_of(function)} has no such argument")
    try:
        signature.bind("problem", **keywords)
    except TypeError as error:
        cause = f"{name_of(function)} must be a function of (problem, *, seed, time_limit): {error}"
        raise refuse("method", cause) from None
    return keywords


def _validated(problem: Problem, answer: object, name: str, settings: Settings) -> Schedule:
    """Its entries are plans. As facts, or with earlier work, they would be free of the rules."""
    place = f"method {name}"
    if not isinstance(given := getattr(answer, "schedule", answer), Schedule):
        kind = "None" if answer is None else f"a {type(answer).__name__}"
        raise InvalidScheduleError([Fault(place, f"it must return a Schedule, but gave {kind}")])
    entries = [
        replace(entry, actual=False, remaining=None, rest=None)
        for entry in given.on_clock(problem.clock).operations
    ]
    plan = Schedule(entries, method=name, objective=settings.objective, earlier=as_found(problem))
    try:
        return Result(problem, plan).schedule
    except InvalidScheduleError as error:
        raise InvalidScheduleError(replace(own, place=place) for own in error.faults[1:]) from None


def _bounds(problem: Problem, settings: Settings) -> dict[Objective, Time]:
    """On the objective, and on those that break its ties."""
    prove_cheap_bounds(search := Search(build_shop(problem), settings))
    shop, bound = search.shop, search.bound
    bounds: dict[Objective, Time] = {"makespan": shop.scale.time(bound.makespan)}
    if settings.objective != "makespan":
        bounds["tardiness"] = (shop.scale * shop.weight_scale).time(bound.tardiness)
    if settings.objective == "late-jobs":
        bounds["late-jobs"] = shop.weight_scale.time(bound.late)
    return bounds
