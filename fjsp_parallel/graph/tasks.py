"""The problem as solvers see it: a task graph of flat arrays, in whole ticks.

A parallel operation is one task, and a job precedence is one arc. Tasks are numbered so that
every arc leads to a higher number. An array named `x_bounds` cuts `x` into one run per owner.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
# Unsigned, which spares compiled code the test for a negative index.
Indices = NDArray[np.uint32]

NEVER = 2**62


class Rules(NamedTuple):
    """Release times, downtime and setups. `kernels.timing` is what interprets them.

    The setup arrays have an entry per option, then one per machine for its opening state.
    """

    release: Ints
    machine_opens: Ints
    downtime_bounds: Ints
    downtime_start: Ints
    downtime_end: Ints
    setup_row: Indices
    setup_column: Indices
    setup_table: Ints


class DueDates(NamedTuple):
    """For each job that can be late: its last task, its due date and its weight."""

    task: Indices
    due: Ints
    weight: Ints


class TaskGraph(NamedTuple):
    task_count: int
    machine_count: int
    option_bounds: Indices
    option_machine: Indices
    option_duration: Ints
    predecessor_bounds: Indices
    predecessors: Indices
    successor_bounds: Indices
    successors: Indices
    # None for a plain shop, for which Numba then compiles the rules away.
    rules: Rules | None


class Solution(NamedTuple):
    """For each task, the option it runs with and its start."""

    option: Ints
    start: Ints


def indices(values: Sequence[int] | NDArray[np.integer]) -> Indices:
    return np.array(values, dtype=np.uint32)


def ints(values: Sequence[int] | NDArray[np.number]) -> Ints:
    return np.array(values, dtype=np.int64)


def flatten(runs: Sequence[Sequence[int]]) -> tuple[Indices, Indices]:
    """Lists of indices as their bounds and their values."""
    bounds = np.cumsum([0, *map(len, runs)])
    return indices(bounds), indices(list(chain.from_iterable(runs)))


def unflatten(bounds: NDArray[np.integer], values: NDArray[np.integer]) -> list[list[int]]:
    cuts, listed = bounds.tolist(), values.tolist()
    return [listed[cuts[owner] : cuts[owner + 1]] for owner in range(len(cuts) - 1)]


def options_of(graph: TaskGraph, task: int) -> range:
    return range(graph.option_bounds[task], graph.option_bounds[task + 1])


def task_of_option(graph: TaskGraph) -> Ints:
    return np.repeat(np.arange(graph.task_count), np.diff(ints(graph.option_bounds)))


def least_per_task(graph: TaskGraph, per_option: NDArray[np.number]) -> NDArray[np.number]:
    least: NDArray[np.number] = np.minimum.reduceat(per_option, ints(graph.option_bounds[:-1]))
    return least


def cheapest_options(graph: TaskGraph, cost: NDArray[np.number]) -> Ints:
    is_cheapest = cost == least_per_task(graph, cost)[task_of_option(graph)]
    return ints(least_per_task(graph, np.where(is_cheapest, np.arange(len(cost)), NEVER)))


def ends_of(graph: TaskGraph, solution: Solution) -> Ints:
    return solution.start + graph.option_duration[solution.option]


def running_order(graph: TaskGraph, solution: Solution) -> Ints:
    """The tasks by time. The sort is stable, so tasks of no duration keep to their arcs."""
    return np.lexsort((ends_of(graph, solution), solution.start))


def has_setups(graph: TaskGraph) -> bool:
    return graph.rules is not None and bool(graph.rules.setup_table.any())


def has_downtime(graph: TaskGraph) -> bool:
    return graph.rules is not None and len(graph.rules.downtime_start) > 0
