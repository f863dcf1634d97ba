"""Lagrangian relaxation of the resources' capacity, with subgradient steps.

Each resource has a price per cell. Each job is planned alone against the prices, and what is then
in more demand than there is of it gets dearer. The prices are estimates, and prove nothing.
Time is in mean durations, and prices are in mean weights.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Estimates, Floats, Indices, Ints
from fjsp_parallel.heuristics.priced_dispatch.grid import CLOSED, Grid
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import random_share
from fjsp_parallel.kernels.records import Records, record_type
from fjsp_parallel.scheduling.instance import option_numbers, predecessor_arcs, successor_arcs

# Options that hold one resource for about one length of time share a tariff.
TARIFF = record_type("resource", reals="length")
# The share of the grid over which demand bears on a price, and how much its own cell's adds.
_REACH, _OWN_SHARE = 0.035, 0.32
# Spare time counts this little where it is free already.
_IDLE_SHARE = 0.25
_MOMENTUM, _MOST_EXCESS, _MOST_DRIFT = 0.73, 3.0, 0.47


class RelaxedShop(NamedTuple):
    """The tariff that is numbered last is free."""

    tasks: Records
    arcs: Indices
    tariffs: Records
    tariff: Indices  # per kind of resource and option
    load: Estimates  # likewise
    usable: float  # the share of the capacity that counts
    queueing: float  # in cells, from one task to the next
    haste: float  # the cost of a cell, which makes early plans win ties


class Prices(NamedTuple):
    """The tables have a column per cell."""

    price: Floats  # per resource
    mean: Floats  # over the later rounds
    demand: Floats
    drift: Floats
    rate: Estimates  # per tariff, the mean price over its length
    # Per task, if it starts in the cell:
    cheapest: Estimates  # what its cheapest option pays
    onward: Estimates  # its tardiness, and what its successors cost
    value: Estimates  # the least sum of the two, there or later
    target: Floats  # per task, the mean of the cells that it starts in
    arrival: Floats
    rng: Ints


class Steps(NamedTuple):
    rounds: int
    first: float
    last: float


@kernel_of("priced dispatching")
def find_prices(relaxed: RelaxedShop, grid: Grid, prices: Prices, steps: Steps, halt: Ints) -> None:
    """Goes on from `price`. In the end the tables hold for the `mean` prices."""
    averaged = steps.rounds - steps.rounds // 2
    for round in range(steps.rounds + 1):
        is_last = round == steps.rounds or halt[0]
        _set_rates(relaxed, grid, prices.mean if is_last else prices.price, prices.rate)
        _value_tasks(relaxed, grid, prices)
        if is_last:
            return
        weight = (round >= steps.rounds - averaged) / averaged
        _count_demand(relaxed, grid, prices, weight)
        step = steps.first * (steps.last / steps.first) ** (round / steps.rounds)
        for resource in range(len(prices.price)):
            _adjust(relaxed, grid, prices, resource, step, weight)


@inline
def _set_rates(relaxed: RelaxedShop, grid: Grid, price: Floats, rate: Estimates) -> None:
    last = len(grid.start) - 1
    for number in range(len(relaxed.tariffs)):
        resource, length = relaxed.tariffs[number].resource, relaxed.tariffs[number].length
        work, stop, covered, paid = grid.work[resource], 0, 0.0, 0.0
        for cell in range(last):
            while stop < last and covered + work[stop] <= length:
                covered, paid = covered + work[stop], paid + work[stop] * price[resource, stop]
                stop += 1
            mean = (paid + (length - covered) * price[resource, stop]) / length
            rate[number, cell] = mean if grid.capacity[resource, cell] else CLOSED
            if stop > cell:
                covered, paid = covered - work[cell], paid - work[cell] * price[resource, cell]
            stop = max(stop, cell + 1)


@inline
def _value_tasks(relaxed: RelaxedShop, grid: Grid, prices: Prices) -> None:
    """A task with several predecessors passes an equal share of its value to each."""
    cells = len(grid.start)
    for task in range(len(relaxed.tasks) - 1, -1, -1):
        own, cheapest, onward = relaxed.tasks[task], prices.cheapest[task], prices.onward[task]
        passed_on, tardiness = grid.passed_on[task], grid.tardiness[task]
        for cell in range(cells):
            cheapest[cell] = np.inf
            onward[cell] = tardiness[cell] + np.float32(relaxed.haste) * passed_on[cell]
        for option in option_numbers(own):
            first, second = (
                prices.rate[relaxed.tariff[0, option]],
                prices.rate[relaxed.tariff[1, option]],
            )
            one, other = relaxed.load[0, option], relaxed.load[1, option]
            for cell in range(cells):
                cost = one * first[cell] + other * second[cell]
                cheapest[cell] = cost if cost < cheapest[cell] else cheapest[cell]
        for arc in successor_arcs(own):
            value = prices.value[relaxed.arcs[arc]]
            share = np.float32(1 / len(predecessor_arcs(relaxed.tasks[relaxed.arcs[arc]])))
            for cell in range(cells):
                position = passed_on[cell] + np.float32(relaxed.queueing)
                before = np.uint32(min(position, np.float32(cells - 2)))
                slope = value[before + np.uint32(1)] - value[before]
                onward[cell] += share * (value[before] + (position - np.float32(before)) * slope)
        least, value = np.float32(np.inf), prices.value[task]
        for cell in range(cells - 1, -1, -1):
            cost = start_cost(grid, prices, task, cell)
            least = value[cell] = cost if cost < least else least


@inline
def start_cost(grid: Grid, prices: Prices, task: int, cell: int) -> np.float32:
    """Of the rest of the task's job, if it starts in this cell."""
    cost: np.float32 = (
        prices.cheapest[task, cell] + prices.onward[task, cell] + grid.closed[task, cell]
    )
    return cost


