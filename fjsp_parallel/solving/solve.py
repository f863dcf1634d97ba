"""The one entry point: from a problem, through a method, to a validated result."""

import threading
from dataclasses import replace
from typing import Any

from fjsp_parallel.errors import refuse
from fjsp_parallel.models.availability import require_ortools
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import PREFERENCES, Objective, Prefer
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Length, amount_of
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule, as_schedule
from fjsp_parallel.search.settings import GeneticSettings, Settings, usable_cores
from fjsp_parallel.search.supervision import Callback
from fjsp_parallel.solving.finishing import Finishing
from fjsp_parallel.solving.functions import name_of
from fjsp_parallel.solving.methods import OwnMethod, require_papers_rules, resolved, traits_of
from fjsp_parallel.solving.own_methods import run_own_method
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import MethodRun


@checked
def solve(
    problem: Problem,
    method: str | OwnMethod = "auto",
    *,
    effort: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    objective: Objective | None = None,
    generations: int | None = None,
    genetic: GeneticSettings | None = None,
    warm_start: Schedule | Result | None = None,
    on_progress: Callback | None = None,
    stop: threading.Event | None = None,
    prefer: Prefer | None = None,
    within: Time | None = None,
    just_in_time: Length | None = None,
) -> Result:
    """Schedules a problem. The result has passed the validator.

    `method` is a name, or a function `(problem, *, seed, time_limit)` that gives a schedule.
    The objective is the problem's unless given, and else the makespan.
    `effort` counts work, of which 1 takes about a second. The same problem, options, seed and
    workers give the same schedule, unless a time limit steers the run or cuts it short.
    The run ends with its effort, time limit or generations, or with a proof. It also ends, with
    the best schedule so far, on Ctrl-C, when `stop` is set, or when `on_progress` returns True.
    `on_progress` is called in the caller's thread with each better schedule or bound.
    `warm_start` may be a schedule or a result for an earlier state of the problem; it is repaired.
    Among plans that are as good, it takes what you `prefer`: the earliest finish, or few setups
    and little flow time (lean), or one of those first. For them the objective may give up `within`
    percent. Work is then put off until jobs end `just_in_time` before they are due.
    """
    method = resolved(method)
    settings = settle(
        problem, method, time_limit, workers, seed, objective, generations, genetic, effort
    )
    settings = with_preferences(settings, problem, prefer, within, just_in_time)
    start = None if warm_start is None else as_schedule(warm_start, problem)
    if not isinstance(method, str):
        if prefer or within is not None or just_in_time is not None:
            raise refuse("method", "a function's plan is taken as it is, so no preference applies")
        return run_own_method(problem, method, settings, start, on_progress)
    run = MethodRun(problem, method, settings)
    finishing = Finishing(run, stop)
    run.search_from(start, on_progress, stop)
    return run.result(finishing.of(run.tidied()))


def with_preferences(
    settings: Settings,
    problem: Problem,
    prefer: Prefer | None = None,
    within: Time | None = None,
    just_in_time: Length | None = None,
    old: Schedule | None = None,
) -> Settings:
    """As given, or else the problem's. Where neither says what to prefer, the old plan's count."""
    within = None if within is None else amount_of(within, None, "within")
    if just_in_time is not None:
        just_in_time = amount_of(just_in_time, problem.clock, "just_in_time")
        if all(job.due is None for job in problem.jobs):
            raise refuse("just_in_time", "it needs due dates, and no job has one")
    sources = [problem, old] if old and not (prefer or problem.prefer) else [problem]
    chosen: dict[str, Any] = {}
    for name, given in zip(PREFERENCES, (prefer, within, just_in_time), strict=True):
        stated = given, *(getattr(source, name) for source in sources)
        chosen[name] = next((own for own in stated if own is not None), None)
    return replace(settings, **chosen)


def settle(
    problem: Problem,
    method: str | OwnMethod,
    time_limit: float | None,
    workers: int | None,
    seed: int,
    objective: Objective | None,
    generations: int | None,
    genetic: GeneticSettings | None,
    effort: float | None = None,
) -> Settings:
    """Fills in the method's defaults, and refuses what it cannot honour."""
    chosen, objective = traits_of(method), objective or problem.objective or "makespan"
    if generations is not None and not chosen.counts_generations:
        cause = f"the method {name_of(method)} has none; give it an effort or a time limit"
        raise refuse("generations", cause)
    if genetic and genetic.has_own_operators and not chosen.from_scratch:
        cause = f"the method {name_of(method)} takes no crossover or mutation; use rpega, ga or gsa"
        raise refuse("genetic", cause)
    workers = usable_cores() if workers is None else workers
    settings = Settings(
        objective, time_limit, generations, workers, seed, genetic or GeneticSettings(), effort
    )
    if chosen.needs_ortools:
        require_ortools(f"the method {method}, but not for auto or the heuristics")
    if method == "mip":
        require_papers_rules(problem, objective)
    if method == "enumerate":
        used = [*["batches"] * bool(problem.batching), *["staff"] * bool(problem.staff)]
        if used := used + problem.plant_rules():
            raise refuse("enumerate", f"it does not support {', '.join(used)}; use auto or cpsat")
    if objective != "makespan" and all(job.due is None for job in problem.jobs):
        raise refuse("objective", f"{objective} needs due dates, and no job has one")
    return chosen.with_defaults(settings)
