"""The entry point for replanning."""

import threading
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fjsp_parallel.errors import refuse
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective, Prefer
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Length, Moment, amount_of, time_of
from fjsp_parallel.problem.values.times import Time, time_fault
from fjsp_parallel.problem.values.wording import Wording, counted
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.replanning.carrying_over import carried_over
from fjsp_parallel.replanning.pieces_left import with_pieces_left
from fjsp_parallel.replanning.pipeline import Replanning
from fjsp_parallel.report.materials import broken_wait_lines
from fjsp_parallel.report.verdict import percent, value_wording
from fjsp_parallel.schedule.comparing import compare
from fjsp_parallel.schedule.plan import Schedule, as_schedule, known_until
from fjsp_parallel.schedule.reports import StepReport
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.search.supervision import Callback
from fjsp_parallel.solving.methods import OwnMethod, require_papers_rules, resolved
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import settle, with_preferences


@checked
def replan(
    problem: Problem,
    schedule: Schedule | Result,
    now: Moment,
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
    progress: Iterable[StepReport] | None = None,
    freeze: Length = 0,
    calm: Time | None = None,
    move_stopped: bool = False,
    prefer: Prefer | None = None,
    within: Time | None = None,
    just_in_time: Length | None = None,
) -> Result:
    """Plans again from `now`: what started before stays, and nothing else starts before it.

    `problem` is the shop as it is now. The options are those of `solve`, and the objective and
    the preferences are the problem's unless given, and else the old schedule's.
    `Result.changes` tells what moved.
    `progress` says what has really started; without it, all went as planned. Work that was to
    start within `freeze` from now keeps its machine and order. With `calm`, of the plans within
    that percentage of the best found, the one that rearranges least is taken.
    With `move_stopped`, the rest of a step whose machine is down may go to any of its machines.
    The search starts from the old schedule, and from a `warm_start` too.
    """
    schedule = as_schedule(schedule, problem)
    now = checked_now(problem, now)
    frozen_for = amount_of(freeze, problem.clock, "freeze")
    calm = None if calm is None else amount_of(calm, None, "calm")
    objective = objective or objective_after(problem, schedule)
    method = resolved(method)
    settings = settle(
        problem, method, time_limit, workers, seed, objective, generations, genetic, effort
    )
    settings = with_preferences(settings, problem, prefer, within, just_in_time, schedule)
    if not isinstance(method, str):
        raise refuse(
            "method", "a function is not told what has started; give its plan as a warm start"
        )
    if method == "mip":
        require_papers_rules(problem, replanning=True)
    start = None if warm_start is None else as_schedule(warm_start, problem)
    old = carried_over(problem, schedule, now, progress)
    replanning = Replanning(
        problem,
        old.plan,
        now,
        settings,
        progress=old.reports,
        move_stopped=move_stopped,
        freeze=frozen_for,
        calm=None if calm is None else Calm(calm),
        stop=stop,
    )
    result = replanning.searched(method, start, on_progress)
    changes = compare(problem, old.to_compare, result.schedule, now, replanning.cut_short)
    remarks = *old.remarks, *replanning.remarks, *_terms(result, replanning)
    shown = with_pieces_left(problem, replanning.shares_left)
    return replace(result, problem=shown, changes=replace(changes, remarks=remarks))


def objective_after(problem: Problem, old: Schedule) -> Objective:
    has_dates = any(job.due is not None for job in problem.jobs)
    return problem.objective or (old.known_objective if has_dates else "makespan")


def checked_now(problem: Problem, given: Moment) -> Time:
    now = time_of(given, problem.clock, "now")
    if now < 0 and problem.clock:
        raise refuse("now", f"lies before the plan starts, at {Wording(problem.clock).moment(0)}")
    if fault := time_fault(now, bool(problem.clock)):
        raise refuse("now", fault)
    return now


def now_for(problem: Problem, schedule: Schedule, given: Moment | None) -> Time:
    """By default, the time of the plan's last replan or latest fact."""
    return checked_now(problem, known_until(schedule) if given is None else given)


def _terms(result: Result, replanning: Replanning) -> Iterator[str]:
    yield from broken_wait_lines(result.problem, result.schedule)
    frozen, best = replanning.frozen_count, replanning.best_value
    if frozen:
        yield (
            f"Frozen, with their machines and order: {counted(frozen, 'operation')}. "
            "The bound and any proof hold for plans that keep them as they are here."
        )
    if replanning.calm and result.value > best > 0:
        objective, price = result.schedule.objective, percent(result.value / best - 1)
        least = value_wording(objective, Wording(result.problem.clock).rough_length)(best)
        yield f"Calm costs {price}: the best {objective} found was {least}."
