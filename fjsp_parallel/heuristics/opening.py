"""How a run begins: a valid schedule and the cheap bounds, then better ones of both."""

from dataclasses import replace
from functools import partial

import numpy as np

from fjsp_parallel.bounds.backlog import backlog_bound
from fjsp_parallel.bounds.equipment import equipment_bound
from fjsp_parallel.bounds.loads import machine_set_bound, one_machine_bound
from fjsp_parallel.bounds.paths import Paths, longest_paths
from fjsp_parallel.bounds.relaxation import Relaxation, Resources, relax
from fjsp_parallel.bounds.shares import grown, in_shares, time_per_share
from fjsp_parallel.bounds.shifts import relax_with_calendars
from fjsp_parallel.graph.building import pegged
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import DueDates, Ints, Solution, has_setups
from fjsp_parallel.heuristics.dispatch import first_come, urgencies
from fjsp_parallel.heuristics.fitting import around_pins, can_fit_drafts
from fjsp_parallel.heuristics.machine_queues import DispatchRule, most_urgent
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.scheduling.objective import NO_DATES, Cost
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.budget import Spend, uncounted
from fjsp_parallel.search.state import Search

# The share of the budget after which the relaxation settles for the prices it has.
_RELAXATION_SHARE = 0.4
_REBALANCINGS, _DAMPING = 3, 0.5
_SECONDS_PER_STEP, _SECONDS_PER_OPTION = 1.7e-4, 3e-8  # of the relaxation
BACKLOG_SECONDS = 0.05


def first_draft(shop: ShopGraph, paths: Paths, dates: DueDates = NO_DATES) -> Solution:
    """It may miss pins."""
    shop = pegged(without_pins(shop))
    return first_come(shop, urgencies(shop, paths.shortest, dates))


def first_schedule(
    shop: ShopGraph, paths: Paths, dates: DueDates = NO_DATES, spend: Spend = uncounted
) -> Solution:
    return around_pins(shop, first_draft(shop, paths, dates), spend)


def prove_cheap_bounds(search: Search) -> Paths:
    paths = longest_paths(search.shop)
    search.prove(makespan=int((paths.end + paths.tail).max()))
    search.prove_cost(search.evaluator.cost(paths.end))
    shop, shared = in_shares(search.shop, paths)
    for bound in (one_machine_bound, machine_set_bound):
        search.prove(makespan=bound(shop.graph, shared))
    search.prove(makespan=equipment_bound(search.shop, paths))
    search.spend(seconds_to_dispatch(shop) / 2)
    return paths


def prove_backlog(search: Search, paths: Paths) -> None:
    if search.shop.staffing and search.lessens_tardiness:
        shares = in_shares(search.shop, paths)[0]
        assert shares.staffing
        until = min(search.cost.makespan, shares.horizon)
        search.prove(backlog_bound(shares, shares.staffing, paths, until))
        search.spend(BACKLOG_SECONDS)


def balance_and_dispatch(search: Search, paths: Paths) -> Relaxation:
    """Proves the assignment bound, and dispatches with the loads that it balanced."""
    shares = in_shares(search.shop, paths)[0]
    relaxation = balanced(search, shares, paths)
    search.prove(makespan=relaxation.bound)
    prove_backlog(search, paths)
    weights = (16, 64, 4) if has_setups(search.graph) else (0,)
    rules = [DispatchRule(feed, weight) for weight in weights for feed in (True, False)]
    dispatch = partial(_dispatched, search, relaxation.option, _urgencies(search, relaxation))
    is_worth_it = can_fit_drafts(search.shop)
    tried = [(*dispatch(rule), rule) for rule in rules if search.running and is_worth_it]
    if search.shop.batching and tried:
        cost, solution, rule = min(tried, key=lambda trial: trial[0])
        if (trial := dispatch(rule._replace(alike=True)))[0] < cost:
            solution, rule = trial[1], rule._replace(alike=True)
        return _rebalanced(search, shares, paths, relaxation, solution, rule)
    return relaxation


def _has_time(search: Search) -> bool:
    return search.running and search.budget.share_used() <= _RELAXATION_SHARE


def balanced(search: Search, shop: ShopGraph, paths: Paths) -> Relaxation:
    def go_on() -> bool:
        search.spend(_SECONDS_PER_STEP + _SECONDS_PER_OPTION * len(shop.graph.option_machine))
        return _has_time(search)

    least, resources = search.bound.makespan, Resources(shop.graph, shop.staffing)
    if shop.staff.hours:
        return relax_with_calendars(resources, paths, least, search.shop.horizon, go_on)
    return relax(resources, resources.idle(paths, least), go_on)


def _urgencies(search: Search, relaxation: Relaxation) -> Ints:
    duration = search.graph.option_duration[relaxation.option]
    return urgencies(pegged(search.shop), duration, search.evaluator.dates)


def _dispatched(
    search: Search, option: Ints, urgency: Ints, rule: DispatchRule
) -> tuple[Cost, Solution]:
    solution = around_pins(search.shop, most_urgent(search, urgency, option, rule), search.spend)
    return search.offer(solution), solution


def _rebalanced(
    search: Search,
    shares: ShopGraph,
    paths: Paths,
    relaxation: Relaxation,
    solution: Solution,
    rule: DispatchRule,
) -> Relaxation:
    """Real batches are neither full nor even, so each machine's shares grow by what it lost."""
    growth = np.ones(search.graph.machine_count)
    for number in range(_REBALANCINGS):
        if not _has_time(search):
            break
        growth += (time_per_share(shares.graph, solution) - growth) * (_DAMPING if number else 1)
        graph = grown(shares.graph, growth, search.graph)
        relaxation = balanced(search, replace(shares, graph=graph), paths)
        solution = _dispatched(search, relaxation.option, _urgencies(search, relaxation), rule)[1]
    return relaxation
