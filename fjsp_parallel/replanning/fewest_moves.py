"""Among plans as good as the best, looks for the one that departs least from the old plan."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.tasks import Solution, ints
from fjsp_parallel.heuristics.fitting import UNPLANNED, Planned
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.activity_list import activities_of, runs_in_order
from fjsp_parallel.scheduling.disjunctive.timing import (
    starts_of,
)
from fjsp_parallel.scheduling.instance import instance_of, listed_instance
from fjsp_parallel.scheduling.objective import by_task
from fjsp_parallel.scheduling.slack import find_slack, new_slack
from fjsp_parallel.scheduling.timetable import Timetable, seconds_to_dispatch
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.cpsat_beside import has_cpsat

_MOST_TASKS_FOR_CPSAT = 3000


class FewestMoves:
    """Works in a search of its own, which holds no bound and so is not ended by a proof."""

    def __init__(self, search: Search, best: Solution, planned: Planned) -> None:
        self.search, self.planned = search, planned
        self.solution, self.cost = best, search.cost_of(best)
        self.weight = ints([len(task.members) for task in search.shop.tasks]) * (
            planned.option != UNPLANNED
        )
        self.consider(best)

    def change(self, solution: Solution) -> tuple[int, int]:
        """How many operations moved at all, and how many of them to another machine."""
        elsewhere = solution.option != self.planned.option
        return int(self.weight @ self._moved(solution)), int(self.weight @ elsewhere)

    def _moved(self, solution: Solution) -> NDArray[np.bool_]:
        later_or_earlier = starts_of(self.search.graph, solution) != self.planned.start
        return np.asarray(later_or_earlier | (solution.option != self.planned.option))

    def consider(self, solution: Solution) -> None:
        for candidate in (solution, self._restored(solution)):
            cost = self.search.cost_of(candidate)
            if (cost, self.change(candidate)) <= (self.cost, self.change(self.solution)):
                self.solution, self.cost = candidate, cost

    def run(self, repaired: Iterable[Solution]) -> None:
        for solution in repaired:
            if not self.search.running:
                return
            self.consider(solution)
            self.search.spend(2 * seconds_to_dispatch(self.search.shop))
        if (
            self.change(self.solution)[0]
            and len(self.weight) <= _MOST_TASKS_FOR_CPSAT
            and has_cpsat(self.search)
        ):
            self._least_change_by_cpsat()

    def _restored(self, solution: Solution) -> Solution:
        """The same sequences, with each run at its old start if there is room, or else early."""
        table = Timetable(self.search.shop, solution.option.tolist())
        runs = runs_in_order(self.search.shop, solution)
        latest = self._latest_starts(solution)
        old = np.where(solution.option == self.planned.option, self.planned.start, -1).tolist()
        for run in runs:
            wanted = max(old[task] for task in run)
            has_room = table.timing_of(run, wanted).start == wanted <= latest[run[0]]
            table.place_run(run, wanted if has_room else 0)
        return table.solution()

    def _latest_starts(self, solution: Solution) -> list[int]:
        search, shop = self.search, self.search.shop
        instance, slack = listed_instance(shop), listed(new_slack(instance_of(shop)))
        dates = listed(by_task(search.evaluator.dates, shop.graph.task_count))
        activities = listed(activities_of(shop, solution))
        find_slack(instance, activities, slack, dates, search.cost_of(solution).makespan)
        return list(slack.latest_start)

    def _least_change_by_cpsat(self) -> None:
        from ortools.sat.python import cp_model

        from fjsp_parallel.models.cpsat.constraints import add_cost
        from fjsp_parallel.models.cpsat.hint import add_hint
        from fjsp_parallel.models.cpsat.solver import build_model, solve_model, solver_for

        search, planned = self.search, self.planned
        v = build_model(search, self.cost.makespan)
        for term, own in add_cost(v, search.evaluator).items():
            v.model.add(own <= getattr(self.cost, term))
        add_hint(v, self.solution)
        gains, moved = [], self._moved(self.solution)
        for task in np.flatnonzero(self.weight).tolist():
            stays, same_machine = v.model.new_bool_var(""), v.chosen[planned.option[task]]
            v.model.add_implication(stays, same_machine)
            v.model.add(v.start[task] == int(planned.start[task])).only_enforce_if(stays)
            v.model.add_hint(stays, not moved[task])
            gains.append(
                int(self.weight[task]) * ((int(self.weight.sum()) + 1) * stays + same_machine)
            )
        v.model.maximize(sum(gains))
        solver, seconds = (
            solver_for(search, v, search.settings.lanes),
            search.budget.remaining() - 0.1,
        )
        if solve_model(search, solver, v, "whole", seconds) in (
            cp_model.OPTIMAL,
            cp_model.FEASIBLE,
        ):
            self.consider(v.solution(solver))
