"""The two halves of a replan's time: for the best plan, and for the way back towards the old."""

import threading
from math import isinf

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.calm import Calm, Calmer
from fjsp_parallel.replanning.fewest_moves import FewestMoves
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.run import MethodRun

# The shares of the budget kept for moving the best plan back towards the old one.
_STEADYING_SHARE, _CALMING_SHARE = 0.25, 0.35
_WORK_WITHOUT_LIMIT = 10.0  # of which they are taken


def keep_time_back(run: MethodRun, calm: Calm | None) -> tuple[float, float]:
    """Shortens the run, and gives the time and the work that were kept back."""
    share, watch, work = (
        _STEADYING_SHARE if calm is None else _CALMING_SHARE,
        run.search.watch,
        run.search.work,
    )
    kept = share * watch.limit, share * (_WORK_WITHOUT_LIMIT if isinf(work.limit) else work.limit)
    watch.limit, work.limit = (1 - share) * watch.limit, (1 - share) * work.limit
    return kept


def steadied(
    run: MethodRun,
    planned: Planned,
    kept: tuple[float, float],
    stop: threading.Event | None,
    calm: Calm | None,
) -> tuple[Solution, Time]:
    """Also gives the best value that was found."""
    search, value_of = run.search, run.search.evaluator.value_scale.time
    watch, work = search.watch, search.work
    watch.limit += kept[0]
    work.limit = max(work.used(), 0 if isinf(work.limit) else work.limit) + kept[1]
    second = search.sharing_its_budget(search.shop)
    second.interprets = False
    worker: FewestMoves | Calmer
    if calm is None:
        worker = FewestMoves(second, search.best, planned)
    else:
        worker = Calmer(second, search.best, planned, calm)
    if not run.interrupted:
        run.interrupted = supervise(second, lambda: worker.run(run.repaired), stop=stop)
    best = worker.best if isinstance(worker, Calmer) else search.value
    return worker.solution, value_of(best)
