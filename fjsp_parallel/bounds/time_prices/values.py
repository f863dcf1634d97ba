"""What it costs to finish from each task and time on, in tardiness and the resources' priced time.

A task with several predecessors passes an equal share of its value to each. It starts after them
all and values only rise with time, so the shares never add up to more than the truth.
"""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.time_prices.grid import NO_START, Grid
from fjsp_parallel.graph.tasks import (
    NEVER,
    DueDates,
    Floats,
    Indices,
    Ints,
    TaskGraph,
    indices,
    ints,
    waits,
)
from fjsp_parallel.kernels.compiler import inline, kernel_of

# Of the largest sum, a share that is far more than floats can have lost.
_ROUNDING = 1e-9


class Charges(NamedTuple):
    """What a task's end costs. Several jobs can end in one task."""

    bounds: Indices
    due: Ints
    weight: Floats
    wait: Ints  # per task; -NEVER where what follows may start as soon as it has
    longest: int = NEVER  # lateness beyond this costs no more


def new_charges(graph: TaskGraph, dates: DueDates) -> Charges:
    order = np.argsort(dates.task, kind="stable")
    bounds = np.searchsorted(dates.task[order], np.arange(graph.task_count + 1))
    weight = dates.weight[order].astype(float)
    return Charges(indices(bounds), dates.due[order], weight, ints(waits(graph)))


class Values(NamedTuple):
    """Each table has the columns of the grid."""

    price: Floats  # per resource, of a tick of work
    spent: Floats  # per resource, the price of all its work until then
    option: Floats  # the cost from here on, if the task is ready then and takes this option
    task: Floats  # ... or its best
    onward: Floats  # one row, for the successors of the task at hand
    demand: Floats  # per resource, the work that jobs planned alone put into the cell
    arrived: Floats  # per task, the share of it that is ready then in those plans


def new_values(graph: TaskGraph, grid: Grid) -> Values:
    price, spent, demand = np.zeros((3, *grid.work.shape))
    option, columns = np.zeros(grid.end.shape), grid.work.shape[1]
    task, arrived = (np.zeros((graph.task_count, columns)) for _ in range(2))
    return Values(price, spent, option, task, np.zeros((1, columns)), demand, arrived)


def proven_tardiness(graph: TaskGraph, grid: Grid, values: Values) -> int:
    """From values that were found without haste."""
    jobs = values.task[np.diff(graph.predecessor_bounds) == 0, 0].sum()
    margin = _ROUNDING * (jobs + values.spent[:, -1].sum())
    return max(0, ceil(float(jobs - (values.price * grid.capacity).sum() - margin)))


@inline
def tardiness_at(charges: Charges, task: int, end: int) -> float:
    total = 0.0
    for date in range(charges.bounds[task], charges.bounds[task + 1]):
        total += float(charges.weight[date]) * min(max(0, end - charges.due[date]), charges.longest)
    return total


@inline
def predecessor_count(graph: TaskGraph, task: int) -> int:
    return int(graph.predecessor_bounds[task + 1]) - int(graph.predecessor_bounds[task])


@inline
def between_cells(table: Floats, row: int, place: float) -> float:
    """On a straight line, which goes on beyond the grid."""
    cell = np.uint32(min(place, table.shape[1] - 2))
    return float(table[row, cell] + (place - cell) * (table[row, cell + 1] - table[row, cell]))


@kernel_of("the tardiness bound")
def plan_alone(
    graph: TaskGraph, charges: Charges, grid: Grid, values: Values, haste: float
) -> None:
    """Fills the values and the demand from the prices.

    `haste` is a small charge on every task's end, which makes early plans win ties. With it the
    values are estimates. Without it, whatever a cell leaves open is taken at its cheapest.
    """
    for resource in range(len(grid.work)):
        for cell in range(grid.work.shape[1] - 1):
            length = grid.work[resource, cell + 1] - grid.work[resource, cell]
            cost = values.price[resource, cell] * length
            values.spent[resource, cell + 1] = values.spent[resource, cell] + cost
    for task in range(graph.task_count - 1, -1, -1):
        _gather_successors(graph, values, task)
        for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
            _price_option(grid, values, option, not haste)
            _value_option(charges, grid, values, task, option, haste)
    _count_demand(graph, charges, grid, values)


