"""Time cut into equal cells, so that the tables' size does not depend on the horizon."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    ALONE,
    NEVER,
    NOBODY,
    Ints,
    Staffing,
    TaskGraph,
    ints,
    paused_machines,
    time_rules,
)
from fjsp_parallel.kernels.compiler import kernel_of
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.batching import alone
from fjsp_parallel.scheduling.calendars import work_before
from fjsp_parallel.scheduling.instance import Instance, instance_of
from fjsp_parallel.scheduling.timing import earliest_timing

NO_START = -1


class Grid(NamedTuple):
    """Resources are the machines, and then the crews.

    Tables have a column for the start of each cell. The last cell has no end.
    """

    step: int  # ticks per cell
    work: Ints  # per resource, the working time of one unit until then
    capacity: Ints  # per resource, the working time of all units in the cell that is open to tasks
    # Per option, in a row for its machine and one for its crew: which it holds, and for how long.
    resource: Ints
    length: Ints
    end: Ints  # per option, its earliest end if it starts in the cell, or NO_START


def relaxed_instance(shop: ShopGraph, shares: TaskGraph) -> Instance:
    """Without pins, and with each task's share of a batch for its duration.

    Such a share needs nobody, as it may lie in the part of its batch that runs alone.
    """
    instance = instance_of(shop)
    options = instance.options.copy()
    options["duration"], options["pin"] = shares.option_duration, NEVER
    is_share = options["batch_group"] != ALONE
    options["pool"][is_share], options["attended"][is_share] = NOBODY, NEVER
    options["shared_hours"][is_share] = options["hours"][is_share]
    return instance._replace(options=options)


def new_grid(shop: ShopGraph, instance: Instance, first: int, step: int, cells: int) -> Grid:
    """Of a relaxed instance, in which no task starts before `first`. `fill_ends` completes it."""
    options, (work, capacity) = instance.options, _working_time(shop.graph, step, cells)
    resource, length = ints(options["machine"])[None], ints(options["duration"])[None]
    if shop.staffing:
        of_crews = crew_time(shop.graph, shop.staffing, first, step, cells)
        is_attended = options["pool"] != NOBODY
        resource = np.vstack([resource, is_attended * (len(work) + options["pool"])])
        length = np.vstack([length, is_attended * np.minimum(options["attended"], length)])
        size = np.diff(shop.staffing.crew_bounds)[:, None]
        work, capacity = np.vstack([work, of_crews[0]]), np.vstack([capacity, size * of_crews[1]])
    return Grid(
        step, work, capacity, resource, length, np.zeros((len(options), cells + 1), np.int64)
    )


def crew_time(
    graph: TaskGraph, staffing: Staffing, first: int, step: int, cells: int
) -> tuple[Ints, Ints]:
    """The `work` and the `capacity` of one person of each crew, from `first` on."""
    rules = staffing.hours._replace(machine_opens=staffing.hours.machine_opens.clip(first))
    crews = graph._replace(rules=rules, machine_count=len(rules.machine_opens))
    work, capacity = _working_time(crews, step, cells)
    return work[: len(staffing.crew_bounds) - 1], capacity[: len(staffing.crew_bounds) - 1]


def _working_time(graph: TaskGraph, step: int, cells: int) -> tuple[Ints, Ints]:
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
    return work, np.diff(open_work, append=open_work[:, -1:])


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
def fill_ends(instance: Instance, head: Ints, grid: Grid) -> None:
    last = grid.end.shape[1] - 1
    for number in range(len(instance.options)):
        option = instance.options[number]
        ready = max(head[option.task], instance.machines[option.machine].opens)
        start, end = -1, 0
        for cell in range(last + 1):
            if start < cell * grid.step:
                ready = max(ready, cell * grid.step)
                start, _, end = earliest_timing(instance, option, ready, alone(option))
            is_later = start >= (cell + 1) * grid.step and cell < last
            grid.end[number, cell] = NO_START if is_later else end
