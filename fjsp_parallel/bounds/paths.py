"""Heads and tails along the arcs alone, as if no task ever waited for a machine."""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints, ints, least_per_task, waits
from fjsp_parallel.scheduling.batching import alone
from fjsp_parallel.scheduling.instance import Instance, listed_instance
from fjsp_parallel.scheduling.timing import earliest_timing, timing_key


class Paths(NamedTuple):
    head: Ints  # no task starts earlier
    end: Ints  # ... or ends earlier
    tail: Ints  # at least this much follows its end
    shortest: Ints  # its least duration


def longest_paths(shop: ShopGraph) -> Paths:
    graph = shop.graph
    shortest, wait = least_per_task(graph, graph.option_duration).tolist(), waits(graph)
    instance = graph.rules and listed_instance(shop)
    head: list[int] = []
    end: list[int] = []
    for task, predecessors in enumerate(shop.predecessors):
        ready = instance.tasks[task].release if instance else 0
        for earlier in predecessors:
            ready = max(ready, end[earlier] + wait[earlier])
        head.append(ready)
        end.append(_earliest_end(instance, task, ready) if instance else ready + shortest[task])
    tail = longest_tails(shop, shortest, [0] * graph.task_count)
    return Paths(ints(head), ints(end), tail, ints(shortest))


def _earliest_end(instance: Instance, task: int, ready: int) -> int:
    """In an empty shop, with no setup. Of options that would take the same time, one is timed."""
    own, end, timed = instance.tasks[task], NEVER, set()
    for option in instance.options[own.first_option : own.stop_option]:
        opens = instance.machines[option.machine].opens
        start = max(ready, opens, instance.unit_opens[option.first_unit])
        if start + option.duration < end and (kind := timing_key(option, start)) not in timed:
            timed.add(kind)
            end = min(end, earliest_timing(instance, option, start, alone(option)).end)
    return end


def longest_tails(shop: ShopGraph, duration: Sequence[int], least: Sequence[int]) -> Ints:
    """For each task the longest chain after it, where a chain may also end in `least`."""
    tail, wait = list(least), waits(shop.graph)
    for task in reversed(range(len(tail))):
        through = tail[task] + duration[task]
        for earlier in shop.predecessors[task]:
            if through + wait[earlier] > tail[earlier]:
                tail[earlier] = through + wait[earlier]
    return ints(tail)
