"""The exact methods, the validator and the oracle, on every kind of number.

FJSP_EXAMPLES=1500 makes this the long run.
"""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, Schedule, replan, solve, validate
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.models.mip import run_mip
from fjsp_parallel.problem.values.times import exact, plain
from fjsp_parallel.verification.oracle import can_finish_by, is_feasible
from fjsp_parallel.verification.strategies import TIMES, breakdowns, problems, schedules
from tests.brute_force import best_cost
from tests.helpers import OBJECTIVES, any_rules, any_times, bare_search, cpsat, schedule_of

BRIEFLY = {"time_limit": 0.1, "generations": 3, "genetic": GeneticSettings(2), "workers": 1}
pytestmark = pytest.mark.usefixtures("no_claim_is_withdrawn")


def unaided(method, problem, objective="makespan"):
    search, paths = bare_search(problem, objective)
    if search.running:
        method(search, paths)
    assert validate(problem, schedule_of(search.shop, search.best)) == []
    return search


@given(any_times(always=["due"], max_tasks=7), OBJECTIVES)
def test_cpsat_finds_what_enumeration_proves(problem, objective):
    optimum, found = (unaided(method, problem, objective) for method in (run_enumeration, cpsat))
    assert optimum.proven
    assert found.bound <= found.cost == optimum.cost
    assert found.proven or found.shop.horizon > 10**6


@given(
    st.sampled_from(TIMES).flatmap(lambda kind: problems(times=kind, shop_rules=["zero-durations"]))
)
def test_on_the_papers_problem_mip_and_the_oracle_agree_too(problem):
    optimum, mip, found = (unaided(m, problem) for m in (run_enumeration, run_mip, cpsat))
    assert found.bound <= found.cost == optimum.cost
    assert mip.bound <= optimum.cost <= mip.cost
    assert mip.proven or mip.shop.horizon > 10**5
    assert mip.cost.makespan - mip.bound.makespan <= mip.shop.horizon / 10**4
    time = optimum.shop.scale.time
    assert can_finish_by(problem, time(optimum.cost.makespan)).answer == "yes"
    assert can_finish_by(problem, time(optimum.cost.makespan - 1)).answer != "yes"


@given(any_times(always=["due", "setups"], max_tasks=5), OBJECTIVES)
def test_no_method_beats_brute_force_or_claims_too_much(problem, objective):
    value, makespan = map(plain, best_cost(problem, objective))
    for method in ("cpsat", "enumerate", "auto"):
        result = solve(problem, method, objective=objective, workers=1)
        assert (result.value, result.makespan, result.status) == (value, makespan, "optimal")
    for method in ("rpega", "rpega-tabu"):
        result = solve(problem, method, objective=objective, **BRIEFLY)
        assert result.lower_bound <= value <= result.value


@given(any_times() | any_rules(always=["setups"], times="zeros"), st.data())
def test_validator_and_oracle_agree_wherever_an_operation_is_put(problem, data):
    entries = data.draw(schedules(problem)).operations
    picked = data.draw(st.sampled_from(entries))
    start = data.draw(st.sampled_from([time for e in entries for time in (e.start, e.end)]))
    end = plain(exact(start) + exact(picked.end) - exact(picked.start))
    schedule = Schedule(
        replace(e, start=start, end=end)
        if e is picked or (e.parallel and e.parallel == picked.parallel)
        else e
        for e in entries
    )
    assert is_feasible(problem, schedule).answer == ("no" if validate(problem, schedule) else "yes")


@given(any_times(always=["due", "setups"], max_tasks=6).flatmap(breakdowns), OBJECTIVES)
def test_after_a_breakdown_they_agree_and_the_plan_can_be_replanned(breakdown, objective):
    problem, _, now = breakdown
    one, other = (
        replan(*breakdown, method, objective=objective, workers=1)
        for method in ("cpsat", "enumerate")
    )
    assert (one.value, one.makespan, one.status) == (other.value, other.makespan, "optimal")
    assert is_feasible(problem, one).answer == "yes"
    assert set(replan(problem, one, now, workers=1).schedule.operations) == set(
        one.schedule.operations
    )
