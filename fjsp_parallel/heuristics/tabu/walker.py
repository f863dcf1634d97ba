"""Starts tabu walks, on a whole shop or between borders."""

import numpy as np
from numpy.random import Generator

from fjsp_parallel.graph.tasks import Ints, Solution, TaskGraph
from fjsp_parallel.heuristics.sequences.plan import Borders, Plan, new_plan
from fjsp_parallel.heuristics.tabu.memory import Memory, new_memory
from fjsp_parallel.heuristics.tabu.walk import tabu_walk
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng

Workspace = tuple[TaskGraph, Plan, Memory, Solution]


def new_workspace(
    graph: TaskGraph, borders: Borders | None, charges: Ints, tenure: float, random: Generator
) -> Workspace:
    """The first arguments of `tabu_walk`. The caller sets the plan's order and options."""
    best = Solution(*np.zeros((2, graph.task_count), np.int64))
    return (
        graph,
        new_plan(graph, borders),
        new_memory(graph, charges, tenure, new_rng(random)),
        best,
    )


def walk_call(graph: TaskGraph) -> Call:
    workspace = new_workspace(graph, None, graph.option_duration, 0.0, np.random.default_rng(0))
    return tabu_walk, (*workspace, 0, 0, np.zeros(1, np.int64))
