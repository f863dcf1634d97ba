"""Lets the makespan search break a tie in tardiness.

No job may end later than it is due or than it ends now. To a walk that aims at some makespan,
such a deadline is a tail: the time from the deadline to the aim.
"""

import numpy as np

from fjsp_parallel.graph.tasks import Solution, TaskGraph, indices
from fjsp_parallel.heuristics.sequences.plan import Borders, open_borders
from fjsp_parallel.scheduling.objective import CostEvaluator


def deadline_borders(
    graph: TaskGraph, evaluator: CostEvaluator, solution: Solution
) -> Borders | None:
    """A plan that is shorter than the solution even with these tails is no tardier than it."""
    if not evaluator.has_dates:
        return None
    borders, aim = open_borders(graph), solution.end.max() - 1
    np.maximum.at(borders.tail, evaluator.dates.task, aim - evaluator.deadlines(solution.end))
    return borders._replace(exits=indices(np.flatnonzero(borders.tail)))
