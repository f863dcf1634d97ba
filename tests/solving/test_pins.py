"""Pins that come from a valid plan can all be kept, whatever the rules."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.pinned_plan import pinned_as_in
from fjsp_parallel import generate, solve
from fjsp_parallel.heuristics.ejection.ejector import Ejector, is_complete
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.warm_start import repairs
from fjsp_parallel.scheduling.activity_list import empty_list
from fjsp_parallel.scheduling.timetable import retimed
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.workers import Workers
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import bare_search, every_rule, keeps_the_rules, schedule_of

SHARES = 0.05, 0.3, 0.8


@st.composite
def pinned_shops(draw):
    problem = draw(every_rule(["due"], never=["pins"], max_tasks=12))
    plan, seed = draw(schedules(problem)), draw(st.integers(0, 99))
    return pinned_as_in(problem, plan, draw(st.sampled_from(SHARES)), seed), plan


@given(pinned_shops(), st.sampled_from(["tardiness", "makespan"]))
def test_a_plan_is_found_that_is_nearly_as_good_as_the_one_pinned(drawn, objective):
    problem, plan = drawn
    known = plan.makespan if objective == "makespan" else plan.tardiness(problem)
    assert solve(problem, objective=objective, effort=1, workers=2).value <= 1.25 * known


@settings(max_examples=2 * settings().max_examples)
@given(pinned_shops())
def test_whatever_the_ejection_search_books_is_a_valid_plan(drawn):
    search, _ = bare_search(drawn[0], "tardiness", effort=1)
    ejector, pool = Ejector(search), Workers(search)
    state = ejector.begin(empty_list(0), 0.3)
    ejector.complete(pool, Phase(search).part(0.1), [state])
    if is_complete(state):
        list(ejector.improve(pool, Phase(search).part(0.002), [state]))
        solution = retimed(search.shop, ejector.activities(state))
        assert keeps_the_rules(search.shop, solution)
        # Tasks of no duration that share a moment may be timed in another order.
        assert (solution.end <= state.bookings.end).all() or not search.graph.option_duration.all()


@given(pinned_shops())
def test_the_plan_itself_is_fitted_around_its_pins_at_no_loss(drawn):
    problem, plan = drawn
    search, _ = bare_search(problem, "tardiness")
    fitted = list(repairs(search.shop, as_planned(search.shop, plan)))
    assert all(keeps_the_rules(search.shop, solution) for solution in fitted)
    best = min(fitted, key=search.cost_of)
    assert schedule_of(search.shop, best).tardiness(problem) <= plan.tardiness(problem)


@pytest.mark.parametrize("share", SHARES)
def test_a_plant_is_planned_around_the_pins_of_a_dispatched_plan(share):
    plant = generate(25, plant="full", seed=2)
    known = solve(plant, "dispatch", objective="tardiness")
    problem = pinned_as_in(plant, known.schedule, share, seed=0)
    assert solve(problem, objective="tardiness", effort=0.3, workers=2).value <= 1.25 * known.value
