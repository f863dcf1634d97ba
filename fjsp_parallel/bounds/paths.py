"""Heads and tails along the arcs alone, as if no task ever waited for a machine."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph, overlapping
from fjsp_parallel.graph.tasks import NEVER, Ints, Stock, ints, least_per_task, waits
from fjsp_parallel.scheduling.batching import alone, can_batch
from fjsp_parallel.scheduling.flow import first_lot_done
from fjsp_parallel.scheduling.instance import instance_of, listed_instance, option_numbers
from fjsp_parallel.scheduling.timing import TIMING_FIELDS, earliest_timing, ready_to_leave


class Paths(NamedTuple):
    head: Ints  # no task starts earlier
    end: Ints  # ... or ends earlier
    tail: Ints  # at least this much follows its end
    shortest: Ints  # its least duration


def longest_paths(shop: ShopGraph) -> Paths:
    if shop.flow:
        return _with_flow(shop)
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


def _with_flow(shop: ShopGraph) -> Paths:
    """Each time is the least over the options, so they may come from different ones."""
    assert shop.flow is not None
    instance, wait, supplied = listed_instance(shop), waits(shop.graph), _supplied(shop.flow.stock)
    head, end, passed_on = list[int](), list[int](), list[int]()
    for task, earlier in enumerate(shop.predecessors):
        own, timings = instance.tasks[task], []
        ready = max(own.release, supplied[task], *(passed_on[other] for other in earlier))
        arrived = max([instance.flow.tasks[task].arrived, *(end[t] + wait[t] for t in earlier)])
        for option in (instance.options[number] for number in option_numbers(own)):
            opens = instance.machines[option.machine].opens, instance.unit_opens[option.first_unit]
            start, left = max(ready, *opens), instance.equipment.needs[option.need].last_lot
            if can_batch(option):  # a longer batch may start sooner
                timing = earliest_timing(instance, option, start, option)
                timings.append((ready, max(timing.end, arrived), max(timing.end, arrived)))
                continue
            if arrived > start:
                start = max(start, ready_to_leave(instance, option, option, left, arrived))
            timing = earliest_timing(instance, option, start, option)
            timings.append((start, timing.end, first_lot_done(instance, option, timing)))
        first, last, lot = map(min, zip(*timings, strict=True))
        head.append(first)
        end.append(last)
        passed_on.append(lot + wait[task])
    shortest = least_per_task(shop.graph, shop.graph.option_duration).tolist()
    return Paths(
        ints(head), ints(end), longest_tails(shop, shortest, [0] * len(end)), ints(shortest)
    )


def _supplied(stock: Stock) -> list[int]:
    """Per task, when receipts could cover it alone, of the materials that nothing makes."""
    made = {material for own in stock.makes for material in own}
    totals = [list(accumulate(amount for _, amount in own)) for own in stock.receipts]

    def covered(material: int, amount: int) -> int:
        place = bisect_left(totals[material], amount)
        return stock.receipts[material][place][0] if place < len(totals[material]) else 0

    return [
        max((covered(*use) for use in own.items() if use[0] not in made), default=0)
        for own in stock.uses
    ]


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
    if shop.flow:
        return _tails_with_lots(shop, duration, tail)
    for task in reversed(range(len(tail))):
        through = tail[task] + duration[task]
        for earlier in shop.predecessors[task]:
            if through + wait[earlier] > tail[earlier]:
                tail[earlier] = through + wait[earlier]
    return ints(tail)


def _tails_with_lots(shop: ShopGraph, duration: Sequence[int], tail: list[int]) -> Ints:
    """After an overlapping task, only the last lot of the next is sure to be left."""
    assert shop.flow is not None
    overlaps, wait = overlapping(shop).tolist(), waits(shop.graph)
    last_lot = least_per_task(shop.graph, shop.flow.last_lot).tolist()
    for task in reversed(range(len(tail))):
        for earlier in shop.predecessors[task]:
            left = min(last_lot[task], duration[task]) if overlaps[earlier] else duration[task]
            tail[earlier] = max(tail[earlier], wait[earlier] + left + tail[task])
    return ints(tail)
