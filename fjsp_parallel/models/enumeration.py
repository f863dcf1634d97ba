"""The paper's exact method: a traversal of all sequences and machine choices.

Two sound cuts keep it going. A schedule is built only in the order of its start times, since
any other order of the same choices gives it again. A branch ends once it cannot beat the best.
"""

from array import array
from math import inf
from typing import NamedTuple

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.tasks import overrun_of, task_of_option
from fjsp_parallel.scheduling.objective import WORST, Cost
from fjsp_parallel.scheduling.timetable import Timetable
from fjsp_parallel.search.state import Search

_SECONDS_PER_READY_TASK = 6e-6  # in each step


class _Placed(NamedTuple):
    """A task on the current branch, with what it takes to lift it off again."""

    task: int
    start: int  # as if it did not pause, which orders the tasks just as well
    end: int
    cost: Cost
    machine_free: int
    setup_row: int
    successors_ready: list[int]
    released: list[int]


class _Traversal:
    def __init__(self, search: Search, paths: Paths) -> None:
        self.search, self.table = search, Timetable(search.shop)
        self.task_of: list[int] = task_of_option(search.graph).tolist()
        self.tail: list[int] = paths.tail.tolist()
        self.due: dict[int, list[list[int]]] = {}
        columns = *search.evaluator.dates, search.evaluator.late_weight
        for task, *date in zip(*(own.tolist() for own in columns), strict=True):
            self.due.setdefault(task, []).append(date)
        self.overrun = overrun_of(search.graph)
        self.ready = set(self.table.sources())
        self.branch = [_Placed(-1, 0, 0, search.evaluator.past, 0, 0, [], [])]

    def choices(self) -> "array[int]":
        """The options that may come next, the most promising last."""
        table, last = self.table, self.branch[-1]
        found = []
        for task in self.ready:
            least = None
            for option in table.options_of(task):
                end, duration = table.timing_with(task, option).end, table.options[option].duration
                start = end - duration
                tied = start == last.start and task < last.task and end > start and last.end > start
                if start >= last.start and not tied:
                    found.append((end, option))
                soonest = max(table.ready[task], last.start) + duration
                least = soonest if least is None else min(least, soonest)
            if self._cost_with(task, least or 0) >= self.search.cost:
                return array("q")
        return array("q", [option for _, option in sorted(found, reverse=True)])

    def _cost_with(self, task: int, end: int) -> Cost:
        """A lower bound for the branch, and its exact cost once all tasks are placed."""
        late, tardiness, makespan = self.branch[-1].cost
        makespan = max(makespan, end + self.tail[task])
        if makespan >= self.overrun:
            return WORST
        for due, weight, late_weight in self.due.get(task, ()):
            if end > due:
                late, tardiness = late + late_weight, tardiness + weight * (end - due)
        return Cost(late, tardiness, makespan)

    def place(self, option: int) -> bool:
        table, task = self.table, self.task_of[option]
        end, machine = table.timing_with(task, option).end, table.options[option].machine
        cost = self._cost_with(task, end)
        if cost >= self.search.cost:
            return False
        before = table.partial.machine_free[machine], table.partial.setup_row[machine]
        ready = [table.ready[later] for later in table.successors[task]]
        released = table.place(task, option)
        self.branch.append(
            _Placed(task, end - table.options[option].duration, end, cost, *before, ready, released)
        )
        self.ready.remove(task)
        self.ready.update(released)
        return True

    def lift(self) -> None:
        table, placed = self.table, self.branch.pop()
        machine = table.machine_of(placed.task)
        table.partial.machine_free[machine], table.partial.setup_row[machine] = (
            placed.machine_free,
            placed.setup_row,
        )
        for later, ready in zip(
            table.successors[placed.task], placed.successors_ready, strict=True
        ):
            table.ready[later] = ready
            table.waiting_for[later] += 1
        self.ready.difference_update(placed.released)
        self.ready.add(placed.task)


def run_enumeration(search: Search, paths: Paths, seconds: float = inf) -> None:
    until = search.budget.used() + seconds
    traversal = _Traversal(search, paths)
    untried = [traversal.choices()]
    while search.running and search.budget.used() < until:
        search.spend(_SECONDS_PER_READY_TASK * (1 + len(traversal.ready)))
        if untried[-1]:
            if traversal.place(untried[-1].pop()):
                if not traversal.ready:
                    search.offer(traversal.table.solution())
                untried.append(traversal.choices())
        elif len(untried) > 1:
            untried.pop()
            traversal.lift()
        else:
            if search.cost.is_feasible:
                search.prove_cost(search.cost, "enumeration")
            else:
                search.prove_impossible()
            return
