"""Heads and tails along the arcs alone, as if no task ever waited for a machine."""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Ints, ints, least_per_task, waits
from fjsp_parallel.kernels.timing import earliest_end, listed_rules, opening_time, release_time


class Paths(NamedTuple):
    head: Ints  # no task starts earlier
    end: Ints  # ... or ends earlier
    tail: Ints  # at least this much follows its end
    shortest: Ints  # its least duration


def longest_paths(shop: ShopGraph) -> Paths:
    graph = shop.graph
    shortest = least_per_task(graph, graph.option_duration).tolist()
    rules = listed_rules(graph)
    bounds, machine, duration = (
        a.tolist() for a in (graph.option_bounds, graph.option_machine, graph.option_duration)
    )
    wait = waits(graph)
    head: list[int] = []
    end: list[int] = []
    for task, predecessors in enumerate(shop.predecessors):
        ready = max(
            [release_time(rules, task), *(end[earlier] + wait[earlier] for earlier in predecessors)]
        )
        head.append(ready)
        if rules is None:
            end.append(ready + shortest[task])
        else:
            end.append(
                min(
                    earliest_end(
                        rules,
                        o,
                        machine[o],
                        max(ready, opening_time(rules, machine[o])),
                        duration[o],
                    )
                    for o in range(bounds[task], bounds[task + 1])
                )
            )
    tail = longest_tails(shop, shortest, [0] * graph.task_count)
    return Paths(ints(head), ints(end), tail, ints(shortest))


def longest_tails(shop: ShopGraph, duration: Sequence[int], least: Sequence[int]) -> Ints:
    """For each task the longest chain after it, where a chain may also end in `least`."""
    tail, wait = list(least), waits(shop.graph)
    for task in reversed(range(len(tail))):
        through = tail[task] + duration[task]
        for earlier in shop.predecessors[task]:
            if through + wait[earlier] > tail[earlier]:
                tail[earlier] = through + wait[earlier]
    return ints(tail)
