"""Bounds on the makespan from the load of tools, crews and setters, and from setups."""

from collections.abc import Iterator

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ALONE, Equipment, Ints, ints, least_per_task


def equipment_bound(shop: ShopGraph, paths: Paths) -> int:
    if (equipment := shop.equipment) is None:
        return 0
    # A setup with a label may be kept every time.
    setup = np.where(equipment.label, 0, equipment.setup)
    return max(
        [0, *_renewables(shop, equipment, paths, setup), *_setups(shop, equipment, paths, setup)]
    )


def _renewables(shop: ShopGraph, equipment: Equipment, paths: Paths, setup: Ints) -> Iterator[int]:
    """The work of those that start late enough must fit between their heads and their tails."""
    users: list[list[tuple[int, int]]] = [[] for _ in equipment.names]
    for task, own in enumerate(equipment.holdings):
        for renewable, amount in own.items():
            users[renewable].append((task, amount))
    head, _, tail, shortest = (own.tolist() for own in paths)
    with_setup = least_per_task(shop.graph, shop.graph.option_duration + setup).tolist()
    for renewable, (uses, capacity) in enumerate(zip(users, equipment.capacity, strict=True)):
        for near, far in ((head, tail), (tail, head)):
            work, rest = 0, max(far)
            for task, amount in sorted(uses, key=lambda use: -near[use[0]]):
                work, rest = work + amount * shortest[task], min(rest, far[task])
                yield near[task] - (-work // capacity) + rest
        if uses and renewable < equipment.tool_count:
            work = sum(amount * with_setup[task] for task, amount in uses)
            yield -(-work // capacity) + min(tail[task] for task, _ in uses)


def _setups(shop: ShopGraph, equipment: Equipment, paths: Paths, setup: Ints) -> Iterator[int]:
    """On each machine, and of all setters together. What can be batched may share its setup."""
    graph, machine = shop.graph, ints(shop.graph.option_machine)
    is_alone = shop.batching.group == ALONE if shop.batching else np.full(len(machine), True)
    is_tied = least_per_task(graph, machine) == -least_per_task(graph, -machine)
    taken = ints(least_per_task(graph, (graph.option_duration + setup) * is_alone))
    loads: dict[int, list[int]] = {}
    for task in np.flatnonzero(is_tied).tolist():
        loads.setdefault(machine[graph.option_bounds[task]], []).append(task)
    yield from (int(taken[own].sum() + paths.tail[own].min()) for own in loads.values())
    needs_setter = np.array(list(map(bool, equipment.setters)))[machine]
    if (work := ints(least_per_task(graph, setup * needs_setter * is_alone))).any():
        crews = {crew for own in equipment.setters for crew, _ in own}
        people = sum(len(shop.staff.crews[crew]) for crew in crews)
        yield int(
            equipment.since
            - (-work.sum() // people)
            + (paths.shortest + paths.tail)[work > 0].min()
        )
