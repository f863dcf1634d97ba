"""Where people matter little, plans the shop without them, and then gives them to that plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fjsp_parallel.bounds.paths import Paths, longest_paths
from fjsp_parallel.graph.building import unstaffed
from fjsp_parallel.graph.layout import Layout
from fjsp_parallel.graph.rules import no_rules
from fjsp_parallel.graph.shop_graph import ShopGraph, overlapping
from fjsp_parallel.graph.tasks import Solution, ints, least_per_task, running_order, waits
from fjsp_parallel.graph.time_rules import lay_out_time
from fjsp_parallel.heuristics.fitting import around_pins, can_fit_drafts
from fjsp_parallel.heuristics.machine_queues import DispatchRule, most_urgent
from fjsp_parallel.heuristics.opening import first_draft, prove_cheap_bounds
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.heuristics.tabu.windows import MOST_TASKS_TO_WALK_WHOLE
from fjsp_parallel.scheduling.activity_list import runs_in_order
from fjsp_parallel.scheduling.timetable import Timetable, seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.side import side_search
from fjsp_parallel.search.state import Search

# People matter little if, without them, the first draft's tasks still take this share of the time.
_LITTLE = 0.85
# Of the time that is left. Beyond the second, a plan gains little that people could follow.
_SHARE, _SHARE_FOR_LOTS, _MOST_SECONDS_PER_TASK = 0.45, 0.85, 0.03


def can_follow_a_plan(shop: ShopGraph) -> bool:
    """With flow it is for lots, which only the tabu search on a whole shop can take as leads."""
    if shop.flow is None:
        return can_fit_drafts(shop)
    is_simple = not (shop.batching or shop.at_risk) and len(shop.tasks) <= MOST_TASKS_TO_WALK_WHOLE
    return is_simple and bool(overlapping(shop).any())


def _has_more_than_lots(shop: ShopGraph) -> bool:
    return bool(shop.problem.staff) or shop.problem.plant_rules() != ["overlapping steps"]


def _with_leads(plain: ShopGraph, shop: ShopGraph) -> ShopGraph:
    """A lot becomes a wait below 0, with which starts still rise along the arcs, and so do ends."""
    if (flow := shop.flow) is None:
        return plain
    graph, wait = shop.graph, waits(shop.graph)
    to_end = least_per_task(graph, graph.option_duration - flow.first_lot.clip(1)).clip(0)
    to_lot = least_per_task(graph, graph.option_duration - flow.last_lot).clip(0)
    for task, later in enumerate(shop.successors):
        wait[task] -= int(min(to_end[task], *to_lot[later])) if later else 0
    layout = Layout(
        shop.problem, shop.past, plain.tasks, plain.machine_names, shop.scale, shop.staff
    )
    time = lay_out_time(layout, plain.successors, plain.horizon, True)
    assert time is not None
    own = [wait[shop.task_of_step[task.members[0]]] for task in plain.tasks]
    rules = (plain.graph.rules or no_rules(plain.graph))._replace(
        time=time._replace(wait=ints(own))
    )
    return replace(plain, graph=plain.graph._replace(rules=rules))


def plan_without_people(
    search: Search, paths: Paths, engine: Callable[[Search, Paths], Iterator[None]]
) -> Iterator[None]:
    """For the makespan. The `engine` searches shops without staff."""
    plain = _with_leads(unstaffed(search.shop), search.shop)
    without, within = first_draft(plain, longest_paths(plain)), first_draft(search.shop, paths)
    search.spend(2 * seconds_to_dispatch(search.shop))
    if without.end.mean() < _LITTLE * within.end.mean():
        return
    enough = _MOST_SECONDS_PER_TASK * plain.graph.task_count
    share = min(
        _SHARE if _has_more_than_lots(search.shop) else _SHARE_FOR_LOTS,
        enough / max(enough, search.budget.remaining()),
    )
    with side_search(search, plain, Phase(search, share)) as side:
        own_paths = prove_cheap_bounds(side)
        side.offer(around_pins(plain, without, side.spend))
        yield from engine(side, own_paths)
    if search.shop.flow is None:
        search.prove(makespan=side.bound.makespan)
    for solution in followed(search, plain, side.best) if search.running else ():
        search.offer(solution)


def followed(search: Search, other: ShopGraph, plan: Solution) -> Iterator[Solution]:
    """On its machines: strictly in its order, and then with that order as a priority."""
    shop = search.shop
    own = [shop.task_of_step[task.members[0]] for task in other.tasks]
    option, rank = np.zeros((2, len(own)), np.int64)
    for task, (machine, _) in zip(own, map(other.station, plan.option.tolist()), strict=True):
        crews = shop.tasks[task].crews.get(machine)
        first = shop.staff.crews[min(crews)][0] if crews else None
        option[task] = shop.option_on(task, machine, first) or 0
    table = Timetable(without_pins(shop), option.tolist())
    for run in runs_in_order(other, plan):
        _place_with_people(table, [own[task] for task in run])
    yield around_pins(shop, table.solution(), search.spend)
    rank[own] = running_order(other.graph, plan).argsort()
    draft = most_urgent(search, -rank, option, DispatchRule(alike=True))
    yield around_pins(shop, draft, search.spend)


def _place_with_people(table: Timetable, run: list[int]) -> None:
    """Members that the first one's crew cannot take run after it."""
    while run:
        first, *others = run
        table.option[first] = table.quickest_option(first, table.options_on_its_machine(first))
        for other in others:
            table.take_crew_of(other, first)
        batch = next((own for own in table.split_to_fit(run) if own[0] == first), [first])
        table.place_run(batch)
        run = [task for task in others if task not in batch]
