"""The search on a shop with batches: the annealing, and the other engines where they can help."""

from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import takewhile

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.batches.cooling import BatchCooling, batch_call
from fjsp_parallel.heuristics.batches.relaxed_start import relaxed_calls, start_from_shares
from fjsp_parallel.heuristics.fixed_batches import FixedBatches
from fjsp_parallel.heuristics.opening import balanced, prove_cheap_bounds
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tabu.windows import MOST_TASKS_TO_WALK_WHOLE, Windows
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.scheduling.timetable import in_order
from fjsp_parallel.search.loading import compile_missing, is_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.side import side_search
from fjsp_parallel.search.state import Search

# Shares of the time that is left. The annealing gains little in a large shop.
_RELAXED_SHARE, _LARGE_RELAXED_SHARE, _MOST_RELAXED_SECONDS_PER_TASK = 0.5, 0.85, 0.01
_LEAST_CYCLES, _WORK_PER_PAIR_AND_CYCLE = 3, 6000
_WALKING = 0.5  # the share of a cycle for tabu walks


def batch_calls(shop: ShopGraph, paths: Paths, has_dates: bool) -> list[Call]:
    others = relaxed_calls(shop, paths) if has_dates else []
    return [batch_call(shop), walk_call(shop.graph), *others]


class BatchStages:
    def __init__(self, search: Search, paths: Paths, relaxation: Relaxation) -> None:
        self.search, self.paths = search, paths
        compile_missing(search, calls := batch_calls(search.shop, paths, search.lessens_tardiness))
        self.can_relax = is_compiled(calls)
        self.can_walk = is_compiled([walk_call(search.graph)])  # or it would take all the time
        self.is_large = search.graph.task_count > MOST_TASKS_TO_WALK_WHOLE
        self.cooling = BatchCooling(search, relaxation.price)

    def generations(self, pool: Executor) -> Iterator[None]:
        search = self.search
        if search.lessens_tardiness:
            if self.can_relax:
                yield from start_from_shares(search, self.paths, pool, self._relaxed_phase())
            yield from self.cooling.lessen_tardiness(pool)
        if not search.lessens_tardiness:
            yield from self._shorten(pool)

    def _relaxed_phase(self) -> Phase:
        most = _MOST_RELAXED_SECONDS_PER_TASK * self.search.graph.task_count
        share = _LARGE_RELAXED_SHARE if self.is_large else _RELAXED_SHARE
        return Phase(self.search, min(share, most / (Phase(self.search).seconds or 1)))

    def _shorten(self, pool: Executor) -> Iterator[None]:
        """The annealing finds batches, and tabu walks are far better at ordering them."""
        search = self.search
        cycles = max(_LEAST_CYCLES, self.cooling.affordable(_WORK_PER_PAIR_AND_CYCLE))
        walking = self.can_walk * _WALKING * _LEAST_CYCLES / cycles  # small shops need less of it
        yield from self._walk(search.best, pool, walking / _LEAST_CYCLES)
        for left in takewhile(lambda _: search.running, range(cycles, 0, -1)):
            # Generations are not used up as time is.
            share = 1 / (left if search.settings.generations is None else cycles)
            phase = Phase(search, share * (1 - walking))
            yield from self.cooling.for_makespan(pool, phase, cycles - left)
            share *= walking / (1 - share * (1 - walking))
            yield from self._walk(self.cooling.latest, pool, share)

    def _walk(self, solution: Solution, pool: Executor, share: float) -> Iterator[None]:
        """With the solution's batches fixed."""
        if not ((search := self.search).running and share):
            return
        phase, fixed = Phase(search, share), FixedBatches(search.shop, solution.together())
        with side_search(search, fixed.shop, phase) as side:
            offered = side.offer(in_order(fixed.shop, *fixed.order_and_options(solution)))
            relaxation = balanced(side, side.shop, prove_cheap_bounds(side))
            side.prove(search.bound.tardiness, max(relaxation.bound, search.bound.makespan))
            engine = Windows if self.is_large else Memetic
            for _ in engine(side, relaxation, Phase(side)).generations(pool):
                if side.cost < min(offered, search.cost) and not self.is_large:
                    offered = side.cost
                    search.offer(fixed.spread(side.best))
                yield
        if side.cost < offered:
            search.offer(fixed.spread(side.best))
