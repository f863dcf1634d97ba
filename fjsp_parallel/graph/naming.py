"""Says which person of its crew does each task, which no search needs to know."""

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
    """By task, a person's number. Of those who are free it is the one `wanted` for the task,
    else one who was last at its machine, else the one who has had the longest rest.
    """
    assert solution.attendance is not None
    start, freed = (times.tolist() for times in solution.attendance)
    crew = staffing.crew[solution.option].tolist()
    machine = graph.option_machine[solution.option].tolist()
    label = solution.batches.label.tolist() if solution.batches else range(len(crew))
    free = staffing.person_opens.tolist()
    members = list(starmap(range, pairwise(staffing.crew_bounds.tolist())))
    by_run: dict[int, int] = {}
    last_at = [NOBODY] * len(free)
    for task in running_order(graph, solution).tolist():
        if crew[task] == NOBODY or label[task] in by_run:
            continue
        person = by_run[label[task]] = min(
            (
                free[one] > start[task],
                one != wanted.get(task),
                last_at[one] != machine[task],
                free[one],
                one,
            )
            for one in members[crew[task]]
        )[-1]
        free[person], last_at[person] = freed[task], machine[task]
    return {task: by_run[run] for task, run in enumerate(label) if run in by_run}
