"""A shop in longer ticks, for engines that cannot be trusted with large numbers."""

from dataclasses import replace

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph

# SCIP takes a millionth of M for nothing, which up to here stays well below one tick.
LONGEST_FOR_SCIP = 100_000


def coarsened(shop: ShopGraph, makespan: int, most: int) -> tuple[ShopGraph, int]:
    """A plain shop in which `makespan` is at most `most` ticks, and how many old ones each is.

    Durations are rounded down, so a bound on its makespan holds for the shop itself.
    """
    assert shop.graph.rules is None
    factor = max(1, -(-makespan // most))
    durations = np.minimum(shop.graph.option_duration // factor, makespan // factor + 1)
    return replace(shop, graph=shop.graph._replace(option_duration=durations)), factor
