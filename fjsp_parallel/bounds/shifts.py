"""The assignment bound where machines pause, so that their idle time grows with the makespan."""

from collections.abc import Callable

import numpy as np

from fjsp_parallel.bounds.loads import idle_times
from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Floats, Relaxation, priced_bound, relax
from fjsp_parallel.graph.tasks import TaskGraph

_ROUNDS = 3


def relax_with_calendars(
    graph: TaskGraph, paths: Paths, least: int, horizon: int, go_on: Callable[[], bool]
) -> Relaxation:
    """Prices give a makespan, and the idle times at that makespan give better prices."""
    bound = _first_that_fits(graph, paths, np.ones(graph.machine_count), least, horizon, go_on)
    for _ in range(_ROUNDS):
        relaxation = relax(graph, idle_times(graph, paths, bound), go_on)
        before, bound = bound, max(bound, relaxation.bound)
        bound = _first_that_fits(graph, paths, relaxation.price, bound, horizon, go_on)
        if bound <= before * 1.002 or not go_on():
            break
    return relaxation._replace(bound=bound)


def _first_that_fits(
    graph: TaskGraph, paths: Paths, price: Floats, least: int, most: int, go_on: Callable[[], bool]
) -> int:
    """If the work does not fit by some time, it fits by no earlier one."""
    while least < most and go_on():
        tried = min((least + most) // 2, 2 * least)
        if priced_bound(graph, idle_times(graph, paths, tried), price) > tried:
            least = tried + 1
        else:
            most = tried
    return least
