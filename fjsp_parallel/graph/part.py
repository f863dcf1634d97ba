"""Some tasks of a graph as a graph of their own, with the machines that they can use."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.tasks import Indices, Ints, Rules, TaskGraph, indices, ints


class Part(NamedTuple):
    """The arrays give the number that each of the part's own has in the whole."""

    graph: TaskGraph
    tasks: Ints
    options: Ints
    machines: Ints


def runs_of(bounds: NDArray[np.integer], owners: Ints) -> tuple[Ints, Ints]:
    """Where the runs of these owners lie, and whose each place is, as an index into `owners`."""
    first = ints(bounds[owners])
    length = bounds[owners + 1] - first
    owner = np.repeat(np.arange(len(owners)), length)
    return np.arange(len(owner)) + (first - np.cumsum(length) + length)[owner], owner


def places_among(tasks: Ints, others: NDArray[np.integer]) -> Ints:
    """The place of each of the others in `tasks`, or -1."""
    by_number = np.argsort(tasks)
    place = by_number[np.searchsorted(tasks, others, sorter=by_number).clip(max=len(tasks) - 1)]
    return np.where(tasks[place] == others, place, -1)


def part_of(graph: TaskGraph, tasks: Ints) -> Part:
    """The tasks come in an order that keeps to the arcs. The work is in proportion to them."""
    options, owner = runs_of(graph.option_bounds, tasks)
    machines, option_machine = np.unique(ints(graph.option_machine[options]), return_inverse=True)
    part = TaskGraph(
        len(tasks),
        len(machines),
        _bounds(owner, len(tasks)),
        indices(option_machine),
        graph.option_duration[options],
        *_arcs_within(graph.predecessor_bounds, graph.predecessors, tasks),
        *_arcs_within(graph.successor_bounds, graph.successors, tasks),
        graph.rules and _rules_within(graph, graph.rules, tasks, options, machines),
    )
    return Part(part, tasks, options, machines)


def _bounds(owner: Ints, count: int) -> Indices:
    return indices(np.searchsorted(owner, np.arange(count + 1)))


def _arcs_within(bounds: Indices, neighbours: Indices, tasks: Ints) -> tuple[Indices, Indices]:
    arcs, owner = runs_of(bounds, tasks)
    place = places_among(tasks, neighbours[arcs])
    return _bounds(owner[place >= 0], len(tasks)), indices(place[place >= 0])


def _rules_within(
    graph: TaskGraph, rules: Rules, tasks: Ints, options: Ints, machines: Ints
) -> Rules:
    windows, owner = runs_of(rules.downtime_bounds, machines)
    uses = np.append(options, len(graph.option_machine) + machines)
    if time := rules.time:
        first, last = time.calendars.first_era[machines], time.calendars.last_era[machines]
        time = time._replace(
            calendars=time.calendars._replace(first_era=first, last_era=last),
            wait=time.wait[tasks],
            pin=time.pin[options],
            unbroken_until=time.unbroken_until[options],
        )
    return Rules(
        rules.release[tasks],
        rules.machine_opens[machines],
        ints(_bounds(owner, len(machines))),
        rules.downtime_start[windows],
        rules.downtime_end[windows],
        rules.setup_row[uses],
        rules.setup_column[uses],
        rules.setup_table,
        time,
    )
