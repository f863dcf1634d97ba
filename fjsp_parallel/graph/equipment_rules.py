"""Lays out tools, crews and setters, and the setups that tasks have of their own."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.layout import Hold, Layout
from fjsp_parallel.graph.staff_rules import hours_table
from fjsp_parallel.graph.tasks import (
    NOBODY,
    Equipment,
    Ints,
    Staffing,
    TaskGraph,
    ints,
    task_of_option,
)
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.jobs import setup_on
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.values.limits import LONGEST_HORIZON

_Row = tuple[WorkingTime | None, tuple[str, ...]]  # hours, and whose downtime counts


def lay_out_equipment(layout: Layout, graph: TaskGraph, staffing: Staffing) -> Equipment:
    problem, tasks, ticks = layout.problem, layout.tasks, layout.scale.ticks
    names, stock = [*problem.tools, *problem.crews], {**problem.tools, **problem.crews}
    needs = [{**task.work.tools, **task.work.crew} for task in tasks]
    amounts = {name: [total] for name, total in stock.items()}
    for own in needs:
        for name, amount in own.items():
            amounts[name].append(amount)
    for name, holds in layout.past.holds.items():
        amounts[name] += (hold.amount for hold in holds)
    unit = {name: Scale.dividing(own) for name, own in amounts.items()}
    capacity = [unit[name].ticks(stock[name]) for name in names]
    if max(capacity, default=0) > LONGEST_HORIZON:
        raise InputError("the shares of a crew are too fine for its headcount; use fewer decimals")
    number = {name: place for place, name in enumerate(names)}
    uses = list(zip(task_of_option(graph).tolist(), graph.option_machine.tolist(), strict=True))
    label, opening_label = _labels(layout, uses)
    hours = _Hours(layout)
    run_hours, shared_hours = zip(
        *(hours.of_run(*use, pool) for use, pool in zip(uses, staffing.crew.tolist(), strict=True)),
        strict=True,
    )
    return Equipment(
        names=names,
        tool_count=len(problem.tools),
        capacity=capacity,
        taken=[
            _taken(layout.past.holds.get(name, ()), total, unit[name], layout.scale)
            for name, total in zip(names, capacity, strict=True)
        ],
        holdings=[{number[name]: unit[name].ticks(n) for name, n in own.items()} for own in needs],
        setup=ints([ticks(setup_on(tasks[t].work, layout.machine_names[m])) for t, m in uses]),
        label=label,
        opening_label=opening_label,
        setters=list(map(hours.of_setters, layout.machine_names)),
        since=ticks(layout.past.now),
        run_hours=ints(run_hours),
        shared_hours=ints(shared_hours),
        machine_hours=[hours.row(layout.staff.hours.get(m), ()) for m in layout.machine_names],
        tool_downtime=[hours.row(None, tuple(task.work.tools)) for task in tasks],
        hours=hours_table(layout, graph, list(hours.rows), np.zeros(len(hours.rows), np.int64)),
    )


def _labels(layout: Layout, uses: Sequence[tuple[int, int]]) -> tuple[Ints, Ints]:
    """Per option, and per machine at its opening. One that nothing else has there is left out."""
    past, names = layout.past, layout.machine_names
    opening: dict[str, Hashable] = {**layout.problem.mounted_labels(), **past.labels}
    # A step without a label can still use the setup that was done for it. Of a batch, a plan
    # records the last member.
    prepared = {entry.machine: step for step, entry in past.prepared.items()}
    opening |= {machine: step for machine, step in prepared.items() if opening.get(machine) is None}

    def label_of(task: int, machine: int) -> Hashable:
        own, step = layout.tasks[task], prepared.get(names[machine])
        return own.work.setup_for or (step if step in own.members else None)

    keys = [(machine, label_of(task, machine)) for task, machine in uses]
    keys += [
        (machine, None if name in layout.problem.unlimited else opening.get(name))
        for machine, name in enumerate(names)
    ]
    shared = (key for key, count in Counter(keys).items() if key[1] is not None and count > 1)
    number = {key: place for place, key in enumerate(shared, 1)}
    labels = ints([number.get(key, 0) for key in keys])
    return labels[: len(uses)], labels[len(uses) :]


def _taken(
    holds: Sequence[Hold], capacity: int, unit: Scale, scale: Scale
) -> list[tuple[int, int]]:
    """Until when how much is taken, by the most that started work holds from each time on."""
    changes: Counter[int] = Counter()
    for since, until, amount in holds:
        changes[scale.ticks(until)] += unit.ticks(amount)
        changes[scale.ticks(since)] -= unit.ticks(amount)
    held, peaks = 0, [(0, 0)]
    for time in sorted(changes, reverse=True):
        held += changes[time]
        if time > 0 and min(held, capacity) > peaks[-1][1]:
            peaks.append((time, min(held, capacity)))
    return [(time, peak - before) for (_, before), (time, peak) in pairwise(peaks)][::-1]


class _Hours:
    """Numbers each kind of working time and downtime that some run or setup has."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.staff = layout, layout.staff
        self.rows: dict[_Row, int] = {}

    def row(self, hours: WorkingTime | None, names: tuple[str, ...]) -> int:
        key = hours, tuple(name for name in names if name in self.layout.problem.downtime)
        return self.rows.setdefault(key, len(self.rows))

    def of_run(self, task: int, machine: int, pool: int) -> tuple[int, int]:
        """Its rows while it runs by itself, and while it is attended."""
        work, name = self.layout.tasks[task].work, self.layout.machine_names[machine]
        alone = self.staff.joint_hours(name, None, work.crew).pausing
        own = self.row(alone, (name, *work.tools, *work.crew))
        if pool == NOBODY:
            return own, own
        person = self.staff.crews[pool][0]
        return own, self.row(self.staff.joint_hours(name, person, work.crew).pausing, (person,))

    def of_setters(self, machine: str) -> list[tuple[int, int]]:
        """Those who only set up come first, so that they are taken where it makes no difference."""
        staff, operators = self.staff, self.layout.problem.staff
        pools = sorted(
            staff.setters_on.get(machine, ()), key=lambda own: staff.crews[own][0] in operators
        )
        return [
            (pool, self.row(staff.joint_hours_of(machine, pool).pausing, staff.crews[pool][:1]))
            for pool in pools
        ]
