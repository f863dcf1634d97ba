"""Runs CP-SAT on a share of a search's budget, be that time or counted work.

CP-SAT counts its own work, in "deterministic time". But on these models a unit of that takes from
5 to 90 seconds. So a run is charged by an estimate from more of its counts, and what a unit has
stood for in all runs of a kind sets the limit of the next. One brief run alone would mislead.
"""

import weakref
from typing import Literal

from ortools.sat.python import cp_model

from fjsp_parallel.search.state import Search

Kind = Literal["whole", "propagating", "neighbourhood", "assignment", "slice"]

# In seconds. A branch costs more where many options compete for a machine, and probing and the
# linear relaxation cost more where there are many in all.
_PER_UNIT, _PER_VARIABLE, _PER_CONSTRAINT, _PER_BRANCH_AND_RIVAL = 8.0, 1.5e-5, 1.5e-5, 2.8e-6
_PROBING_PER_OPTION, _PROBING_PER_UNIT_AND_OPTION = 1.8e-4, 0.012
_LEAST_PER_PROPAGATION = 5.5e-6
# For the models whose branches and options add nothing.
_PER_UNIT_OF: dict[Kind, float] = {"assignment": 3.0, "slice": 30.0}
# The first guess.
_BRANCHES_PER_UNIT = 150_000


def solve_within(
    search: Search,
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    kind: Kind,
    seconds: float,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """It also stops with the search."""
    seconds, parameters = min(seconds, search.budget.remaining()), solver.parameters
    if not search.is_counted:
        return _solved(search, solver, model, seconds, callback)
    fixed, per_unit, per_branch = _costs(search, model, kind)
    if fixed >= seconds:  # its presolve would not even count what it does
        return cp_model.UNKNOWN
    charged, counted = search.cpsat_work.get(kind, (0.0, 0.0))
    rate = charged / counted if counted else per_unit + _BRANCHES_PER_UNIT * per_branch
    workers = parameters.num_workers
    each = (seconds - fixed) / rate
    # The limit is on the workers' sum, but it is looked at only after each has had a whole unit.
    parameters.max_deterministic_time = max(each, workers * (each - 1) + 1)
    parameters.interleave_search, parameters.interleave_batch_size = workers > 1, workers
    status = _solved(search, solver, model, search.watch.remaining(), callback)
    units = solver.deterministic_time
    if workers == 1 and units:
        rate = max(
            per_unit + solver.num_branches * per_branch / units,
            _LEAST_PER_PROPAGATION * solver.response_proto.num_integer_propagations / units,
        )
        search.cpsat_work[kind] = charged + units * rate, counted + units
    search.spend(fixed + units * rate / workers)
    return status


def _costs(search: Search, model: cp_model.CpModel, kind: Kind) -> tuple[float, float, float]:
    """The seconds to begin, for each unit of deterministic time, and for each branch."""
    proto, options = model.proto, len(search.graph.option_machine)
    fixed = _PER_VARIABLE * len(proto.variables) + _PER_CONSTRAINT * len(proto.constraints)
    if kind in _PER_UNIT_OF:
        return fixed, _PER_UNIT_OF[kind], 0.0
    probed = options * (kind == "whole")
    return (
        fixed + _PROBING_PER_OPTION * probed,
        _PER_UNIT + _PROBING_PER_UNIT_AND_OPTION * probed,
        _PER_BRANCH_AND_RIVAL * options / search.graph.machine_count,
    )


def _solved(
    search: Search,
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    seconds: float,
    callback: cp_model.CpSolverSolutionCallback | None,
) -> cp_model.CpSolverStatus:
    # Weakly, as a long run makes thousands, and each holds its last solution.
    held = weakref.ref(solver)

    def stop() -> None:
        if alive := held():
            alive.stop_search()

    search.stoppers.append(stop)
    solver.parameters.max_time_in_seconds = max(seconds, 0.0)
    with search.in_a_library():
        return solver.solve(model, callback)
