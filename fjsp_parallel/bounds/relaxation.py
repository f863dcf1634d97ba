"""The assignment relaxation: share the work out evenly, and ignore its order.

Its dual gives each machine a price. Any prices prove a bound, since the priced work must fit
in the priced time, and good ones tell the heuristics which machines to spare.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.tasks import (
    Ints,
    TaskGraph,
    cheapest_options,
    ints,
    least_per_task,
    options_of,
    task_of_option,
)

Floats = NDArray[np.float64]
_ROUNDS = 250
_SOFTNESS = np.geomspace(0.2, 0.003, _ROUNDS)


class Relaxation(NamedTuple):
    bound: int
    price: Floats  # per machine, with a mean of 1
    option: Ints  # per task, an assignment with loads near the relaxed ones


def relax(graph: TaskGraph, idle: Ints, go_on: Callable[[], bool]) -> Relaxation:
    """Each task spreads over its nearly cheapest options; busy machines then get dearer."""
    machine, task = ints(graph.option_machine), task_of_option(graph)
    duration = graph.option_duration.astype(float)
    log_duration = np.log(duration + 1e-9)
    log_price, pull, stride = (np.full(graph.machine_count, value) for value in (0.0, 0.0, 0.1))
    best_value, best_price = -1.0, np.ones(graph.machine_count)
    for softness in _SOFTNESS:
        price = np.exp(log_price)
        log_cost = log_price[machine] + log_duration
        least = least_per_task(graph, log_cost)
        share = np.exp(np.maximum((least[task] - log_cost) / softness, -30))
        share /= np.bincount(task, share)[task]
        load = idle + np.bincount(machine, share * duration, graph.machine_count)
        value = (np.exp(least).sum() + (price * idle).sum()) / price.sum()
        if value > best_value:
            best_value, best_price = value, price
        if not go_on() or load.max() <= best_value * 1.0001:
            break
        # Resilient steps: a price speeds up while it keeps its direction.
        direction = np.sign(load - (price * load).sum() / price.sum())
        stride = np.clip(stride * np.where(direction * pull < 0, 0.5, 1.15), softness / 300, 0.3)
        pull = direction
        log_price += stride * direction
        log_price = np.maximum(log_price - log_price.max(), -12)
    return Relaxation(
        priced_bound(graph, idle, best_price),
        best_price / best_price.mean(),
        _rounded(graph, share, load.tolist()),
    )


def priced_bound(graph: TaskGraph, idle: Ints, price: Floats) -> int:
    """In whole numbers, so that rounding cannot overstate it."""
    finest = min(2**30, 2**62 // max(1, int(graph.option_duration.max())))
    whole = ints(np.round(price / price.max() * finest))
    work = least_per_task(graph, whole[graph.option_machine] * graph.option_duration)
    priced = sum(work.tolist()) + sum(
        p * t for p, t in zip(whole.tolist(), idle.tolist(), strict=True)
    )
    return int(-(-priced // int(whole.sum())))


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
