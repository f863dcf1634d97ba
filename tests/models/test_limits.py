from types import SimpleNamespace

import pytest
from ortools.sat.python import cp_model

from fjsp_parallel import generate
from fjsp_parallel.models.cpsat.limits import solve_within
from tests.helpers import bare_search


def limit_given(search, units, branches):
    """To a solver that then reports this much work."""
    solver = SimpleNamespace(
        parameters=cp_model.CpSolver().parameters,
        deterministic_time=units,
        num_branches=branches,
        response_proto=SimpleNamespace(num_integer_propagations=0),
    )
    solver.parameters.num_workers = 1
    solve_within(search, solver, cp_model.CpModel(), "propagating", 5)
    return solver.parameters.max_deterministic_time


def test_one_brief_run_of_cpsat_does_not_stretch_the_next(monkeypatch):
    monkeypatch.setattr("fjsp_parallel.models.cpsat.limits._solved", lambda *_: cp_model.UNKNOWN)
    search, _ = bare_search(generate(10, 5, 5), effort=1000)
    limit_given(search, units=1.0, branches=2_000_000)
    before = limit_given(search, units=0.001, branches=0)
    assert limit_given(search, units=1.0, branches=0) == pytest.approx(before, rel=0.01)
