"""Finds prices for the resources' time, which prove a bound and guide the beam search."""

from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.shares import in_shares
from fjsp_parallel.bounds.time_prices.grid import Grid, fill_ends, new_grid, relaxed_instance
from fjsp_parallel.bounds.time_prices.queues import queue_prices
from fjsp_parallel.bounds.time_prices.values import (
    Charges,
    Values,
    new_charges,
    new_values,
    plan_alone,
    proven_tardiness,
)
from fjsp_parallel.graph.shop_graph import ShopGraph, overlapping
from fjsp_parallel.graph.tasks import NEVER, Floats, TaskGraph
from fjsp_parallel.heuristics.beam.guides import Guide, priced_guide
from fjsp_parallel.heuristics.opening import BACKLOG_SECONDS, prove_backlog
from fjsp_parallel.heuristics.pinned_part import dates_with_pins
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.state import HaltedError, Search
from fjsp_parallel.search.workers import Step

# Prices are found on a rough grid, and then used on a fine one. Entries are options times cells.
_ROUGH_ENTRIES, _FINE_ENTRIES = 120_000, 1_500_000
_LEAST_CELLS, _MOST_CELLS, _MOST_SPLIT = 32, 400, 8
# A proof loses half a cell at each task, so its grid is this many times as fine again.
_FINER_FOR_PROOF = 3
_ENTRIES_PER_SECOND = 90_000_000
# Rounds are sized by that speed, but take this many times as long on either grid.
_COST, _FINE_COST = 2.0, 3.5
_LEAST_ROUNDS, _MOST_ROUNDS = 20, 1000
# The bound's share of a run. A large shop may take this many times as long, for the least rounds.
_BOUND_SHARE, STRETCH = 0.04, 4
# The grid covers this many makespans of the best schedule so far.
_HORIZON = 1.25
# In mean weights per tick.
_HASTE = 1e-4
# A first schedule has longer queues than a good one.
_FIRST_PRICE_SHARE = 0.5
_LATE_JOB_SHARE = 0.3  # of the grid, at which the steps of the prices suit a late job's charge
_MOMENTUM, _AVERAGED_SHARE = 0.8, 0.1
# A cell's price also follows the demand in this share of the grid on either side.
_REACH = 0.02


class Outlook(NamedTuple):
    """Real schedules leave gaps and cannot time a job exactly, so prices guide better blurred."""

    usable: float  # the share of the machines' time that counts as there
    blur: float  # prices are averaged over this share of the grid on either side
    stride: float  # the first step of a price, in weights per busy machine


_EXACT = Outlook(usable=1.0, blur=0.0, stride=0.05)
_LAST_STRIDE = 0.002
# The bound is the best over these blurs and scales, which damp what the prices have of noise.
_DAMPINGS = ((0.02, 0.35), (0.01, 0.7), (0.0, 1.0))
_HOPELESS = 0.9  # it is concave in the scale, so none is tried after one this far below the best


def pricing_calls(shop: ShopGraph, paths: Paths) -> list[Call]:
    """The grid holds all that the rules decide, so one compiled code serves every shop."""
    graph, instance = shop.graph, instance_of(shop)
    grid = new_grid(shop, instance, 0, 1, 1)
    charges, values = new_charges(graph, shop.due_dates), new_values(graph, grid)
    return [
        (fill_ends, (instance, paths.head, grid)),
        (plan_alone, (graph._replace(rules=None), charges, grid, values, 0.0)),
    ]


def proving_tardiness(paths: Paths, search: Search) -> Iterator[Step]:
    """By the people's load, which is quick, and then by prices."""
    rounds = bound_rounds(search.graph, search.budget.remaining())
    if search.shop.staffing:
        yield Step(partial(prove_backlog, search, paths), BACKLOG_SECONDS)
    if rounds:
        refining = _FINE_COST * _split(search.graph, _FINER_FOR_PROOF) * (1 + len(_DAMPINGS))
        yield Step(
            lambda: search.prove_cost(Pricing(search, paths, _FINER_FOR_PROOF).least_cost(rounds)),
            (_COST * rounds + refining) * _seconds_per_round(search.graph),
        )


def bound_rounds(graph: TaskGraph, seconds: float) -> int:
    """In a run of these seconds. It is 0 where even the least would take too long."""
    share = _BOUND_SHARE * seconds
    is_affordable = _nominal_rounds(graph, STRETCH * share) >= _LEAST_ROUNDS
    return rounds_in(graph, share) if is_affordable else 0


def rounds_in(graph: TaskGraph, seconds: float) -> int:
    return max(_LEAST_ROUNDS, _nominal_rounds(graph, seconds))


def _nominal_rounds(graph: TaskGraph, seconds: float) -> int:
    return int(min(_MOST_ROUNDS, seconds / _seconds_per_round(graph)))


def _seconds_per_round(graph: TaskGraph) -> float:
    return len(graph.option_machine) * _rough_cells(graph) / _ENTRIES_PER_SECOND


