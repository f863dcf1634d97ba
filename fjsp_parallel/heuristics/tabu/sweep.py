"""Cuts windows out of a schedule, one after another, and puts them back changed.

A window is a run of tasks in an order that keeps to arcs and machines. What comes before it gives
heads and what comes after gives tails, so its longest path with those is one of the whole shop.
"""

import numpy as np

from fjsp_parallel.graph.part import Part, part_of, places_among, runs_of
from fjsp_parallel.graph.tasks import (
    Indices,
    Ints,
    Solution,
    TaskGraph,
    indices,
    ints,
    running_order,
    time_rules,
)
from fjsp_parallel.heuristics.sequences.plan import Borders, Plan

_NONE = -1


class Sweep:
    """Windows only move forwards, so the plan's tails stay true and its heads are mended."""

    def __init__(self, graph: TaskGraph, plan: Plan, order: Ints) -> None:
        count = graph.task_count
        self.graph, self.tail, self.outer, self.order = graph, plan.tail, plan.borders, order.copy()
        self.option, self.end = ints(plan.option[:count]), plan.end[:count].copy()
        self.wait = time.wait if (time := time_rules(graph)) else np.zeros(count, np.int64)
        # Machine and place in one number, which bisection turns into a machine's next task.
        self.slots = np.sort(ints(plan.machine_of[order]) * count + np.arange(count))
        self.passed, self.last_on = 0, np.full(graph.machine_count, _NONE)

    def window(self, first: int, stop: int) -> tuple[Part, Borders, Ints]:
        """With the option that each of its tasks has now."""
        passed = self.order[self.passed : first][::-1]
        machines, latest = np.unique(
            self.graph.option_machine[self.option[passed]], return_index=True
        )
        self.passed, self.last_on[machines] = first, passed[latest]
        part = part_of(self.graph, self.order[first:stop].copy())
        own = np.append(part.tasks, self.graph.task_count + part.machines)
        head, tail = self.outer.head[own], self.outer.tail[own]
        self._border_arcs(part.tasks, head, tail)
        exits = indices(np.flatnonzero(tail[: len(part.tasks)]))
        self._border_machines(part, stop, head[len(part.tasks) :], tail[len(part.tasks) :])
        option = self.option[part.tasks] - self.graph.option_bounds[part.tasks]
        return part, Borders(head, tail, exits), option + part.graph.option_bounds[:-1]

    def put_back(self, part: Part, solution: Solution) -> None:
        self.option[part.tasks], self.end[part.tasks] = part.options[solution.option], solution.end
        stop = self.passed + len(part.tasks)
        self.order[self.passed : stop] = part.tasks[running_order(part.graph, solution)]

    def _border_arcs(self, tasks: Ints, head: Ints, tail: Ints) -> None:
        earlier, owner = _outside(self.graph.predecessor_bounds, self.graph.predecessors, tasks)
        np.maximum.at(head, owner, self.end[earlier] + self.wait[earlier])
        later, owner = _outside(self.graph.successor_bounds, self.graph.successors, tasks)
        np.maximum.at(tail, owner, self.wait[tasks[owner]] + self.tail[later])

    def _border_machines(self, part: Part, stop: int, head: Ints, tail: Ints) -> None:
        """A machine's marker also stands for its tasks on both sides, as far as setups go."""
        count, before = self.graph.task_count, self.last_on[part.machines]
        slot = np.searchsorted(self.slots, part.machines * count + stop)
        machine, place = np.divmod(self.slots[slot.clip(max=count - 1)], count)
        after, has_after = self.order[place], (slot < count) & (machine == part.machines)
        has_before = before != _NONE
        head[has_before], tail[has_after] = (
            self.end[before[has_before]],
            self.tail[after[has_after]],
        )
        if (rules := self.graph.rules) and (own := part.graph.rules):
            rows, columns = (
                own.setup_row[len(part.options) :],
                own.setup_column[len(part.options) :],
            )
            rows[has_before] = rules.setup_row[self.option[before[has_before]]]
            columns[has_after] = rules.setup_column[self.option[after[has_after]]]


def _outside(bounds: Indices, neighbours: Indices, tasks: Ints) -> tuple[Indices, Ints]:
    """The tasks' neighbours that are not among them, and the place of the task that has each."""
    arcs, owner = runs_of(bounds, tasks)
    is_outside = places_among(tasks, neighbours[arcs]) < 0
    return neighbours[arcs[is_outside]], owner[is_outside]
