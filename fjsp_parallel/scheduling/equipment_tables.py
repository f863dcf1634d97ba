"""Tools, crews, setters and setups as the decoder reads them."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ALONE, NEVER, Equipment, Ints, Staffing, ints
from fjsp_parallel.kernels.records import Records, record_type, records
from fjsp_parallel.scheduling.flow_tables import FlowTables
from fjsp_parallel.scheduling.renewables import RENEWABLE, Levels

# What an option needs besides its machine and its operator. Two that have a bit of `rivals` in
# common may want the same. `bare_row` is its setup row without its label.
NEED = record_type(
    "setup label rivals first_holding stop_holding first_lot last_lot",
    "has_tools tool_downtime bare_row task option",
)
HOLDING = record_type("amount", "renewable")
# A machine's setters are a range of these. If it needs none, it has one without any unit.
SETTER = record_type("", "first_unit stop_unit hours")
STATION = record_type("first_setter stop_setter", "sets_up is_shared")
_MOST_LEVELS, _BITS = 256, 62


class EquipmentTables(NamedTuple):
    needs: Records  # on a machine where any option has one, all have
    holdings: Records
    renewables: Records
    opening: Levels
    stations: Records  # per machine
    setters: Records
    since: int  # no setter or tool is to be had for a setup before then


def no_equipment() -> EquipmentTables:
    needs, holdings, renewables, stations, setters = (
        records(kind, int(kind is NEED)) for kind in (NEED, HOLDING, RENEWABLE, STATION, SETTER)
    )
    return EquipmentTables(
        needs, holdings, renewables, Levels(ints([]), ints([])), stations, setters, 0
    )


def lay_out_tables(
    shop: ShopGraph, flow: FlowTables, options: Records, hours: Ints
) -> EquipmentTables:
    """Fills in the options too. `hours` has the decoder's entry for each row of the equipment."""
    equipment, staffing = shop.equipment, shop.staffing
    assert equipment is not None
    assert staffing is not None
    task, machine, holdings = ints(options["task"]), ints(options["machine"]), equipment.holdings
    stations, setters = _stations(equipment, staffing, options, hours)
    stop = np.cumsum(counts := ints(list(map(len, holdings))))
    has_setters = np.array(list(map(bool, equipment.setters)))
    is_needy = (
        (counts[task] > 0) | (equipment.label > 0) | (equipment.setup > 0) | has_setters[machine]
    )
    if shop.flow:
        is_needy |= flow.tasks["is_involved"][task] > 0
    equipped = np.flatnonzero(np.bincount(machine, is_needy, len(stations))[machine])
    options["need"][equipped] = np.arange(len(equipped)) + 1
    options["hours"], options["shared_hours"] = (
        hours[equipment.run_hours],
        hours[equipment.shared_hours],
    )
    # A batch has one kind of hours. Members whose crews work differently are left to CP-SAT.
    kinds = np.stack([options["batch_group"], options["hours"], options["shared_hours"]])
    groups = np.unique(kinds, axis=1, return_inverse=True)[1]
    options["batch_group"] = np.where(options["batch_group"] == ALONE, ALONE, groups)
    by_task = ints([_bits(own) for own in holdings])
    by_machine = ints(
        [_bits({len(equipment.names) + pool for pool, _ in own}) for own in equipment.setters]
    )
    if shop.flow:
        first = len(equipment.names) + len(staffing.crew_bounds)
        by_task |= ints([_bits({first + used for used in own}) for own in shop.flow.stock.uses])
    needs = records(
        NEED,
        len(options),
        setup=equipment.setup,
        label=equipment.label,
        rivals=by_task[task] | by_machine[machine],
        first_holding=(stop - counts)[task],
        stop_holding=stop[task],
        has_tools=np.array([min(own, default=NEVER) < equipment.tool_count for own in holdings])[
            task
        ],
        tool_downtime=hours[equipment.tool_downtime][task],
        first_lot=shop.flow.first_lot if shop.flow else NEVER,
        last_lot=shop.flow.last_lot if shop.flow else 0,
        task=task,
        option=np.arange(len(options)),
    )
    flat = [(amount, renewable) for own in holdings for renewable, amount in own.items()]
    return EquipmentTables(
        np.append(records(NEED, 1), needs[equipped]).astype(NEED),
        np.array(flat, HOLDING),
        *_renewables(equipment),
        stations,
        setters,
        equipment.since,
    )


def with_labels(
    equipment: Equipment, tables: EquipmentTables, options: Records, machines: Records, table: Ints
) -> Ints:
    """The setup table anew: each row once for each label, which stands in the cell before it."""
    width = np.zeros(len(machines), np.int64)
    np.maximum.at(width, options["machine"], options["setup_column"] + 1)
    widths, cells, found = width.clip(1).tolist(), list[int](), dict[tuple[int, int, int], int]()

    def row_for(machine: int, row: int, label: int) -> int:
        if (key := (row, label, widths[machine])) not in found:
            found[key] = len(cells) + 1
            cells.extend([label, *table[row : row + widths[machine]].tolist()])
        return found[key]

    uses = options["machine"].tolist(), options["setup_row"].tolist()
    tables.needs["bare_row"][options["need"]] = list(map(row_for, *uses, [0] * len(options)))
    options["setup_row"] = list(map(row_for, *uses, equipment.label.tolist()))
    opening = machines["opening_row"].tolist(), equipment.opening_label.tolist()
    machines["opening_row"] = list(map(row_for, range(len(machines)), *opening))
    longest = np.zeros(len(machines), np.int64)
    np.maximum.at(longest, options["machine"], equipment.setup)
    machines["longest_setup"] += longest
    return ints(cells)


def _bits(numbers: dict[int, int] | set[int]) -> int:
    return sum({1 << number % _BITS for number in numbers})


def _stations(
    equipment: Equipment, staffing: Staffing, options: Records, hours: Ints
) -> tuple[Records, Records]:
    bounds, count = staffing.crew_bounds.tolist(), len(equipment.setters)
    nobody = bounds[-1], bounds[-1]
    rows = [
        [(*bounds[pool : pool + 2], hours[row]) for pool, row in own] or [(*nobody, hours[alone])]
        for own, alone in zip(equipment.setters, equipment.machine_hours, strict=True)
    ]
    stop = np.cumsum(counts := list(map(len, rows)))
    sets_up = np.bincount(options["machine"], equipment.setup + options["setup_column"], count) > 0
    is_shared = np.bincount(options["machine"], minlength=count) > 1
    return (
        records(
            STATION,
            count,
            first_setter=stop - counts,
            stop_setter=stop,
            sets_up=sets_up,
            is_shared=is_shared,
        ),
        np.array([row for own in rows for row in own], SETTER),
    )


def _renewables(equipment: Equipment) -> tuple[Records, Levels]:
    holders = np.bincount(
        ints([r for own in equipment.holdings for r in own]), minlength=len(equipment.names)
    )
    rows, levels = [], list[tuple[int, int]]()
    for number, (capacity, taken) in enumerate(
        zip(equipment.capacity, equipment.taken, strict=True)
    ):
        free = capacity - sum(amount for _, amount in taken)
        own = [(0, free)] * (free > 0) + taken
        room = max(1, len(own), min(capacity, len(own) + holders[number], _MOST_LEVELS))
        rows.append((capacity, len(levels), len(levels) + room, number < equipment.tool_count))
        levels += own + [(NEVER, 0)] * (room - len(own))
    return np.array(rows, RENEWABLE), Levels(*(ints([own[n] for own in levels]) for n in (0, 1)))
