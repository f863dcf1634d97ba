"""The two halves of a replan's time: for the best plan, and for the way back towards the old."""

import threading
from dataclasses import replace
from math import isinf

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.calm import Calmer
from fjsp_parallel.replanning.fewest_moves import FewestMoves
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.run import MethodRun

# The shares of the time limit kept for moving the best plan back towards the old one.
_STEADYING_SHARE, _CALMING_SHARE = 0.25, 0.35
_STEADYING_SECONDS_WITHOUT_LIMIT = 2.0


def keep_time_back(run: MethodRun, calm: Time | None) -> float:
    """Shortens the run, and gives the limit that it had."""
    limit = run.search.watch.limit
    run.search.watch.limit *= 1 - (_STEADYING_SHARE if calm is None else _CALMING_SHARE)
    return limit


def steadied(
    run: MethodRun, limit: float, stop: threading.Event | None, calm: Time | None, enough: Time = 0
) -> tuple[Solution, Time]:
    """Also gives the best value that was found."""
    search, value_of = run.search, run.search.evaluator.value_scale.time
    if run.planned is None:
        return search.best, value_of(search.value)
    left = max(0.0, limit - search.watch.elapsed())
    # Without a limit, the calm search counts generations as the first one did.
    unlimited = _STEADYING_SECONDS_WITHOUT_LIMIT if calm is None else None
    settings = replace(search.settings, time_limit=unlimited if isinf(limit) else left)
    second = Search(search.shop, settings)
    second.watch.within = search.watch
    worker: FewestMoves | Calmer
    if calm is None:
        worker = FewestMoves(second, search.best, run.planned)
    else:
        worker = Calmer(second, search.best, run.planned, calm, enough)
    if not run.interrupted:
        run.interrupted = supervise(second, lambda: worker.run(run.repaired), stop=stop)
    best = worker.best if isinstance(worker, Calmer) else search.value
    return worker.solution, value_of(best)
