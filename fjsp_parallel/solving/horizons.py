"""The horizon of a model that users add to. No schedule of ours may set it, as they forbid some."""

from math import ceil

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import Moment, amount_of, time_of
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.solving.feasibility import require_reachable


def shop_within(
    problem: Problem, horizon: Moment | None, in_whole_units: bool = False
) -> tuple[ShopGraph, int]:
    """The shop, and the horizon in its ticks. `in_whole_units`, no tick is longer than 1."""
    moments = [-1] * in_whole_units  # before time 0, so that the horizon stays
    if horizon is not None:
        horizon = amount_of(time_of(horizon, problem.clock, "horizon"), problem.clock, "horizon")
        moments = [*moments, ceil(horizon)]
    shop = build_shop(problem, moments=moments)
    require_reachable(shop, paths := longest_paths(shop))
    if horizon is None:
        return shop, shop.horizon
    if (ticks := shop.scale.ticks(horizon)) < (least := int(paths.end.max())):
        earliest = Wording(problem.clock).moment(shop.scale.time(least))
        raise refuse(
            "horizon", f"is too short: even in an empty shop the work takes until {earliest}"
        )
    return shop, ticks
