"""The tardiness search on machine sequences: a bound and beams, single moves, then the tie."""

from collections.abc import Iterator
from concurrent.futures import Executor

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tardiness.cooling import TardinessCooling, sequence_annealing_call
from fjsp_parallel.heuristics.tardiness.priced_beams import beam_calls, price_and_build
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import compile_missing, is_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# Shares of the time that is left.
_JOB_ORDER_SHARE, _ANNEALING_SHARE, _TIE_SHARE = 0.3, 0.92, 0.1


def move_calls(shop: ShopGraph) -> list[Call]:
    return [walk_call(shop.graph), sequence_annealing_call(shop)]


class Stages:
    def __init__(self, search: Search, paths: Paths, relaxation: Relaxation) -> None:
        self.search, self.paths, self.relaxation = search, paths, relaxation
        for_beams = beam_calls(search.shop, paths)
        if search.lessens_tardiness:
            compile_missing(search, move_calls(search.shop) + for_beams)
        # Interpreted, the prices would take longer than CP-SAT needs for a shop so small.
        self.can_price = is_compiled(for_beams)

    def generations(self, pool: Executor) -> Iterator[None]:
        search, first = self.search, self.search.cost
        if self.can_price and search.lessens_tardiness:
            yield from price_and_build(search, self.paths, pool)
        if search.lessens_tardiness:
            cooling = TardinessCooling(search)
            if search.cost == first:
                yield from cooling.order_jobs(pool, Phase(search, _JOB_ORDER_SHARE))
            yield from cooling.move_tasks(pool, Phase(search, _ANNEALING_SHARE))
        if search.running:
            by_the_clock = search.settings.generations is None
            phase = Phase(
                search, 1.0 if by_the_clock or not search.lessens_tardiness else _TIE_SHARE
            )
            yield from Memetic(search, self.relaxation, phase).generations(pool)
