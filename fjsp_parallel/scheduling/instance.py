"""A shop as the decoder reads it, with every rule.

A rule that the shop lacks binds nothing, so one compiled decoder serves all shops.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fjsp_parallel.graph.batch_rules import no_batches
from fjsp_parallel.graph.rules import no_rules
from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.staff_rules import no_staff
from fjsp_parallel.graph.tasks import (
    MAY_PAUSE,
    NEVER,
    NOBODY,
    BatchRules,
    Indices,
    Ints,
    Rules,
    Staffing,
    TaskGraph,
    ints,
    overrun_of,
    task_of_option,
    waits,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, listed, record_type, records
from fjsp_parallel.scheduling.availability import Availability
from fjsp_parallel.scheduling.availability_tables import lay_out_availability
from fjsp_parallel.scheduling.equipment_tables import (
    EquipmentTables,
    lay_out_tables,
    no_equipment,
    with_labels,
)
from fjsp_parallel.scheduling.flow_tables import FlowTables, lay_out_flow_tables

_MOST_OPTIONS_KEPT_LISTED = 150_000

TASK = record_type(
    # No arc leads to a pinned task, unless it follows a lot or a longest wait. What it waits for
    # has a `deadline` instead; others have NEVER.
    "release deadline wait first_option stop_option first_arc first_successor stop_arc"
)
OPTION = record_type(
    # `attended` is how long it holds a unit of its pool. `unbroken_until` is PAUSABLE, or a time
    # from which every week is the same, so that what does not fit one fits none.
    "duration attended pool pin unbroken_until batch_group size",
    # It runs in `shared_hours` while it is attended, and then in its machine's `hours`.
    "task machine first_unit stop_unit hours shared_hours is_timeless setup_row setup_column need",
)
MACHINE = record_type("opens opening_row longest_setup capacity load adds_up longest_unbroken")
PAUSABLE = NEVER
NO_TASK = -1
Allowed = Mapping[int, range]  # for some tasks, the options that they may take
ANY: Allowed = {}


class Instance(NamedTuple):
    """A *pool* is a renewable resource of like units: a crew and its people.

    An option *is timeless* if no shift, break or downtime ever holds it up.
    """

    tasks: Records
    arcs: Indices  # each task's predecessors, and then its successors
    options: Records
    machines: Records
    unit_opens: Ints  # rising within a pool; the last stands for no pool, and is never held
    setup_table: Ints
    availability: Availability
    overrun: int
    equipment: EquipmentTables
    flow: FlowTables


@inline
def predecessor_arcs(task: Record) -> range:
    return range(task.first_arc, task.first_successor)


@inline
def successor_arcs(task: Record) -> range:
    return range(task.first_successor, task.stop_arc)


@inline
def option_numbers(task: Record) -> range:
    return range(task.first_option, task.stop_option)


@inline
def first_successor(instance: Instance, task: int) -> int:
    own = instance.tasks[task]
    return (
        int(instance.arcs[own.first_successor]) if own.first_successor < own.stop_arc else NO_TASK
    )


@once_per_shop
def instance_of(shop: ShopGraph) -> Instance:
    graph = shop.graph
    rules, batching = graph.rules or no_rules(graph), shop.batching or no_batches(graph)
    staffing = shop.staffing or no_staff(graph, rules)
    owners = [rules, staffing.hours] if shop.staffing else [rules]
    owners += [shop.equipment.hours] if shop.equipment else []
    availability, hours = lay_out_availability(owners, shop.scale)
    options = _options(graph, rules, batching, staffing)
    options["hours"] = options["shared_hours"] = hours[0][graph.option_machine]
    is_attended = staffing.crew != NOBODY
    options["shared_hours"][is_attended] = hours[bool(shop.staffing)][
        staffing.shared_hours[is_attended]
    ]
    machines, setup_table, tables = (
        _machines(graph, rules, batching),
        rules.setup_table,
        no_equipment(),
    )
    flow = lay_out_flow_tables(shop)
    if shop.equipment:
        tables = lay_out_tables(shop, flow, options, hours[-1])
        setup_table = with_labels(shop.equipment, tables, options, machines, setup_table)
        is_unbroken = options["unbroken_until"] != PAUSABLE
        options["unbroken_until"][is_unbroken] = staffing.settled
    options["is_timeless"] = _is_timeless(options, availability)
    pool = np.repeat(np.arange(len(staffing.crew_bounds) - 1), np.diff(staffing.crew_bounds))
    return Instance(
        *_tasks_and_arcs(graph, rules, flow.tasks),
        options,
        machines,
        np.append(staffing.person_opens[np.lexsort((staffing.person_opens, pool))], 0),
        setup_table,
        availability,
        overrun_of(graph),
        tables,
        flow,
    )


def listed_instance(shop: ShopGraph) -> Any:
    """For plain Python. It takes 400 bytes an option, so a very large shop does not keep it."""
    is_kept = len(shop.graph.option_machine) <= _MOST_OPTIONS_KEPT_LISTED
    return _kept_listed(shop) if is_kept else listed(instance_of(shop))


@once_per_shop
def _kept_listed(shop: ShopGraph) -> Any:
    return listed(instance_of(shop))


def _tasks_and_arcs(graph: TaskGraph, rules: Rules, flow: Records) -> tuple[Records, Indices]:
    count, wait = graph.task_count, ints(waits(graph))
    pin = rules.time.pin[graph.option_bounds[:-1]] if rules.time else np.full(count, NEVER)
    later, earlier = (
        np.arange(count).repeat(np.diff(ints(bounds)))
        for bounds in (graph.predecessor_bounds, graph.successor_bounds)
    )
    has_arcs = pin == NEVER
    if len(flow):
        has_arcs |= (flow["follows_lots"] > 0) | (flow["first_link"] < flow["first_follower"])
    is_in, is_out = has_arcs[later], has_arcs[graph.successors]
    deadline = np.full(count, NEVER)
    np.minimum.at(deadline, earlier[~is_out], (pin[graph.successors] - wait[earlier])[~is_out])
    before, after = (np.bincount(own, minlength=count) for own in (later[is_in], earlier[is_out]))
    stop = (before + after).cumsum()
    tasks = records(
        TASK,
        count,
        release=rules.release,
        deadline=deadline,
        wait=wait,
        first_option=graph.option_bounds[:-1],
        stop_option=graph.option_bounds[1:],
        first_arc=stop - after - before,
        first_successor=stop - after,
        stop_arc=stop,
    )
    order = np.append(later[is_in], earlier[is_out]).argsort(kind="stable")
    return tasks, np.append(graph.predecessors[is_in], graph.successors[is_out])[order]


def _options(graph: TaskGraph, rules: Rules, batching: BatchRules, staffing: Staffing) -> Records:
    count, is_attended = len(graph.option_machine), staffing.crew != NOBODY
    pin, unbroken_until = np.full(count, NEVER), np.full(count, PAUSABLE)
    if time := rules.time:
        settled = np.where(is_attended, staffing.settled, time.unbroken_until.clip(max=NEVER // 2))
        pin, unbroken_until = (
            time.pin,
            np.where(time.unbroken_until == MAY_PAUSE, PAUSABLE, settled),
        )
    # NOBODY is -1, which picks the last bound: that of the unit for no pool.
    first_unit = staffing.crew_bounds[staffing.crew]
    return records(
        OPTION,
        count,
        duration=graph.option_duration,
        attended=staffing.attended,
        pool=staffing.crew,
        pin=pin,
        unbroken_until=unbroken_until,
        batch_group=batching.group,
        size=batching.size,
        task=task_of_option(graph),
        machine=graph.option_machine,
        first_unit=first_unit,
        stop_unit=np.where(is_attended, staffing.crew_bounds[staffing.crew + 1], first_unit),
        setup_row=rules.setup_row[:count],
        setup_column=rules.setup_column[:count],
    )


def _is_timeless(options: Records, availability: Availability) -> Any:
    calendars, hours = availability.calendars, availability.hours
    always = (calendars.first_era == calendars.last_era) & (hours["downtime_until"] == -NEVER)
    return always[options["hours"]] & always[options["shared_hours"]]


def _machines(graph: TaskGraph, rules: Rules, batching: BatchRules) -> Records:
    count = len(graph.option_machine)
    has_setups = np.bincount(graph.option_machine, rules.setup_column[:count], graph.machine_count)
    return records(
        MACHINE,
        graph.machine_count,
        opens=rules.machine_opens,
        opening_row=rules.setup_row[count:],
        longest_setup=np.where(has_setups, rules.setup_table.max(), 0),
        capacity=batching.capacity,
        load=batching.load,
        adds_up=batching.adds_up,
        longest_unbroken=batching.longest_unbroken,
    )


@inline
def signed(index: int) -> int:
    """Compiled, `int` leaves an index unsigned, and its sum with a signed number is a float."""
    return int(np.int64(index))


@inline
def unsigned(index: int) -> int:
    """Compiled, it spares the test for an index that counts from the end."""
    return int(np.uint32(index))
