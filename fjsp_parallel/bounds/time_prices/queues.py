"""First prices, read off the queues of a schedule."""

import numpy as np

from fjsp_parallel.bounds.time_prices.grid import Grid
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Floats, Solution, ints, unpaused_starts


def queue_prices(shop: ShopGraph, solution: Solution, grid: Grid) -> Floats:
    """A tick of a machine costs the weight of the late jobs that are still to queue for it.

    A job's weight is shared among its tasks by how long each waits.
    """
    graph, dates, start = shop.graph, shop.due_dates, unpaused_starts(shop.graph, solution)
    late = np.bincount(
        dates.task, dates.weight * (solution.end[dates.task] > dates.due), len(start)
    )
    tasks = ints([task for own in shop.job_tasks for task in own])
    last = ints([own[-1] for own in shop.job_tasks for _ in own])
    ready = np.zeros(len(start), np.int64)
    np.maximum.at(ready, graph.successors, solution.end.repeat(np.diff(graph.successor_bounds)))
    waited = (start - ready).clip(0)[tasks] + 1.0
    share = late[last] * waited / np.bincount(last, waited)[last]
    cells = grid.work.shape[1] - 1
    leaving = np.zeros((len(grid.work), cells))
    machine = graph.option_machine[solution.option[tasks]]
    np.add.at(leaving, (machine, (start[tasks] // grid.step).clip(max=cells - 1)), share)
    return leaving[:, ::-1].cumsum(axis=1)[:, ::-1]
