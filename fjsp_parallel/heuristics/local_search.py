"""Runs `rpega-tabu` within a search: picks the engines for the shop, and gives them the threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cache, partial
from itertools import islice

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ALONE, time_rules
from fjsp_parallel.heuristics.annealing.cooling import anneal_call
from fjsp_parallel.heuristics.batches.cooling import batch_call
from fjsp_parallel.heuristics.batches.stages import BatchStages
from fjsp_parallel.heuristics.beam.opening import open_with_beams
from fjsp_parallel.heuristics.following import plan_without_people
from fjsp_parallel.heuristics.list_search import ListSearch, list_calls
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.heuristics.priced_dispatch.starts import budget_for
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tabu.windows import MOST_TASKS_TO_WALK_WHOLE, Windows
from fjsp_parallel.heuristics.tardiness.pricing import pricing_calls, prove_tardiness
from fjsp_parallel.heuristics.tardiness.stages import Stages, move_calls
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import SMALL_PROBLEM, compile_missing, is_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# This near to the bound the machines' total loads decide, and no window can see them.
_NARROW_GAP = 0.01
# The other engines win from this share of tasks that can be batched: under rules of time, and else.
_MOSTLY_BATCHES, _MANY_BATCHES = 0.5, 0.2
# Up to this size a beam is wide enough to win on a shop that works round the clock.
_MOST_TASKS_FOR_BEAMS = 500

Balance = Callable[[], Relaxation]


def run_rpega_tabu(search: Search, paths: Paths) -> None:
    improve(search, paths, lazy_balance(search, paths))


def lazy_balance(search: Search, paths: Paths) -> Balance:
    """It takes seconds on a large shop, and priced dispatching does without it."""
    return cache(partial(balance_and_dispatch, search, paths))


def suits_the_list_search(shop: ShopGraph) -> bool:
    """For the tardiness. The beams and the annealing of batches keep the shops that they win on."""
    graph, batched = shop.graph, 0.0
    if shop.staffing:
        return True
    if shop.batching:
        can_batch = np.logical_or.reduceat(shop.batching.group != ALONE, graph.option_bounds[:-1])
        batched = float(can_batch.mean())
    elif len(graph.option_machine) == graph.task_count:
        return False
    if time_rules(graph):
        return batched < _MOSTLY_BATCHES
    return batched < _MANY_BATCHES and graph.task_count > _MOST_TASKS_FOR_BEAMS


def _uses_list_search(search: Search) -> bool:
    return search.lessens_tardiness and suits_the_list_search(search.shop)


def annealer_call(search: Search) -> Call | None:
    """Of a shop with staff or batches, where CP-SAT soon needs help."""
    shop = search.shop
    if shop.staffing or (shop.batching and _uses_list_search(search)):
        return anneal_call(shop)
    return batch_call(shop) if shop.batching else None


def is_ready(search: Search) -> bool:
    """Whether the search would run compiled without waiting for that."""
    if call := anneal_call(search.shop) if _uses_list_search(search) else annealer_call(search):
        return is_compiled([call])
    return is_compiled(
        move_calls(search.shop) if search.evaluator.has_dates else [walk_call(search.graph)]
    )


def improve(
    search: Search,
    paths: Paths,
    balance: Balance,
    between_generations: Callable[[Executor], None] = lambda _: None,
) -> None:
    """The callback may give the threads other work."""
    if search.running:
        with ThreadPoolExecutor(search.settings.workers) as pool:
            for _ in _generations(search, paths, balance, pool):
                between_generations(pool)


def _generations(search: Search, paths: Paths, balance: Balance, pool: Executor) -> Iterator[None]:
    if _uses_list_search(search):
        yield from _lessen_tardiness(search, paths, balance, pool)
        if search.lessens_tardiness or not search.running:
            return
    relaxation = balance()
    if not search.running:
        return
    if search.shop.staffing:
        yield from _shorten_with_staff(search, paths, relaxation, pool)
    elif search.shop.batching:
        yield from BatchStages(search, paths, relaxation).generations(pool)
    elif search.evaluator.has_dates:
        yield from Stages(search, paths, relaxation).generations(pool)
    else:
        yield from _shorten_by_tabu(search, paths, relaxation, pool)


def _lessen_tardiness(
    search: Search, paths: Paths, balance: Balance, pool: Executor
) -> Iterator[None]:
    compile_missing(search, [*list_calls(search.shop), *pricing_calls(search.shop, paths)])
    if not budget_for(search.graph, Phase(search).seconds):
        balance()
    seconds, generations = Phase(search).seconds, ListSearch(search).lessen_tardiness(pool)
    if not search.shop.staffing:  # the machines' prices start from the best schedule's queues
        yield from islice(generations, 1)
    bound = pool.submit(prove_tardiness, search, paths, seconds)
    if search.settings.generations is not None:  # the search must not depend on when it ends
        bound.result()
    if search.running and search.lessens_tardiness:
        yield from generations
    bound.result()


def _shorten_with_staff(
    search: Search, paths: Paths, relaxation: Relaxation, pool: Executor
) -> Iterator[None]:
    def without_staff(side: Search, own: Paths) -> Iterator[None]:
        return _generations(side, own, lazy_balance(side, own), pool)

    if search.graph.task_count > SMALL_PROBLEM and not search.evaluator.has_dates:
        yield from plan_without_people(search, paths, without_staff)
    yield from ListSearch(search).shorten(pool, relaxation.price)


def _shorten_by_tabu(
    search: Search, paths: Paths, relaxation: Relaxation, pool: Executor
) -> Iterator[None]:
    if search.graph.task_count > MOST_TASKS_TO_WALK_WHOLE and search.makespan_gap > _NARROW_GAP:
        open_with_beams(search, paths, relaxation, pool)
        for _ in Windows(search, relaxation, Phase(search)).generations(pool):
            if search.makespan_gap <= _NARROW_GAP:
                break
            yield
        else:
            return
    yield from Memetic(search, relaxation, Phase(search)).generations(pool)