def _rough_cells(graph: TaskGraph) -> int:
    return min(_MOST_CELLS, max(_LEAST_CELLS, _ROUGH_ENTRIES // len(graph.option_machine)))


def _split(graph: TaskGraph, finer: int) -> int:
    """The fine cells in a rough one."""
    affordable = finer * _FINE_ENTRIES // len(graph.option_machine) // _rough_cells(graph)
    return min(finer * _MOST_SPLIT, max(1, affordable))


class Pricing:
    """It reads pins as release times. The guides also take them for due dates."""

    def __init__(self, search: Search, paths: Paths, finer: int = 1) -> None:
        self.search, self.dates = search, search.shop.due_dates
        self.graph = graph = in_shares(search.shop, paths)[0].graph
        self.unpriced = int(
            self.dates.weight @ (paths.end[self.dates.task] - self.dates.due).clip(0)
        )
        self.arcs, self.haste = graph._replace(rules=None), _HASTE * self.dates.weight.mean()
        fill, self.plan_alone = (
            load_kernel(search, kernel, *arguments)
            for kernel, arguments in pricing_calls(search.shop, paths)
        )
        horizon = _HORIZON * max(1, min(search.cost.makespan, search.shop.horizon))
        cells, split = _rough_cells(graph), _split(graph, finer)
        step = ceil(horizon / cells / split)
        self.split = ceil(horizon / cells / step)
        cells = max(2, ceil(horizon / self.split / step))
        instance = relaxed_instance(search.shop, graph)
        grid_of = partial(new_grid, search.shop, instance, int(paths.head.min()))
        self.rough: Grid = grid_of(step * self.split, cells)
        self.fine: Grid = grid_of(step, cells * self.split)
        for grid in (self.rough, self.fine):
            fill(instance, paths.head, grid)
        self.first_price = _FIRST_PRICE_SHARE * queue_prices(search.shop, search.best, self.rough)
        search.spend(_FINE_COST * self.split * _seconds_per_round(graph))

    def bound(self, rounds: int) -> int:
        """On the tardiness."""
        charges = new_charges(self.graph, self.dates)
        return self.search.shop.past_tardiness + self._proven(charges, rounds, self.unpriced)

    def least_cost(self, rounds: int) -> Cost:
        """A bound on the objective. A late job is charged as if it were a fixed time late."""
        evaluator = self.search.evaluator
        if not evaluator.counts_late:
            return Cost(0, self.bound(rounds), 0)
        charges = new_charges(self.graph, self.dates._replace(weight=evaluator.late_weight))
        ticks = ceil(_LATE_JOB_SHARE * self.rough.step * self.rough.work.shape[1])
        proven = self._proven(charges._replace(weight=charges.weight * ticks, longest=1), rounds, 0)
        return Cost(evaluator.past.late - (-proven // ticks), 0, 0)

    def _proven(self, charges: Charges, rounds: int, least: int) -> int:
        charges.wait[overlapping(self.search.shop)] = -NEVER
        price = self._prices(charges, _EXACT, rounds)
        for blur, scale in _DAMPINGS:
            values = self._refined(scale * _blurred(price, blur), charges, 0.0)
            if (proven := proven_tardiness(self.graph, self.fine, values)) < _HOPELESS * least:
                break
            least = max(least, proven)
        return least

    def guide(self, outlook: Outlook, rounds: int, factor: Floats | float = 1.0) -> Guide:
        """With the weights multiplied by the factor."""
        dates = dates_with_pins(self.search.shop)
        charges = new_charges(self.graph, dates)
        charges = charges._replace(weight=charges.weight * factor)
        price = _blurred(self._prices(charges, outlook, rounds), outlook.blur)
        return priced_guide(
            self.fine, self._refined(price, charges, self.haste), charges, self.haste
        )

    def _prices(self, charges: Charges, outlook: Outlook, rounds: int) -> Floats:
        """Subgradient steps: time that is in more demand than there is of it gets dearer."""
        grid, values = self.rough, new_values(self.graph, self.rough)
        level = float(self.dates.weight.sum()) * _busiest_share(grid, self.graph.machine_count)
        price, averaged = values.price[:, :-1], ceil(_AVERAGED_SHARE * rounds)
        price[:] = self.first_price
        usual = np.maximum(grid.step, grid.capacity.max(axis=1, keepdims=True))
        drift, total = np.zeros((2, *price.shape))
        for number, stride in enumerate(np.geomspace(outlook.stride, _LAST_STRIDE, rounds)):
            if not self.search.running:
                raise HaltedError
            self.plan_alone(self.arcs, charges, grid, values, self.haste)
            self.search.spend(_COST * _seconds_per_round(self.graph))
            excess = (values.demand - outlook.usable * grid.capacity)[:, :-1] / usual
            drift += (1 - _MOMENTUM) * (excess + _blurred(excess, _REACH) - drift)
            np.maximum(price + level * stride * drift, 0, out=price)
            if number >= rounds - averaged:
                total += price
        mean: Floats = total / averaged
        return mean

    def _refined(self, price: Floats, charges: Charges, haste: float) -> Values:
        values = new_values(self.graph, self.fine)
        values.price[:, :-1] = price.repeat(self.split, axis=1)
        self.plan_alone(self.arcs, charges, self.fine, values, haste)
        self.search.spend(_FINE_COST * self.split * _seconds_per_round(self.graph))
        return values


def _busiest_share(grid: Grid, machines: int) -> Floats:
    """A row per resource: the share of its kind's load that the busiest of them has."""
    load = np.bincount(grid.resource[0], grid.length[0] + 1)
    share = np.full((len(grid.work), 1), load.max() / load.sum())
    if len(grid.length) > 1:
        load = np.bincount(grid.resource[1], grid.length[1])
        share[machines:] = load.max() / max(1, load.sum())
    return share


def _blurred(table: Floats, share: float) -> Floats:
    """The mean of each cell and those within this share of the row. No sign changes."""
    reach = int(share * table.shape[1])
    total, span = np.pad(table, ((0, 0), (reach + 1, reach)), "edge").cumsum(axis=1), 2 * reach + 1
    mean: Floats = (total[:, span:] - total[:, :-span]) / span
    return mean
