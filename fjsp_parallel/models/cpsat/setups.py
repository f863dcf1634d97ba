"""The variables for setups as work of their own. The members of a batch share their values."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NOBODY, Setups, Solution, ints, options_of
from fjsp_parallel.scheduling.replay import replay_order


class Setup(NamedTuple):
    """Without a length, it lies at its run's start."""

    start: IntVar
    end: IntVar
    length: IntVar  # in working time
    changeover: IntVar
    previous_end: IntVar  # of its machine's run before, if that has a circuit
    held: IntVar  # since when its tools are
    lasts: IntVar
    kept: IntVar


class SetupVariables:
    def __init__(self, model: CpModel, shop: ShopGraph, horizon: int) -> None:
        self._shop, names, graph = shop, shop.machine_names, shop.graph
        with_setups = set(shop.problem.machines_with_setups() if shop.equipment else ())
        self.machines = {machine for machine, name in enumerate(names) if name in with_setups}
        self.of_task: dict[int, Setup] = {}
        self.setters: dict[int, dict[int, IntVar]] = {}  # by the option that leads, and by crew
        for task in range(graph.task_count) if self.machines else ():
            options = [
                o for o in options_of(graph, task) if graph.option_machine[o] in self.machines
            ]
            if options and shop.equipment:
                times = (model.new_int_var(0, horizon + 1, "") for _ in Setup._fields[:-2])
                self.of_task[task] = Setup._make(
                    [*times, model.new_bool_var(""), model.new_bool_var("")]
                )
                for option in options:
                    crews = shop.equipment.setters[graph.option_machine[option]]
                    self.setters[option] = {crew: model.new_bool_var("") for crew, _ in crews}

    def read(
        self, value: Callable[[LinearExprT], int], found: Solution, order: Sequence[int]
    ) -> Setups:
        """For a solution whose tasks start in this order."""
        assert found.attendance is not None
        option, start = found.option.tolist(), found.attendance.start.tolist()
        leader = found.batches.label.tolist() if found.batches else range(len(option))
        rows = [(own, own, NOBODY, 0) for own in start]
        for task, own in self.of_task.items():
            crews = self.setters.get(option[leader[task]], {}).items()
            setter = next((crew for crew, is_it in crews if value(is_it)), NOBODY)
            rows[task] = value(own.start), value(own.end), setter, value(own.kept)
        with_setter = {task: (row[0], row[2]) for task, row in enumerate(rows) if row[2] != NOBODY}
        rank = ints(replay_order(self._shop, order, option, start, with_setter)).argsort()
        return Setups._make([*ints(rows).T, rank])
