"""Runs `rpega-tabu` within a search, on as many threads as it has workers."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.tardiness import Cooling
from fjsp_parallel.search import Search

_ASIDE_AFTER = 0.15


def run_rpega_tabu(search: Search, paths: Paths) -> None:
    improve(search, balance_and_dispatch(search, paths))


def improve(
    search: Search, relaxation: Relaxation, aside: Callable[[], object] | None = None
) -> None:
    """`aside` is other work, which takes one of the threads once there is a good schedule."""
    if not search.running:
        return
    with ThreadPoolExecutor(search.settings.workers) as pool:
        started = []
        engine = Cooling(search) if search.for_tardiness else Memetic(search, relaxation)
        for _ in engine.generations(pool):
            if aside and not started and search.share_done(0) > _ASIDE_AFTER:
                started.append(pool.submit(aside))
        for work in started:
            work.result()
