from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fjsp_parallel import Job, Problem, generate, solve, validate
from fjsp_parallel.heuristics.opening import prove_cheap_bounds
from fjsp_parallel.models.cpsat import slices
from fjsp_parallel.models.cpsat.neighbourhoods import Neighbourhoods
from fjsp_parallel.models.cpsat.run import run_cpsat
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.search.state import CPSAT, HEURISTICS
from fjsp_parallel.solving.cpsat_beside import CpSatBeside
from fjsp_parallel.verification.strategies import problems
from tests.helpers import OBJECTIVES, any_rules, any_time_rules, bare_search, schedule_of

ANY = any_rules(max_jobs=6) | any_time_rules(max_jobs=5)


@pytest.mark.usefixtures("no_claim_is_withdrawn")
@given(ANY, OBJECTIVES)
def test_the_settings_for_coupled_shops_prove_the_true_optimum(problem, objective):
    (exact, paths), (search, _) = (bare_search(problem, objective) for _ in range(2))
    run_enumeration(exact, paths)
    assume(exact.cost.is_feasible)
    run_cpsat(search, paths, 1, attempt=1)
    assert (search.cost, search.proven) == (exact.cost, True)


@given(ANY, OBJECTIVES)
def test_neighbourhoods_keep_every_rule(problem, objective):
    search = bare_search(problem, objective)[0]
    assume(search.cost.is_feasible and search.running)
    neighbourhoods = Neighbourhoods(search)
    for _ in range(6):
        neighbourhoods.try_one(search, 10)
    assert validate(problem, schedule_of(search.shop, search.best)) == []


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_neighbourhoods_improve_a_list_schedule(objective):
    search = bare_search(generate(8, 5, 4, due_dates=True), objective)[0]
    first, neighbourhoods = search.cost, Neighbourhoods(search)
    for _ in range(6):
        neighbourhoods.try_one(search, 2)
    assert search.cost < first


def packed(machines, rounds):
    """Every machine works without a gap in one schedule, which list scheduling does not find."""
    routes = {}
    for lane, turn in product(range(machines), range(rounds)):
        machine = f"M{(lane + turn * (1 + turn % 3) // 2) % machines}"
        routes.setdefault(f"j{lane}-{(lane + turn) % 23 == 0}", []).append(
            {machine: 10 + turn * 37 % 89}
        )
    return Problem([Job(name, route) for name, route in routes.items()])


def meet_the_bound(search):
    for step in slices.Slices(search).steps():
        step.run()


def test_slices_meet_a_bound_that_leaves_no_room():
    problem = packed(4, 60)
    search = bare_search(problem)[0]
    prove_cheap_bounds(search)
    assert not search.proven
    with patch.object(slices, "_SLICE_TASKS", 100):
        meet_the_bound(search)
    assert search.proven
    assert validate(problem, schedule_of(search.shop, search.best)) == []


@given(problems(max_jobs=6, max_tasks=18, shop_rules=["zero-durations"]), st.integers(1, 20))
def test_slices_offer_only_valid_schedules_that_meet_the_bound(problem, size):
    search = bare_search(problem)[0]
    prove_cheap_bounds(search)
    with patch.object(slices, "_SLICE_TASKS", size), patch.object(search, "offer") as offer:
        meet_the_bound(search)
    for (solution,), _ in offer.call_args_list:
        assert search.cost_of(solution) == search.bound
        assert validate(problem, schedule_of(search.shop, solution)) == []


def test_cpsat_stays_while_it_leads():
    search, paths = bare_search(generate(40, 3, 3))
    team = CpSatBeside(search, paths)
    with patch.object(search.budget, "used", return_value=10.0):
        for own, others, stays in ((9.0, 5.0, True), (9.0, 9.5, False), (2.0, 1.0, False)):
            search.last_gain = {CPSAT: own, HEURISTICS: others}
            assert team.does_well(search) == stays


def test_auto_proves_a_tightly_coupled_shop():
    result = solve(generate(14, 7, 8, parallel=18, precedences=4), time_limit=20, workers=2)
    assert result.status == "optimal"
