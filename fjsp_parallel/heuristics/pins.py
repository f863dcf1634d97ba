"""Pins are the one rule that list scheduling can miss. Here it is helped to keep them."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from fjsp_parallel.bounds.paths import longest_tails
from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.tasks import (
    NEVER,
    Solution,
    ints,
    least_per_task,
    options_of,
    overrun_of,
    running_order,
    time_rules,
)
from fjsp_parallel.heuristics.fixed_batches import FixedBatches, duration_on
from fjsp_parallel.heuristics.gap_filling import GapFiller
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.timetable import Timetable, in_order
from fjsp_parallel.search.budget import Spend, uncounted

# Each further try gives a head start to what came too late for its pin.
_MOST_TRIES, _TASKS_TO_BOOK = 30, 30_000


@once_per_shop
def without_pins(shop: ShopGraph) -> ShopGraph:
    """For drafts. A pin is a mere release there, so a miss does not spoil all that follows."""
    rules = shop.graph.rules
    if not (shop.at_risk and rules and rules.time):
        return shop
    time = rules.time._replace(pin=np.full_like(rules.time.pin, NEVER))
    return replace(shop, graph=shop.graph._replace(rules=rules._replace(time=time)))


def keeping_pins(shop: ShopGraph, draft: Solution, spend: Spend = uncounted) -> Solution:
    """The draft if it keeps the pins, or else a like solution that is laid around them.

    The pins are booked first, then whatever they wait for, then the rest in the draft's order.
    """
    if not shop.at_risk:
        return draft
    graph, head_start = shop.graph, dict.fromkeys(pinned_tasks(shop), 0)
    start, tasks = starts_of(graph, draft), shop.tasks
    is_kept = (shop.scale.time(start[task]) == tasks[task].pinned_start for task in head_start)
    if all(is_kept) and draft.end.max() < overrun_of(graph):
        return draft
    if shop.batching and (batches := _batches_around_pins(shop, draft)):
        fixed = FixedBatches(shop, batches)
        gathered = in_order(without_pins(fixed.shop), *fixed.order_and_options(draft))
        return fixed.spread(keeping_pins(fixed.shop, gathered, spend))
    for _ in range(max(1, min(_MOST_TRIES, _TASKS_TO_BOOK // graph.task_count))):
        filler = GapFiller(shop)
        misses = filler.book_pins(head_start, urgent_tasks(shop, head_start))
        kept = None if misses else filler.completed(draft)
        spend(filler.seconds)
        if kept is not None:
            return kept
        for task, by in misses.items():
            head_start[task] += by
    return in_order(shop, running_order(graph, draft).tolist(), draft.option)


def _batches_around_pins(shop: ShopGraph, draft: Solution) -> list[list[int]]:
    """Tasks with one pin share a batch if they can. The draft's batches stay if no pin waits."""
    table, pinned = Timetable(shop, draft.option.tolist()), pinned_tasks(shop)
    batches: list[list[int]] = []
    for _, tasks in groupby(pinned, lambda task: shop.tasks[task].pinned_start):
        first = len(batches)
        for task in tasks:
            stations = list(map(shop.station, options_of(shop.graph, task)))
            for batch in batches[first:]:
                if any(duration_on(shop, table, [*batch, task], s) is not None for s in stations):
                    batch.append(task)
                    break
            else:
                batches.append([task])
    urgent = set(urgent_tasks(shop, {}))
    batches += [[task for task in own if task not in urgent] for own in draft.together()]
    return [batch for batch in batches if len(batch) > 1]


def pinned_tasks(shop: ShopGraph) -> list[int]:
    return [task for task in shop.at_risk if shop.tasks[task].pinned_start is not None]


def urgent_tasks(shop: ShopGraph, head_start: Mapping[int, int]) -> list[int]:
    return list(latest_starts(shop, head_start))


def latest_starts(shop: ShopGraph, head_start: Mapping[int, int]) -> dict[int, int]:
    """Of these pinned tasks and all that they wait for, less a head start, the earliest first."""
    graph, time = shop.graph, time_rules(shop.graph)
    assert time is not None
    shortest = least_per_task(graph, graph.option_duration)
    latest_end = least_per_task(graph, time.pin) + shortest
    latest_end[list(head_start)] -= ints(list(head_start.values()))
    latest_start = -longest_tails(shop, shortest.tolist(), (-latest_end).tolist()) - shortest
    order = np.argsort(latest_start, kind="stable")
    order = order[latest_start[order] < NEVER // 2]
    return dict(zip(order.tolist(), latest_start[order].tolist(), strict=True))
