"""Starts tabu walks, on a whole shop or between borders."""

import numpy as np
from numpy.random import Generator

from fjsp_parallel.graph.tasks import Ints, Solution, TaskGraph
from fjsp_parallel.heuristics.sequences.plan import Borders, Plan, new_plan, seconds_per_timing
from fjsp_parallel.heuristics.tabu.memory import SCORED, STEP, TIMED, TRACED, Memory, new_memory
from fjsp_parallel.heuristics.tabu.walk import tabu_walk
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.state import Search

Workspace = tuple[TaskGraph, Plan, Memory, Solution]
# Work, in timings: to lay out a task, to trace one on the critical path, and to score a move.
_PER_TASK, _PER_TRACED, _PER_SCORED = 12, 5, 10
# A walk's timing is cheaper than others, but twice as dear once so many tasks outgrow the caches.
_TIMING_SHARE, _UNCACHED_TASKS = 0.8, 10_000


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


class Walker:
    """Runs the walk within a search, and counts its work."""

    def __init__(self, search: Search) -> None:
        self.search, graph = search, search.graph
        self._walk = load_kernel(search, tabu_walk, *walk_call(graph)[1])
        self._seconds = _TIMING_SHARE * seconds_per_timing(graph) / search.speed(1)

    def walk(self, workspace: Workspace, steps: int, goal: int = 0) -> None:
        graph, state, search = workspace[0], workspace[2].state, self.search
        before = state.copy()
        self._walk(*workspace, steps, goal, search.halt)
        done = (state - before).tolist()
        timings = done[TIMED] + _PER_TRACED * done[TRACED] + _PER_SCORED * done[SCORED]
        search.count(done[STEP])
        seconds = self._seconds * (1 + min(1, graph.task_count / _UNCACHED_TASKS))
        search.spend((timings + _PER_TASK * graph.task_count) * seconds)
