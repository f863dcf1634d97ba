"""The assignment bound where work pauses, so that idle time grows with the makespan."""

from collections.abc import Callable

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation, Resources, priced_bound, relax
from fjsp_parallel.graph.tasks import Floats

_ROUNDS = 3


def relax_with_calendars(
    resources: Resources, paths: Paths, least: int, horizon: int, go_on: Callable[[], bool]
) -> Relaxation:
    """Prices give a makespan, and the idle times at that makespan give better prices."""
    bound = _first_that_fits(resources, paths, np.ones(len(resources.size)), least, horizon, go_on)
    for _ in range(_ROUNDS):
        relaxation = relax(resources, resources.idle(paths, bound), go_on)
        before, bound = bound, max(bound, relaxation.bound)
        bound = _first_that_fits(resources, paths, relaxation.price, bound, horizon, go_on)
        if bound <= before * 1.002 or not go_on():
            break
    return relaxation._replace(bound=bound)


def _first_that_fits(
    resources: Resources,
    paths: Paths,
    price: Floats,
    least: int,
    most: int,
    go_on: Callable[[], bool],
) -> int:
    """If the work does not fit by some time, it fits by no earlier one."""
    while least < most and go_on():
        tried = min((least + most) // 2, 2 * least)
        if priced_bound(resources, resources.idle(paths, tried), price) > tried:
            least = tried + 1
        else:
            most = tried
    return least
