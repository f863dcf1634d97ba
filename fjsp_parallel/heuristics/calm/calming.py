"""Runs the calm annealing, with a walk from the old plan and one from the best."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    Ints,
    Solution,
    ints,
    mean_duration,
)
from fjsp_parallel.heuristics.calm.annealing import CalmState, Picks, Terms, anneal_calmly
from fjsp_parallel.heuristics.calm.keys import KeyedList
from fjsp_parallel.heuristics.calm.old_order import old_order_of
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import activities_of, empty_list, solution_of
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.scheduling.objective import NO_DATES, by_task
from fjsp_parallel.scheduling.partial_schedule import empty_schedule
from fjsp_parallel.scheduling.slack import UNBOUNDED, new_slack
from fjsp_parallel.search.loading import can_run_compiled, load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# In tasks timed.
_WORK_PER_SECOND, _WORK_PER_ROUND = 10_000_000, 600_000
# A small shop is done after this many moves per pair of tasks.
_MOVES_PER_PAIR, _INTERPRETED_MOVES_PER_PAIR = 100, 8
_LEAST_ROUNDS = 40
_CULLS = 4  # how often the last walk follows the first
_HOT, _COLD = 1.5, 0.25  # in rearranged tasks
# The charge rises after a round that ends beyond the limit, and falls after one within it.
_RISE, _FALL, _MOST_RISES = 1.2, 0.96, 4
# A walk that stays beyond it for this many rounds may never find back, and returns to its best.
_PATIENCE = 5
# At first, a mean duration of a mean weight counts as one rearranged task. At most, as so many.
_DEAREST = 1000.0


def _new_state(shop: ShopGraph, planned: Planned, activities: Records, rng: Ints) -> CalmState:
    instance, tasks = instance_of(shop), shop.graph.task_count
    place, key = np.zeros((2, tasks), np.int64)
    old, saved = old_order_of(shop.graph, planned), activities.copy()
    return CalmState(
        KeyedList(instance, activities, place, old, key, saved, empty_list(1), rng),
        empty_schedule(instance),
        new_slack(instance),
        Picks(np.zeros(2 * tasks, np.int64), ints([0, 0])),
        activities.copy(),
        np.full(2, NEVER),
        np.full(2, NEVER),
    )


def calm_call(shop: ShopGraph) -> Call:
    nothing = np.zeros(tasks := shop.graph.task_count, np.int64)
    state = _new_state(shop, Planned(nothing, nothing, [], {}), empty_list(tasks), ints([1]))
    return anneal_calmly, (state, Terms(by_task(NO_DATES, tasks), 0, 0, 0.0), 0.0, 0, ints([0]))


@dataclass
class _Walk:
    state: CalmState
    rate: float
    strayed: int = 0  # rounds in a row that ended beyond the limit


class Calming:
    """`limit` gives the highest value that is good enough, which may fall on the way."""

    def __init__(self, search: Search, planned: Planned, limit: Callable[[], int]) -> None:
        self.search, self.planned, self.limit, shop = search, planned, limit, search.shop
        kernel, arguments = calm_call(shop)
        search.interprets = not can_run_compiled(search, [(kernel, arguments)])
        self.walk, tasks = load_kernel(search, kernel, *arguments), shop.graph.task_count
        per_pair = _INTERPRETED_MOVES_PER_PAIR if search.interprets else _MOVES_PER_PAIR
        moves = per_pair * tasks**2
        self.moves = max(
            4, min(moves // _LEAST_ROUNDS, int(search.speed(_WORK_PER_ROUND)) // tasks)
        )
        self.rounds = max(_LEAST_ROUNDS, moves // self.moves)
        self.dates = by_task(search.evaluator.dates, tasks)
        self.first_rate = 1 / mean_duration(shop.graph) / search.evaluator.mean_weight

    def solutions(self, starts: Sequence[Solution]) -> Iterator[Solution]:
        """After each round, the best of the walks that have a new one."""
        search, shop = self.search, self.search.shop
        walks = [
            _Walk(
                _new_state(shop, self.planned, activities_of(shop, start), new_rng(search.random)),
                self.first_rate,
            )
            for start in islice(cycle(starts), max(len(starts), search.settings.lanes))
        ]
        culled = 0
        with Workers(search) as pool:
            for number, used in zip(range(self.rounds), Phase(search).rounds(), strict=False):
                through = max(number / self.rounds, used)
                if int(through * _CULLS) > culled:
                    culled += 1
                    _follow_the_leader(walks)
                heats = [_HOT * (_COLD / _HOT) ** through] * len(walks)
                yield from filter(None, pool.map(self._round, walks, heats))

    def _round(self, walk: _Walk, temperature: float) -> Solution | None:
        search, state, evaluator = self.search, walk.state, self.search.evaluator
        allowed, before = evaluator.least_cost(self.limit()), state.best_cost.tolist()
        aim, limit = allowed.makespan or UNBOUNDED, allowed.tardiness - evaluator.past.tardiness
        if state.best_cost[1] > limit or state.best["end"].max() > aim:
            state.best_cost[:] = before = [NEVER, NEVER]
        self.walk(
            state, Terms(self.dates, aim, limit, walk.rate), temperature, self.moves, search.halt
        )
        search.spend(self.moves * search.graph.task_count / search.speed(_WORK_PER_SECOND))
        walk.strayed = walk.strayed + 1 if state.current_cost[1] > limit else 0
        factor = _RISE ** min(walk.strayed, _MOST_RISES) if walk.strayed else _FALL
        walk.rate = min(_DEAREST * self.first_rate, walk.rate * factor)
        if state.best_cost.tolist() != before:
            return solution_of(search.shop, state.best)
        if walk.strayed % _PATIENCE == _PATIENCE - 1 and state.best_cost[0] < NEVER:
            state.keyed.activities[:] = state.best
        return None


def _follow_the_leader(walks: list[_Walk]) -> None:
    """The last walk goes on from where the first one is, if that has been within the limit."""
    first, *_, last = sorted(walks, key=lambda walk: walk.state.best_cost.tolist())
    if first.state.best_cost[0] < last.state.best_cost[0]:
        last.state.keyed.activities[:], last.rate = first.state.keyed.activities, first.rate
