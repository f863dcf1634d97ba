"""Says how the materials were read."""

from collections.abc import Iterator, Mapping

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.shop_tables.account import listed
from fjsp_parallel.formats.shop_tables.materials.needs import Needs
from fjsp_parallel.problem.values.times import ExactTime, plain

_MOST_COMPARED = 50


def lines(needs: Needs) -> Iterator[str]:
    if names := needs.materials():
        yield f"Materials: {listed(names)}."
    if needs.taken_as_there:
        names_there = listed(needs.taken_as_there)
        yield f"Without stock, purchase or routing, so taken to be there: {names_there}."
    if needs.had:
        yield f"Begun, so they have had their components: {listed(needs.had)}."
    if unknown := list(dict.fromkeys(needs.unused_bills())):
        yield f"Bills of materials for which there is no order or routing: {listed(unknown)}."


def cautions(needs: Needs) -> Iterator[str]:
    yield from needs.supplies.cautions()
    unmatched = needs.unmatched()
    for name in (*needs.taken_as_there, *needs.unused_bills())[:_MOST_COMPARED]:
        if hint := suggestion(name, unmatched):
            yield f"No other sheet has {quote(name)}, so it has no effect{hint}"
    if needs.bought:
        yield f"To be ordered at once, as the plan counts on them: {_amounts(needs.bought)}."
    if needs.created:
        orders = {order.name: order.stated.values["quantity"] for order in needs.created}
        yield f"Orders created for what was short: {_amounts(orders)}."
    if needs.assumed:
        yield f"Short, but taken to be there: {_amounts(needs.assumed)}."


def _amounts(amounts: Mapping[str, ExactTime]) -> str:
    return listed(f"{name} ({plain(round(amount, 6))})" for name, amount in amounts.items())
