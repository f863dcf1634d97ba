"""Lots, longest waits and materials as the decoder reads them."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph, overlapping
from fjsp_parallel.graph.tasks import NEVER, Indices, Stock, indices, ints
from fjsp_parallel.kernels.records import Records, record_type, records
from fjsp_parallel.scheduling.renewables import RENEWABLE, Levels

# Per task. A *link* is an arc with a longest wait; those into a task come before those out of it.
FLOW = record_type(
    "arrived latest_start max_wait first_link first_follower stop_link"
    " first_use first_make stop_make",
    "is_involved follows_lots",
)
AMOUNT = record_type("amount", "material")


class FlowTables(NamedTuple):
    tasks: Records  # none in a shop without these rules
    links: Indices
    amounts: Records
    materials: Records
    opening: Levels


def no_flow() -> FlowTables:
    tasks, amounts, materials = (records(kind, 0) for kind in (FLOW, AMOUNT, RENEWABLE))
    return FlowTables(tasks, indices([]), amounts, materials, Levels(ints([]), ints([])))


def lay_out_flow_tables(shop: ShopGraph) -> FlowTables:
    if (flow := shop.flow) is None:
        return no_flow()
    stock, followers = flow.stock, [list[int]() for _ in shop.tasks]
    for task, own in enumerate(flow.links):
        for earlier in own:
            followers[earlier].append(task)
    before, after, used, made = (
        ints(list(map(len, own))) for own in (flow.links, followers, stock.uses, stock.makes)
    )
    overlaps = overlapping(shop)
    follows_lots = np.array([overlaps[own].any() for own in shop.predecessors]) | (flow.arrived > 0)
    is_bound = (before + after + used + made > 0) | (flow.latest_start != NEVER)
    stop_link, stop_make = (before + after).cumsum(), (used + made).cumsum()
    tasks = records(
        FLOW,
        len(followers),
        arrived=flow.arrived,
        latest_start=flow.latest_start,
        max_wait=flow.max_wait,
        first_link=stop_link - after - before,
        first_follower=stop_link - after,
        stop_link=stop_link,
        first_use=stop_make - made - used,
        first_make=stop_make - made,
        stop_make=stop_make,
        is_involved=is_bound | overlaps | follows_lots,
        follows_lots=follows_lots,
    )
    links = [
        task for pair in zip(flow.links, followers, strict=True) for own in pair for task in own
    ]
    amounts = [
        (amount, material)
        for pair in zip(stock.uses, stock.makes, strict=True)
        for own in pair
        for material, amount in own.items()
    ]
    return FlowTables(tasks, indices(links), np.array(amounts, AMOUNT), *_materials(stock))


def _materials(stock: Stock) -> tuple[Records, Levels]:
    made = ints([material for own in stock.makes for material in own])
    rows, levels = [], list[tuple[int, int]]()
    for own, makers in zip(
        stock.receipts, np.bincount(made, minlength=len(stock.names)), strict=True
    ):
        rows.append((0, len(levels), len(levels) + len(own) + makers + 1, 0))
        levels += own + [(NEVER, 0)] * (makers + 1)
    return np.array(rows, RENEWABLE), Levels(*(ints([own[n] for own in levels]) for n in (0, 1)))
