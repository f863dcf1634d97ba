"""Makes first schedules: finds prices, and tunes the rule's weights by simulation."""

from collections.abc import Callable
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_parallel.graph.building import pegged
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, DueDates, Floats, Ints, indices, ints, least_per_task
from fjsp_parallel.heuristics.priced_dispatch.grid import LatenessRates, cut_into_cells, time_tasks
from fjsp_parallel.heuristics.priced_dispatch.relaxation import (
    TARIFF,
    Prices,
    RelaxedShop,
    Steps,
    find_prices,
)
from fjsp_parallel.heuristics.priced_dispatch.rule import Rule, Weights, derive_priorities
from fjsp_parallel.heuristics.priced_dispatch.simulation import new_simulation, simulate
from fjsp_parallel.kernels.compiler import Call, Kernel
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.kernels.records import Records, records
from fjsp_parallel.scheduling.activity_list import empty_list
from fjsp_parallel.scheduling.demands import NO_RESOURCE, count_open_time, demands_of
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.scheduling.objective import NO_DATES, by_task

# The first and last step of a price, in the weights that one busy machine has to serve.
_FIRST_STEP, _LAST_STEP = 0.55, 0.015
FIRST_WEIGHTS = Weights(0.1, 2.1, 0.09, 0.03, 0.15, 0.28, 0.7, 0.13, 0.42, 1.4)
# The evolution strategy draws so many weights at a time, and goes on from the mean of the best.
_OFFSPRING, _PARENTS = 12, 4
_FIRST_SPREAD, _LAST_SPREAD = 0.5, 0.2
_FOLLOWING = 0.3  # of its priority is left to a task with a longest wait before it
_LATE_JOB_RATES = 60.0, 0.01  # for being late at all, and for each mean duration of it
_DEADLINE_WEIGHT = 20  # of what a pin waits for, in mean weights


class Allowances(NamedTuple):
    """For what the relaxation does not see of a real schedule."""

    idle: float = 0.115  # the share of the capacity that goes unused
    queueing: float = 0.12  # between two tasks, in mean durations
    empty: float = 0.38  # the share of a batch
    setups: float = 0.55  # the share of the mean setup that a task needs
    haste: float = 5.5e-4  # what any delay of a task costs, in mean weights


class StartSize(NamedTuple):
    cells: int
    rounds: int  # of the prices
    simulations: int


def dispatch_calls(shop: ShopGraph) -> list[Call]:
    calls: dict[Kernel[..., Any], tuple[Any, ...]] = {}

    def noted(kernel: Kernel[..., Any], *arguments: Any) -> None:
        calls[kernel] = arguments

    dispatcher = Dispatcher(
        shop, empty_list(0), 0, StartSize(2, 0, 0), noted, ints([0]), shop.due_dates
    )
    dispatcher.dispatch(Allowances(), np.random.default_rng(0), FIRST_WEIGHTS, lambda: False)
    return list(calls.items())


def _with_deadlines(shop: ShopGraph, dates: DueDates) -> DueDates:
    deadline = instance_of(shop).tasks["deadline"]
    tasks = np.flatnonzero(deadline != NEVER)
    weight = int(_DEADLINE_WEIGHT * dates.weight.mean()) if len(dates.weight) else 1
    return dates.joined(DueDates(indices(tasks), deadline[tasks], np.full(len(tasks), weight)))


