"""Lays a problem's release times, downtime and setups out as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.facts import Bypass
from fjsp_parallel.graph.layout import Layout
from fjsp_parallel.graph.tasks import Indices, Ints, Rules, TaskGraph, TimeRules, indices, ints
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_SETUP_CELLS
from fjsp_parallel.problem.values.times import Time

Use = tuple[str, str | None]  # a machine and a family


def lay_out_rules(layout: Layout, time: TimeRules | None, always: bool) -> Rules | None:
    """A shop with batches or staff has them `always`, which spares one compiled version."""
    problem, past, tasks, machines, scale, _ = layout
    release = _releases(layout)
    if not (problem.downtime or problem.setups or any(release) or time or always):
        return None
    opens: dict[str, Time] = {name: max(0, past.set_up_since.get(name, 0)) for name in machines}
    for entry in (*past.started.values(), *past.cut_short):
        if entry.machine not in problem.unlimited:
            opens[entry.machine] = max(opens[entry.machine], entry.end)
    uses: list[Use] = [(machine, task.work.family) for task in tasks for machine in task.options]
    set_up_for = {**problem.mounted_families(), **past.set_up_for}
    openings = [(machine, set_up_for.get(machine)) for machine in machines]
    return Rules(
        ints(release),
        ints([scale.ticks(opens[machine]) for machine in machines]),
        *downtime_arrays(layout, [(machine,) for machine in machines]),
        *_setup_arrays(problem.setups, uses, openings, scale),
        time,
    )


def downtime_arrays(layout: Layout, owners: Sequence[tuple[str, ...]]) -> tuple[Ints, Ints, Ints]:
    """The bounds, starts and ends of the windows of each of these groups of names."""
    windows = list(map(cache(partial(downtime_of, layout.problem, layout.scale)), owners))
    return (
        ints(np.cumsum([0, *map(len, windows)])),
        ints([start for own in windows for start, _ in own]),
        ints([end for own in windows for _, end in own]),
    )


def downtime_of(
    problem: Problem, scale: Scale, names: Iterable[str]
) -> tuple[tuple[int, int], ...]:
    """Of all these together. Any time before 0 will do for a window that opened then."""
    own = _disjoint(window for name in names for window in problem.downtime.get(name, ()))
    return tuple((max(scale.ticks(start), -1), scale.ticks(end)) for start, end in own if end > 0)


def _releases(layout: Layout) -> list[int]:
    """A task waits for now, its jobs' release, its pin, and whatever has started ahead of it."""
    problem, past, ticks = layout.problem, layout.past, layout.scale.ticks
    of_job = {job.name: ticks(max(job.release, past.now)) for job in problem.jobs}
    of_step = {step: ticks(time) for step, time in Bypass(problem, past).ready.items()}
    return [
        max(
            ticks(task.pinned_start) if task.pinned_start else 0,
            *(max(of_job[step[0]], of_step.get(step, 0)) for step in task.members),
        )
        for task in layout.tasks
    ]


def _disjoint(windows: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """Windows that only touch stay apart: an operation of no duration fits between them."""
    merged: list[tuple[Time, Time]] = []
    for start, end in sorted(windows):
        if merged and start < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _setup_arrays(
    setups: Mapping[str, Mapping[str, Mapping[str, Time]]],
    uses: Sequence[Use],
    openings: Sequence[Use],
    scale: Scale,
) -> tuple[Indices, Indices, Ints]:
    """One square per machine, over the families it both runs and lists; 0 is "any other"."""
    used = {*uses, *openings}
    row: dict[Use, int] = {}
    column: dict[Use, int] = {}
    cells: dict[int, int] = {}
    size = 1
    for machine, table in setups.items():
        listed = dict.fromkeys(name for old, targets in table.items() for name in (old, *targets))
        families = [name for name in listed if (machine, name) in used]
        width = len(families) + 1
        for number, name in enumerate(families, 1):
            row[machine, name], column[machine, name] = size + number * width, number
        for old, targets in table.items():
            for new, time in targets.items():
                if (machine, old) in row and (machine, new) in row:
                    cells[row[machine, old] + column[machine, new]] = scale.ticks(time)
        row[machine, None] = size
        size += width * width
    if size > MOST_SETUP_CELLS:
        raise InputError(
            f"the setup tables have {size:,} pairs of families; the limit is {MOST_SETUP_CELLS:,}"
        )
    setup_table = np.zeros(size, dtype=np.int64)
    setup_table[list(cells)] = list(cells.values())
    rows = [row.get(use, row.get((use[0], None), 0)) for use in (*uses, *openings)]
    columns = [column.get(use, 0) for use in uses] + [0] * len(openings)
    return indices(rows), indices(columns), setup_table


def no_rules(graph: TaskGraph) -> Rules:
    uses = indices([0] * (len(graph.option_machine) + graph.machine_count))
    release, opens = ints([0] * graph.task_count), ints([0] * graph.machine_count)
    return Rules(
        release, opens, np.append(opens, 0), ints([]), ints([]), uses, uses, ints([0]), None
    )
