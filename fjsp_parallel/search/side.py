"""A search on a stand-in for the shop. What it proves holds only there."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search


@contextmanager
def side_search(search: Search, shop: ShopGraph, phase: Phase) -> Iterator[Search]:
    """It has the rest of the phase, and is stopped with the search."""
    seconds = phase.remaining() if phase.generations is None else None
    side = Search(shop, replace(search.settings, time_limit=seconds, generations=phase.generations))
    side.random, side.halt[0] = search.random, search.halt[0]
    side.watch.within = search.watch
    search.stoppers.append(stopper := lambda: side.halt.fill(1))
    try:
        yield side
    finally:
        search.stoppers.remove(stopper)
        search.count(side.evaluations)
