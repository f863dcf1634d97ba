"""The objective late-jobs: the weight of the late jobs, with ties broken by the tardiness."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import CpSatModel, Job, Problem, generate, read_schedule, replan, solve
from fjsp_parallel.heuristics.opening import prove_cheap_bounds
from fjsp_parallel.heuristics.tardiness.pricing import Pricing
from tests.brute_force import all_plans, exactly
from tests.helpers import BRIEFLY, any_rules, bare_search, cpsat, error_of, flowing

pytestmark = pytest.mark.usefixtures("no_claim_is_withdrawn")
TERMS = "late-jobs", "tardiness", "makespan"
# Giving up the long job saves the two others, at the price of more tardiness.
ONE_TO_GIVE_UP = Problem(
    [Job("long", [{"M": 4}], due=4), Job("a", [{"M": 3}], due=6), Job("b", [{"M": 3}], due=6)],
    objective="late-jobs",
)


def terms_of(result):
    return tuple(exactly(result.schedule.value_for(result.problem, term)) for term in TERMS)


@given(any_rules(["due"], max_tasks=5), st.sampled_from(["enumerate", "auto", "model"]))
def test_the_exact_methods_agree_with_a_brute_force(problem, other):
    best = min(tuple(plan[term] for term in TERMS) for plan in all_plans(problem))
    for method in ("cpsat", other):
        if method == "model":
            result = CpSatModel(problem, objective="late-jobs").solve(workers=1)
        else:
            result = solve(problem, method, objective="late-jobs", workers=1, time_limit=5)
        assert (result.status, terms_of(result)) == ("optimal", best)
        assert exactly(result.value) == exactly(result.lower_bound) == best[0]


@given(flowing(["due"], max_tasks=5), st.sampled_from(["rpega", "rpega-tabu", "dispatch"]))
def test_no_bound_is_above_the_optimum_and_no_heuristic_below(problem, method):
    search, paths = bare_search(problem, "late-jobs")
    cpsat(search, paths)
    fresh = bare_search(problem, "late-jobs")[0]
    prove_cheap_bounds(fresh)
    if fresh.running and fresh.evaluator.has_dates:
        fresh.prove_cost(Pricing(fresh, paths).least_cost(20))
    assert fresh.bound <= search.cost
    options = {} if method == "dispatch" else BRIEFLY
    result = solve(problem, method, objective="late-jobs", **options)
    assert result.lower_bound <= search.judge(search.best)[0].value <= result.value


@pytest.mark.parametrize("method", ["auto", "cpsat", "enumerate", "rpega", "ga", "gsa"])
def test_one_job_is_given_up_for_two(method):
    assert list(solve(ONE_TO_GIVE_UP, method).schedule.lateness(ONE_TO_GIVE_UP)) == ["long"]


def test_mip_refuses_it_by_name():
    assert "the late-jobs objective" in error_of(solve, ONE_TO_GIVE_UP, "mip")


def test_a_plant_has_fewer_late_jobs_than_under_tardiness():
    plant = generate(40, plant="full", seed=1)
    plant = replace(plant, jobs=[replace(job, due=job.due and job.due // 2) for job in plant.jobs])
    result, other = (solve(plant, objective=own, effort=0.3, workers=2) for own in TERMS[:2])
    assert result.value < other.schedule.value_for(plant, "late-jobs")


def test_prices_prove_that_jobs_which_compete_are_late():
    jobs = [Job(f"J{n}", [{"M": 10}], due=30) for n in range(10)]
    assert 5 <= Pricing(*bare_search(Problem(jobs), "late-jobs")).least_cost(300).late <= 7


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_a_saved_plan_passes_it_on_to_a_replan_in_which_the_past_counts(tmp_path, name):
    problem = Problem(ONE_TO_GIVE_UP.jobs)
    result = solve(problem, objective="late-jobs")
    again = replan(problem, read_schedule(result.save(tmp_path / name)), 20)
    assert (again.schedule.objective, again.value, again.status) == ("late-jobs", 1, "optimal")
    assert "no plan has fewer late jobs" in again.summary()
    saved = json.loads(again.save(tmp_path / "again.json").read_text())
    assert saved["format"] == "fjsp-parallel-schedule/3"
