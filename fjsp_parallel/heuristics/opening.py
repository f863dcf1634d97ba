"""How a run begins: a valid schedule and the cheap bounds, then better ones of both."""

from fjsp_parallel.bounds.loads import idle_times, machine_set_bound, one_machine_bound
from fjsp_parallel.bounds.paths import Paths, longest_paths
from fjsp_parallel.bounds.relaxation import Relaxation, relax
from fjsp_parallel.bounds.shares import in_shares
from fjsp_parallel.bounds.shifts import relax_with_calendars
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, has_setups, paused_machines
from fjsp_parallel.heuristics.dispatch import first_come, urgencies
from fjsp_parallel.heuristics.machine_queues import most_urgent
from fjsp_parallel.heuristics.pins import keeping_pins, without_pins
from fjsp_parallel.search.state import Search

# The share of the time limit after which the relaxation settles for the prices it has.
_RELAXATION_SHARE = 0.4


def first_draft(shop: ShopGraph, paths: Paths, for_tardiness: bool = False) -> Solution:
    """It may miss pins."""
    return first_come(without_pins(shop), urgencies(shop, paths.shortest, for_tardiness))


def first_schedule(shop: ShopGraph, paths: Paths, for_tardiness: bool = False) -> Solution:
    return keeping_pins(shop, first_draft(shop, paths, for_tardiness))


def prove_cheap_bounds(search: Search) -> Paths:
    paths = longest_paths(search.shop)
    search.prove(makespan=int((paths.end + paths.tail).max()))
    search.prove(*search.measure.cost(paths.end))
    shop, shared = in_shares(search.shop, paths)
    for bound in (one_machine_bound, machine_set_bound):
        search.prove(makespan=bound(shop.graph, shared))
    return paths


def balance_and_dispatch(search: Search, paths: Paths) -> Relaxation:
    """Proves the assignment bound, and dispatches with the loads that it balanced."""
    shop, graph = search.shop, in_shares(search.shop, paths)[0].graph
    by_the_clock = search.settings.generations is None

    def go_on() -> bool:
        is_late = by_the_clock and search.watch.share_used() > _RELAXATION_SHARE
        return search.running and not is_late

    if paused_machines(graph):
        relaxation = relax_with_calendars(graph, paths, search.bound.makespan, shop.horizon, go_on)
    else:
        relaxation = relax(graph, idle_times(graph, paths, search.bound.makespan), go_on)
    search.prove(makespan=relaxation.bound)
    duration = search.graph.option_duration[relaxation.option]
    urgency = urgencies(shop, duration, search.for_tardiness)
    for setup_weight in (16, 64, 4) if has_setups(graph) else (0,):
        for feed in (True, False):
            if search.running:
                solution = most_urgent(search, urgency, relaxation.option, feed, setup_weight)
                search.offer(keeping_pins(shop, solution))
    return relaxation
