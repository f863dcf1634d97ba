"""Heads and tails along the arcs alone, as if no task ever waited for a machine."""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints, Rules, Staffing, ints, least_per_task, waits
from fjsp_parallel.scheduling.disjunctive.batches import Fill
from fjsp_parallel.scheduling.disjunctive.staff import crew_free, earliest_stint
from fjsp_parallel.scheduling.disjunctive.timing import (
    earliest_end,
    listed,
    listed_rules,
    opening_time,
    release_time,
)


class Paths(NamedTuple):
    head: Ints  # no task starts earlier
    end: Ints  # ... or ends earlier
    tail: Ints  # at least this much follows its end
    shortest: Ints  # its least duration


def longest_paths(shop: ShopGraph) -> Paths:
    graph = shop.graph
    shortest = least_per_task(graph, graph.option_duration).tolist()
    rules = listed_rules(graph)
    bounds, machine, duration = (
        a.tolist() for a in (graph.option_bounds, graph.option_machine, graph.option_duration)
    )
    wait, staffing = waits(graph), listed(shop.staffing)
    head: list[int] = []
    end: list[int] = []
    for task, predecessors in enumerate(shop.predecessors):
        ready = max(
            [release_time(rules, task), *(end[earlier] + wait[earlier] for earlier in predecessors)]
        )
        head.append(ready)
        if rules is None:
            end.append(ready + shortest[task])
        elif staffing:
            options = range(bounds[task], bounds[task + 1])
            end.append(_attended_end(rules, staffing, ready, options, machine, duration))
        else:
            end.append(
                min(
                    earliest_end(
                        rules,
                        o,
                        machine[o],
                        max(ready, opening_time(rules, machine[o])),
                        duration[o],
                    )
                    for o in range(bounds[task], bounds[task + 1])
                )
            )
    tail = longest_tails(shop, shortest, [0] * graph.task_count)
    return Paths(ints(head), ints(end), tail, ints(shortest))


def _attended_end(
    rules: Rules,
    staffing: Staffing,
    ready: int,
    options: range,
    machines: list[int],
    durations: list[int],
) -> int:
    """The options are many, so only those that can still win are timed."""
    end = NEVER
    for option in sorted(options, key=durations.__getitem__):
        machine, fill = machines[option], Fill(0, durations[option], option, option)
        if ready + fill.duration >= end:
            break
        free = max(opening_time(rules, machine), crew_free(staffing, staffing.person_opens, option))
        stint = earliest_stint(
            rules, staffing, machine, max(ready, free), fill, staffing.attended[option]
        )
        end = min(end, stint.end)
    return end


def longest_tails(shop: ShopGraph, duration: Sequence[int], least: Sequence[int]) -> Ints:
    """For each task the longest chain after it, where a chain may also end in `least`."""
    tail, wait = list(least), waits(shop.graph)
    for task in reversed(range(len(tail))):
        through = tail[task] + duration[task]
        for earlier in shop.predecessors[task]:
            if through + wait[earlier] > tail[earlier]:
                tail[earlier] = through + wait[earlier]
    return ints(tail)
