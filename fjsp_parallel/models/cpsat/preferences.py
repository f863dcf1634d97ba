"""The preferences in CP-SAT: a round for each term, among the plans that are good enough."""

from collections.abc import Iterator

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr, LinearExprT

from fjsp_parallel.graph.tasks import ALONE, NEVER, DueDates, Solution
from fjsp_parallel.kernels.records import Record, listed
from fjsp_parallel.models.cpsat.constraints import add_cost
from fjsp_parallel.models.cpsat.hint import add_hint
from fjsp_parallel.models.cpsat.run import latest_useful_end
from fjsp_parallel.models.cpsat.setup_constraints import add_setup_time
from fjsp_parallel.models.cpsat.solver import build_model, solve_model, solver_for
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.preferences import NEW, Preferences, Rates
from fjsp_parallel.search.state import Search

_RATES_PER_UNIT = 10  # CP-SAT takes whole numbers
# Of the time that is left. A blend is seldom proven best, and the annealing goes on with it.
_ROUND_SHARE, _MOST_SECONDS_FOR_THE_BLEND = 0.5, 1.0


def preferred_by_cpsat(
    search: Search, preferences: Preferences, start: Solution, deadlines: DueDates | None
) -> Iterator[Solution]:
    """The plan after each round. Any `deadlines` take the place of the objective."""
    v = _good_enough(search, preferences, start, deadlines)
    terms = _Terms(v, preferences)
    rounds = [terms.weighed(Rates(early=1.0)), terms.first(), terms.weighed(preferences.blend)]
    for objective in rounds:
        if isinstance(objective, int) or not search.running:
            continue
        v.model.minimize(objective)
        v.model.proto.clear_solution_hint()
        add_hint(v, start)
        solver = solver_for(search, v, 1)
        seconds = _ROUND_SHARE * search.budget.remaining()
        if objective is rounds[-1]:
            seconds = min(seconds, _MOST_SECONDS_FOR_THE_BLEND)
        status = solve_model(search, solver, v, "whole", seconds)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return
        yield (start := v.solution(solver))
        v.model.add(objective <= solver.value(objective))


def _good_enough(
    search: Search, preferences: Preferences, start: Solution, deadlines: DueDates | None
) -> Variables:
    past, enough = search.evaluator.past, preferences.enough
    enough = Cost(enough.late + past.late, enough.tardiness + past.tardiness, enough.makespan)
    most = Cost(*map(max, search.cost_of(start), enough))
    horizon = most.makespan
    if search.evaluator.has_dates:
        horizon = min(horizon, latest_useful_end(search.shop, most.tardiness))
    v = build_model(search, horizon)
    for term, own in add_cost(v, search.evaluator).items():
        v.model.add(own <= getattr(most, term))
    if deadlines is not None:
        for task, due in zip(deadlines.task.tolist(), deadlines.due.tolist(), strict=True):
            v.model.add(v.end[task] <= due)
    return v


class _Terms:
    """What each rate is for, but a start before a night, which is left to the annealing."""

    def __init__(self, v: Variables, preferences: Preferences) -> None:
        self._v, self._preferences, tasks = v, preferences, preferences.tasks
        batching = v.shop.batching
        self._by_rate: dict[str, list[LinearExprT]] = {
            "start": [
                -n * own for own, n in zip(v.start, tasks["opens"].tolist(), strict=True) if n
            ],
            "end": [n * own for own, n in zip(v.end, tasks["closes"].tolist(), strict=True) if n],
            "setup": add_setup_time(v),
            "batch": [
                v.leads[n] for n, g in enumerate(batching.group if batching else ()) if g != ALONE
            ],
            "early": [],
            "unsafe": [],
            "used_up": [],
            "moved": [],
        }
        for task, own in enumerate(listed(tasks)):
            self._add_task(task, own)
        if preferences.most_setups != NEVER:
            v.model.add(LinearExpr.sum(self._by_rate["setup"]) <= preferences.most_setups)

    def _add_task(self, task: int, own: Record) -> None:
        v = self._v
        if own.earliest_end:
            self._by_rate["early"].append(self._excess(v.capped(own.earliest_end) - v.end[task]))
        for name, end in (("unsafe", own.safe_end), ("used_up", own.kept_end)):
            if end < v.horizon:
                self._by_rate[name].append(self._excess(v.end[task] - end))
        if own.old_option != NEW:
            self._by_rate["moved"].append(moved := v.model.new_bool_var(""))
            v.model.add_implication(~moved, v.chosen[own.old_option])
            v.model.add(v.start[task] == v.capped(own.old_start)).only_enforce_if(~moved)

    def _excess(self, time: LinearExprT) -> LinearExprT:
        self._v.model.add((excess := self._v.model.new_int_var(0, self._v.horizon + 1, "")) >= time)
        return excess

    def first(self) -> LinearExprT:
        aim = self._preferences.makespan_aim
        first = self.weighed(self._preferences.first)
        return self._excess(self._v.makespan - aim) if aim < self._v.horizon else first

    def weighed(self, rates: Rates) -> LinearExprT:
        """It is 0 if no term counts."""
        pairs = [
            (term, round(_RATES_PER_UNIT * getattr(rates, name)))
            for name, terms in self._by_rate.items()
            for term in terms
            if getattr(rates, name)
        ]
        self._v.largest = max(self._v.largest, self._v.horizon * sum(rate for _, rate in pairs))
        return sum(rate * term for term, rate in pairs)
