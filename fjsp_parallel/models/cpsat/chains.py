"""What a neighbourhood keeps of a solution with setters, tools and crews."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar

from fjsp_parallel.graph.tasks import NOBODY, Solution
from fjsp_parallel.models.cpsat.variables import Variables


class _Use(NamedTuple):
    since: int
    until: int
    amount: int
    begins: IntVar
    ends: IntVar


def keep_equipment_orders(v: Variables, solution: Solution, kept: Iterable[int]) -> None:
    """Each of these tasks takes over from those of them that held the same units before it."""
    equipment, setups = v.shop.equipment, solution.setups
    if equipment is None or setups is None or solution.attendance is None:
        return
    start, end, set_from, set_until, setter = (
        own.tolist() for own in (solution.attendance.start, solution.end, *setups[:3])
    )
    leader = solution.batches.label if solution.batches else range(len(end))
    capacity = [*equipment.capacity, *map(len, v.shop.staff.crews)]
    uses: list[list[_Use]] = [[] for _ in capacity]
    for task in kept:
        setup = v.setups.of_task.get(task)
        if setup and setter[task] != NOBODY and leader[task] == task:
            use = _Use(set_from[task], set_until[task], 1, setup.start, setup.end)
            uses[len(equipment.capacity) + setter[task]].append(use)
        for renewable, amount in equipment.holdings[task].items():
            use = _Use(start[task], end[task], amount, v.start[task], v.end[task])
            if setup and renewable < equipment.tool_count and set_from[task] < set_until[task]:
                use = use._replace(since=set_from[task], begins=setup.start)
            uses[renewable].append(use)
    for own, units in zip(uses, capacity, strict=True):
        for earlier, later in _handovers(own, units):
            v.model.add(earlier.ends <= later.begins)


def close_window(
    v: Variables, solution: Solution, order: Sequence[int], is_kept: Sequence[bool]
) -> None:
    """What lies before the free tasks keeps its times, and on a machine they stay between."""
    assert solution.setups is not None
    end, option = solution.end.tolist(), solution.option.tolist()
    machine = v.graph.option_machine[option].tolist()
    free = [task for task in order if not is_kept[task]]
    first, last = min(end[task] for task in free), max(end[task] for task in free)
    before, after = dict[int, int](), dict[int, int]()
    for task in (task for task in order if is_kept[task]):
        if end[task] <= first:
            before[machine[task]] = task
            v.model.add(v.end[task] == end[task])
            since, until = solution.setups.start[task], solution.setups.end[task]
            if (setup := v.setups.of_task.get(task)) and since < until:
                v.model.add(setup.start == int(since))
        elif end[task] >= last:
            after.setdefault(machine[task], task)
    for task in free:
        for earlier, later in ((before.get(machine[task]), task), (task, after.get(machine[task]))):
            if earlier is not None and later is not None and end[earlier] < end[later]:
                v.model.add(v.end[earlier] <= v.start[later]).only_enforce_if(
                    v.chosen[option[task]]
                )


def _handovers(uses: list[_Use], capacity: int) -> Iterator[tuple[_Use, _Use]]:
    """From the earliest that is free, which leaves the most room."""
    free: list[tuple[int, int, _Use | None]] = [(0, capacity, None)]
    for use in sorted(uses, key=lambda own: own[:2]):
        needed = use.amount
        while needed and free and free[0][0] <= use.since:
            time, amount, holder = free.pop(0)
            if amount > needed:
                free.insert(0, (time, amount - needed, holder))
            needed -= min(needed, amount)
            if holder:
                yield holder, use
        free.append((use.until, use.amount - needed, use))
        free.sort(key=lambda own: own[0])
