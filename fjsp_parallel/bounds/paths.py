"""Heads and tails along the arcs alone, as if no task ever waited for a machine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints, ints, least_per_task, waits
from fjsp_parallel.scheduling.batching import alone
from fjsp_parallel.scheduling.instance import instance_of, listed_instance
from fjsp_parallel.scheduling.timing import TIMING_FIELDS, earliest_timing


class Paths(NamedTuple):
    head: Ints  # no task starts earlier
    end: Ints  # ... or ends earlier
    tail: Ints  # at least this much follows its end
    shortest: Ints  # its least duration


def longest_paths(shop: ShopGraph) -> Paths:
    graph = shop.graph
    shortest, wait = least_per_task(graph, graph.option_duration).tolist(), waits(graph)
    earliest_end = graph.rules and _EmptyShop(shop).earliest_end
    release = graph.rules.release.tolist() if graph.rules else [0] * graph.task_count
    head: list[int] = []
    end: list[int] = []
    for task, predecessors in enumerate(shop.predecessors):
        ready = release[task]
        for earlier in predecessors:
            ready = max(ready, end[earlier] + wait[earlier])
        head.append(ready)
        end.append(earliest_end(task, ready) if earliest_end else ready + shortest[task])
    tail = longest_tails(shop, shortest, [0] * graph.task_count)
    return Paths(ints(head), ints(end), tail, ints(shortest))


class _EmptyShop:
    """Of a task's options that would take the same time there, one is timed."""

    def __init__(self, shop: ShopGraph) -> None:
        instance, self.instance = instance_of(shop), listed_instance(shop)
        options = instance.options
        opens = np.maximum(
            instance.machines["opens"][options["machine"]],
            instance.unit_opens[options["first_unit"]],
        )
        keys = np.stack([opens, *(options[name] for name in TIMING_FIELDS), options["task"]])
        order = np.lexsort(keys)
        kept = order[np.diff(keys[:, order], prepend=-1).any(axis=0)]
        self.choices = list(zip(kept.tolist(), opens[kept].tolist(), strict=True))
        self.bounds = options["task"][kept].searchsorted(range(len(instance.tasks) + 1)).tolist()

    def earliest_end(self, task: int, ready: int) -> int:
        """With no setup."""
        instance, end = self.instance, NEVER
        for number, opens in self.choices[self.bounds[task] : self.bounds[task + 1]]:
            option, start = instance.options[number], max(ready, opens)
            if start + option.duration < end:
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
