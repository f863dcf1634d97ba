import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from fjsp_parallel import Job, Problem, export_mip, generate, read, solve, validate
from fjsp_parallel.models.cpsat.constraints import add_tardiness
from fjsp_parallel.models.cpsat.hint import add_hint
from fjsp_parallel.models.cpsat.solver import build_model
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.models.mip import run_mip
from fjsp_parallel.paper.instances import table_1
from fjsp_parallel.verification.strategies import problems
from tests.brute_force import best_cost
from tests.helpers import CASES, any_rules, bare_search, cpsat, public_instances, schedule_of

SOLVE_WITH_HIGHS = """
import highspy, sys
highs = highspy.Highs()
highs.silent()
highs.readModel(sys.argv[1])
highs.run()
print(highs.getObjectiveValue())
"""


def proven_cost(method, problem, objective="makespan"):
    search, paths = bare_search(problem, objective)
    if search.running:
        method(search, paths)
    progress, proven = search.judge(search.best)
    assert proven
    assert validate(problem, schedule_of(search.shop, search.best)) == []
    return progress.value, progress.makespan


@settings(max_examples=100)
@given(problems(max_jobs=5, max_tasks=9, shop_rules=["zero-durations"]))
def test_the_three_exact_methods_agree(problem):
    assert len({proven_cost(method, problem) for method in (cpsat, run_mip, run_enumeration)}) == 1


@pytest.mark.parametrize("method", [cpsat, run_mip, run_enumeration])
def test_each_proves_table_1_unaided(method):
    assert proven_cost(method, table_1()) == (37, 37)


@pytest.mark.parametrize("method", [cpsat, run_mip])
def test_the_pojpm_optima_are_proven_unaided(method):
    files = sorted(public_instances("paper").glob("pojpm*.json"))
    optima = [proven_cost(method, read(file))[0] for file in files]
    assert optima == [868, 827, 678, 636, 671, 629, 671, 631, 771, 731]


@settings(max_examples=200)
@given(any_rules(always=["due"], max_tasks=5), st.sampled_from(["makespan", "tardiness"]))
def test_with_any_rules_they_equal_brute_force(problem, objective):
    optimum = best_cost(problem, objective)
    assert proven_cost(cpsat, problem, objective) == optimum
    assert proven_cost(run_enumeration, problem, objective) == optimum


def test_the_hint_is_complete_and_feasible():
    search = bare_search(generate(5, 4, 3, parallel=2, due_dates=True, downtime=2, families=3))[0]
    variables = build_model(search, search.cost.makespan)
    add_tardiness(variables)
    add_hint(variables, search.best)
    assert len(variables.model.proto.solution_hint.vars) == len(variables.model.proto.variables)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(variables.model) == cp_model.OPTIMAL


@pytest.mark.parametrize("method", ["enumerate", "mip", "cpsat"])
def test_running_out_of_time_claims_no_optimum(method):
    result = solve(generate(), method, time_limit=0.5)
    assert result.status == "feasible"
    assert result.lower_bound < result.makespan


def test_the_exported_model_names_each_equation(tmp_path):
    export_mip(table_1(), tmp_path / "model.lp")
    assert all(f" eq{number}_" in (tmp_path / "model.lp").read_text() for number in range(2, 11))


@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (table_1(), 37),
        (Problem([Job("a", [{"M": 1.5}, {"M": 3}])]), 4.5),
        (Problem([Job(name, [{"M": 70, "N": 140}]) for name in "abc"]), 140),
        (read(CASES / "seven-digits.json"), 2234.565),
    ],
)
def test_the_exported_model_solves_to_the_optimum(tmp_path, problem, optimum, extension):
    export_mip(problem, path := tmp_path / f"model.{extension}")
    # In a process of its own, as HiGHS and OR-Tools may not share one.
    printed = subprocess.check_output([sys.executable, "-c", SOLVE_WITH_HIGHS, path], text=True)
    assert float(printed) == pytest.approx(optimum, abs=4e-6)
