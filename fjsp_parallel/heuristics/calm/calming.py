"""Runs the calm annealing, with a chain from the old plan and one from the best."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count, cycle, islice
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    Attendance,
    Ints,
    Solution,
    ints,
    mean_duration,
    overrun_of,
)
from fjsp_parallel.heuristics.annealers.energy import Best, Energy, new_best
from fjsp_parallel.heuristics.calm.annealing import Picks, Terms, anneal_calmly
from fjsp_parallel.heuristics.calm.habits import habits_of
from fjsp_parallel.heuristics.calm.keys import Shifter
from fjsp_parallel.heuristics.staff.floor import Floor, new_floor
from fjsp_parallel.heuristics.staff.lineup import Lineup, empty_lineup, lineup_of, staff_shop
from fjsp_parallel.heuristics.staff.slack import Slack, new_slack
from fjsp_parallel.heuristics.warm_start import Planned
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.objective import NO_DATES, by_task
from fjsp_parallel.search.loading import (
    SMALL_TO_ANNEAL,
    compile_missing,
    is_worth_compiling,
    load_kernel,
)
from fjsp_parallel.search.state import Search

# A round times this many tasks, compiled or not.
_EFFORT, _INTERPRETED_EFFORT = 600_000, 500
# A small shop is done after this many moves per pair of tasks.
_MOVES_PER_PAIR, _INTERPRETED_MOVES_PER_PAIR = 100, 8
_CULLS = 4  # how often the last chain follows the first
_HOT, _COLD = 1.5, 0.25  # in rearranged tasks
# The charge rises after a round that ends beyond the limit, and falls after one within it.
_RISE, _FALL, _MOST_RISES = 1.2, 0.96, 4
# A chain that stays beyond it for this many rounds may never find back, and returns to its best.
_PATIENCE = 5
# At first, a mean duration of a mean weight counts as one rearranged task. At most, as so many.
_DEAREST = 1000.0


class Chain(NamedTuple):
    shifter: Shifter
    floor: Floor
    slack: Slack
    picks: Picks
    best: Best
    attendance: Attendance


def _new_chain(shop: ShopGraph, planned: Planned, lineup: Lineup, rng: Ints) -> Chain:
    own, tasks = staff_shop(shop), shop.graph.task_count
    key, start, freed = np.zeros((3, tasks), np.int64)
    shifter = Shifter(own, lineup, habits_of(shop.graph, planned), key, lineup.turns.copy(), rng)
    picks, attendance = Picks(np.zeros(2 * tasks, np.int64), ints([0, 0])), Attendance(start, freed)
    return Chain(shifter, new_floor(own), new_slack(own), picks, new_best(tasks), attendance)


def calm_call(shop: ShopGraph) -> Call:
    nothing = np.zeros(shop.graph.task_count, np.int64)
    planned, lineup = Planned(nothing, nothing, [], {}), empty_lineup(len(nothing))
    energy = Energy(by_task(NO_DATES, shop.graph.task_count), 0, 0.0, 0.0, np.zeros(0))
    chain = _new_chain(shop, planned, lineup, ints([1]))
    return anneal_calmly, (*chain, Terms(energy, 0, 0.0, 0), 0.0, 0, ints([0]))


@dataclass
class _Walk:
    chain: Chain
    rate: float
    strayed: int = 0  # rounds in a row that ended beyond the limit


class Calming:
    """`limit` gives the highest value that is good enough, which may fall on the way."""

    def __init__(self, search: Search, planned: Planned, limit: Callable[[], int]) -> None:
        self.search, self.planned, self.limit, shop = search, planned, limit, search.shop
        kernel, arguments = calm_call(shop)
        if is_worth_compiling(search.watch.remaining()):
            compile_missing(search, [(kernel, arguments)], SMALL_TO_ANNEAL)
        self.walk, tasks = load_kernel(search, kernel, *arguments), shop.graph.task_count
        is_slow = self.walk is kernel.interpreted
        self.moves = max(4, (_INTERPRETED_EFFORT if is_slow else _EFFORT) // tasks)
        per_pair = _INTERPRETED_MOVES_PER_PAIR if is_slow else _MOVES_PER_PAIR
        self.rounds = search.settings.generations or max(8, per_pair * tasks**2 // self.moves)
        self.dates = by_task(search.evaluator.dates, tasks)
        self.first_rate = 1 / mean_duration(shop.graph) / search.evaluator.mean_weight

    def solutions(self, starts: Sequence[Solution]) -> Iterator[Solution]:
        """After each round, the best of the chains that have a new one."""
        search, shop, watch = self.search, self.search.shop, self.search.watch
        walks = [
            _Walk(
                _new_chain(shop, self.planned, lineup_of(shop, start), new_rng(search.random)),
                self.first_rate,
            )
            for start in islice(cycle(starts), max(len(starts), search.settings.lanes))
        ]
        begun, seconds, culled = watch.elapsed(), watch.remaining(), 0
        with ThreadPoolExecutor(search.settings.workers) as pool:
            for turn in count():
                by_the_clock = (watch.elapsed() - begun) / max(seconds, 1e-9)
                through = max(turn / self.rounds, by_the_clock * (not search.settings.generations))
                if through >= 1 or not search.running:
                    return
                if int(through * _CULLS) > culled:
                    culled += 1
                    _follow_the_leader(walks)
                heats = [_HOT * (_COLD / _HOT) ** through] * len(walks)
                yield from filter(None, list(pool.map(self._round, walks, heats)))

    def _round(self, walk: _Walk, temperature: float) -> Solution | None:
        search, shop, limit, best = self.search, self.search.shop, self.limit(), walk.chain.best
        allowed = search.evaluator.least_cost(limit)
        aim, limit = (
            allowed.makespan or NEVER // 4,
            allowed.tardiness - search.evaluator.past.tardiness,
        )
        excess_rate = float(allowed.makespan > 0)
        energy = Energy(self.dates, aim, 1.0, excess_rate, np.zeros(0))
        terms, before = Terms(energy, limit, walk.rate, overrun_of(shop.graph)), best.cost.tolist()
        if best.cost[1] > limit or best.end.max() > aim:
            best.cost[:] = before = [NEVER, NEVER]
        self.walk(*walk.chain, terms, temperature, self.moves, search.halt)
        walk.strayed = walk.strayed + 1 if best.current_cost[1] > limit else 0
        factor = _RISE ** min(walk.strayed, _MOST_RISES) if walk.strayed else _FALL
        walk.rate = min(_DEAREST * self.first_rate, walk.rate * factor)
        if best.cost.tolist() != before:
            return self._best_of(walk.chain)
        if walk.strayed % _PATIENCE == _PATIENCE - 1 and best.cost[0] < NEVER:
            _go_on_from(walk.chain, lineup_of(shop, self._best_of(walk.chain)))
        return None

    def _best_of(self, chain: Chain) -> Solution:
        shop, best = self.search.shop, chain.best
        batches = best.batches if shop.batching else None
        attendance = chain.attendance if shop.staffing else None
        return Solution(best.option, best.end, batches, attendance).copy()


def _go_on_from(chain: Chain, lineup: Lineup) -> None:
    for own, its in zip(chain.shifter.lineup, lineup, strict=True):
        own[:] = its


def _follow_the_leader(walks: list[_Walk]) -> None:
    """The last chain goes on from where the first one is, if that has been within the limit."""
    first, *_, last = sorted(walks, key=lambda walk: walk.chain.best.cost.tolist())
    if first.chain.best.cost[0] < last.chain.best.cost[0]:
        _go_on_from(last.chain, first.chain.shifter.lineup)
        last.rate = first.rate
