"""What a beam judges its drafts by: costs that depend on one task or machine, and on a time."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.bounds.time_prices.grid import Grid
from fjsp_parallel.bounds.time_prices.values import (
    Charges,
    Values,
    between_cells,
    new_charges,
    tardiness_at,
)
from fjsp_parallel.graph.tasks import (
    DueDates,
    Floats,
    Indices,
    Ints,
    TaskGraph,
    indices,
    ints,
    least_per_task,
    task_of_option,
)
from fjsp_parallel.kernels.compiler import inline

_CURVE_CELLS = 4096
# Beyond this many widths the exponential goes on straight, so that floats keep the small terms.
_STEEPEST = 14


class Curves(NamedTuple):
    """Each owner reads a row of the table, at a time that it shifts."""

    table: Floats
    cells_per_tick: float
    row: Indices
    shift: Ints


class Guide(NamedTuple):
    option: Curves  # the cost from here on, if the task is ready then and takes this option
    task: Curves  # ... or its best
    ending: Curves  # per task, what its end costs besides tardiness
    charges: Charges
    rebate: Floats  # per task, for the machine time that it needs in any case
    lapsed: Curves  # per machine, the price of its time until then


@inline
def value_at(curves: Curves, owner: int, time: int) -> float:
    place = (time + curves.shift[owner]) * curves.cells_per_tick
    return between_cells(curves.table, curves.row[owner], place)


@inline
def charge_at(guide: Guide, task: int, end: int) -> float:
    cost = tardiness_at(guide.charges, task, end) + value_at(guide.ending, task, end)
    return float(cost - guide.rebate[task])


def priced_guide(grid: Grid, values: Values, charges: Charges, haste: float) -> Guide:
    """For tardiness, from the tables of `bounds.time_prices`."""
    worth, nothing = values.price * grid.capacity, np.zeros(len(values.task), np.int64)
    worth[:, -2] = 0  # so that the line beyond the grid is level
    option, task, lapsed = (
        _one_row_each(table, 1 / grid.step)
        for table in (values.option, values.task, worth.cumsum(axis=1) - worth)
    )
    ending = Curves(np.array([[0.0, haste]]), 1.0, indices(nothing), nothing)
    return Guide(option, task, ending, charges, nothing.astype(float), lapsed)


def makespan_guide(graph: TaskGraph, tail: Ints, price: Floats, aim: int, width: float) -> Guide:
    """Idle time costs a machine's price. A task costs more steeply as its tail nears the aim.

    The cost grows by the factor e over `width` ticks, and at the aim its slope is 1.
    """
    times = np.linspace(0, aim + (_STEEPEST + 1) * width, _CURVE_CELLS + 1)
    beyond = (times - aim) / width
    curve = width * np.exp(beyond.clip(max=_STEEPEST)) * (1 + (beyond - _STEEPEST).clip(0))
    table, per_tick = np.stack([curve, np.zeros_like(curve)]), 1 / float(times[1])

    def on_curve(shift: Ints) -> Curves:
        return Curves(table, per_tick, np.zeros(len(shift), np.uint32), shift)

    through = tail[task_of_option(graph)] + graph.option_duration
    goes_on = np.diff(graph.successor_bounds).clip(max=1)
    return Guide(
        option=on_curve(through),
        task=on_curve(ints(least_per_task(graph, through))),
        ending=on_curve(tail)._replace(row=indices(goes_on)),
        charges=new_charges(graph, DueDates(indices([]), ints([]), ints([]))),
        rebate=least_per_task(graph, price[graph.option_machine] * graph.option_duration).astype(
            float
        ),
        lapsed=_one_row_each(np.outer(price, [0.0, 1.0]), 1.0),
    )


def _one_row_each(table: Floats, cells_per_tick: float) -> Curves:
    count = len(table)
    return Curves(table, cells_per_tick, indices(np.arange(count)), np.zeros(count, np.int64))
