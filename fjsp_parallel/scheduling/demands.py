"""The shop as amounts of time: what each option takes of which resource, and how much there is.

Estimates that guide a search start from here, so that they need to know no rule.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.tasks import ALONE, NOBODY, Floats, Ints, ints
from fjsp_parallel.kernels.compiler import kernel_of
from fjsp_parallel.scheduling.availability import Availability, work_until
from fjsp_parallel.scheduling.instance import Instance, instance_of

NO_RESOURCE = -1
_SETUPS_SAMPLED = 16


class Demands(NamedTuple):
    """Resources are the machines, and then the pools. Each table has a row per kind of resource,
    and a column per option.
    """

    resource: Ints  # or NO_RESOURCE, also for a machine that nothing else wants
    hours: Ints  # in which it is held
    length: Ints  # for how long
    share: Floats  # of that length, which a full batch would charge to it
    setup: Floats  # the mean of those that may come before it
    unit_opens: list[Ints]  # per resource
    mean_duration: float  # of the tasks that compete for a machine, at their quickest; at least 1


@once_per_shop
def demands_of(shop: ShopGraph) -> Demands:
    instance = instance_of(shop)
    options, machines = instance.options, instance.machines
    machine, pool, duration = ints(options["machine"]), options["pool"], options["duration"]
    first_task, last_task = np.full(len(machines), len(options)), np.zeros(len(machines), np.int64)
    np.minimum.at(first_task, machine, options["task"])
    np.maximum.at(last_task, machine, options["task"])
    room = options["size"] / machines["capacity"][machine].clip(1)
    room[options["batch_group"] == ALONE] = 1
    shared = np.where(machines["adds_up"][machine], machines["load"][machine], duration)
    is_wanted, firsts = (first_task < last_task)[machine], instance.tasks["first_option"]
    competing = np.minimum.reduceat(duration, firsts)[np.logical_or.reduceat(is_wanted, firsts)]
    units = dict(zip(pool.tolist(), options[["first_unit", "stop_unit"]].tolist(), strict=True))
    return Demands(
        np.stack(
            [
                np.where(is_wanted, machine, NO_RESOURCE),
                np.where(pool != NOBODY, len(machines) + pool, NO_RESOURCE),
            ]
        ),
        ints(np.stack([options["hours"], options["shared_hours"]])),
        np.stack([duration, np.minimum(options["attended"], duration)]),
        np.stack([1 - (1 - room) * shared / duration.clip(1), room]),
        np.stack([_mean_setups(instance), np.zeros(len(options))]),
        [
            *machines["opens"][:, None],
            *(instance.unit_opens[slice(*units.get(n, (0, 0)))] for n in range(pool.max() + 1)),
        ],
        max(1.0, float((competing if len(competing) else duration).mean())),
    )


def _mean_setups(instance: Instance) -> Floats:
    """From options that are evenly spread over its machine's."""
    options = instance.options
    by_machine, count = options["machine"].argsort(kind="stable"), np.bincount(options["machine"])
    first, count = (count.cumsum() - count)[options["machine"]], count[options["machine"]]
    total = np.zeros(len(options))
    for sample in range(_SETUPS_SAMPLED):
        before = by_machine[first + count * sample // _SETUPS_SAMPLED]
        total += instance.setup_table[options["setup_row"][before] + options["setup_column"]]
    total /= _SETUPS_SAMPLED
    total += instance.equipment.needs["setup"][options["need"]]
    return total


@kernel_of("priced dispatching")
def count_open_time(availability: Availability, times: Ints, open_time: Floats) -> None:
    """For each entry of `hours`, its working time until each of the times, less its downtime."""
    for hours in range(len(availability.hours)):
        window, stop = availability.hours[hours].first_window, availability.hours[hours].stop_window
        lost = 0
        for column in range(len(times)):
            time = times[column]
            while window < stop and availability.windows[window].start < time:
                down = availability.windows[window]
                if down.end > time:
                    time = down.start
                    break
                lost += work_until(availability, hours, down.end)
                lost -= work_until(availability, hours, down.start)
                window += 1
            open_time[hours, column] = work_until(availability, hours, time) - lost
