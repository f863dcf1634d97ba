"""The tardiness search on machine sequences: a bound and beams, and then single moves."""

from collections.abc import Iterator

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.heuristics.tardiness.cooling import TardinessCooling
from fjsp_parallel.heuristics.tardiness.priced_beams import price_and_build
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# Shares of the time that is left.
_JOB_ORDER_SHARE, _ANNEALING_SHARE = 0.3, 0.92


def lessen_tardiness(search: Search, paths: Paths, pool: Workers) -> Iterator[None]:
    """It leaves a little of the budget for the tie."""
    first = search.cost
    yield from price_and_build(search, paths, pool)
    if search.lessens_tardiness and search.running:
        cooling = TardinessCooling(search)
        if search.cost == first:
            yield from cooling.order_jobs(pool, Phase(search, _JOB_ORDER_SHARE))
        yield from cooling.move_tasks(pool, Phase(search, _ANNEALING_SHARE))
