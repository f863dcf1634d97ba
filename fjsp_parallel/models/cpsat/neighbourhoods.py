"""Large neighbourhood search: CP-SAT plans some tasks anew, and the rest keep machine and order."""

from copy import copy

import numpy as np
from numpy.random import Generator
from ortools.sat.python import cp_model

from fjsp_parallel.graph.shop_graph import ShopGraph, has_links
from fjsp_parallel.graph.tasks import Floats, Ints, Solution, running_order
from fjsp_parallel.models.cpsat.chains import close_window, keep_equipment_orders
from fjsp_parallel.models.cpsat.constraints import add_cost
from fjsp_parallel.models.cpsat.solver import (
    build_model,
    favour_propagation,
    solve_model,
    solver_for,
)
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.state import CPSAT, Search

# Each kind of neighbourhood frees a share of the tasks, which grows while CP-SAT can finish it.
_FIRST_SHARE, _LEAST_SHARE, _GROWTH = 0.4, 0.02, 1.12
_FIRST_SHARE_WITH_EQUIPMENT = 0.25
# A wanderer's try has these seconds, which grow with each that gains nothing. After so many of
# those, it is stuck.
_TRY_SECONDS, _LONGEST_TRY, _TRY_GROWTH, _PATIENCE = 0.1, 1.0, 1.03, 20
# Less tardiness may take a later end.
_TARDINESS_HORIZON = 1.25


def _a_window(shop: ShopGraph, solution: Solution, random: Generator) -> Floats:
    """Each task's distance from the neighbourhood's centre. The nearest are freed."""
    rank = solution.end.argsort().argsort() / len(solution.end)
    margin = 0.03 if shop.equipment else 0.15
    distance: Floats = np.abs(rank - random.uniform(margin, 1 - margin))
    return distance


def _some_machines(shop: ShopGraph, solution: Solution, random: Generator) -> Floats:
    return random.random(shop.graph.machine_count)[shop.graph.option_machine[solution.option]]


def _some_jobs(shop: ShopGraph, solution: Solution, random: Generator) -> Floats:
    distance = np.ones(shop.graph.task_count)
    for tasks in shop.job_tasks:
        distance[list(tasks)] = random.random()
    return distance


# In turn. Windows gain the most.
_KINDS = (_a_window, _a_window, _a_window, _some_jobs, _a_window, _some_machines)
_KINDS_WITH_LINKS = (_some_jobs, _a_window)


class Neighbourhoods:
    def __init__(self, search: Search, lane: int = 0) -> None:
        self.random = np.random.default_rng(search.settings.seed + lane)
        self._current, self._stalled, self._next_break = search.best, 0, _PATIENCE
        first = _FIRST_SHARE_WITH_EQUIPMENT if search.shop.equipment else _FIRST_SHARE
        self._kinds = _KINDS_WITH_LINKS if has_links(search.shop) else _KINDS
        self.share, self.tried = dict.fromkeys(self._kinds, first), 0
        stretch = _TARDINESS_HORIZON if search.evaluator.has_dates else 1
        self.whole = build_model(search, int(stretch * search.cost.makespan))
        self.terms = add_cost(self.whole, search.evaluator)

    def try_one(self, search: Search, seconds: float) -> None:
        if found := self._around(search, search.best, seconds, 1):
            search.offer(found, CPSAT)

    def wander(self, search: Search, seconds: float) -> None:
        """In short tries, which also move to equally good schedules. They grow while none gains."""
        part = search.budget.part(seconds)
        while search.running and part.remaining():
            if search.cost < search.cost_of(self._current):
                self._current, self._stalled = search.best, 0
            before = search.cost_of(self._current)
            each = _TRY_SECONDS * _TRY_GROWTH ** min(self._stalled, 100)
            found = self._around(search, self._current, min(each, _LONGEST_TRY), 0)
            self._stalled += 1
            if found and (cost := search.offer(found, CPSAT)) <= before:
                self._current, self._stalled = found, self._stalled * (cost == before)

    def take_break(self) -> bool:
        """True once in a while, if nothing has been gained for long."""
        if is_stuck := self._stalled >= self._next_break:
            self._next_break = self._stalled + _PATIENCE
        return is_stuck

    def _around(
        self, search: Search, solution: Solution, seconds: float, gain: int
    ) -> Solution | None:
        kind, self.tried = self._kinds[self.tried % len(self._kinds)], self.tried + 1
        distance = kind(search.shop, solution, self.random)
        order = running_order(search.graph, solution)
        is_kept = distance > np.quantile(distance, self.share[kind])
        v = self._keeping(solution, order[is_kept[order]])
        if kind is _a_window and solution.setups:
            close_window(v, solution, order.tolist(), is_kept.tolist())
        self._ask_for_better(search, v, solution, gain)
        solver = solver_for(search, v, 1)
        favour_propagation(solver, v)
        solver.parameters.random_seed = int(self.random.integers(2**31))
        solver.parameters.max_presolve_iterations = 1
        status = solve_model(search, solver, v, "neighbourhood", seconds)
        search.spend(seconds_to_dispatch(search.shop))
        is_finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        share = self.share[kind] * (_GROWTH if is_finished else 1 / _GROWTH)
        self.share[kind] = min(1.0, max(_LEAST_SHARE, share))
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        return v.early_solution(solver, search.shop, search.cost_of)

    def _keeping(self, solution: Solution, kept: Ints) -> Variables:
        """A copy of the model in which these tasks keep their machines, batches and this order."""
        v, last_on = copy(self.whole), dict[int, int]()
        v.model = v.model.clone()
        for task, option in zip(kept.tolist(), solution.option[kept].tolist(), strict=True):
            v.model.add_bool_or([v.chosen[option]])
            if (machine := int(v.graph.option_machine[option])) in last_on:
                last = last_on[machine]
                if (
                    solution.batches
                    and solution.batches.label[last] == solution.batches.label[task]
                ):
                    v.model.add(v.start[last] == v.start[task])
                else:
                    v.model.add(v.end[last] <= v.start[task])
            last_on[machine] = task
        keep_equipment_orders(v, solution, kept.tolist())
        return v

    def _ask_for_better(self, search: Search, v: Variables, solution: Solution, gain: int) -> None:
        cost = search.cost_of(solution)
        for term, objective in self.terms.items():
            own = getattr(cost, term)
            if term == "makespan" or own > getattr(search.bound, term):
                v.model.add(objective <= own - gain)
                v.model.minimize(objective)
                return
            v.model.add(objective <= own)
