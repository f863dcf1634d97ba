"""The two halves of a replan's time: for the best plan, and for the way back towards the old."""

import threading

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.calm import Calm, Calmer
from fjsp_parallel.replanning.fewest_moves import FewestMoves
from fjsp_parallel.search.reserve import Reserve
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.run import MethodRun

# The shares of the budget kept for moving the best plan back towards the old one.
_STEADYING_SHARE, _CALMING_SHARE = 0.25, 0.35


def keep_time_back(run: MethodRun, calm: Calm | None) -> Reserve:
    return Reserve(run.search, _STEADYING_SHARE if calm is None else _CALMING_SHARE)


def steadied(
    run: MethodRun,
    planned: Planned,
    kept: Reserve,
    stop: threading.Event | None,
    calm: Calm | None,
) -> tuple[Solution, Time]:
    """Also gives the best value that was found."""
    search, second, value_of = run.search, kept.new_search(), run.search.evaluator.value_scale.time
    worker: FewestMoves | Calmer
    if calm is None:
        worker = FewestMoves(second, search.best, planned)
    else:
        worker = Calmer(second, search.best, planned, calm)
    if not run.interrupted:
        run.interrupted = supervise(second, lambda: worker.run(run.repaired), stop=stop)
    best = worker.best if isinstance(worker, Calmer) else search.value
    return worker.solution, value_of(best)
