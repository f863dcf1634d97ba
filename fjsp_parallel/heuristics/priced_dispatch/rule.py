"""The dispatching rule: what the prices say of each task and option, and how much that counts."""

from math import exp, log
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Estimates, Floats
from fjsp_parallel.heuristics.priced_dispatch.grid import CLOSED, Grid
from fjsp_parallel.heuristics.priced_dispatch.relaxation import (
    Prices,
    RelaxedShop,
    option_price,
    start_cost,
)
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.records import Record

# The cost of a delay is averaged over about this many mean durations ahead.
_FORESIGHT = 1.4
# A task's delay costs at least this share of the mean weight, and counts as at most this many.
_LEAST_URGENCY, _MOST_URGENCY = 0.016, 50.0
_SHORTEST, _DEAREST = 0.05, 4.0


class Weights(NamedTuple):
    """The first four make a task's priority, in mean durations. The lowest goes first."""

    urgency: float
    regret: float
    length: float
    earliness: float  # before the time at which the relaxation starts it
    setup: float  # beyond the machine time that it loses
    slowness: float  # of an option, against its task's quickest
    price: float  # of an option, against its task's cheapest
    patience: float  # the share of its priority for which a task lets others go first
    batch_wait: float  # how long a batch waits for a member, in mean durations
    lookahead: float  # how long before it arrives a task joins the queues, likewise


class Rule(NamedTuple):
    relaxed: RelaxedShop
    grid: Grid
    prices: Prices
    cell_work: float  # a cell's working time
    shortest: Floats  # per task, its least duration
    forbearance: Floats  # per task, what its priority is multiplied by
    # Per task and cell:
    urgency: Estimates  # falls with the logarithm of what a delay costs
    regret: Estimates  # what starting there costs more than starting later, per cost of running


@kernel_of("priced dispatching")
def derive_priorities(rule: Rule) -> None:
    grid, prices, last = rule.grid, rule.prices, len(rule.grid.start) - 1
    fading = exp(-rule.cell_work / _FORESIGHT)
    cell_length = (grid.start[last] - grid.start[0]) / last / grid.unit
    for task in range(len(rule.shortest)):
        onward, passed_on = prices.onward[task], grid.passed_on[task]
        cost = delay = regret = 0.0
        for cell in range(last - 1, -1, -1):
            cost = fading * cost + max(0.0, onward[cell + 1] - onward[cell])
            delay = fading * delay + max(0.01, passed_on[cell + 1] - passed_on[cell])
            rate = min(cost / delay / cell_length + _LEAST_URGENCY, _MOST_URGENCY)
            rule.urgency[task, cell] = log(_MOST_URGENCY / rate)
            extra = start_cost(grid, prices, task, cell) - prices.value[task, cell]
            if extra < 1e-7 * CLOSED:
                regret = extra / (prices.cheapest[task, cell] + rule.shortest[task])
            rule.regret[task, cell] = regret
        rule.urgency[task, last] = rule.urgency[task, last - 1]


@inline
def priority_of(rule: Rule, weights: Weights, task: int, cell: int) -> float:
    """In ticks."""
    priority = (
        weights.urgency * rule.urgency[task, cell]
        + weights.regret * rule.regret[task, cell]
        + weights.length * log(1 + rule.shortest[task] / _SHORTEST)
        + weights.earliness * rule.cell_work * max(0.0, rule.prices.target[task] - cell)
    )
    return float(priority * rule.grid.unit * rule.forbearance[task])


@inline
def penalty_of(
    rule: Rule, weights: Weights, option: Record, number: int, cell: int, start: int
) -> float:
    """In ticks, for an option that starts then, which is in this cell or later."""
    while cell + 1 < len(rule.grid.start) and rule.grid.start[cell + 1] <= start:
        cell += 1
    shortest, cheapest = rule.shortest[option.task], rule.prices.cheapest[option.task, cell]
    dearer = (option_price(rule.relaxed, rule.prices, number, cell) - cheapest) / (
        cheapest + shortest
    )
    slower = max(0.0, option.duration - shortest * rule.grid.unit)
    priced = min(_DEAREST, max(0.0, dearer)) * shortest * rule.grid.unit
    return float(weights.slowness * slower + weights.price * priced)
