"""The paper's mixed-integer model, equations 1 to 10, solved by the SCIP in OR-Tools.

Variables carry the paper's letters, and each row's name begins with its equation's number.
"""

from collections.abc import Callable
from itertools import combinations, pairwise
from math import ceil
from typing import Any

from ortools.linear_solver import pywraplp

from fjsp_parallel.bounds.paths import Paths, longest_paths
from fjsp_parallel.graph.coarse import LONGEST_FOR_SCIP, coarsened
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    Ints,
    Solution,
    ints,
    options_of,
    running_order,
    task_of_option,
)
from fjsp_parallel.scheduling.timetable import in_order
from fjsp_parallel.search.state import HaltedError, Search

Operation = tuple[int, int]  # the paper's (i, j), counted from 1
_BOUND_TOLERANCE = 0.1
_SECONDS_TO_ADD, _ROOT_SECONDS_PER_ROW = 6e-5, 2e-3
_NODE_SECONDS_PER_ROW, _MOST_NODE_SECONDS = 2e-5, 0.05


class BigMModel:
    """Nothing ends after `horizon`. The makespan of a known schedule there keeps M tight."""

    def __init__(
        self, shop: ShopGraph, paths: Paths, horizon: int, go_on: Callable[[], bool] = lambda: True
    ) -> None:
        self.shop, self.graph, self.go_on = shop, shop.graph, go_on
        self.solver = solver = pywraplp.Solver.CreateSolver("SCIP")
        self.earliest_start: list[int] = paths.head.tolist()
        self.latest_end: list[int] = (horizon - paths.tail).tolist()
        self.task_of = {
            (i, j): task
            for i, tasks in enumerate(shop.job_tasks, 1)
            for j, task in enumerate(tasks, 1)
        }
        self.members: list[list[Operation]] = [[] for _ in shop.tasks]
        self.S: dict[Operation, Any] = {}
        self.C: dict[Operation, Any] = {}
        for (i, j), task in self.task_of.items():
            self.members[task].append((i, j))
            self.S[i, j] = solver.NumVar(-solver.infinity(), horizon, f"S_{i}_{j}")
            self.C[i, j] = solver.NumVar(0, self.latest_end[task], f"C_{i}_{j}")
        self.X = [
            solver.BoolVar(f"X_{self._label(task)}_{machine + 1}")
            for task, machine in zip(
                task_of_option(self.graph), self.graph.option_machine, strict=True
            )
        ]
        self.Cmax = solver.IntVar(0, horizon, "Cmax")
        self.equation_1_minimise_makespan()
        self.equation_2_completion()
        self.equation_3_one_machine()
        self.equation_4_makespan()
        self.equation_5_no_overlap()
        self.equation_6_job_order()
        self.equation_7_non_negative()
        self.equations_8_and_9_parallel()
        self.equation_10_job_precedence()

    def equation_1_minimise_makespan(self) -> None:
        self.solver.Minimize(self.Cmax)

    def equation_2_completion(self) -> None:
        for (i, j), task in self.task_of.items():
            duration = sum(
                int(self.graph.option_duration[o]) * self.X[o] for o in options_of(self.graph, task)
            )
            self._add(self.S[i, j] + duration <= self.C[i, j], f"eq2_{i}_{j}")

    def equation_3_one_machine(self) -> None:
        for task in range(self.graph.task_count):
            self._add(
                sum(self.X[o] for o in options_of(self.graph, task)) == 1,
                f"eq3_{self._label(task)}",
            )

    def equation_4_makespan(self) -> None:
        for i, tasks in enumerate(self.shop.job_tasks, 1):
            self._add(self.C[i, len(tasks)] <= self.Cmax, f"eq4_{i}")

    def equation_5_no_overlap(self) -> None:
        """Y says which of two goes first, and binds only when both are on the machine."""
        on_machine: dict[int, list[tuple[int, Any]]] = {}
        for task, machine, x in zip(
            task_of_option(self.graph), self.graph.option_machine, self.X, strict=True
        ):
            on_machine.setdefault(int(machine) + 1, []).append((int(task), x))
        y_of: dict[tuple[int, int], Any] = {}
        for machine, uses in on_machine.items():
            for (one, x_one), (other, x_other) in combinations(uses, 2):
                if {i for i, _ in self.members[one]} & {i for i, _ in self.members[other]}:
                    continue
                if (one, other) not in y_of:
                    y_of[one, other] = self.solver.BoolVar(
                        f"Y_{self._label(one)}_{self._label(other)}"
                    )
                y = y_of[one, other]
                for first, second, in_this_order in ((one, other, y), (other, one, 1 - y)):
                    big_m = max(0, self.latest_end[first] - self.earliest_start[second])
                    slack = big_m * (3 - in_this_order - x_one - x_other)
                    self._add(
                        self.C[self.members[first][0]] <= self.S[self.members[second][0]] + slack,
                        f"eq5_{self._label(first)}_{self._label(second)}_{machine}",
                    )

    def equation_6_job_order(self) -> None:
        for (i, j), _ in self.task_of.items():
            if j > 1:
                self._add(self.C[i, j - 1] <= self.S[i, j], f"eq6_{i}_{j}")

    def equation_7_non_negative(self) -> None:
        for (i, j), _ in self.task_of.items():
            self._add(self.S[i, j] >= 0, f"eq7_{i}_{j}")

    def equations_8_and_9_parallel(self) -> None:
        for members in self.members:
            for one, (i, j) in pairwise(members):
                self._add(self.S[one] == self.S[i, j], f"eq8_{i}_{j}")
                self._add(self.C[one] == self.C[i, j], f"eq9_{i}_{j}")

    def equation_10_job_precedence(self) -> None:
        jobs = self.shop.problem.jobs
        last = {job.name: (i, len(job.operations)) for i, job in enumerate(jobs, 1)}
        for i, job in enumerate(jobs, 1):
            for name in job.after:
                self._add(self.C[last[name]] <= self.S[i, 1], f"eq10_{i}_{last[name][0]}")

    def order_and_options(self) -> tuple[list[int], Ints]:
        """The solver's choices, to be timed again in whole numbers."""
        option = ints([number for number, x in enumerate(self.X) if x.solution_value() > 0.5])
        start = [round(self.S[members[0]].solution_value()) for members in self.members]
        duration = self.graph.option_duration[option].tolist()
        for task, predecessors in enumerate(self.shop.predecessors):
            # Within the solver's tolerance a task can start before its predecessor has ended.
            start[task] = max([start[task], *(start[p] + duration[p] for p in predecessors)])
        order = running_order(self.graph, Solution(option, ints(start) + duration))
        return order.tolist(), option

    def _label(self, task: int) -> str:
        return "_".join(map(str, self.members[task][0]))

    def _add(self, constraint: Any, name: str) -> None:
        if not self.go_on():
            raise HaltedError
        self.solver.Add(constraint, name)


