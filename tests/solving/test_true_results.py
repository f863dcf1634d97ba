"""Inputs that invite a false proof, bound or assertion, each with its right value."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from fjsp_parallel import Job, Operation, Problem, generate, read, solve, validate
from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.solving.methods import METHODS, Method
from fjsp_parallel.verification.oracle import can_finish_by
from tests.helpers import CASES, DATA, solution_of

WITH_RULES = [method for method in METHODS if method != "mip"]


@pytest.mark.parametrize("method", ["auto", "cpsat", "mip", "rpega-tabu"])
def test_nine_decimals(method):
    end = {"generations": 3} if method == "rpega-tabu" else {}
    result = solve(
        read(CASES / "nine-decimals.csv"),
        method,
        on_progress=lambda now: now.lower_bound > 42.6 > now.value - 0.050001,
        **end,
    )
    assert result.lower_bound <= result.makespan == pytest.approx(42.65, abs=1e-6)


def test_large_ticks_with_cpsat():
    result = solve(read(CASES / "large-ticks-cpsat.json"), "cpsat", objective="tardiness")
    assert (result.value, result.makespan, result.status) == (0, 11829038607, "optimal")


def test_large_ticks_with_mip():
    result = solve(read(CASES / "large-ticks-mip.json"), "mip")
    assert (result.makespan, result.lower_bound) == (2253082686, 2253082686)


def test_the_oracle_says_no_only_where_cpsat_can_be_trusted():
    problem = read(CASES / "large-ticks-cpsat.json")
    assert can_finish_by(problem, 11829038607).answer == "yes"
    assert can_finish_by(problem, 11829038606).answer == "unknown"


def test_a_huge_time_that_plays_no_part_does_not_cost_the_proof():
    shop = generate(6, 5, 4)
    slow = Job("slow", [{"M1": 1, "M2": 10**12}])
    shop = replace(shop, jobs=[*shop.jobs, slow], downtime={"M1": [(10**12, 10**12 + 1)]})
    assert solve(shop, "cpsat").status == "optimal"


@pytest.mark.parametrize("method", WITH_RULES)
def test_steps_of_no_duration_keep_their_setups(method):
    problem = read(CASES / "zero-steps-with-setup.json")
    assert solve(problem, method, time_limit=0.5).makespan == 5


def test_the_order_of_whole_jobs_keeps_them_too():
    steps = [Operation({"M": 0}, family=family) for family in "ab"]
    jobs = [Job("J", steps, due=0), Job("K", [{"N": 1}], due=0)]
    problem = Problem(jobs, setups={"M": {"a": {"b": 5}}})
    assert solve(problem, "rpega-tabu", objective="tardiness", generations=4).value == 6


def only_paths(search):
    return longest_paths(search.shop)


@pytest.mark.parametrize("claim_first", [True, False])
def test_a_refuted_claim_is_withdrawn_and_the_schedule_kept(monkeypatch, caplog, claim_first):
    problem = read(DATA / "table1.json")
    best = solve(problem).schedule

    def boast(search, _):
        if claim_first:
            search.prove(makespan=38, by="the engine")
        search.offer(solution_of(search.shop, best))
        search.prove(makespan=39, by="the engine")

    monkeypatch.setitem(METHODS, "dispatch", Method(boast, from_scratch=True))
    monkeypatch.setattr("fjsp_parallel.solving.run.prove_cheap_bounds", only_paths)
    result = solve(problem, "dispatch")
    assert (result.makespan, result.status, result.lower_bound) == (37, "feasible", 0)
    assert caplog.text.count("contradicts what the engine claimed") == 1


def test_numpys_true_stops_a_search():
    result = solve(generate(), "enumerate", on_progress=lambda now: np.int64(now.value) > 0)
    assert result.interrupted


def test_a_result_serves_as_a_schedule():
    best = solve(shop := generate(6, 5, 4), "cpsat")
    assert validate(shop, best) == []
    assert solve(shop, "dispatch", warm_start=best).makespan == best.makespan


WITHOUT_ORTOOLS = """
import sys, types
sys.modules["highspy"] = types.ModuleType("highspy")
sys.modules["ortools.sat.python.cp_model"] = None  # makes its import fail
import fjsp_parallel as f
shop = f.generate(6, 5, 4)
plan = f.solve(shop, time_limit=0.5)
print(f.replan(shop, plan, 10, time_limit=0.5).status in ("feasible", "optimal"))
try:
    f.solve(shop, "cpsat")
except f.InputError as error:
    print(error)
"""


def test_where_highspy_keeps_ortools_from_loading_the_rest_works():
    run = subprocess.run([sys.executable, "-c", WITHOUT_ORTOOLS], capture_output=True, text=True)
    assert run.stdout.startswith("True\nOR-Tools cannot be loaded once highspy has been")
    assert run.stderr.count("Going on without CP-SAT") == 1
