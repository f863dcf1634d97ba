"""Lets the makespan search break a tie in tardiness.

No job may end later than it is due or than it ends now. To a walk that aims at some makespan,
such a deadline is a tail: the time from the deadline to the aim.
"""

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, indices
from fjsp_parallel.heuristics.sequences.plan import Borders, open_borders


def deadline_borders(shop: ShopGraph, solution: Solution) -> Borders:
    """A plan that is shorter than the solution even with these tails is no tardier than it."""
    dates, borders, aim = shop.due_dates, open_borders(shop.graph), solution.end.max() - 1
    np.maximum.at(borders.tail, dates.task, aim - np.maximum(dates.due, solution.end[dates.task]))
    return borders._replace(exits=indices(np.flatnonzero(borders.tail)))
