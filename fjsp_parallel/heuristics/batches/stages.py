"""The search on a shop with batches: the annealing, and the other engines where they can help."""

from collections.abc import Iterator
from concurrent.futures import Executor

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.batches.cooling import BatchCooling, batch_call
from fjsp_parallel.heuristics.batches.rehearsal import rehearsal_calls, rehearse
from fjsp_parallel.heuristics.batches.side_search import side_search
from fjsp_parallel.heuristics.dispatch import in_order
from fjsp_parallel.heuristics.fixed_batches import FixedBatches
from fjsp_parallel.heuristics.opening import balanced, prove_cheap_bounds
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tabu.windows import MOST_TASKS_TO_WALK_WHOLE, Windows
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import compile_missing, is_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# Shares of the time that is left. The annealing gains little in a large shop.
_REHEARSAL_SHARE, _LARGE_REHEARSAL_SHARE, _MOST_REHEARSAL_SECONDS_PER_TASK = 0.5, 0.85, 0.01
_FIRST_WALKS_SHARE, _TURNS = 0.15, 3


def batch_calls(shop: ShopGraph, paths: Paths, for_tardiness: bool) -> list[Call]:
    others = rehearsal_calls(shop, paths) if for_tardiness else []
    return [batch_call(shop), walk_call(shop.graph), *others]


class BatchStages:
    def __init__(self, search: Search, paths: Paths, relaxation: Relaxation) -> None:
        self.search, self.paths = search, paths
        compile_missing(search, calls := batch_calls(search.shop, paths, search.for_tardiness))
        self.can_rehearse = is_compiled(calls) and len(search.shop.due_dates.task) > 0
        self.is_large = search.graph.task_count > MOST_TASKS_TO_WALK_WHOLE
        self.cooling = BatchCooling(search, relaxation.price)

    def generations(self, pool: Executor) -> Iterator[None]:
        search = self.search
        if search.for_tardiness and not search.is_value_proven:
            if self.can_rehearse:
                yield from rehearse(search, self.paths, pool, self._rehearsal_phase())
            yield from self.cooling.for_tardiness(pool)
        if search.is_value_proven or not search.for_tardiness:
            yield from self._shorten(pool)

    def _rehearsal_phase(self) -> Phase:
        most = _MOST_REHEARSAL_SECONDS_PER_TASK * self.search.graph.task_count
        share = _LARGE_REHEARSAL_SHARE if self.is_large else _REHEARSAL_SHARE
        return Phase(self.search, min(share, most / (Phase(self.search).seconds or 1)))

    def _shorten(self, pool: Executor) -> Iterator[None]:
        """The annealing finds batches, and tabu walks are far better at ordering them."""
        search = self.search
        yield from self._walk(search.best, pool, _FIRST_WALKS_SHARE)
        for left in range(2 * _TURNS, 0, -2):
            yield from self.cooling.for_makespan(pool, Phase(search, self._share(left)))
            yield from self._walk(self.cooling.latest, pool, self._share(left - 1))

    def _share(self, stages_left: int) -> float:
        """An equal one for each. Generations are not used up as time is."""
        return 1 / (stages_left if self.search.settings.generations is None else 2 * _TURNS)

    def _walk(self, solution: Solution, pool: Executor, share: float) -> Iterator[None]:
        """With the solution's batches fixed."""
        if not (search := self.search).running:
            return
        phase, fixed = Phase(search, share), FixedBatches(search.shop, solution.together())
        with side_search(search, fixed.shop, phase) as side:
            offered = side.offer(in_order(fixed.shop, *fixed.order_and_options(solution)))
            relaxation = balanced(side, side.graph, prove_cheap_bounds(side))
            side.prove(search.bound.value, max(relaxation.bound, search.bound.makespan))
            engine = Windows if self.is_large else Memetic
            for _ in engine(side, relaxation, Phase(side)).generations(pool):
                if side.cost < min(offered, search.cost) and not self.is_large:
                    offered = side.cost
                    search.offer(fixed.spread(side.best))
                yield
        search.offer(fixed.spread(side.best))
