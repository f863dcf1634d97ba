"""Lays out which tasks may share a batch."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.layout import Layout
from fjsp_parallel.graph.tasks import ALONE, NEVER, BatchRules, TaskGraph, ints
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.rules.working_time import FOR_EVER
from fjsp_parallel.problem.values.limits import LONGEST_HORIZON

_Kind = tuple[str, str | None]  # a machine and a family


def lay_out_batches(layout: Layout, facts: Collection[str]) -> BatchRules | None:
    """None if no two tasks can share. The jobs in `facts` share with nothing."""
    if not (batching := layout.problem.batching):
        return None
    tasks, names, hours = layout.tasks, layout.machine_names, layout.staff.hours
    scale = Scale.dividing(
        [*(own.capacity for own in batching.values()), *(task.work.size for task in tasks)]
    )
    room = {machine: scale.ticks(own.capacity) for machine, own in batching.items()}
    if max(room.values()) > LONGEST_HORIZON:
        raise InputError("the sizes are too fine for these capacities; use fewer decimals")
    uses = [
        ((machine, task.work.family), scale.ticks(task.work.size))
        if machine in batching and task.members[0][0] not in facts
        else None
        for task in tasks
        for machine in task.options
    ]
    if max(group := _groups(uses, room), default=ALONE) == ALONE:
        return None

    def longest_span(machine: str) -> int:
        span = hours[machine].longest_weekly if machine in hours else FOR_EVER
        return NEVER if span == FOR_EVER else layout.scale.ticks(span)

    return BatchRules(
        ints(group),
        ints([use[1] if use else 0 for use in uses]),
        ints([room.get(name, 0) for name in names]),
        ints([layout.scale.ticks(batching[m].load) if m in batching else 0 for m in names]),
        np.array([name in batching and batching[name].time == "sum" for name in names]),
        ints([longest_span(name) if name in batching else 0 for name in names]),
    )


def _groups(uses: list[tuple[_Kind, int] | None], room: Mapping[str, int]) -> list[int]:
    """An option is alone unless it fits beside the smallest of its kind."""
    smallest: dict[_Kind, int] = {}
    for kind, size in filter(None, uses):
        smallest[kind] = min(size, smallest.get(kind, size))
    kinds = [
        use[0] if use and use[1] + smallest[use[0]] <= room[use[0][0]] else None for use in uses
    ]
    shared = [kind for kind, count in Counter(kinds).items() if kind and count > 1]
    number: dict[_Kind | None, int] = {kind: place for place, kind in enumerate(shared)}
    return [number.get(kind, ALONE) for kind in kinds]


def no_batches(graph: TaskGraph) -> BatchRules:
    """Every task runs alone. One compiled kernel then serves shops with and without batches."""
    options, machines = len(graph.option_machine), graph.machine_count
    capacity, load, longest = np.zeros((3, machines), np.int64)
    size, adds_up = np.zeros(options, np.int64), np.zeros(machines, np.bool_)
    return BatchRules(np.full(options, ALONE), size, capacity, load, adds_up, longest)
