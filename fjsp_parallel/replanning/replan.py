"""The entry point for replanning."""

import threading
from collections.abc import Iterable, Iterator
from dataclasses import replace
from time import perf_counter

from fjsp_parallel.errors import Fault, NoScheduleError, refuse
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.clock import Length, Moment, amount_of, time_of
from fjsp_parallel.problem.values.times import Time, exact, plain, time_fault
from fjsp_parallel.problem.values.wording import Wording, counted
from fjsp_parallel.replanning.freeze import with_frozen
from fjsp_parallel.replanning.past import planned_past, reported_past
from fjsp_parallel.replanning.settling import keep_time_back, steadied
from fjsp_parallel.report.summary import percent
from fjsp_parallel.schedule.comparing import compare
from fjsp_parallel.schedule.plan import Schedule, as_schedule
from fjsp_parallel.schedule.reports import StepReport
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.search.supervision import Callback
from fjsp_parallel.solving.methods import require_papers_rules
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import MethodRun
from fjsp_parallel.solving.solve import settle


def replan(
    problem: Problem,
    schedule: Schedule | Result,
    now: Moment,
    method: str = "auto",
    *,
    effort: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    objective: Objective | None = None,
    generations: int | None = None,
    genetic: GeneticSettings | None = None,
    on_progress: Callback | None = None,
    stop: threading.Event | None = None,
    progress: Iterable[StepReport] | None = None,
    freeze: Length = 0,
    calm: Time | None = None,
) -> Result:
    """Plans again from `now`: what started before stays, and nothing else starts before it.

    `problem` is the shop as it is now. The options are those of `solve`, and the objective is
    the problem's unless given, and else the old schedule's. `Result.changes` tells what moved.
    `progress` says what has really started; without it, all went as planned. Work that was to
    start within `freeze` from now keeps its machine and order. With `calm`, of the plans within
    that percentage of the best found, the one that rearranges least is taken.
    """
    schedule = as_schedule(schedule, problem)
    now = checked_now(problem, now)
    frozen_for = amount_of(freeze, problem.clock, "freeze")
    calm = None if calm is None else amount_of(calm, None, "calm")
    objective = objective or objective_after(problem, schedule)
    settings = settle(
        problem, method, time_limit, workers, seed, objective, generations, genetic, effort
    )
    if method == "mip":
        require_papers_rules(problem, replanning=True)
    began, remarks, cut_short = perf_counter(), list[str](), set[Step]()
    if progress is None:
        past, cut_short = planned_past(problem, schedule, now)
    else:
        past, remarks = reported_past(problem, schedule, now, progress)
    moments, draft = starts_in(problem, schedule), schedule
    if frozen_for:
        until = plain(exact(now) + exact(frozen_for))
        past, draft = with_frozen(build_shop(problem, past, moments), schedule, until, cut_short)
    run = MethodRun(problem, method, settings, past, moments, began)
    kept = keep_time_back(run, calm)
    try:
        run.search_from(draft, on_progress, stop)
    except NoScheduleError as error:
        hint = [Fault("", "frozen work counts as pinned; a shorter freeze may leave room")]
        raise NoScheduleError([*error.faults, *hint * bool(past.frozen)]) from None
    if past.frozen:
        run.planned = as_planned(run.search.shop, schedule)
    solution, best = steadied(run, kept, stop, calm)
    result = run.result(solution)
    changes = compare(problem, schedule, result.schedule, now, cut_short)
    remarks += _terms(result, len(past.frozen), calm, best)
    return replace(result, changes=replace(changes, remarks=tuple(remarks)))


def objective_after(problem: Problem, old: Schedule) -> Objective:
    has_dates = any(job.due is not None for job in problem.jobs)
    return problem.objective or (old.objective if has_dates else "makespan")


def checked_now(problem: Problem, given: Moment) -> Time:
    now = time_of(given, problem.clock, "now")
    if now < 0 and problem.clock:
        raise refuse("now", f"lies before the plan starts, at {Wording(problem.clock).moment(0)}")
    if fault := time_fault(now, bool(problem.clock)):
        raise refuse("now", fault)
    return now


def starts_in(problem: Problem, schedule: Schedule) -> list[Time]:
    """Those that a new plan could keep."""
    planned = (entry.start for entry in schedule.operations if not entry.actual)
    return [start for start in planned if not time_fault(start, bool(problem.clock))]


def _terms(result: Result, frozen: int, calm: Time | None, best: Time) -> Iterator[str]:
    if frozen:
        yield (
            f"Frozen, with their machines and order: {counted(frozen, 'operation')}. "
            "The bound and any proof hold for plans that keep them as they are here."
        )
    if calm is not None and result.value > best:
        length, objective = Wording(result.problem.clock).rough_length, result.schedule.objective
        price = percent(result.value / best - 1)
        yield f"Calm costs {price}: the best {objective} found was {length(best)}."
