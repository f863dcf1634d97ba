"""How many pieces each step starts with, given its scrap and what is done already."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import ceil, inf
from typing import Any

from fjsp_parallel.formats.shop_tables.work.open_work import OpenWork
from fjsp_parallel.formats.shop_tables.work.stated import Order, Pieces
from fjsp_parallel.problem.values.times import ExactTime, exact


def with_pieces_counted(orders: list[Order], work: OpenWork) -> Iterator[Order]:
    """Those that have work left. Their steps that are finished are taken out."""
    for order in orders:
        had_steps = bool(order.route.steps)
        if _count(order, work) or not had_steps:
            yield order
        else:
            work.count("cancelled" if order.name in work.called_off else "done", "order")
            work.gone_jobs |= {order.name, order.number}


def _count(order: Order, work: OpenWork) -> bool:
    """From the last step to the first. Says whether any is left."""
    route, whole = order.route, order.stated.values.get("quantity")
    key, steps = (route.order, route.part), sorted(route.steps.items(), reverse=True)
    said = {number: step.stated.values if step.stated else {} for number, step in steps}
    is_by_step = any("quantity done" in own or "share done" in own for own in said.values())
    made = 0 if is_by_step else exact(order.stated.values.get("order quantity done") or 0)
    needed: ExactTime | None = None if whole is None else exact(whole) - made
    if needed is not None and needed <= 0:
        return False
    closed = _closed_by_status(said)
    for number, step in steps:
        values = said[number]
        good, done = values.get("yield", 1), exact(values.get("quantity done") or 0)
        share = 0 if done else values.get("share done", 0)
        if whole is None:
            needed = exact(values["quantity"]) if "quantity" in values else None
        if needed is not None:
            needed = needed if good == 1 else ceil(needed / good)
        elif done or made:
            order.table.fault(step.row, None, f"{order.owner} has pieces done, but no quantity")
            continue
        ordered = exact(whole or values.get("quantity") or 0)
        if number in closed or share == 1 or 0 < ordered <= done:
            closed.setdefault(number, "done")
        elif share:
            order.pieces[number] = Pieces((needed or 0) * (1 - share), 1 - share, is_begun=True)
        elif needed is not None and (needed - done != ordered or done):
            left = Fraction(needed - done, needed) if done else Fraction(ordered - made, ordered)
            order.pieces[number] = Pieces(needed - done, left, is_begun=bool(done))
        if done or share or number in closed:
            work.running.pop((key, number), None)
        elif values.get("status") == "running":
            work.running[key, number] = None
    _leave_out(order, closed, work)
    return bool(route.steps)


def _closed_by_status(said: dict[int, dict[str, Any]]) -> dict[int, str]:
    kinds = {number: values.get("status") for number, values in said.items()}
    held = min((number for number, kind in kinds.items() if kind == "hold"), default=inf)
    closed = {number: "hold" for number in kinds if number >= held}
    return closed | {
        number: kind for number, kind in kinds.items() if kind in ("done", "cancelled")
    }


def _leave_out(order: Order, closed: dict[int, str], work: OpenWork) -> None:
    steps = order.route.steps
    for number, later in pairwise(sorted(steps)) if closed else ():
        stated = steps[number].stated
        if number in closed and later not in closed:
            said, next_said = ((own.values if own else {}) for own in (stated, steps[later].stated))
            has_limit = "max wait" in said or said.get("no wait") or "max wait before" in next_said
            work.cut_waits += [f"{order.name} step {number}"] * bool(said.get("wait"))
            work.open_limits += [f"{order.name} step {number}"] * bool(
                has_limit and not order.has_begun(later)
            )
    for number, kind in closed.items():
        del steps[number]
        work.leave_out((order.route.order, order.route.part), number, kind)
    for kind in closed.values() if steps else ():
        work.count(kind, "step")
    if closed and not steps and closed[max(closed)] != "done":
        work.called_off.add(order.name)


def free_lone_members(orders: list[Order]) -> None:
    """A step runs by itself if the others of its parallel operation were left out."""
    stated = [s.stated for order in orders for s in order.route.steps.values() if s.stated]
    members = Counter(own.values.get("parallel") for own in stated)
    for own in stated:
        if members[own.values.get("parallel")] == 1:
            own.values.pop("parallel", None)
