"""The decoder for users: from an order of steps to a validated schedule."""

from collections.abc import Iterable, Mapping

from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import overrun_of
from fjsp_parallel.heuristics.fitting import around_pins
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.heuristics.step_orders import options_on, ranks_in
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.timetable import forming_batches
from fjsp_parallel.solving.feasibility import no_schedule_in
from fjsp_parallel.solving.schedules import schedule_of

_last_shop: list[ShopGraph] = []  # a search decodes one problem many times


@checked
def decode(
    problem: Problem, order: Iterable[Step], machines: Mapping[Step, str] | None = None
) -> Schedule:
    """Times the (job, step) pairs in turn, each as early as it can go behind those before it.

    One that is not ready waits for its turn. `machines` maps pairs to machines, and the decoder
    chooses the others, the people and the batches. A missed pin is a `NoScheduleError`.
    """
    shop = next((own for own in list(_last_shop) if own.problem is problem), None)
    _last_shop[:] = [shop := shop or build_shop(problem)]
    rank, allowed = ranks_in(shop, order), options_on(shop, machines or {})
    solution = around_pins(
        shop, forming_batches(without_pins(shop), rank, allowed), allowed=allowed
    )
    if solution.end.max() >= overrun_of(shop.graph):
        raise no_schedule_in(shop, solution, "another order, or other machines,")
    objective = problem.objective or "makespan"
    return schedule_of(shop, solution, method="decode", objective=objective)
