"""A search on a stand-in for the shop. What it proves holds only there."""

from collections.abc import Iterator
from contextlib import contextmanager

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search


@contextmanager
def side_search(search: Search, shop: ShopGraph, phase: Phase) -> Iterator[Search]:
    """It has the rest of the phase, and is stopped with the search."""
    side = search.sharing_its_budget(shop)
    side.budget, side.halt[0] = phase.part(phase.remaining()), search.halt[0]
    search.stoppers.append(stopper := lambda: side.halt.fill(1))
    try:
        yield side
    finally:
        search.stoppers.remove(stopper)
        search.count(side.evaluations)
