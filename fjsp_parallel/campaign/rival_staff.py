"""People in PyJobShop: a crew is a resource with the capacity of its size."""

from typing import Any

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NOBODY, options_of


def require_expressible_staff(shop: ShopGraph) -> None:
    if (staffing := shop.staffing) is None:
        return
    is_staffed, duration = staffing.crew != NOBODY, shop.graph.option_duration
    if not np.minimum(staffing.attended, duration)[is_staffed].all():
        raise refuse("pyjobshop", "it does not support work that takes no time of its person")
    if shop.staff.hours and (staffing.attended < duration)[is_staffed].any():
        raise refuse("pyjobshop", "it does not support attended times with shifts or breaks")


def add_modes(
    model: Any, shop: ShopGraph, tasks: list[Any], machines: list[Any], crews: list[Any]
) -> None:
    """A mode has the number of its option, so a person's shorter stays come after all of them."""
    graph, staffing, stays = shop.graph, shop.staffing, dict[int, list[tuple[int, Any]]]()
    for number, task in enumerate(tasks):
        options = options_of(graph, number)
        leaves = staffing and any(
            staffing.attended[o] < graph.option_duration[o] and staffing.crew[o] != NOBODY
            for o in options
        )
        for option in options:
            machine, duration = (
                machines[graph.option_machine[option]],
                int(graph.option_duration[option]),
            )
            if staffing is None or leaves or staffing.crew[option] == NOBODY:
                mode = model.add_mode(task, machine, duration)
            else:
                mode = model.add_mode(
                    task, [machine, crews[staffing.crew[option]]], duration, [0, 1]
                )
            if leaves:
                stays.setdefault(number, []).append((option, mode))
    for number, modes in stays.items():
        _add_stay(model, shop, tasks[number], modes, crews)


def _add_stay(
    model: Any, shop: ShopGraph, task: Any, modes: list[tuple[int, Any]], crews: list[Any]
) -> None:
    """A second task for the person, which starts with the first and follows its mode."""
    assert shop.staffing is not None
    model.add_start_at_start(task, stay := model.add_task())
    for option, mode in modes:
        crew, attended = shop.staffing.crew[option], shop.staffing.attended[option]
        if crew == NOBODY:
            own = model.add_mode(stay, model.add_machine(), 0)
        else:
            own = model.add_mode(
                stay, crews[crew], int(min(attended, shop.graph.option_duration[option])), 1
            )
        model.add_mode_dependency(mode, [own])
