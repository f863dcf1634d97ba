"""An order that is only asked about, with the routing that the tables have for its part."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction

from fjsp_parallel.errors import quote, refuse, suggestion
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.work.routings import Routings
from fjsp_parallel.formats.shop_tables.work.stated import Order, Route, Stated
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.problem.statement import Enquiry
from fjsp_parallel.problem.values.times import exact, plain

# What a step says of its own order, and not of the part.
_OF_ITS_ORDER = {
    *("quantity", "quantity done", "share done", "status", "begun on"),
    *("pin machine", "pin start", "after step", "parallel"),
}


def enquired_order(
    enquiry: Enquiry, book: Book, routings: Routings, orders: Sequence[Order]
) -> Order:
    """Where each order has its own steps, they are those of the part's last order."""
    routes = {route.part: route for route in routings.routes.values()} if book.by_part else {}
    parts = dict.fromkeys([*routes, *filter(None, (order.part for order in orders))])
    if not (part := Spellings(parts).find(enquiry.part)):
        hint = suggestion(enquiry.part, parts)
        raise refuse("part", f"there is no routing for {quote(enquiry.part)}{hint}")
    finished = routings.open_work.finished_steps
    alike = [own for own in orders if own.part == part]
    whole = [own for own in alike if (own.route.order, own.route.part) not in finished]
    if not (book.by_part or whole):
        cause = f"every order of {quote(part)} has finished steps, so its whole routing is unknown"
        raise refuse("part", cause)
    model = next(reversed(whole or alike), None)
    route = _copied(routes[part] if book.by_part else whole[-1].route, enquiry.name, part)
    order = Order(enquiry.name, enquiry.name, route, book.main, route.row, modelled_on=model)
    order.stated.values["quantity"] = enquiry.quantity
    order.stated.details |= {"part": part, "quantity": enquiry.quantity}
    if model:
        _take_from_model(order.stated, model.stated)
    return order


def _copied(route: Route, name: str, part: str) -> Route:
    steps = {number: copy(step) for number, step in route.steps.items()}
    for step in steps.values():
        if own := step.stated:
            values = {role: it for role, it in own.values.items() if role not in _OF_ITS_ORDER}
            step.stated = Stated(values, own.cells, own.details if not route.order else {})
    return replace(route, order=name, part=part, steps=steps)


def _take_from_model(stated: Stated, model: Stated) -> None:
    """What the orders say of the part."""
    for role in model.values.keys() & {"family", "size", "size per piece"}:
        stated.values[role], stated.cells[role] = model.values[role], model.cells[role]
    if "size" in stated.values and (pieces := model.values.get("quantity")):
        share = Fraction(exact(stated.values["quantity"]), exact(pieces))
        stated.values["size"] = plain(round(exact(stated.values["size"]) * share, 6))
