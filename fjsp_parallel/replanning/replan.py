"""The entry point for replanning."""

import threading
from dataclasses import replace
from math import isinf

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.problem.clock import Moment, time_of
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.times import time_fault
from fjsp_parallel.problem.wording import Wording
from fjsp_parallel.replanning.past import split_past
from fjsp_parallel.replanning.steadiness import Steadier
from fjsp_parallel.schedule.changes import compare
from fjsp_parallel.schedule.plan import Schedule, as_schedule
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import Callback, supervise
from fjsp_parallel.solving.methods import require_papers_rules
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import Run
from fjsp_parallel.solving.solve import settle

# The share of the time limit kept for moving the best plan back towards the old one.
_STEADYING_SHARE = 0.25
_STEADYING_SECONDS_WITHOUT_LIMIT = 2.0


def replan(
    problem: Problem,
    schedule: Schedule | Result,
    now: Moment,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    objective: Objective | None = None,
    generations: int | None = None,
    genetic: GeneticSettings | None = None,
    on_progress: Callback | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Plans again from `now`: what started before stays, and nothing else starts before it.

    `problem` is the shop as it is now. The options are those of `solve`, and the objective is
    the problem's unless given, and else the old schedule's. `Result.changes` tells what moved.
    """
    schedule = as_schedule(schedule, problem)
    now = time_of(now, problem.clock, "now")
    if now < 0 and problem.clock:
        raise refuse("now", f"lies before the plan starts, at {Wording(problem.clock).moment(0)}")
    if fault := time_fault(now, bool(problem.clock)):
        raise refuse("now", fault)
    if objective is None and problem.objective is None:
        objective = (
            schedule.objective if any(job.due is not None for job in problem.jobs) else "makespan"
        )
    settings = settle(problem, method, time_limit, workers, seed, objective, generations, genetic)
    if method == "mip":
        require_papers_rules(problem, replanning=True)
    past, cut_short = split_past(problem, schedule, now)
    run = Run(
        problem,
        method,
        settings,
        past,
        moments=[
            e.start for e in schedule.operations if not time_fault(e.start, bool(problem.clock))
        ],
    )
    search, limit = run.search, run.search.watch.limit
    search.watch.limit *= 1 - _STEADYING_SHARE
    run.search_from(schedule, on_progress, stop)

    result = run.result(_steadied(run, limit, stop))
    return replace(result, changes=compare(schedule, result.schedule, now, cut_short))


def _steadied(run: Run, limit: float, stop: threading.Event | None) -> Solution:
    search = run.search
    if run.planned is None:
        return search.best
    left = max(0.0, limit - search.watch.elapsed())
    seconds = _STEADYING_SECONDS_WITHOUT_LIMIT if isinf(limit) else left
    second = Search(search.shop, replace(search.settings, time_limit=seconds))
    steadier = Steadier(second, search.best, run.planned)
    if not run.interrupted:
        run.interrupted = supervise(second, lambda: steadier.run(run.repaired), stop=stop)
    return steadier.solution
