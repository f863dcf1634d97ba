"""Compiles and loads a method's code ahead of a run whose time is to be measured."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Literal, get_args

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.generating.shops import generate
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import time_rules
from fjsp_parallel.heuristics.batches.cooling import batch_call
from fjsp_parallel.heuristics.calm.calming import calm_call
from fjsp_parallel.heuristics.list_search import list_calls
from fjsp_parallel.heuristics.rpega.generation import evolve
from fjsp_parallel.heuristics.rpega.run import genetic_arguments
from fjsp_parallel.heuristics.tardiness.cooling import reorder_call
from fjsp_parallel.heuristics.tardiness.priced_beams import beam_calls
from fjsp_parallel.heuristics.tardiness.stages import move_calls
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.models.availability import why_no_ortools
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.search.loading import compile_missing
from fjsp_parallel.search.settings import GeneticSettings, Settings, usable_cores
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.solve import solve

# The list search has one compiled code for all. The older engines have one for each of these.
RuleSet = Literal["none", "shop", "time", "batches", "batches and time", "staff"]


def rule_set(shop: ShopGraph) -> RuleSet:
    if shop.staffing:
        return "staff"
    if shop.batching:
        return "batches and time" if time_rules(shop.graph) else "batches"
    return "time" if time_rules(shop.graph) else "shop" if shop.graph.rules else "none"


@cache
def warm_up(method: str, objective: Objective = "makespan", rules: RuleSet = "none") -> None:
    if method == "auto" or METHODS[method].needs_ortools:
        why_no_ortools()
    if METHODS[method].counts_generations:
        few = GeneticSettings(2)
        for shop in (_sample(rules), _sample(rules, for_list_search=True)):
            solve(shop, method, objective=objective, generations=0, workers=1, genetic=few)


def compile_all(rule_sets: Iterable[RuleSet] = get_args(RuleSet)) -> None:
    settings = Settings("tardiness", workers=usable_cores())
    searches = [Search(build_shop(_sample(rules)), settings) for rules in rule_sets]
    calls = [call for search in searches for call in _calls(search)]
    work = partial(compile_missing, searches[0], calls)
    if supervise(searches[0], work, can_leave=lambda: False):
        raise KeyboardInterrupt


def _calls(search: Search) -> list[Call]:
    shop, genetic = search.shop, (*genetic_arguments(search, "rpega"), 0, search.halt)
    if shop.staffing:
        return [*list_calls(shop), calm_call(shop), (evolve, genetic)]
    if shop.batching:  # the other kernels are those of simpler shops
        return [batch_call(shop)]
    beams = beam_calls(shop, longest_paths(shop))
    return [*move_calls(shop), *beams, (evolve, genetic), reorder_call(shop)]


def _sample(rules: RuleSet, for_list_search: bool = False) -> Problem:
    """It is too large to count as small, which would go without compiling."""
    return generate(
        jobs=40 if for_list_search else 20,
        flexibility=1 + for_list_search,
        releases=rules == "shop",
        shifts="time" in rules,
        batching=("batches" in rules) * (1 if for_list_search else 10),
        staff=4 * (rules == "staff"),
        due_dates=True,
    )
