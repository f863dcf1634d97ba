"""The repair of a list for plain Python, from one solution to another."""

from collections.abc import Mapping, Sequence

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, ints, overrun_of
from fjsp_parallel.kernels.records import as_objects, listed
from fjsp_parallel.scheduling.activity_list import UNTIMED, activities_of, solution_of
from fjsp_parallel.scheduling.instance import Allowed, instance_of, listed_instance
from fjsp_parallel.scheduling.partial_schedule import empty_schedule
from fjsp_parallel.scheduling.repair import new_repair, repair

# So many runs are timed for chains that are tried by time, besides each one once.
_PATIENCE = 3000


def breaks_flow(shop: ShopGraph, solution: Solution) -> bool:
    """A longest wait, or stock, which puts a task beyond the overrun."""
    if (flow := shop.flow) is None or solution.attendance is None:
        return False
    start, limit = (
        solution.attendance.start,
        (solution.end + flow.max_wait.clip(max=shop.horizon)).tolist(),
    )
    latest = [
        min([limit[earlier] for earlier in own], default=overrun_of(shop.graph) - 1)
        for own in flow.links
    ]
    return bool((start > np.minimum(latest, flow.latest_start)).any())


def repaired(
    shop: ShopGraph,
    solution: Solution,
    hold: Sequence[int],
    not_before: Mapping[int, int],
    allowed: Allowed,
) -> Solution:
    """What still misses a pin, a longest wait or stock ends beyond the overrun."""
    instance, partial = listed_instance(shop), listed(empty_schedule(instance_of(shop)))
    tasks, partial.hold[:] = list(instance.tasks), hold
    for task, time in not_before.items():
        if time > tasks[task].release and shop.tasks[task].pinned_start is None:
            tasks[task] = tasks[task]._replace(release=time)
    for task, options in allowed.items():
        tasks[task] = tasks[task]._replace(first_option=options.start, stop_option=options.stop)
    activities, state = activities_of(shop, solution), new_repair(shop)
    activities["ready"] = UNTIMED
    with as_objects((activities, state.spare)) as (objects, spare):
        state = listed(state._replace(spare=ints([])))._replace(spare=spare)
        patience = len(tasks) + _PATIENCE
        repair(instance._replace(tasks=tasks), partial, objects, state, patience)
    missed = activities["missed"].copy()
    activities["end"] += (missed > 0) * instance.overrun + missed.clip(max=instance.overrun)
    activities["missed"] = 0
    return solution_of(shop, activities)
