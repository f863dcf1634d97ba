"""The search on a shop with batches: the annealing, and the other engines where they can help."""

from collections.abc import Iterator
from itertools import takewhile

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.batches.cooling import BatchCooling
from fjsp_parallel.heuristics.batches.relaxed_start import start_from_shares
from fjsp_parallel.heuristics.fixed_batches import FixedBatches
from fjsp_parallel.heuristics.memetic.search import breed
from fjsp_parallel.heuristics.opening import balanced, prove_cheap_bounds
from fjsp_parallel.heuristics.tabu.breeder import TabuBreeder
from fjsp_parallel.heuristics.tabu.windows import MOST_TASKS_TO_WALK_WHOLE, Windows
from fjsp_parallel.scheduling.timetable import in_order, seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.side import side_search
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# Shares of the time that is left. The annealing gains little in a large shop.
_RELAXED_SHARE, _LARGE_RELAXED_SHARE, _MOST_RELAXED_SECONDS_PER_TASK = 0.5, 0.85, 0.01
_LEAST_CYCLES, _WORK_PER_PAIR_AND_CYCLE = 3, 6000
_WALKING = 0.5  # the share of a cycle for tabu walks


class BatchStages:
    def __init__(self, search: Search, paths: Paths, relaxation: Relaxation) -> None:
        self.search, self.paths = search, paths
        self.is_large = search.graph.task_count > MOST_TASKS_TO_WALK_WHOLE
        self.cooling = BatchCooling(search, relaxation.price)

    def generations(self, pool: Workers) -> Iterator[None]:
        search = self.search
        if search.lessens_tardiness:
            if not search.interprets:
                yield from start_from_shares(search, self.paths, pool, self._relaxed_phase())
            yield from self.cooling.lessen_tardiness(pool)
        if not search.lessens_tardiness:
            yield from self._shorten(pool)

    def _relaxed_phase(self) -> Phase:
        most = _MOST_RELAXED_SECONDS_PER_TASK * self.search.graph.task_count
        share = _LARGE_RELAXED_SHARE if self.is_large else _RELAXED_SHARE
        return Phase(self.search, min(share, most / (self.search.budget.remaining() or 1)))

    def _shorten(self, pool: Workers) -> Iterator[None]:
        """The annealing finds batches, and tabu walks are far better at ordering them."""
        search = self.search
        cycles = max(_LEAST_CYCLES, self.cooling.affordable(_WORK_PER_PAIR_AND_CYCLE))
        # Small shops need less of it, and as plain Python it would take all the time.
        walking = 0 if search.interprets else _WALKING * _LEAST_CYCLES / cycles
        yield from self._walk(search.best, pool, walking / _LEAST_CYCLES)
        for left in takewhile(lambda _: search.running, range(cycles, 0, -1)):
            share = 1 / left
            phase = Phase(search, share * (1 - walking))
            yield from self.cooling.for_makespan(pool, phase, cycles - left)
            if walking:
                share *= walking / (1 - share * (1 - walking))
                yield from self._walk(self.cooling.latest, pool, share)

    def _walk(self, solution: Solution, pool: Workers, share: float) -> Iterator[None]:
        """With the solution's batches fixed."""
        if not ((search := self.search).running and share):
            return
        phase, fixed = Phase(search, share), FixedBatches(search.shop, solution.together())
        with side_search(search, fixed.shop, phase) as side:
            offered = side.offer(in_order(fixed.shop, *fixed.order_and_options(solution)))
            search.spend(3 * seconds_to_dispatch(search.shop))
            relaxation = balanced(side, side.shop, prove_cheap_bounds(side))
            side.prove_cost(search.bound)
            side.prove(makespan=relaxation.bound)
            given = side, relaxation, Phase(side)
            rounds = (
                Windows(*given).generations(pool)
                if self.is_large
                else breed(TabuBreeder(*given), pool)
            )
            for _ in rounds:
                if side.cost < min(offered, search.cost) and not self.is_large:
                    offered = side.cost
                    search.offer(fixed.spread(side.best))
                yield
        if side.cost < offered:
            search.offer(fixed.spread(side.best))
