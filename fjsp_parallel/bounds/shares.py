"""A shop with batches as one without, in which each task takes only its share of a batch.

The shares of any batch fit into it one after the other. So every schedule is one of that shop
too, with no start earlier and no end later, and its bounds hold.
"""

from dataclasses import replace

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    ALONE,
    NEVER,
    BatchRules,
    Floats,
    Ints,
    Solution,
    TaskGraph,
    ints,
    least_per_task,
)


def in_shares(shop: ShopGraph, paths: Paths) -> tuple[ShopGraph, Paths]:
    """Heads and tails stay the true ones, as nothing passes a batch before its end."""
    if shop.batching is None:
        return shop, paths
    whole, batching, staffing = shop.graph, shop.batching, shop.staffing
    graph = whole._replace(option_duration=_shares(whole, batching))
    if staffing:  # a batch is attended for the longest of its members' times, as in an oven
        attended = whole._replace(option_duration=staffing.attended.clip(max=whole.option_duration))
        shares = _shares(attended, batching._replace(adds_up=np.zeros_like(batching.adds_up)))
        staffing = staffing._replace(attended=np.where(staffing.attended == NEVER, NEVER, shares))
    shortest = ints(least_per_task(graph, graph.option_duration))
    shared = replace(shop, graph=graph, batching=None, staffing=staffing)
    return shared, paths._replace(shortest=shortest)


def _shares(graph: TaskGraph, batching: BatchRules) -> Ints:
    """By size: of its whole time in an oven, and of the load alone in a nest."""
    options = np.flatnonzero(batching.group != ALONE)
    group, machine = batching.group[options], graph.option_machine[options]
    size, duration = batching.size[options].astype(object), graph.option_duration[options]
    total, unit = np.zeros(group.max() + 1, object), np.zeros(group.max() + 1, np.int64)
    np.add.at(total, group, size)
    np.gcd.at(unit, group, batching.size[options])
    capacity = batching.capacity[machine]
    fullest = np.minimum(capacity - capacity % unit[group].clip(1), total[group]).clip(1)
    shared = np.where(batching.adds_up[machine], batching.load[machine], duration)
    shares = graph.option_duration.copy()
    shares[options] = duration - shared + shared * size // fullest  # in Python's long integers
    return shares


def time_per_share(shares: TaskGraph, solution: Solution) -> Floats:
    """Per machine. Real batches are neither full nor even, so they take more than the shares."""
    machine, own = shares.option_machine[solution.option], shares.option_duration[solution.option]
    label, duration = solution.batches or (np.arange(len(own)), own)
    first = np.unique(label, return_index=True)[1]
    taken = np.bincount(machine[first], duration[first], shares.machine_count)
    ratio: Floats = (taken + 1) / (np.bincount(machine, own, shares.machine_count) + 1)
    return ratio


def grown(shares: TaskGraph, growth: Floats, alone: TaskGraph) -> TaskGraph:
    """A better guide to the loads, but one that proves nothing."""
    duration = shares.option_duration * growth[shares.option_machine]
    return shares._replace(option_duration=ints(np.minimum(duration, alone.option_duration)))
