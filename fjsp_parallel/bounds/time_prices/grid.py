"""Time cut into equal cells, so that the tables' size does not depend on the horizon."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints, TaskGraph, ints, paused_machines, time_rules
from fjsp_parallel.kernels.compiler import kernel_of
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.calendars import work_before
from fjsp_parallel.scheduling.disjunctive.timing import earliest_end, opening_time, start_for

NO_START = -1


class Grid(NamedTuple):
    """Tables have a column for the start of each cell. The last cell has no end."""

    step: int  # ticks per cell
    work: Ints  # per machine, its working time until then
    capacity: Ints  # per machine, the working time in the cell that is open to tasks
    end: Ints  # per option, its earliest end if it starts in the cell, or NO_START


def new_grid(graph: TaskGraph, step: int, cells: int) -> Grid:
    """`fill_ends` completes it."""
    times = step * np.arange(cells + 1)
    work = np.tile(times, (graph.machine_count, 1))
    time, by_calendar = time_rules(graph), dict[int, Ints]()
    calendars, paused = listed(time and time.calendars), set(paused_machines(graph))

    def worked(machine: int, until: list[int]) -> Ints:
        return ints(
            [work_before(calendars, machine, t) for t in until] if machine in paused else until
        )

    for machine in paused:
        if (calendar := calendars.first_era[machine]) not in by_calendar:
            by_calendar[calendar] = worked(machine, times.tolist())
        work[machine] = by_calendar[calendar]
    open_work = work.copy()
    for machine, opens, windows in _closures(graph):
        for window in [[0, opens], *windows]:
            start, end = worked(machine, window)
            open_work[machine] -= work[machine].clip(start, end) - start
    capacity = np.diff(open_work, append=open_work[:, -1:])
    return Grid(step, work, capacity, np.zeros((len(graph.option_machine), cells + 1), np.int64))


def _closures(graph: TaskGraph) -> list[tuple[int, int, list[list[int]]]]:
    """Per machine that has either: when it opens, and its downtime from then on."""
    if (rules := graph.rules) is None:
        return []
    windows, bounds = np.stack([rules.downtime_start, rules.downtime_end], 1), rules.downtime_bounds
    return [
        (machine, opens, windows[bounds[machine] : bounds[machine + 1]].clip(opens).tolist())
        for machine, opens in enumerate(rules.machine_opens.tolist())
        if opens or bounds[machine] < bounds[machine + 1]
    ]


@kernel_of("the tardiness bound")
def fill_ends(graph: TaskGraph, head: Ints, grid: Grid) -> None:
    last = grid.end.shape[1] - 1
    for task in range(graph.task_count):
        for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
            machine, duration = graph.option_machine[option], graph.option_duration[option]
            ready = max(head[task], opening_time(graph.rules, machine))
            for cell in range(last + 1):
                ready = max(ready, cell * grid.step)
                end = earliest_end(graph.rules, option, machine, ready, duration)
                is_later = start_for(graph.rules, machine, end, duration) >= (cell + 1) * grid.step
                grid.end[option, cell] = NO_START if is_later and cell < last else end