def _gather_successors(graph: TaskGraph, values: Values, task: int) -> None:
    for cell in range(values.task.shape[1]):
        values.onward[0, cell], values.task[task, cell] = 0.0, inf
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        later = graph.successors[arc]
        share = 1 / predecessor_count(graph, later)
        for cell in range(values.task.shape[1]):
            values.onward[0, cell] += share * values.task[later, cell]


def _price_option(grid: Grid, values: Values, option: int, is_exact: bool) -> None:
    """Writes what it pays for its resources if it starts in each cell."""
    last = grid.work.shape[1] - 1
    for cell in range(last + 1):
        values.option[option, cell] = 0.0
    for kind in range(len(grid.length)):
        resource, length, end_cell = grid.resource[kind, option], grid.length[kind, option], last
        for cell in range(last if length else -1, -1, -1):
            if grid.end[option, cell] == NO_START:
                continue
            done = grid.work[resource, cell] + length
            while grid.work[resource, end_cell] > done:
                end_cell -= 1
            cost = _spent_by(grid, values, resource, end_cell, done) - values.spent[resource, cell]
            if is_exact:
                cost = min(cost, _cheapest_later(grid, values, resource, cell, end_cell, length))
            values.option[option, cell] += cost


def _value_option(
    charges: Charges, grid: Grid, values: Values, task: int, option: int, haste: float
) -> None:
    least, last, per_tick = inf, grid.work.shape[1] - 1, 1 / grid.step
    for cell in range(last, -1, -1):
        end = grid.end[option, cell]
        if end != NO_START:
            cost, free = (
                values.option[option, cell],
                max(end + charges.wait[task], cell * grid.step),
            )
            if haste:
                cost += haste * end + between_cells(values.onward, 0, free * per_tick)
            else:
                cost += values.onward[0, min(free // grid.step, last)]
            least = min(least, cost + tardiness_at(charges, task, end))
        values.option[option, cell] = least
        values.task[task, cell] = min(values.task[task, cell], least)


@inline
def _spent_by(grid: Grid, values: Values, resource: int, cell: int, work: int) -> float:
    rest = work - grid.work[resource, cell]
    return float(values.spent[resource, cell] + values.price[resource, cell] * rest)


@inline
def _cheapest_later(
    grid: Grid, values: Values, resource: int, cell: int, end_cell: int, length: int
) -> float:
    """Of the other starts in the cell. The price only bends where the end enters another cell."""
    last, least = grid.work.shape[1] - 1, inf
    if cell == last or grid.work[resource, cell] == grid.work[resource, cell + 1]:
        return least
    latest = grid.work[resource, cell + 1] - 1 + length
    while True:
        done = min(grid.work[resource, end_cell + 1], latest) if end_cell < last else latest
        before = _spent_by(grid, values, resource, cell, done - length)
        least = min(least, _spent_by(grid, values, resource, end_cell, done) - before)
        if done == latest:
            return least
        end_cell += 1


def _count_demand(graph: TaskGraph, charges: Charges, grid: Grid, values: Values) -> None:
    """Follows the cheapest plans. Each predecessor brings its share of a task at its own time."""
    last = grid.work.shape[1] - 1
    for resource in range(len(grid.work)):
        for cell in range(last + 1):
            values.demand[resource, cell] = 0.0
    for task in range(graph.task_count):
        if predecessor_count(graph, task) == 0:
            values.arrived[task, 0] = 1.0
        for cell in range(last + 1):
            if values.arrived[task, cell] > 0:
                _start_share(graph, charges, grid, values, task, cell)


def _start_share(
    graph: TaskGraph, charges: Charges, grid: Grid, values: Values, task: int, cell: int
) -> None:
    last, option = grid.work.shape[1] - 1, np.int64(graph.option_bounds[task])
    share, values.arrived[task, cell] = values.arrived[task, cell], 0.0
    while values.option[option, cell] > values.task[task, cell]:
        option += 1
    while cell < last and values.option[option, cell + 1] == values.option[option, cell]:
        cell += 1
    free = min((grid.end[option, cell] + charges.wait[task] + grid.step // 2) // grid.step, last)
    free = max(free, cell)
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        later = graph.successors[arc]
        values.arrived[later, free] += share / predecessor_count(graph, later)
    for kind in range(len(grid.length)):
        resource, left, reached = grid.resource[kind, option], grid.length[kind, option], cell
        while left > 0 and reached < last:
            taken = min(left, grid.work[resource, reached + 1] - grid.work[resource, reached])
            values.demand[resource, reached] += share * taken
            left, reached = left - taken, reached + 1
