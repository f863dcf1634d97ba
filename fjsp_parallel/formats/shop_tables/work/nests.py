"""Finds the step at which each order joins its nest."""

from collections.abc import Sequence

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.work.stated import Order
from fjsp_parallel.formats.tables.cell_names import step_in


def place_nests(orders: Sequence[Order], plant: Plant) -> list[str]:
    """It is the first step, unless the nest's rows name another. Returns notes."""
    nests: dict[str, list[Order]] = {}
    for order in orders:
        if (name := order.stated.values.get("nest")) and order.route.steps:
            nests.setdefault(name, []).append(order)
        elif "nest step" in order.stated.values:
            order.stated.fault("nest step", "the order names no nest")
    for members in (members for members in nests.values() if len(members) > 1):
        named = [o.stated.values["nest step"] for o in members if "nest step" in o.stated.values]
        for order in members:
            wanted = order.stated.values.get("nest step") or next(iter(named), None)
            order.nest_step = (
                _step_named(order, wanted, plant) if wanted else min(order.route.steps)
            )
    alone = [quote(name) for name, members in nests.items() if len(members) == 1]
    return [f"Nests with one order, which runs by itself: {', '.join(alone[:10])}."] * bool(alone)


def _step_named(order: Order, wanted: str, plant: Plant) -> int | None:
    """By its number, or by its work centre."""
    steps = order.route.steps
    if machines := plant.known(wanted):
        found = [n for n in sorted(steps) if not steps[n].durations.keys().isdisjoint(machines)]
    else:
        try:
            found = [step_in(wanted)] if step_in(wanted) in steps else []
        except ValueError:
            found = []
    if len(found) == 1:
        return found[0]
    has = f"has {len(found)} steps on" if found else "has no step"
    role = "nest step" if "nest step" in order.stated.values else "nest"
    order.stated.fault(role, f"{order.route.owner} {has} {quote(wanted)}; give the step's number")
    return None