class Dispatcher:
    """The prices reach until `horizon`. Pinned tasks run as in the `model`. `run` runs a kernel.

    It plans for its `own` dates, and with a `late_weight` for keeping as many as it can.
    """

    def __init__(
        self,
        shop: ShopGraph,
        model: Records,
        horizon: int,
        size: StartSize,
        run: Callable[..., object],
        halt: Ints,
        own: DueDates,
        late_weight: Ints = NO_DATES.weight,
    ) -> None:
        self.demands, self.shop = demands_of(shop), (shop := pegged(shop))
        self.instance = instance_of(shop)
        self.model, self.size, self.run, self.halt = model, size, run, halt
        self.dates = dates = _with_deadlines(shop, own)
        since = self.instance.availability.written_from
        self.grid = cut_into_cells(
            self.instance,
            self.demands,
            (since, max(horizon, since + size.cells)),
            size.cells,
            lambda *arguments: run(count_open_time, *arguments),
        )
        self.jobs, self.late_weight = len(own.weight), late_weight
        weight = float(own.weight.mean()) if self.jobs else 1.0
        late, tardiness = _LATE_JOB_RATES if late_weight.any() else (0.0, 1.0)
        self.rates = LatenessRates(late / weight, tardiness / weight / self.grid.unit)
        by_last_task = by_task(dates, len(shop.tasks), self.late_weight)
        run(time_tasks, self.instance, by_last_task, self.rates, self.grid, halt)
        worked = self.grid.work[self.grid.work > 0]
        self.cell_work = float(np.quantile(worked, 0.8)) if len(worked) else 1.0
        self.shortest = (
            least_per_task(shop.graph, shop.graph.option_duration).clip(1) / self.grid.unit
        )

        links, self.forbearance = self.instance.flow.tasks, np.ones(len(self.shortest))
        self.forbearance[np.flatnonzero(links["first_link"] < links["first_follower"])] = _FOLLOWING

    def dispatch(
        self, allowances: Allowances, random: Generator, weights: Weights, go_on: Callable[[], bool]
    ) -> tuple[Records, Weights]:
        """The best activity list that tuning from these weights comes upon, and where it ends."""
        rule, simulation = self._rule(allowances, random), new_simulation(self.shop, self.model)
        activities = simulation.activities
        best, least = activities, np.inf

        def tardiness(logarithms: Floats) -> float:
            nonlocal best, least
            self.run(
                simulate, self.instance, rule, Weights(*np.exp(logarithms).tolist()), simulation
            )
            value = self.tardiness_of(activities)
            if value < least:
                best, least = activities.copy(), value
            return value

        tardiness(mean := np.log(weights))
        generations = self.size.simulations // _OFFSPRING
        for spread in np.geomspace(_FIRST_SPREAD, _LAST_SPREAD, generations):
            drawn = mean + spread * random.normal(size=(_OFFSPRING, len(mean)))
            values = [tardiness(own) for own in drawn if least and not self.halt[0] and go_on()]
            if len(values) < _OFFSPRING:
                break
            mean = drawn[np.argsort(values)[:_PARENTS]].mean(axis=0)
        return best, Weights(*np.exp(mean).tolist())

    def tardiness_of(self, activities: Records) -> float:
        """Deadlines count too, and late jobs as they do in the prices."""
        end = np.zeros(len(self.shortest), np.int64)
        end[activities["task"]] = activities["end"]
        lateness = (end[self.dates.task] - self.dates.due).clip(0.0)
        late = self.late_weight @ (lateness[: len(self.late_weight)] > 0)
        return float(self.rates.late * late + self.rates.tardiness * (self.dates.weight @ lateness))

    def _rule(self, allowances: Allowances, random: Generator) -> Rule:
        grid, relaxed = self.grid, self._relaxed(allowances)
        (resources, cells), tasks = grid.work.shape, len(self.shortest)
        price, mean, demand, drift = np.zeros((4, resources, cells))
        cheapest, onward, value, urgency, regret = np.zeros((5, tasks, cells), np.float32)
        rate, (target, arrival) = (
            np.zeros((len(relaxed.tariffs) + 1, cells), np.float32),
            np.zeros((2, tasks)),
        )
        prices = Prices(
            price,
            mean,
            demand,
            drift,
            rate,
            cheapest,
            onward,
            value,
            target,
            arrival,
            new_rng(random),
        )
        load = np.bincount(self.demands.resource[0] - NO_RESOURCE, relaxed.load[0])[1:]
        level = self.jobs * float(load.max() / load.sum() if len(load) else 1)
        steps = Steps(self.size.rounds, _FIRST_STEP * level, _LAST_STEP * level)
        self.run(find_prices, relaxed, grid, prices, steps, self.halt)
        rule = Rule(
            relaxed, grid, prices, self.cell_work, self.shortest, self.forbearance, urgency, regret
        )
        self.run(derive_priorities, rule)
        return rule

    def _relaxed(self, allowances: Allowances) -> RelaxedShop:
        """Lengths that differ by less than a root of two share a tariff."""
        demands, grid = self.demands, self.grid
        is_used, length = demands.resource != NO_RESOURCE, demands.length / grid.unit
        size = ints(np.round(2 * np.log2((2 * length / self.cell_work).clip(1))))
        sizes = int(size.max()) + 1
        kinds, kind = np.unique((demands.resource * sizes + size)[is_used], return_inverse=True)
        tariff = np.full(is_used.shape, len(kinds), np.uint32)
        tariff[is_used] = kind
        lengths = self.cell_work / 2 * sqrt(2) ** (kinds % sizes)
        share = (demands.share / (1 - allowances.empty)).clip(max=1)
        load = share * length + allowances.setups * demands.share * demands.setup / grid.unit
        cell_length = (grid.start[-1] - grid.start[0]) / (len(grid.start) - 1) / grid.unit
        return RelaxedShop(
            self.instance.tasks,
            self.instance.arcs,
            records(TARIFF, len(kinds), resource=kinds // sizes, length=lengths),
            tariff,
            load.clip(1e-6).astype(np.float32),
            1 - allowances.idle,
            allowances.queueing / self.cell_work,
            float(allowances.haste * cell_length),
        )
