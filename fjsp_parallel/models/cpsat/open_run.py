"""Solves a model that the user has added to. No schedule or bound of ours may then narrow it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Resources
from fjsp_parallel.errors import quote, refuse, suggestion
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.models.cpsat.constraints import add_constraints, add_cost, add_load_bounds
from fjsp_parallel.models.cpsat.hint import add_hint
from fjsp_parallel.models.cpsat.limits import solve_within
from fjsp_parallel.models.cpsat.run import Reporter, use_two_provers
from fjsp_parallel.models.cpsat.solver import is_trusted, solver_for, whole_bound
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.problem.values.arguments import native
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.state import Search

_Values = cp_model.CpSolver | cp_model.CpSolverSolutionCallback
_FOUND = cp_model.OPTIMAL, cp_model.FEASIBLE


def open_model(
    search: Search, paths: Paths, horizon: int
) -> tuple[Variables, list[cp_model.LinearExprT]]:
    """With its objective and tie-breaks. The bound on the makespan must hold for any plan."""
    add_constraints(v := Variables(search.shop, horizon))
    v.model.add_max_equality(v.makespan, v.end)
    least = search.bound.makespan
    v.model.add(v.makespan >= v.capped(least))
    add_load_bounds(v, Resources(search.graph, search.shop.staffing).idle(paths, least))
    terms = list(add_cost(v, search.evaluator).values())
    v.model.minimize(terms[0])
    return v, terms


class OpenRun:
    """It works on a copy of the model. It has no `terms` if the user has set an objective."""

    def __init__(
        self,
        search: Search,
        v: Variables,
        terms: Sequence[cp_model.LinearExprT],
        hint: Solution,
        parameters: Mapping[str, Any],
    ) -> None:
        self._search, self._v, self._terms, self._parameters = search, v, terms, parameters
        self.solver = self._new_solver()
        self.solution: Solution | None = None
        self.history: list[Progress] = []
        self.is_proven = self.is_infeasible = False
        if fault := v.model.validate():
            raise refuse("model", f"CP-SAT does not take it: {fault.splitlines()[0][:300]}")
        self._model = v.model.clone()
        if not (
            v.model.proto.has_solution_hint()
            or self.solver.parameters.fix_variables_to_their_hinted_value
        ):
            add_hint(v, hint)
            self._model = v.model.clone()
            v.model.proto.clear_solution_hint()
        if terms:
            self._model.minimize(terms[0])

    def solve(self) -> None:
        """As in `cpsat`, once a term is at its least, the next one breaks its ties."""
        status = self._solve(self.solver, Reporter(self._note))
        self.is_infeasible = status == cp_model.INFEASIBLE and is_trusted(self._v)
        if status not in _FOUND:
            return
        self._note(self.solver)
        self.solution, self.is_proven = self._v.solution(self.solver), self._proves(self.solver)
        for settled, term in pairwise(self._terms):
            if self.is_proven:
                self._break_ties(settled, term)

    def _break_ties(self, settled: cp_model.LinearExprT, term: cp_model.LinearExprT) -> None:
        model, solver = self._model, self._new_solver()
        model.add(settled <= self.solver.value(settled))
        model.minimize(term)
        model.proto.clear_solution_hint()
        for index, value in enumerate(self.solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)
        self.is_proven = False
        if self._search.running and self._solve(solver, None) in _FOUND:
            self.solver, self.solution = solver, self._v.solution(solver)
            self.is_proven, last = self._proves(solver), self.history[-1]
            self._record(solver, last.value, last.lower_bound)

    def _solve(
        self, solver: cp_model.CpSolver, reporter: Reporter | None
    ) -> cp_model.CpSolverStatus:
        search = self._search
        status = solve_within(search, solver, self._model, "whole", search.watch.limit, reporter)
        if status == cp_model.MODEL_INVALID:
            raise refuse("CP-SAT", f"it does not take this: {solver.solution_info()[:300]}")
        return status

    def _proves(self, solver: cp_model.CpSolver) -> bool:
        """CP-SAT also says "optimal" within a gap that the user has allowed."""
        is_closed = solver.objective_value == solver.best_objective_bound
        return (
            solver.response_proto.status == cp_model.OPTIMAL and is_closed and is_trusted(self._v)
        )

    def _note(self, values: _Values) -> None:
        if not self._terms:
            self._record(values, plain(values.objective_value), plain(values.best_objective_bound))
            return
        scale = self._search.evaluator.value_scale
        bound = whole_bound(values.best_objective_bound) if is_trusted(self._v) else 0
        self._record(values, scale.time(values.value(self._terms[0])), scale.time(bound))

    def _record(self, values: _Values, value: Time, bound: Time) -> None:
        makespan = self._v.shop.scale.time(values.value(self._v.makespan))
        self.history.append(Progress(self._search.watch.used(), value, bound, makespan))

    def _new_solver(self) -> cp_model.CpSolver:
        solver = solver_for(self._search, self._v, self._search.settings.workers)
        if self._parameters.keys().isdisjoint(["num_workers", "num_search_workers", "subsolvers"]):
            use_two_provers(solver, self._v)
        if "num_search_workers" in self._parameters:  # its older name; only one may be set
            solver.parameters.num_workers = 0
        for name, value in self._parameters.items():
            _set_parameter(solver.parameters, name, native(value))
        return solver


def _set_parameter(parameters: Any, name: str, value: Any) -> None:
    known = [
        own for own in dir(type(parameters)) if isinstance(getattr(type(parameters), own), property)
    ]
    if name not in known:
        raise refuse(name, f"CP-SAT has no such parameter{suggestion(name, known)}")
    try:
        if isinstance(value, list | tuple):
            getattr(parameters, name).extend(value)
        else:
            setattr(parameters, name, value)
    except (TypeError, ValueError, AttributeError):
        raise refuse(name, f"CP-SAT does not take {quote(value)} for it") from None
