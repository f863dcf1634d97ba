"""How many pieces each step starts with, given its scrap and what is done already."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import ceil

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
            work.count("done", "order")
            work.gone_jobs |= {order.name, order.number}


def _count(order: Order, work: OpenWork) -> bool:
    """From the last step to the first. Says whether any is left."""
    route, whole = order.route, order.stated.values.get("quantity")
    key, steps = (route.order, route.part), sorted(route.steps.items(), reverse=True)
    said = {number: step.stated.values if step.stated else {} for number, step in steps}
    is_by_step = any(values.get("quantity done") for values in said.values())
    made = 0 if is_by_step else exact(order.stated.values.get("order quantity done") or 0)
    needed: ExactTime | None = None if whole is None else exact(whole) - made
    if needed is not None and needed <= 0:
        return False
    finished = []
    for number, step in steps:
        values = said[number]
        good, done = values.get("yield", 1), exact(values.get("quantity done") or 0)
        if whole is None:
            needed = exact(values["quantity"]) if "quantity" in values else None
        if needed is None:
            if done or made:
                order.table.fault(step.row, None, f"{order.owner} has pieces done, but no quantity")
            continue
        ordered = exact(whole or values["quantity"])
        needed = needed if good == 1 else ceil(needed / good)
        if done >= ordered:
            finished.append(number)
        elif needed - done != ordered or done:
            share = Fraction(needed - done, needed) if done else Fraction(ordered - made, ordered)
            order.pieces[number] = Pieces(needed - done, share, is_begun=bool(done))
        if done:
            work.running.pop((key, number), None)
    for number in finished:
        del route.steps[number]
        work.finished_steps.setdefault(key, set()).add(number)
    for _ in finished if route.steps else ():
        work.count("done", "step")
    return bool(route.steps)


def free_lone_members(orders: list[Order]) -> None:
    """A step runs by itself if the others of its parallel operation were left out."""
    stated = [s.stated for order in orders for s in order.route.steps.values() if s.stated]
    members = Counter(own.values.get("parallel") for own in stated)
    for own in stated:
        if members[own.values.get("parallel")] == 1:
            own.values.pop("parallel", None)
