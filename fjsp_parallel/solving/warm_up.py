"""Compiles and loads a method's code ahead of a run whose time is to be measured."""

from dataclasses import replace
from functools import partial
from typing import Literal, get_args

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.generating.shops import generate
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.tasks import time_rules
from fjsp_parallel.heuristics.annealing.cooling import anneal_call
from fjsp_parallel.heuristics.batches.cooling import batch_call
from fjsp_parallel.heuristics.ejection.ejector import ejection_calls
from fjsp_parallel.heuristics.forward_backward.cooling import passes_call
from fjsp_parallel.heuristics.job_orders.cooling import reorder_call
from fjsp_parallel.heuristics.justification.search import justification_call
from fjsp_parallel.heuristics.local_search import engine_calls
from fjsp_parallel.heuristics.priced_dispatch.dispatcher import dispatch_calls
from fjsp_parallel.heuristics.rpega.generation import breed_child, evolve
from fjsp_parallel.heuristics.rpega.run import genetic_arguments
from fjsp_parallel.heuristics.sequence_annealing.annealer import sequence_annealing_call
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tardiness.priced_beams import beam_calls
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.models.availability import why_no_ortools
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.scheduling.simulation import simulation_call
from fjsp_parallel.search.loading import compile_missing
from fjsp_parallel.search.settings import Settings, usable_cores
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.methods import METHODS

# The list search has one compiled code for all. The older engines have one for each of these.
RuleSet = Literal["none", "shop", "time", "batches", "batches and time", "staff", "crews"]


def warm_up(problem: Problem, method: str, settings: Settings) -> None:
    """The clock stands for the compiler anyway, but not while code is loaded."""
    if method == "auto" or METHODS[method].needs_ortools:
        why_no_ortools()
    if not METHODS[method].counts_generations:
        return
    search = Search(build_shop(problem), replace(settings, time_limit=None))
    if not search.graph.task_count:
        return
    is_genetic = METHODS[method].from_scratch
    calls = (
        [_genetic_call(search)] if is_genetic else engine_calls(search, longest_paths(search.shop))
    )
    if settings.genetic.has_own_operators:
        shop, population, _, scratch = calls[0][1][:4]
        calls.append((breed_child, (shop, population, scratch, 0, 0, 0, 0)))
    _compile(search, calls)
    for kernel, arguments in calls:
        kernel.load(arguments)


def compile_all() -> None:
    settings = Settings("tardiness", workers=usable_cores())
    searches = [Search(build_shop(_sample(rules)), settings) for rules in get_args(RuleSet)]
    calls = [call for search in searches for call in _calls(search)]
    _compile(searches[0], [*calls, simulation_call(instance_of(searches[0].shop).availability)])


def _compile(search: Search, calls: list[Call]) -> None:
    if supervise(search, partial(compile_missing, search, calls), can_leave=lambda: False):
        raise KeyboardInterrupt


def _genetic_call(search: Search) -> Call:
    return evolve, (*genetic_arguments(search, "rpega"), 0, search.halt, None)


def _calls(search: Search) -> list[Call]:
    shop = search.shop
    if shop.equipment:
        return [justification_call(shop)]
    if shop.staffing:
        return [
            anneal_call(shop),
            *dispatch_calls(shop),
            *ejection_calls(shop),
            _genetic_call(search),
        ]
    if shop.batching:  # the other kernels are those of simpler shops
        return [batch_call(shop)]
    moves = [walk_call(shop.graph), sequence_annealing_call(shop), reorder_call(shop)]
    if time_rules(shop.graph) is None:
        moves.append(passes_call(shop.graph))
    return [*moves, *beam_calls(shop, longest_paths(shop)), _genetic_call(search)]


def _sample(rules: RuleSet) -> Problem:
    return generate(
        releases=rules == "shop",
        shifts="time" in rules,
        batching=10 * ("batches" in rules),
        staff=4 * (rules == "staff"),
        crews=rules == "crews",
        flexibility=1 if rules == "crews" else 2,
        due_dates=True,
    )
