"""The CP-SAT model, open to the user's constraints and objective."""

from typing import TYPE_CHECKING, Any

from fjsp_parallel.errors import NoScheduleError, refuse
from fjsp_parallel.heuristics.opening import first_schedule, prove_cheap_bounds
from fjsp_parallel.heuristics.step_orders import options_by_machine, task_named
from fjsp_parallel.models.availability import require_ortools
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.names import unknown_machine
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Moment
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import OPEN_MODEL
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.horizons import shop_within
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.schedules import schedule_of
from fjsp_parallel.solving.solve import settle

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

_DEFAULT_SECONDS = 60.0


class CpSatModel:
    """The model of the method `cpsat`, as OR-Tools' `model`. Its times are the problem's x `scale`.

    No operation ends after `horizon`. By default there is room for all, one after another.
    """

    @checked
    def __init__(
        self, problem: Problem, horizon: Moment | None = None, *, objective: Objective | None = None
    ) -> None:
        require_ortools("a CP-SAT model")
        from fjsp_parallel.models.cpsat.open_run import open_model

        self.problem = problem
        self._settings = settle(problem, "cpsat", None, 1, 0, objective, None, None)
        shop, ticks = shop_within(problem, horizon, in_whole_units=True)
        self._open = Search(shop, self._settings)
        self._paths = prove_cheap_bounds(self._open)
        self._v, self._terms = open_model(self._open, self._paths, ticks)
        self._our_objective = self._stated_objective()
        self._on: dict[tuple[int, str], IntVar] = {}
        self.model: CpModel = self._v.model
        self.makespan: IntVar = self._v.makespan
        self.scale: int = shop.scale.denominator
        self.horizon: Time = shop.scale.time(ticks)
        # Of the last `solve`, for the values of the user's own variables.
        self.solver: CpSolver | None = None

    def start(self, job: str, step: int) -> "IntVar":
        return self._v.start[task_named(self._v.shop, (job, step), "start")]

    def end(self, job: str, step: int) -> "IntVar":
        return self._v.end[task_named(self._v.shop, (job, step), "end")]

    @checked
    def on(self, job: str, step: int, machine: str) -> "IntVar":
        """A Boolean, which is always false for a machine that cannot run the step."""
        task = task_named(self._v.shop, (job, step), "on")
        if machine not in self.problem.machines:
            raise refuse("on", unknown_machine(machine, self.problem.machines))
        options = options_by_machine(self._v.shop)[task].get(machine, range(0))
        if len(options) == 1:
            return self._v.chosen[options[0]]
        if (task, machine) not in self._on:
            literal = self._on[task, machine] = self.model.new_bool_var("")
            self.model.add_exactly_one(~literal, *(self._v.chosen[own] for own in options))
        return self._on[task, machine]

    @checked
    def solve(
        self,
        time_limit: float | None = None,
        workers: int | None = None,
        seed: int = 0,
        **parameters: Any,
    ) -> Result:
        """A validated result, whose status and bound are those of the model as it is now.

        Further keywords are CP-SAT's parameters. Steps stay where CP-SAT puts them.
        """
        from fjsp_parallel.models.cpsat.open_run import OpenRun

        time_limit = parameters.pop("max_time_in_seconds", time_limit)
        limit = _DEFAULT_SECONDS if time_limit is None else time_limit
        objective = self._settings.objective
        settings = settle(self.problem, "cpsat", limit, workers, seed, objective, None, None)
        if self._v.model is not self.model:
            raise refuse("model", "it was replaced; add to the one that was there")
        is_ours = not self.model.has_objective() or self._stated_objective() == self._our_objective
        search = Search(self._v.shop, settings)
        hint = first_schedule(search.shop, self._paths, search.evaluator.dates)
        run = OpenRun(search, self._v, self._terms if is_ours else [], hint, parameters)
        interrupted = supervise(search, run.solve, can_leave=lambda: False)
        self.solver = run.solver
        if run.solution is None:
            raise NoScheduleError(self._why_none(run.is_infeasible))
        last = run.history[-1]
        schedule = schedule_of(
            search.shop,
            run.solution,
            status="optimal" if run.is_proven else "feasible",
            method=OPEN_MODEL,
            objective=objective if is_ours else "custom",
            value=last.value,
            lower_bound=last.lower_bound,
        )
        return Result(self.problem, schedule, tuple(run.history), search.watch.used(), interrupted)

    def _stated_objective(self) -> str:
        proto = self._v.model.proto
        return "" if proto.has_floating_point_objective() else str(proto.objective)

    def _why_none(self, is_infeasible: bool) -> str:
        if is_infeasible:
            return (
                f"no schedule keeps the model's constraints and ends by its horizon, {self.horizon}"
            )
        return (
            "no schedule was found that keeps the model's constraints; a longer search may find one"
        )
