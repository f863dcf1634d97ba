"""Finds the step at which each order joins its nest."""

from collections.abc import Sequence

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.work.open_work import OpenWork
from fjsp_parallel.formats.shop_tables.work.stated import Order
from fjsp_parallel.formats.tables.cell_names import step_in


def place_nests(orders: Sequence[Order], plant: Plant, work: OpenWork) -> list[str]:
    """It is the first step, unless the nest's rows name another. Returns notes."""
    nests: dict[str, list[Order]] = {}
    for order in orders:
        if _is_past_its_nest(order, plant, work):
            continue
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


def _is_past_its_nest(order: Order, plant: Plant, work: OpenWork) -> bool:
    route = order.route
    if not (route.steps and (finished := work.finished_steps.get((route.order, route.part)))):
        return False
    wanted = order.stated.values.get("nest step")
    return not steps_named(order, wanted, plant) if wanted else min(finished) < min(route.steps)


def steps_named(order: Order, wanted: str, plant: Plant) -> list[int]:
    """By their number, or by their work centre."""
    steps = order.route.steps
    if machines := plant.known(wanted):
        return [n for n in sorted(steps) if not steps[n].durations.keys().isdisjoint(machines)]
    try:
        return [step_in(wanted)] if step_in(wanted) in steps else []
    except ValueError:
        return []


def _step_named(order: Order, wanted: str, plant: Plant) -> int | None:
    found = steps_named(order, wanted, plant)
    if len(found) == 1:
        return found[0]
    has = f"has {len(found)} steps on" if found else "has no step"
    role = "nest step" if "nest step" in order.stated.values else "nest"
    order.stated.fault(role, f"{order.route.owner} {has} {quote(wanted)}; give the step's number")
    return None
