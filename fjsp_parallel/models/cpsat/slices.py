"""Asks CP-SAT for a schedule that meets the lower bound, one slice of time after another.

With no room to spare, propagation decides nearly everything, but on a whole large shop it takes
too long. A slice has the tasks that could start before some time, its *cut*. Those that the
solver starts before the cut keep every rule. The others need only fit on their machines.
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from fjsp_parallel.bounds.paths import longest_tails
from fjsp_parallel.graph.tasks import ints
from fjsp_parallel.models.cpsat.limits import solve_within
from fjsp_parallel.models.cpsat.solver import LARGEST_TRUSTED, propagating_solver
from fjsp_parallel.scheduling.timetable import in_order
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Step

_SLICE_TASKS, _MOST_TASKS = 3000, 24_000
_KEPT_SHARE, _POSTPONED = 0.5, 20
_SECONDS_PER_TASK, _BUILDING_SECONDS_PER_TASK = 4e-4, 5e-5
_SLICES_PER_STEP = 4  # if each took all its time


class Settled(NamedTuple):
    """The beginning of a schedule."""

    task_count: int
    order: list[int]  # of its latest tasks
    ready: dict[int, int]  # by task to come, the end of its settled predecessors
    missing: dict[int, int]  # ... and how many are not settled
    free: list[int]  # per machine
    load: list[int]  # ... and the work that it has left


class Slices:
    """For a shop without further rules. It keeps the machines of the best schedule."""

    def __init__(self, search: Search) -> None:
        self.search, self.shop, graph = search, search.shop, search.graph
        self.option, self.aim = search.best.option, search.bound.makespan
        self.machine: list[int] = graph.option_machine[self.option].tolist()
        self.duration: list[int] = graph.option_duration[self.option].tolist()

    def steps(self) -> Iterator[Step]:
        """Most slices need little of their time, so a step takes as many as it has room for."""
        slices, budget = self._slices(), self.search.budget
        seconds = next(slices, 0.0)

        def take_some() -> None:
            nonlocal seconds
            while 0 < (seconds := next(slices, 0.0)) <= budget.remaining():
                pass

        while seconds:
            yield Step(take_some, _SLICES_PER_STEP * seconds)

    def _slices(self) -> Iterator[float]:
        """Before each, the seconds that it may take. If it fails, an earlier one looks further."""
        count, machines = len(self.machine), self.search.graph.machine_count
        sources = np.flatnonzero(np.diff(self.search.graph.predecessor_bounds) == 0).tolist()
        load = ints(np.bincount(self.machine, self.duration, machines)).tolist()
        if max(load) > self.aim or self.aim > LARGEST_TRUSTED:
            return
        self.tail = longest_tails(self.shop, self.duration, [0] * count).tolist()
        nothing = dict.fromkeys(sources, 0)
        path, size = [Settled(0, [], nothing, nothing, [0] * machines, load)], _SLICE_TASKS
        failed_at = 0  # how many tasks were settled at the furthest failure
        while path[-1].ready:
            yield max(min(size, count), _SLICE_TASKS) * (
                _SECONDS_PER_TASK + _BUILDING_SECONDS_PER_TASK
            )
            if further := self._after(path[-1], size):
                path.append(further)
                size = _SLICE_TASKS if further.task_count > failed_at + size // 2 else size
            elif len(path) == 1 or size >= _MOST_TASKS or not self.search.running:
                return
            else:
                failed_at, size = max(failed_at, path[-1].task_count), 2 * size
                while len(path) > 1 and path[-1].task_count > failed_at - size // 3:
                    path.pop()
        order = [task for settled in path for task in settled.order]
        self.search.offer(in_order(self.shop, order, self.option))

    def _after(self, settled: Settled, size: int) -> Settled | None:
        head, cut = self._slice(settled, size)
        if (start := self._starts(settled, head, cut)) is None:
            return None
        begin = min(head.values())
        until = cut if cut > self.aim else begin + _KEPT_SHARE * (cut - begin)
        order = sorted(
            (t for t in head if start[t] < until), key=lambda t: (start[t], self.duration[t], t)
        )
        after = Settled(
            settled.task_count + len(order),
            order,
            dict(settled.ready),
            dict(settled.missing),
            [*settled.free],
            [*settled.load],
        )
        for task in order:
            end, machine = start[task] + self.duration[task], self.machine[task]
            after.free[machine], after.load[machine] = (
                end,
                after.load[machine] - self.duration[task],
            )
            self._pass_on(task, end, after.ready, after.missing)
        return after if order else None

    def _pass_on(
        self, task: int, end: int, ready: dict[int, int], missing: dict[int, int]
    ) -> list[int]:
        """Returns the tasks that were waiting only for this one."""
        del ready[task], missing[task]
        for later in self.shop.successors[task]:
            ready[later] = max(ready.get(later, 0), end)
            missing[later] = missing.get(later, len(self.shop.predecessors[later])) - 1
        return [later for later in self.shop.successors[task] if not missing[later]]

    def _slice(self, settled: Settled, size: int) -> tuple[dict[int, int], int]:
        """The earliest start of each task in it, and its cut."""
        ready, missing, head = dict(settled.ready), dict(settled.missing), dict[int, int]()

        def entry(task: int) -> tuple[int, int]:
            return max(ready[task], settled.free[self.machine[task]]), task

        waiting = [entry(task) for task, count in missing.items() if not count]
        heapify(waiting)
        while waiting and len(head) < size:
            start, task = heappop(waiting)
            head[task] = start
            for later in self._pass_on(task, start + self.duration[task], ready, missing):
                heappush(waiting, entry(later))
        return head, waiting[0][0] if waiting else self.aim + 1

    def _starts(self, settled: Settled, head: dict[int, int], cut: int) -> dict[int, int] | None:
        model, start, outside = cp_model.CpModel(), dict[int, cp_model.IntVar](), [*settled.load]
        intervals: list[list[cp_model.IntervalVar]] = [[] for _ in outside]
        for task in head:
            outside[self.machine[task]] -= self.duration[task]
        for task, earliest in head.items():
            machine, duration = self.machine[task], self.duration[task]
            latest = self.aim - outside[machine] - duration
            if (for_tail := self.aim - self.tail[task] - duration) < cut:
                latest = min(latest, for_tail)
            if latest < earliest:
                return None
            start[task] = model.new_int_var(earliest, latest, "")
            intervals[machine].append(model.new_fixed_size_interval_var(start[task], duration, ""))
            for earlier in filter(start.__contains__, self.shop.predecessors[task]):
                ends_or_cut = model.new_int_var(0, cut, "")
                model.add_min_equality(ends_or_cut, [start[earlier] + self.duration[earlier], cut])
                model.add(ends_or_cut <= start[task])
        for own in intervals:
            model.add_no_overlap(own)
        # A long-waiting task that runs too soon can do harm far ahead. Too late shows at once.
        waiting = sorted(filter(start.__contains__, settled.ready), key=settled.ready.__getitem__)
        model.add_decision_strategy(
            [start[task] for task in waiting[:_POSTPONED]],
            cp_model.CHOOSE_FIRST,
            cp_model.SELECT_UPPER_HALF,
        )
        solver = propagating_solver()
        solver.parameters.search_branching = cp_model.PARTIAL_FIXED_SEARCH
        seconds = max(len(head), _SLICE_TASKS) * _SECONDS_PER_TASK
        self.search.spend(_BUILDING_SECONDS_PER_TASK * len(head))
        if (
            not self.search.running
            or solve_within(self.search, solver, model, "slice", seconds) != cp_model.OPTIMAL
        ):
            return None
        return {task: solver.value(variable) for task, variable in start.items()}