@inline
def _count_demand(relaxed: RelaxedShop, grid: Grid, prices: Prices, weight: float) -> None:
    """Follows the cheapest plans. A position is rounded to a cell at random."""
    last = len(grid.start) - 1
    for task in range(len(relaxed.tasks)):
        own, value = relaxed.tasks[task], prices.value[task]
        cell = min(last, int(prices.arrival[task] + random_share(prices.rng)))
        while cell < last and value[cell] < start_cost(grid, prices, task, cell):
            cell += 1
        option, least = own.first_option, np.inf
        for number in option_numbers(own):
            cost = option_price(relaxed, prices, number, cell)
            if cost < least:
                option, least = number, cost
        for kind in range(len(relaxed.tariff)):
            _add_demand(relaxed, grid, prices, kind, option, cell)
        for arc in successor_arcs(own):
            later, position = relaxed.arcs[arc], grid.passed_on[task, cell] + relaxed.queueing
            prices.arrival[later] = max(prices.arrival[later], position)
        prices.arrival[task] = 0
        prices.target[task] += weight * cell


@inline
def option_price(relaxed: RelaxedShop, prices: Prices, option: int, cell: int) -> float:
    total = 0.0
    for kind in range(len(relaxed.tariff)):
        total += relaxed.load[kind, option] * prices.rate[relaxed.tariff[kind, option], cell]
    return total


@inline
def _add_demand(
    relaxed: RelaxedShop, grid: Grid, prices: Prices, kind: int, option: int, cell: int
) -> None:
    if relaxed.tariff[kind, option] == len(relaxed.tariffs):
        return
    tariff = relaxed.tariffs[relaxed.tariff[kind, option]]
    left, density = tariff.length, relaxed.load[kind, option] / tariff.length
    while left > 0 and cell < len(grid.start) - 1:
        taken = min(left, grid.work[tariff.resource, cell])
        prices.demand[tariff.resource, cell] += density * taken
        left, cell = left - taken, cell + 1


@inline
def _adjust(
    relaxed: RelaxedShop, grid: Grid, prices: Prices, resource: int, step: float, weight: float
) -> None:
    """A price follows the excess demand in its cell and, more, in those around it."""
    price, excess, drift = prices.price[resource], prices.demand[resource], prices.drift[resource]
    last, usual = len(price) - 1, 0.0
    for cell in range(last):
        usual = max(usual, grid.capacity[resource, cell])
    if not usual:
        return
    fading, before, after = 1 / (1 + _REACH * last), 0.0, 0.0
    for cell in range(last):
        own = (excess[cell] - relaxed.usable * grid.capacity[resource, cell]) / usual
        excess[cell] = own = own if own > 0 or price[cell] > 0 else _IDLE_SHARE * own
        before += fading * (own - before)
        drift[cell] = _MOMENTUM * drift[cell] + (1 - _MOMENTUM) * (
            _OWN_SHARE * min(own, _MOST_EXCESS) + before
        )
    for cell in range(last - 1, -1, -1):
        after += fading * (excess[cell] - after)
        drift[cell] += (1 - _MOMENTUM) * after
        price[cell] = max(0.0, price[cell] + step * min(drift[cell], _MOST_DRIFT))
        prices.mean[resource, cell] += weight * price[cell]
        excess[cell] = 0