def run_mip(search: Search, _: Paths) -> None:
    shop, coarseness = coarsened(search.shop, search.cost.makespan, LONGEST_FOR_SCIP)
    horizon = search.cost.makespan // coarseness

    def go_on() -> bool:
        search.spend(_SECONDS_TO_ADD)
        return search.running

    model = BigMModel(shop, longest_paths(shop), horizon, go_on)
    solver = model.solver
    settings = ["misc/catchctrlc = FALSE"]
    settings.append(f"randomization/randomseedshift = {search.settings.seed % 2**31}")
    # SCIP has no count of its work but the nodes.
    root = _ROOT_SECONDS_PER_ROW * solver.NumConstraints()
    per_node = min(_MOST_NODE_SECONDS, _NODE_SECONDS_PER_ROW * solver.NumConstraints())
    if search.is_counted:
        nodes = min((search.work.remaining() - root) / per_node, 1e15)
        settings.append(f"limits/totalnodes = {max(0, int(nodes))}")
    solver.SetSolverSpecificParametersAsString("\n".join(settings))
    # It reports only at its end, so it must end a little before the time limit does.
    solver.SetTimeLimit(max(1, int(1000 * min(search.watch.remaining() - 0.05, 1e9))))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    search.stoppers.append(solver.InterruptSolve)
    with search.in_a_library():
        status = solver.Solve(parameters)
    search.spend(root + solver.nodes() * per_node)
    if status in (solver.OPTIMAL, solver.FEASIBLE):
        search.offer(in_order(search.shop, *model.order_and_options()))
        bound = ceil(max(0.0, solver.Objective().BestBound()) - _BOUND_TOLERANCE)
        search.prove(makespan=coarseness * bound, by="SCIP")
