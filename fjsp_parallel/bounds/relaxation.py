"""The assignment relaxation: share the work out evenly, and ignore its order.

Its dual gives each machine and person a price. Any prices prove a bound, since the priced work
must fit in the priced time, and good ones tell the heuristics whom to spare.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.bounds.loads import idle_people, idle_times
from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.tasks import (
    Floats,
    Ints,
    Staffing,
    TaskGraph,
    cheapest_options,
    ints,
    least_per_task,
    options_of,
    task_of_option,
)

_ROUNDS = 250
_SOFTNESS = np.geomspace(0.2, 0.003, _ROUNDS)


class Relaxation(NamedTuple):
    bound: int
    price: Floats  # per machine and then per crew, with a mean of 1
    option: Ints  # per task, an assignment with loads near the relaxed ones


class Resources:
    """The machines, then the crews. Each option takes time of one, or of one of each."""

    def __init__(self, graph: TaskGraph, staffing: Staffing | None = None) -> None:
        self.graph, self.staffing = graph, staffing
        self.uses = [(ints(graph.option_machine), graph.option_duration)]
        self.size = np.ones(graph.machine_count, np.int64)
        if staffing:
            attended = np.minimum(staffing.attended, graph.option_duration)
            self.uses.append((graph.machine_count + staffing.crew.clip(0), attended))
            self.size = np.append(self.size, np.diff(staffing.crew_bounds))

    def idle(self, paths: Paths, makespan: int) -> Ints:
        idle = idle_times(self.graph, paths, makespan)
        if self.staffing is None:
            return idle
        return np.append(idle, idle_people(self.graph, self.staffing, paths, makespan))

    def costs(self, price: NDArray[np.number]) -> NDArray[np.number]:
        """Per option."""
        first, *others = (price[resource] * time for resource, time in self.uses)
        return sum(others, first)

    def loads(self, share: Floats) -> Floats:
        """Per machine or person, with these shares of the options."""
        count = len(self.size)
        total = sum(np.bincount(resource, share * time, count) for resource, time in self.uses)
        loads: Floats = total / self.size
        return loads


def relax(resources: Resources, idle: Ints, go_on: Callable[[], bool]) -> Relaxation:
    """Each task spreads over its nearly cheapest options; what is busy then gets dearer."""
    graph, size, task = resources.graph, resources.size, task_of_option(resources.graph)
    log_price, pull, stride = (np.full(len(size), value) for value in (0.0, 0.0, 0.1))
    best_value, best_price = -1.0, np.ones(len(size))
    for softness in _SOFTNESS:
        price = np.exp(log_price)
        log_cost = np.log(resources.costs(price) + 1e-15)
        least = least_per_task(graph, log_cost)
        share = np.exp(np.maximum((least[task] - log_cost) / softness, -30))
        share /= np.bincount(task, share)[task]
        load, weight = idle + resources.loads(share), price * size
        value = (np.exp(least).sum() + (weight * idle).sum()) / weight.sum()
        if value > best_value:
            best_value, best_price = value, price
        if not go_on() or load.max() <= best_value * 1.0001:
            break
        # Resilient steps: a price speeds up while it keeps its direction.
        direction = np.sign(load - (weight * load).sum() / weight.sum())
        stride = np.clip(stride * np.where(direction * pull < 0, 0.5, 1.15), softness / 300, 0.3)
        pull = direction
        log_price += stride * direction
        log_price = np.maximum(log_price - log_price.max(), -12)
    return Relaxation(
        priced_bound(resources, idle, best_price),
        best_price / best_price.mean(),
        _rounded(graph, share, load.tolist()),
    )


def priced_bound(resources: Resources, idle: Ints, price: Floats) -> int:
    """In whole numbers, so that rounding cannot overstate it."""
    graph = resources.graph
    finest = min(2**30, 2**61 // max(1, int(graph.option_duration.max())))
    whole = ints(np.round(price / price.max() * finest))
    work, weight = least_per_task(graph, resources.costs(whole)), (whole * resources.size).tolist()
    priced = sum(work.tolist()) + sum(p * t for p, t in zip(weight, idle.tolist(), strict=True))
    return int(-(-priced // sum(weight)))


def _rounded(graph: TaskGraph, share: Floats, load: list[float]) -> Ints:
    """Gives each split task, longest first, to the machine that it then burdens least."""
    option = cheapest_options(graph, -share)
    machine, duration = graph.option_machine.tolist(), graph.option_duration.tolist()
    shares = share.tolist()
    split = np.flatnonzero(share[option] < 0.999)
    for task in split[np.argsort(-graph.option_duration[option[split]], kind="stable")].tolist():
        candidates = [o for o in options_of(graph, task) if shares[o] > 0.0005]
        for candidate in candidates:
            load[machine[candidate]] -= shares[candidate] * duration[candidate]
        option[task] = chosen = min(
            candidates or [option[task]], key=lambda o: load[machine[o]] + duration[o]
        )
        load[machine[chosen]] += duration[chosen]
    return option
