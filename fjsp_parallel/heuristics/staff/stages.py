"""The search on a shop with staff: the annealing, and the other engines where they can help."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor

from fjsp_parallel.bounds.paths import Paths, longest_paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.building import unstaffed
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.heuristics.opening import (
    balance_and_dispatch,
    first_draft,
    first_schedule,
    prove_cheap_bounds,
)
from fjsp_parallel.heuristics.staff.cooling import StaffCooling, staff_call
from fjsp_parallel.heuristics.staff.following import followed
from fjsp_parallel.heuristics.tardiness.cooling import Cooling, reorder_call
from fjsp_parallel.search.loading import SMALL_PROBLEM, compile_missing
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.side import side_search
from fjsp_parallel.search.state import Search

Engine = Callable[[Search, Paths, Relaxation, Executor], Iterator[None]]

# People matter little if, without them, the first draft's tasks still take this share of the time.
_LITTLE = 0.85
# Shares of the time that is left.
_UNSTAFFED_SHARE, _JOB_ORDER_SHARE = 0.45, 0.2
# Longer than this, a plan without people gains little that they could follow.
_UNSTAFFED_SECONDS_PER_TASK = 0.03


class StaffStages:
    """The `engine` searches shops without staff."""

    def __init__(
        self, search: Search, paths: Paths, relaxation: Relaxation, engine: Engine
    ) -> None:
        self.search, self.paths, self.relaxation, self.engine = search, paths, relaxation, engine

    def generations(self, pool: Executor) -> Iterator[None]:
        search, shop = self.search, self.search.shop
        is_large = shop.graph.task_count > SMALL_PROBLEM
        orders_jobs = is_large and search.lessens_tardiness
        compile_missing(search, [staff_call(shop), *[reorder_call(shop)] * orders_jobs])
        if is_large and self._people_matter_little(plain := unstaffed(shop)):
            yield from self._without_people(plain, pool)
        if orders_jobs:
            yield from Cooling(search).order_jobs(pool, Phase(search, _JOB_ORDER_SHARE))
        yield from StaffCooling(search, self.relaxation.price).generations(pool)

    def _people_matter_little(self, plain: ShopGraph) -> bool:
        search = self.search
        drafts = (
            first_draft(plain, longest_paths(plain), search.evaluator.dates),
            first_draft(search.shop, self.paths, search.evaluator.dates),
        )
        return bool(drafts[0].end.mean() >= _LITTLE * drafts[1].end.mean())

    def _without_people(self, plain: ShopGraph, pool: Executor) -> Iterator[None]:
        search = self.search
        enough = _UNSTAFFED_SECONDS_PER_TASK * plain.graph.task_count
        share = min(_UNSTAFFED_SHARE, enough / max(enough, Phase(search).seconds))
        with side_search(search, plain, Phase(search, share)) as side:
            paths = prove_cheap_bounds(side)
            side.offer(first_schedule(plain, paths, search.evaluator.dates))
            yield from self.engine(side, paths, balance_and_dispatch(side, paths), pool)
        search.prove(side.bound.tardiness)
        for solution in followed(search, plain, side.best) if search.running else ():
            search.offer(solution)
