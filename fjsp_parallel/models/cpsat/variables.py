"""The variables of the CP-SAT model, and a complete hint for them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from ortools.sat.python.cp_model import (
    CpModel,
    CpSolver,
    CpSolverSolutionCallback,
    Domain,
    IntervalVar,
    IntVar,
)

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution, ends_of, ints, options_of, running_order
from fjsp_parallel.search.state import HaltedError

Item = TypeVar("Item")
DEPOT = -1  # where a machine's circuit begins and ends


class Variables:
    """One start and end per task, so a parallel operation's members share theirs."""

    def __init__(
        self, shop: ShopGraph, horizon: int, go_on: Callable[[], bool] = lambda: True
    ) -> None:
        self.shop, self.graph, self.horizon, self._go_on = shop, shop.graph, horizon, go_on
        self.model = CpModel()
        self.makespan = self.model.new_int_var(shop.past_makespan, horizon, "makespan")
        self.start: list[IntVar] = []
        self.end: list[IntVar] = []
        self.duration: list[IntVar] = []
        self.chosen: list[IntVar] = []  # per option
        self.interval: list[IntervalVar] = []  # per option
        self.on_machine: list[list[tuple[int, int]]] = [[] for _ in shop.problem.machines]
        self.follows: dict[tuple[int, int, int], IntVar] = {}  # by machine and two options
        self.lateness: list[IntVar] = []
        for task in self.patiently(range(self.graph.task_count)):
            self._add_task(task)

    def patiently(self, items: Sequence[Item]) -> Iterator[Item]:
        """Building a large model takes long, so it gives up when the search is halted."""
        for item in items:
            if not self._go_on():
                raise HaltedError
            yield item

    def _add_task(self, task: int) -> None:
        model, options = self.model, options_of(self.graph, task)
        durations = self.graph.option_duration[options.start : options.stop].tolist()
        self.start.append(model.new_int_var(0, self.horizon, ""))
        self.end.append(model.new_int_var(0, self.horizon, ""))
        self.duration.append(model.new_int_var_from_domain(Domain.from_values(durations), ""))
        for option, duration in zip(options, durations, strict=True):
            self.chosen.append(model.new_bool_var(""))
            self.interval.append(
                model.new_optional_fixed_size_interval_var(
                    self.start[task], duration, self.chosen[option], ""
                )
            )
            self.on_machine[self.graph.option_machine[option]].append((task, option))

    def hint(self, solution: Solution) -> None:
        model, graph = self.model, self.graph
        start, end = solution.start.tolist(), ends_of(graph, solution).tolist()
        model.add_hint(self.makespan, max([self.shop.past_makespan, *end]))
        for task in self.patiently(range(graph.task_count)):
            model.add_hint(self.start[task], start[task])
            model.add_hint(self.end[task], end[task])
            model.add_hint(self.duration[task], end[task] - start[task])
            for option in options_of(graph, task):
                model.add_hint(self.chosen[option], bool(option == solution.option[task]))
        dates = self.shop.due_dates
        for lateness, task, due in zip(self.lateness, dates.task, dates.due.tolist(), strict=False):
            model.add_hint(lateness, max(0, end[task] - due))
        sequences: list[list[int]] = [[DEPOT] for _ in self.on_machine]
        for option in solution.option[running_order(graph, solution)].tolist():
            sequences[graph.option_machine[option]].append(option)
        taken = {
            (m, *arc) for m, options in enumerate(sequences) for arc in pairwise([*options, DEPOT])
        }
        for arc in self.patiently(list(self.follows)):
            model.add_hint(self.follows[arc], arc in taken)

    def solution(self, values: CpSolver | CpSolverSolutionCallback) -> Solution:
        chosen = [option for option, used in enumerate(self.chosen) if values.boolean_value(used)]
        return Solution(ints(chosen), ints([values.value(start) for start in self.start]))
