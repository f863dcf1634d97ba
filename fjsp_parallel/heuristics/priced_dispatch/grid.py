"""Time cut into cells, each with the same share of the shop's working time.

So no cell is spent on nights and weekends. A *position* is a time counted in cells.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Estimates, Floats, Ints, ints
from fjsp_parallel.kernels.compiler import kernel_of
from fjsp_parallel.scheduling.availability import Availability
from fjsp_parallel.scheduling.batching import alone
from fjsp_parallel.scheduling.demands import NO_RESOURCE, Demands
from fjsp_parallel.scheduling.instance import Instance, option_numbers
from fjsp_parallel.scheduling.objective import DatesByTask, late_weight_of, tardiness_of
from fjsp_parallel.scheduling.timing import earliest_timing

CLOSED = 1e15  # the cost of a cell in which something cannot start
_SAMPLES_PER_CELL = 16
CountOpenTime = Callable[[Availability, Ints, Floats], object]


class LatenessRates(NamedTuple):
    late: float  # for the weight of late jobs
    tardiness: float


class Grid(NamedTuple):
    """Tables have a column for each cell. The last cell has no end, and room for anything."""

    start: Ints
    unit: float  # the ticks in one of the times below
    work: Floats  # per resource, the working time of one unit
    capacity: Floats  # and of all its units
    # Per task, if it is ready as the cell starts, and the shop is empty:
    passed_on: Estimates  # the position from which its successors may start
    tardiness: Estimates
    closed: Estimates


def cut_into_cells(
    instance: Instance, demands: Demands, span: tuple[int, int], cells: int, count: CountOpenTime
) -> Grid:
    """`time_tasks` completes it."""
    is_used = demands.resource != NO_RESOURCE
    samples = ints(np.linspace(*span, _SAMPLES_PER_CELL * cells))
    open_time = np.zeros((len(instance.availability.hours), len(samples)))
    count(instance.availability, samples, open_time)
    use = np.bincount(demands.hours[is_used], demands.length[is_used] + 1, len(open_time))
    # A little of the elapsed time makes it rise everywhere.
    worked = use @ (open_time - open_time[:, :1]) + 1e-3 * (samples - span[0])
    start = np.unique(ints(np.interp(np.linspace(0, worked[-1], cells), worked, samples)))
    open_time = np.zeros((len(open_time), len(start)))
    count(instance.availability, start, open_time)
    work = np.zeros((len(demands.unit_opens), len(start)))
    pairs = np.unique(demands.resource[is_used] * len(open_time) + demands.hours[is_used])
    np.maximum.at(work[:, :-1], pairs // len(open_time), np.diff(open_time)[pairs % len(open_time)])
    capacity = np.zeros_like(work)
    for resource in np.unique(pairs // len(open_time)).tolist():
        opened = (start[1:] - demands.unit_opens[resource][:, None]) / np.diff(start)
        capacity[resource, :-1] = work[resource, :-1] * opened.clip(0, 1).sum(axis=0)
    tables = np.zeros((3, len(instance.tasks), len(start)), np.float32)
    unit = demands.mean_duration
    return Grid(start, unit, work / unit, capacity / unit, *tables)


@kernel_of("priced dispatching")
def time_tasks(
    instance: Instance, dates: DatesByTask, rates: LatenessRates, grid: Grid, halt: Ints
) -> None:
    last = len(grid.start) - 1
    for task in range(len(instance.tasks)):
        own, reached = instance.tasks[task], 0
        pin = instance.options[own.first_option].pin
        for cell in range(0 if halt[0] else last + 1):
            ready, start, end = min(max(grid.start[cell], own.release), pin), NEVER, NEVER
            for number in option_numbers(own):
                option = instance.options[number]
                if ready + option.duration < end:
                    timing = earliest_timing(instance, option, ready, alone(option))
                    if timing.end < end:
                        start, end = timing.start, timing.end
            while reached < last - 1 and grid.start[reached + 1] <= end + own.wait:
                reached += 1
            length = grid.start[reached + 1] - grid.start[reached]
            grid.passed_on[task, cell] = reached + (end + own.wait - grid.start[reached]) / length
            late, tardiness = late_weight_of(dates, task, end), tardiness_of(dates, task, end)
            grid.tardiness[task, cell] = rates.late * late + rates.tardiness * tardiness
            is_later = cell < last and start >= grid.start[cell + 1]
            grid.closed[task, cell] = CLOSED * (is_later or pin < grid.start[cell])
