"""A shop whose batches are settled, so that whatever knows no batches can work on it."""

from collections.abc import Sequence

import numpy as np

from fjsp_parallel.graph.building import regrouped
from fjsp_parallel.graph.layout import Task
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NOBODY,
    Attendance,
    Batches,
    Ints,
    Solution,
    ints,
    options_of,
    running_order,
    waits,
)
from fjsp_parallel.problem.jobs import Parallel
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.scheduling.activity_list import Run, runs_by_priority
from fjsp_parallel.scheduling.timetable import Timetable, as_early_as_possible


class FixedBatches:
    """In `shop` each batch is one task, which may go to any machine that can take it whole.

    What follows a batch waits as long as for any of its members.
    """

    def __init__(self, whole: ShopGraph, batches: Sequence[Run]) -> None:
        self.whole, self._wait = whole, waits(whole.graph)
        self._table = Timetable(whole, [0] * whole.graph.task_count)
        runs = runs_by_priority(whole, batches, int)
        self.shop = regrouped(whole, [task for run in runs for task in self._as_tasks(run)])
        self._task_of = ints([self.shop.task_of_step[task.members[0]] for task in whole.tasks])

    def _as_tasks(self, run: Run) -> list[Task]:
        """One, unless no machine can take the batch."""
        whole = self.whole
        first, *others = members = [whole.tasks[task] for task in run]
        if not others:
            return members
        times: dict[str, dict[int, Time]] = {}
        for machine, person in map(whole.station, options_of(whole.graph, run[0])):
            if (duration := duration_on(whole, self._table, run, (machine, person))) is not None:
                crew = NOBODY if person is None else whole.staff.crew_of[person]
                times.setdefault(machine, {})[crew] = whole.scale.time(duration)
        if not times:
            return members
        options = {machine: min(own.values()) for machine, own in times.items()}
        attended = [member.work.attended for member in members]
        work = Parallel(
            "",
            options,
            first.work.family,
            any(member.work.unbroken for member in members),
            whole.scale.time(max(self._wait[task] for task in run)),
            attended=None if None in attended else max(time or 0 for time in attended),
        )
        pin = next((m.pinned_start for m in members if m.pinned_start is not None), None)
        steps = [step for member in members for step in member.members]
        return [Task(work, steps, options, pin, {m: times[m] for m in times if m in first.crews})]

    def order_and_options(self, solution: Solution) -> tuple[list[int], Ints]:
        """For `in_order`: as near to a solution of the whole shop as can be."""
        stands_for = np.zeros(self.shop.graph.task_count, np.int64)
        stands_for[self._task_of] = np.arange(len(self._task_of))
        stations = map(self.whole.station, solution.option[stands_for].tolist())
        found = [self.shop.option_on(own, *station) for own, station in enumerate(stations)]
        rank = running_order(self.whole.graph, solution).argsort()[stands_for].tolist()
        order = [run[0] for run in runs_by_priority(self.shop, [], rank.__getitem__)]
        return order, ints([-1 if own is None else own for own in found])

    def spread(self, solution: Solution) -> Solution:
        """The way back."""
        stations = map(self.shop.station, solution.option[self._task_of].tolist())
        option = np.array([self.whole.option_on(n, *station) for n, station in enumerate(stations)])
        own = self._task_of
        batches = Batches(own, self.shop.graph.option_duration[solution.option[own]])
        attendance = solution.attendance and Attendance(*(t[own] for t in solution.attendance))
        spread = Solution(option, solution.end[own], batches, attendance)
        return as_early_as_possible(self.whole, spread)


def duration_on(
    shop: ShopGraph, table: Timetable, run: Run, station: tuple[str, str | None]
) -> int | None:
    """Of these tasks as one batch, if the machine and person can take it. It sets their options."""
    for task in run:
        if (option := shop.option_on(task, *station)) is None:
            return None
        table.option[task] = option
    return table.batch_of(run).duration if table.split_to_fit(run) == [list(run)] else None
