"""Gives people to a plan that was made without them."""

from collections.abc import Iterator

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, running_order
from fjsp_parallel.heuristics.machine_queues import Manner, most_urgent
from fjsp_parallel.heuristics.pins import keeping_pins, without_pins
from fjsp_parallel.scheduling.activity_list import runs_in_order
from fjsp_parallel.scheduling.timetable import Timetable
from fjsp_parallel.search.state import Search


def followed(search: Search, other: ShopGraph, plan: Solution) -> Iterator[Solution]:
    """On its machines: strictly in its order, and then with that order as a priority."""
    shop = search.shop
    own = [shop.task_of_step[task.members[0]] for task in other.tasks]
    option, turn = np.zeros((2, len(own)), np.int64)
    for task, (machine, _) in zip(own, map(other.station, plan.option.tolist()), strict=True):
        crews = shop.tasks[task].crews.get(machine)
        first = shop.staff.crews[min(crews)][0] if crews else None
        option[task] = shop.option_on(task, machine, first) or 0
    table = Timetable(without_pins(shop), option.tolist())
    for run in runs_in_order(other, plan):
        _place_with_people(table, [own[task] for task in run])
    yield keeping_pins(shop, table.solution())
    turn[own] = running_order(other.graph, plan).argsort()
    yield keeping_pins(shop, most_urgent(search, -turn, option, Manner(alike=True)))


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
