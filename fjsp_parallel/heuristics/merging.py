"""Merges the batches of a finished plan where that costs nothing.

No objective counts the runs, but nobody would cut two half-empty sheets for one full one.
"""

from collections.abc import Iterator

from fjsp_parallel.graph.tasks import ALONE, Solution
from fjsp_parallel.scheduling.activity_list import Run, runs_by_priority, runs_in_order
from fjsp_parallel.scheduling.timetable import Timetable
from fjsp_parallel.search.state import Search

# Each try times the whole plan. This many tasks are timed in all, in about the seconds given.
_TASKS_TO_TIME, MERGING_SECONDS = 15_000, 0.25
_LEAST_TRIES = 10
# Of the later batches of its kind that have room, a batch tries this many.
_PARTNERS = 2


def can_merge(search: Search) -> bool:
    return bool(search.shop.batching) and _LEAST_TRIES * search.graph.task_count <= _TASKS_TO_TIME


def with_fewer_runs(search: Search, solution: Solution) -> Solution:
    tries, place = _TASKS_TO_TIME // search.graph.task_count, 0
    table, runs = (
        Timetable(search.shop, solution.option.tolist()),
        runs_in_order(search.shop, solution),
    )
    while place < len(runs):
        for merged in _merges(table, runs, place):
            if (tries := tries - 1) < 0:
                return solution
            timed, ordered = _timed(search, table.option, merged)
            if len(ordered) < len(runs) and search.cost_of(timed) <= search.cost_of(solution):
                solution, runs = timed, runs_in_order(search.shop, timed)
                break
        else:
            place += 1
    return solution


def _merges(table: Timetable, runs: list[Run], place: int) -> Iterator[list[Run]]:
    """With a later run: at this one's place, and at that one's."""
    run, partners = runs[place], _PARTNERS
    if (group := table.options[table.option[run[0]]].batch_group) == ALONE:
        return
    for later in range(place + 1, len(runs)):
        both = [*run, *runs[later]]
        is_alike = table.options[table.option[both[-1]]].batch_group == group
        if is_alike and table.split_to_fit(both) == [both]:
            between = runs[place + 1 : later]
            yield [*runs[:place], both, *between, *runs[later + 1 :]]
            yield [*runs[:place], *between, both, *runs[later + 1 :]]
            if not (partners := partners - 1):
                return


def _timed(search: Search, option: list[int], runs: list[Run]) -> tuple[Solution, list[Run]]:
    """As near to this order as the arcs allow."""
    table = Timetable(search.shop, option)
    rank = {task: place for place, run in enumerate(runs) for task in run}
    ordered = list(
        runs_by_priority(search.shop, [run for run in runs if len(run) > 1], rank.__getitem__)
    )
    for run in ordered:
        table.place_run(run)
    return table.solution(), ordered
