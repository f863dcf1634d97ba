"""A shop as a project: tasks with fixed durations, and what they take of which profile."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph, has_links, overlapping
from fjsp_parallel.graph.tasks import (
    NOBODY,
    Attendance,
    Indices,
    Ints,
    Setups,
    Solution,
    has_setups,
    ints,
    options_of,
    waits,
)
from fjsp_parallel.heuristics.justification.profiles import DEMAND, PROFILE, Profiles
from fjsp_parallel.kernels.records import Records, record_type, records
from fjsp_parallel.scheduling.instance import NO_TASK, instance_of
from fjsp_parallel.scheduling.replay import replay_order

# Its demands: a setter's for the setup, those from its setup to its end, and those for its run.
# A longest wait links it to the tasks `before` and `after` it in its chain, or they are NO_TASK.
WORK = record_type(
    "duration setup first_setter first_held first_running stop_demand before after max_wait"
)
_BITS, _MOST_TASKS, _MOST_TASKS_IN_CHAINS = 62, 600, 3000


class Project(NamedTuple):
    tasks: Records  # as the decoder has them
    arcs: Indices
    work: Records  # per option
    demands: Records


def is_project(shop: ShopGraph) -> bool:
    """With no choice but the order, and no rule that binds at one time and not at another.

    With longest waits there may be a choice of machines, as no other engine moves whole chains.
    """
    equipment, graph = shop.equipment, shop.graph
    if shop.flow and not _has_plain_chains(shop):
        return False
    if equipment is None or shop.batching or shop.at_risk or shop.past.now or shop.past.started:
        return False
    options = (instance := instance_of(shop)).options
    may_choose = has_links(shop) and not equipment.setup.any()
    is_fixed = (may_choose or len(options) == graph.task_count) and max(
        map(len, equipment.setters)
    ) <= 1
    is_fixed &= graph.task_count <= (_MOST_TASKS_IN_CHAINS if may_choose else _MOST_TASKS)
    is_simple = not (
        has_setups(graph) or equipment.label.any() or (options["pool"] != NOBODY).any()
    )
    never_stops = not (
        shop.staff.hours or shop.problem.downtime or instance.machines["opens"].any()
    )
    return is_fixed and is_simple and never_stops and bool(options["duration"].all())


def _has_plain_chains(shop: ShopGraph) -> bool:
    """And no other flow. Such a chain can be booked as one, as nothing else leads into it."""
    assert shop.flow is not None
    assert shop.equipment is not None
    flow, wait = shop.flow, waits(shop.graph)
    if flow.stock.names or overlapping(shop).any():
        return False
    return all(
        shop.predecessors[task] == [earlier]
        and shop.successors[earlier] == [task]
        and wait[earlier] <= flow.max_wait[earlier]
        and not shop.equipment.setup[
            [*options_of(shop.graph, earlier), *options_of(shop.graph, task)]
        ].any()
        for task, links in enumerate(flow.links)
        for earlier in links
    )


def shares_machines(shop: ShopGraph) -> bool:
    return bool(np.bincount(shop.graph.option_machine).max() > 1)


def project_of(shop: ShopGraph) -> tuple[Project, Profiles]:
    assert shop.equipment is not None
    equipment, instance, packing = shop.equipment, instance_of(shop), _Packing()
    machines, rows, demands = shop.graph.option_machine.tolist(), [], list[tuple[int, int]]()
    is_shared = np.bincount(machines) > 1
    for option, (machine, task) in enumerate(
        zip(machines, instance.options["task"].tolist(), strict=True)
    ):
        setters = equipment.setters[machine] if equipment.setup[option] else []
        setting = [(("setter", pool), pool, len(shop.staff.crews[pool]), 1) for pool, _ in setters]
        held = [(("machine", machine), machine, 1, 1)] * int(is_shared[machine])
        running = held[:0]
        for renewable, amount in equipment.holdings[task].items():
            is_tool = renewable < equipment.tool_count
            (held if is_tool else running).append(
                (("tool", is_tool), renewable, equipment.capacity[renewable], amount)
            )
        cuts = [len(demands)]
        for own in (setting, held, running):
            demands += packing.demands(own)
            cuts.append(len(demands))
        rows.append(
            (
                shop.graph.option_duration[option],
                equipment.setup[option],
                *cuts,
                NO_TASK,
                NO_TASK,
                0,
            )
        )
    work = np.array(rows, WORK)
    for task, links in enumerate(shop.flow.links if shop.flow else ()):
        for earlier in links:
            later, others = (options_of(shop.graph, it) for it in (task, earlier))
            work["before"][later], work["after"][others] = earlier, task
            work["max_wait"][others] = instance.flow.tasks["max_wait"][earlier]
    project = Project(instance.tasks, instance.arcs, work, np.array(demands, DEMAND))
    return project, packing.profiles(np.bincount(project.demands["profile"]))


class _Packing:
    """Resources of one kind share a profile, for as long as its number has bits left."""

    def __init__(self) -> None:
        self._field: dict[Hashable, tuple[int, int]] = {}  # its profile and its lowest bit
        self._open: dict[Hashable, int] = {}
        self._capacity: list[int] = []
        self._guards: list[int] = []

    def demands(self, needs: list[tuple[tuple[str, int], int, int, int]]) -> list[tuple[int, int]]:
        """From each one's kind, resource, capacity and amount."""
        amounts: dict[int, int] = {}
        for kind, resource, capacity, amount in needs:
            if (kind, resource) not in self._field:
                self._field[kind, resource] = self._new_field(kind, capacity)
            profile, shift = self._field[kind, resource]
            amounts[profile] = amounts.get(profile, 0) + (amount << shift)
        return list(amounts.items())

    def _new_field(self, kind: Hashable, capacity: int) -> tuple[int, int]:
        profile, width = self._open.get(kind), capacity.bit_length()
        if profile is None or self._guards[profile].bit_length() + width >= _BITS:
            profile = self._open[kind] = len(self._guards)
            self._capacity.append(0)
            self._guards.append(0)
        shift = self._guards[profile].bit_length()
        self._guards[profile] |= 1 << shift + width
        self._capacity[profile] |= (capacity | 1 << width) << shift
        return profile, shift

    def profiles(self, users: Ints) -> Profiles:
        room = 2 * users + 3
        owners = records(
            PROFILE,
            len(room),
            first=room.cumsum() - room,
            capacity=self._capacity,
            guards=self._guards,
        )
        return Profiles(owners, np.zeros(room.sum(), np.int64), np.zeros(room.sum(), np.int64))


def solution_at(shop: ShopGraph, option: Ints, start: Ints, setup_start: Ints) -> Solution:
    assert shop.equipment is not None
    equipment, option = shop.equipment, option.copy()
    pools = ints([own[0][0] if own else NOBODY for own in equipment.setters])
    setter = np.where(equipment.setup, pools[shop.graph.option_machine], NOBODY)[option]
    setups = {
        task: (int(setup_start[task]), int(setter[task]))
        for task in np.flatnonzero(setter != NOBODY).tolist()
    }
    order = replay_order(
        shop, start.argsort(kind="stable").tolist(), option.tolist(), start.tolist(), setups
    )
    timed = Setups(
        setup_start, setup_start + equipment.setup[option], setter, 0 * start, ints(order).argsort()
    )
    return Solution(
        option, start + shop.graph.option_duration[option], None, Attendance(start, start), timed
    )
