"""Keeps pins where the order comes from a search that sees no tools or setters.

Whatever is in a pin's way, and no pin waits for, is put behind it.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import overrun_of
from fjsp_parallel.scheduling.activity_list import Run

_GROWTH, _LEAST_RUNS_BETWEEN_COPIES, _MOST_COPIES = 3, 16, 64
# For each run of the list, so many may be timed.
_MOST_TRIES = 12


class Table(Protocol):
    shop: ShopGraph
    partial: Any
    end: list[int]

    def place_again(self, run: Run, not_before: int) -> None: ...


def place_clear_of_pins(table: Table, runs: list[Run], not_before: Callable[[Run], int]) -> None:
    """Places all the runs. It gives up on the pins once one is missed whatever gives way."""
    is_held, overrun = _held_by_pins(table.shop, runs), overrun_of(table.shop.graph)
    copies: list[Any] = []
    place, count, missed, tries = 0, 1, None, _MOST_TRIES * len(runs)
    between = max(_LEAST_RUNS_BETWEEN_COPIES, len(runs) // _MOST_COPIES)
    while place < len(runs):
        if place == len(copies) * between:
            copies.append(_copied(table.partial))
        table.place_again(run := runs[place], not_before(run))
        place, tries = place + 1, tries - 1
        if tries <= 0 or table.end[run[0]] < overrun or not is_held[run[0]]:
            continue
        count, missed = count * _GROWTH if run is missed else 1, run
        free = [own for own in range(place) if not is_held[runs[own][0]]]
        if not free:
            tries = 0
            continue
        first, moved = free[-count:][0], set(free[-count:])
        runs[first:place] = [
            runs[own] for own in sorted(range(first, place), key=moved.__contains__)
        ]
        del copies[first // between + 1 :]
        table.partial, place = copies.pop(), len(copies) * between


def _held_by_pins(shop: ShopGraph, runs: Sequence[Run]) -> list[bool]:
    """Per task, whether its run is pinned, or one waits for it that is."""
    is_held = [task.pinned_start is not None for task in shop.tasks]
    for run in reversed(runs):
        if any(is_held[own] for task in run for own in (task, *shop.successors[task])):
            for task in run:
                is_held[task] = True
    return is_held


def _copied(lists: Any) -> Any:
    return type(lists)(*map(_copied, lists)) if isinstance(lists, tuple) else lists[:]
