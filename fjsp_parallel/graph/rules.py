"""Lays a problem's release times, downtime and setups out as arrays."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.shop_graph import Past
from fjsp_parallel.graph.tasks import Indices, Ints, Rules, indices, ints
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.jobs import Operation, Parallel
from fjsp_parallel.problem.limits import MOST_SETUP_CELLS
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time

Use = tuple[str, str | None]  # a machine and a family


def compile_rules(
    problem: Problem,
    work: Sequence[Operation | Parallel],
    release: Sequence[int],
    past: Past,
    scale: Scale,
) -> Rules | None:
    if not (problem.downtime or problem.setups or any(release)):
        return None
    opens: dict[str, Time] = dict.fromkeys(problem.machines, 0)
    for entry in (*past.started.values(), *past.cut_short):
        opens[entry.machine] = max(opens[entry.machine], entry.end)
    windows = [_disjoint(problem.downtime.get(machine, ())) for machine in problem.machines]
    uses: list[Use] = [(machine, item.family) for item in work for machine in item.options]
    openings = [(machine, past.set_up_for.get(machine)) for machine in problem.machines]
    return Rules(
        ints(release),
        ints([scale.ticks(time) for time in opens.values()]),
        ints(np.cumsum([0, *map(len, windows)])),
        ints([scale.ticks(start) for own in windows for start, _ in own]),
        ints([scale.ticks(end) for own in windows for _, end in own]),
        *_setup_arrays(problem.setups, uses, openings, scale),
    )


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
