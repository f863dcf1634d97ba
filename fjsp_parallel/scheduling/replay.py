"""An order of the tasks in which the decoder comes back to given times.

Without setters that is the order of the starts. But a setter may prepare one machine early, and
then another that starts first.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, NOBODY, ints
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.activity_list import runs_by_priority

# How much an arc counts where not all can be kept: that of a job or machine, a person, or a pool.
_MUST, _PERSON, _POOL = 2**40, 2**20, 1


def replay_order(
    shop: ShopGraph,
    by_start: Sequence[int],
    option: Sequence[int],
    start: Sequence[int],
    setups: Mapping[int, tuple[int, int]],
) -> list[int]:
    """`by_start` keeps the arcs. `setups` has the start and the pool of those with a setter."""
    if not setups:
        return list(by_start)
    later, waiting = _arcs(shop, by_start, option, start, setups), [0] * len(by_start)
    for own in later:
        for task, weight in own:
            waiting[task] += weight
    rank = {task: place for place, task in enumerate(by_start)}
    heapify(heap := [(count, rank[task], task) for task, count in enumerate(waiting)])
    order: dict[int, None] = {}
    while heap:
        if (first := heappop(heap)[2]) not in order:
            order[first] = None
            for task, weight in later[first]:
                waiting[task] -= weight
                heappush(heap, (waiting[task], rank[task], task))
    return list(order)


def turns_in(
    shop: ShopGraph, schedule: Schedule, option: Sequence[int], start: Sequence[int]
) -> list[tuple[int, int]] | None:
    """Per task, a time and a rank to replay an old schedule by; None if its starts will do."""
    setups, end = {}, [NEVER] * len(start)
    for entry in schedule.operations if shop.equipment and shop.staff.setters_on else ():
        task, pool = (
            shop.task_of_step.get((entry.job, entry.step)),
            shop.staff.crew_of.get(entry.setter or ""),
        )
        if task is not None and option[task] >= 0:
            end[task] = shop.scale.ticks(entry.end)
            if pool is not None and entry.setup_start is not None:
                setups[task] = shop.scale.ticks(entry.setup_start), pool
    if not setups:
        return None
    by_start = [run[0] for run in runs_by_priority(shop, [], lambda own: (start[own], end[own]))]
    order, times = replay_order(shop, by_start, option, start, setups), sorted(start)
    return [(times[rank], rank) for rank in ints(order).argsort().tolist()]


def _arcs(
    shop: ShopGraph,
    by_start: Sequence[int],
    option: Sequence[int],
    start: Sequence[int],
    setups: Mapping[int, tuple[int, int]],
) -> list[list[tuple[int, int]]]:
    assert shop.staffing is not None
    assert shop.equipment is not None
    machine, pool = shop.graph.option_machine.tolist(), shop.staffing.crew.tolist()
    uses: dict[tuple[int, Hashable], list[tuple[int, int]]] = defaultdict(list)

    def of_people(number: int) -> tuple[int, Hashable]:
        return _PERSON if len(shop.staff.crews[number]) == 1 else _POOL, ("people", number)

    for task in (task for task in by_start if option[task] >= 0):
        uses[_MUST, machine[option[task]]].append((0, task))
        if task in setups:
            uses[of_people(setups[task][1])].append((setups[task][0], task))
        if pool[option[task]] != NOBODY:
            uses[of_people(pool[option[task]])].append((start[task], task))
        for renewable, amount in shop.equipment.holdings[task].items():
            is_all = 2 * amount > shop.equipment.capacity[renewable]
            uses[_PERSON if is_all else _POOL, ("renewable", renewable)].append((0, task))
    later = [[(task, _MUST) for task in own] for own in shop.successors]
    for (weight, _), own in uses.items():
        own.sort(key=lambda use: use[0])
        for (_, first), (_, second) in pairwise(own):
            later[first] += [(second, weight)] * (first != second)
    return later
