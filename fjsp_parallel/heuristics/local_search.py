"""Picks the heuristic engines for a shop, and runs them one after another."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph, has_links
from fjsp_parallel.graph.tasks import ALONE, time_rules
from fjsp_parallel.heuristics.annealing.cooling import anneal_call
from fjsp_parallel.heuristics.batches.cooling import batch_call
from fjsp_parallel.heuristics.batches.stages import BatchStages
from fjsp_parallel.heuristics.following import can_follow_a_plan, plan_without_people
from fjsp_parallel.heuristics.justification.project import is_project
from fjsp_parallel.heuristics.justification.search import justification_call, justify
from fjsp_parallel.heuristics.list_search import ListSearch, list_calls
from fjsp_parallel.heuristics.makespan import makespan_calls, shorten
from fjsp_parallel.heuristics.memetic.search import breed
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.heuristics.pins import share_held_by_pins
from fjsp_parallel.heuristics.priced_dispatch.starts import start_size
from fjsp_parallel.heuristics.sequence_annealing.annealer import sequence_annealing_call
from fjsp_parallel.heuristics.tabu.breeder import TabuBreeder
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tardiness.priced_beams import beam_calls
from fjsp_parallel.heuristics.tardiness.pricing import pricing_calls, proving_tardiness
from fjsp_parallel.heuristics.tardiness.stages import lessen_tardiness
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import SMALL_PROBLEM, compile_missing
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# The other engines win from this share of tasks that can be batched: under rules of time, and else.
_MOSTLY_BATCHES, _MANY_BATCHES = 0.5, 0.2
# Up to this size a beam is wide enough to win on a shop that works round the clock.
_MOST_TASKS_FOR_BEAMS = 500
# From this share of tasks that pins wait for, the other engines find few moves that miss none.
_MANY_HELD = 0.05

Balance = Callable[[], Relaxation]


def lazy_balance(search: Search, paths: Paths) -> Balance:
    """It takes seconds on a large shop, and priced dispatching does without it."""
    return cache(partial(balance_and_dispatch, search, paths))


# Justification books whole chains of longest waits, and the annealing then uses their slack.
_SHARE_FOR_CHAINS = 0.25


def suits_the_list_search(shop: ShopGraph) -> bool:
    """For the tardiness. The beams and the annealing of batches keep the shops that they win on."""
    graph, batched = shop.graph, 0.0
    if shop.staffing or share_held_by_pins(shop) >= _MANY_HELD:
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
    is_suited = search.evaluator.counts_late or suits_the_list_search(search.shop)
    return search.lessens_tardiness and is_suited


def uses_justification(search: Search) -> bool:
    return not search.evaluator.has_dates and is_project(search.shop)


def engine_calls(search: Search, paths: Paths) -> list[Call]:
    """The kernels that `search_locally` is sure to need. Any other is compiled when it is."""
    shop, walk = search.shop, walk_call(search.graph)
    if _uses_list_search(search):
        return [*list_calls(shop), *pricing_calls(shop, paths)]
    if uses_justification(search):
        return [justification_call(shop)]
    if shop.staffing:
        return [anneal_call(shop)]
    if shop.batching:
        return [
            batch_call(shop),
            *(beam_calls(shop, paths) if search.lessens_tardiness else [walk]),
        ]
    if search.lessens_tardiness:
        return [walk, sequence_annealing_call(shop), *beam_calls(shop, paths)]
    return [walk] if search.evaluator.has_dates else makespan_calls(search)


def search_locally(search: Search, paths: Paths, balance: Balance, pool: Workers) -> Iterator[None]:
    """It pauses after each round, in which the threads may be given other work."""
    if _uses_list_search(search):
        yield from _lessen_tardiness(search, paths, balance, pool)
        if search.lessens_tardiness or not search.running:
            return
    relaxation = balance()
    if not search.running:
        return
    compile_missing(search, engine_calls(search, paths))
    if uses_justification(search) and not has_links(search.shop):
        yield from justify(search, pool, Phase(search))
    elif uses_justification(search):
        yield from justify(search, pool, Phase(search, _SHARE_FOR_CHAINS))
        yield from _shorten_with_staff(search, paths, relaxation, pool) if search.running else ()
    elif search.shop.staffing:
        yield from _shorten_with_staff(search, paths, relaxation, pool)
    elif search.shop.batching:
        yield from BatchStages(search, paths, relaxation).generations(pool)
    elif search.evaluator.has_dates:
        if search.lessens_tardiness:
            yield from lessen_tardiness(search, paths, pool)
        if search.running:
            yield from breed(TabuBreeder(search, relaxation, Phase(search)), pool)
    else:
        yield from shorten(search, paths, relaxation, pool)


def _lessen_tardiness(
    search: Search, paths: Paths, balance: Balance, pool: Workers
) -> Iterator[None]:
    compile_missing(search, engine_calls(search, paths))
    if not start_size(search.graph, search.budget.remaining()):
        balance()
    generations = ListSearch(search).lessen_tardiness(pool)
    if not search.shop.staffing:  # the machines' prices start from the best schedule's queues
        yield from islice(generations, 1)
    if not search.interprets:
        pool.start(partial(proving_tardiness, paths))
    if search.running and search.lessens_tardiness:
        yield from generations


def _shorten_with_staff(
    search: Search, paths: Paths, relaxation: Relaxation, pool: Workers
) -> Iterator[None]:
    def without_staff(side: Search, own: Paths) -> Iterator[None]:
        return search_locally(side, own, lazy_balance(side, own), pool)

    is_large = search.graph.task_count > SMALL_PROBLEM
    if is_large and not search.evaluator.has_dates and can_follow_a_plan(search.shop):
        yield from plan_without_people(search, paths, without_staff)
    yield from ListSearch(search).shorten(pool, relaxation.price)
