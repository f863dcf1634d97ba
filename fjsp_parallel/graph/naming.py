"""Says which person of its crew does each task and each setup, which no search needs to know."""

from collections.abc import Mapping
from itertools import pairwise, starmap

from fjsp_parallel.graph.tasks import (
    NOBODY,
    Solution,
    Staffing,
    TaskGraph,
    running_order,
)


def seats_of(
    graph: TaskGraph, staffing: Staffing, solution: Solution, wanted: Mapping[int, int]
) -> dict[int, int]:
    """By task, a person's number; and by its complement, `~task`, that of its setter.

    Of those who are free it is the one `wanted`, else one who was last at its machine, else the
    one who has had the longest rest.
    """
    machine = graph.option_machine[solution.option].tolist()
    label = solution.batches.label.tolist() if solution.batches else range(len(machine))
    free = staffing.person_opens.tolist()
    members = list(starmap(range, pairwise(staffing.crew_bounds.tolist())))
    by_run: dict[tuple[int, bool], int] = {}
    last_at, seats = [NOBODY] * len(free), {}
    for start, freed, crew, key in _duties(graph, staffing, solution):
        task = max(key, ~key)
        if (run := (label[task], key < 0)) not in by_run:
            person = by_run[run] = min(
                (
                    free[one] > start,
                    one != wanted.get(key),
                    last_at[one] != machine[task],
                    free[one],
                    one,
                )
                for one in members[crew]
            )[-1]
            free[person], last_at[person] = freed, machine[task]
        seats[key] = by_run[run]
    return seats


def _duties(graph: TaskGraph, staffing: Staffing, solution: Solution) -> list[tuple[int, ...]]:
    """By time: each with its start, its end, its crew and its key."""
    assert solution.attendance is not None
    order = running_order(graph, solution)
    kinds = [(*solution.attendance, staffing.crew[solution.option], order)]
    if own := solution.setups:
        kinds.append((own.start, own.end, own.setter, ~order))
    duties = [
        duty
        for *columns, keys in kinds
        for duty in zip(*(column[order].tolist() for column in columns), keys.tolist(), strict=True)
        if duty[2] != NOBODY
    ]
    return sorted(duties, key=lambda duty: duty[:2])
