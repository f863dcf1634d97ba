"""Runs `rpega-tabu` within a search, on as many threads as it has workers."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tardiness.cooling import Cooling
from fjsp_parallel.search.state import HaltedError, Search

Engine = Memetic | Cooling
_ASIDE_AFTER = 0.15


def run_rpega_tabu(search: Search, paths: Paths) -> None:
    improve(new_engine(search, balance_and_dispatch(search, paths)))


def new_engine(search: Search, relaxation: Relaxation) -> Engine:
    if not search.running:
        raise HaltedError
    return Cooling(search) if search.for_tardiness else Memetic(search, relaxation)


def improve(engine: Engine, aside: Callable[[], object] | None = None) -> None:
    """`aside` is other work, which takes one of the threads once there is a good schedule."""
    search, started = engine.search, None
    with ThreadPoolExecutor(search.settings.workers) as pool:
        for _ in engine.generations(pool):
            if aside and not started and search.share_done(0) > _ASIDE_AFTER:
                started = pool.submit(aside)
        if started:
            started.result()
