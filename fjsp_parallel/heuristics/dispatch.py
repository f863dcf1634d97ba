"""List scheduling, in plain Python so that a first schedule never waits for the compiler."""

from heapq import heapify, heappop, heappush

import numpy as np

from fjsp_parallel.bounds.paths import longest_tails
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import DueDates, Ints, Solution
from fjsp_parallel.scheduling.objective import NO_DATES
from fjsp_parallel.scheduling.timetable import Timetable


def urgencies(shop: ShopGraph, duration: Ints, dates: DueDates = NO_DATES) -> Ints:
    """The longest remaining path, or with due dates the latest start, negated. High goes first."""
    least = np.zeros(len(duration), np.int64)
    if len(dates.task):
        least -= 2 * shop.horizon
        np.maximum.at(least, dates.task, -dates.due)
    return longest_tails(shop, duration.tolist(), least.tolist()) + duration


def first_come(shop: ShopGraph, urgency: Ints) -> Solution:
    """Takes tasks as they become ready, each to the machine where it does best."""
    table, rank = Timetable(shop), (-urgency).tolist()
    ready = [(table.ready[task], rank[task], task) for task in table.sources()]
    heapify(ready)
    while ready:
        task = heappop(ready)[2]
        for later in table.place(task, table.quickest_option(task)):
            heappush(ready, (table.ready[later], rank[later], later))
    return table.solution()
