"""What pinned starts ask of the tasks before them, and the shop without them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.tasks import NEVER, ints
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.instance import instance_of, listed_instance
from fjsp_parallel.scheduling.slack import find_latest_ends


@once_per_shop
def without_pins(shop: ShopGraph) -> ShopGraph:
    """For drafts. A pin is a mere release there, so a miss does not spoil all that follows."""
    rules = shop.graph.rules
    if not (shop.at_risk and rules and rules.time):
        return shop
    time = rules.time._replace(pin=np.full_like(rules.time.pin, NEVER))
    return replace(shop, graph=shop.graph._replace(rules=rules._replace(time=time)))


@once_per_shop
def without_flow(shop: ShopGraph) -> ShopGraph:
    """For drafts in the gaps, which are timed again."""
    return replace(shop, flow=None) if shop.flow else shop


def pinned_tasks(shop: ShopGraph) -> list[int]:
    """By time."""
    return [task for task in shop.at_risk if shop.tasks[task].pinned_start is not None]


def latest_ends(shop: ShopGraph, option: Sequence[int]) -> list[int]:
    """Per task, for the pins that wait for it, or else NEVER. An option of -1 stands for any."""
    latest = instance_of(shop).tasks["deadline"].tolist()
    find_latest_ends.function(listed_instance(shop), listed(ints(option)), latest)
    return list(latest)


@once_per_shop
def held_by_pins(shop: ShopGraph) -> int:
    """How many tasks a pin waits for that have none themselves. Frozen work holds none."""
    pinned = pinned_tasks(shop)
    return len(pins_and_predecessors(shop)) - len(pinned) if pinned else 0


def share_held_by_pins(shop: ShopGraph) -> float:
    """Of the tasks that are not pinned."""
    return held_by_pins(shop) / max(1, len(shop.tasks) - len(pinned_tasks(shop)))


def pins_and_predecessors(shop: ShopGraph) -> set[int]:
    found = set(pinned_tasks(shop))
    for task in reversed(range(shop.graph.task_count)):
        found.update(shop.predecessors[task] if task in found else ())
    return found
