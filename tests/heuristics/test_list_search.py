"""The parts of the list search, compiled and in the checking mode, on shops with every rule."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import generate, solve
from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.building import build_shop, unstaffed
from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.annealing.cooling import Annealer, CalmTerms, best_cost
from fjsp_parallel.heuristics.annealing.misses import Penalty
from fjsp_parallel.heuristics.annealing.old_order import count_rearranged, old_order_of
from fjsp_parallel.heuristics.annealing.state import LATE, MAKESPAN, MISSED, TARDINESS, Energy
from fjsp_parallel.heuristics.annealing.sweep import Round, anneal_list
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.following import followed
from fjsp_parallel.heuristics.list_search import list_calls
from fjsp_parallel.heuristics.local_search import suits_the_list_search
from fjsp_parallel.heuristics.machine_queues import DispatchRule, most_urgent
from fjsp_parallel.heuristics.opening import first_schedule
from fjsp_parallel.heuristics.priced_dispatch.dispatcher import StartSize
from fjsp_parallel.heuristics.priced_dispatch.starts import dispatched
from fjsp_parallel.scheduling.activity_list import activities_of, solution_of
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.partial_schedule import empty_schedule
from fjsp_parallel.search.loading import compile_missing
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import bare_search, every_rule, keeps_the_rules

SHOPS = every_rule(["due"], max_tasks=14)
SEEDS = st.integers(0, 999)


@pytest.fixture(scope="module", autouse=True)
def compiled():
    """One compiled code serves every shop."""
    search, _ = bare_search(generate(20, due_dates=True), "tardiness", workers=2)
    compile_missing(search, list_calls(search.shop))


def hot_round(annealer, state, temperature, work, calm_rate=0.0):
    search, instance = annealer.search, annealer.instance
    energy = Energy(
        annealer.dates, 1.0, 0, 1.0, np.ones(len(instance.options)), Penalty(1.0, 1.0, 1.1, 0.9)
    )
    energy = energy._replace(calm_rate=calm_rate, late_rate=5.0)
    state.best_cost[MISSED] = NEVER
    round = Round(temperature, work, True, empty_schedule(instance))
    annealer.anneal(instance, state, energy, round, search.halt)


def misses_or_keeps_the_rules(shop, activities):
    return activities["missed"].any() or keeps_the_rules(shop, solution_of(shop, activities))


def begun(search):
    annealer = Annealer(search)
    assert annealer.is_checked
    assert annealer.anneal is not anneal_list.interpreted
    return annealer, annealer.begin(activities_of(search.shop, search.best))


@settings(max_examples=2 * settings().max_examples)
@given(SHOPS, SEEDS)
def test_every_move_is_judged_rightly_and_keeps_every_rule(problem, seed):
    search, _ = bare_search(problem, ["tardiness", "late-jobs"][seed % 2], seed=seed)
    annealer, state = begun(search)
    for temperature in (1e6, 30.0, 1.0):
        hot_round(annealer, state, temperature, 30_000)
        assert misses_or_keeps_the_rules(search.shop, state.current)
        if not state.best_cost[MISSED]:
            cost = search.cost_of(solution_of(search.shop, state.best))
            assert not cost.is_feasible or cost == tuple(
                state.best_cost[[LATE, TARDINESS, MAKESPAN]]
            )


@pytest.mark.parametrize("plant", ["shifts", "batches", "full"])
def test_every_move_is_judged_rightly_in_a_plant(plant):
    search, _ = bare_search(generate(25, plant=plant, seed=3), "tardiness")
    annealer, state = begun(search)
    hot_round(annealer, state, 500.0, 500_000)
    assert state.progress[0]["moves"] > 1000
    assert keeps_the_rules(search.shop, solution_of(search.shop, state.current))


def test_the_checking_mode_catches_an_evaluation_that_stops_too_soon(monkeypatch):
    search, _ = bare_search(generate(6, 4, 3, due_dates=True), "tardiness")
    annealer, state = begun(search)
    annealer.anneal = anneal_list.interpreted
    monkeypatch.setattr("fjsp_parallel.heuristics.annealing.evaluation.reach_of", lambda *_: -1)
    with pytest.raises(AssertionError, match="than a full one"):
        hot_round(annealer, state, 100.0, 5000)


@given(SHOPS, SEEDS)
def test_priced_dispatching_keeps_every_rule(problem, seed):
    search, _ = bare_search(problem, "tardiness", seed=seed, effort=0.1)
    model, size = activities_of(search.shop, search.best), StartSize(32, 20, 12)
    for start in dispatched(search, Workers(search), Phase(search, 0.01), size, model):
        assert misses_or_keeps_the_rules(search.shop, start)
    assert keeps_the_rules(search.shop, search.best)


@given(SHOPS, st.data(), SEEDS)
def test_with_calm_every_move_is_judged_and_counted_rightly(problem, data, seed):
    search, _ = bare_search(problem, "tardiness", seed=seed)
    planned = as_planned(search.shop, data.draw(schedules(problem)))
    annealer = Annealer(search, CalmTerms(planned, lambda: Cost(NEVER, NEVER, NEVER)))
    state = annealer.begin(activities_of(search.shop, search.best))
    hot_round(annealer, state, 30.0, 30_000, calm_rate=10.0)
    assert misses_or_keeps_the_rules(search.shop, state.current)
    old = old_order_of(search.graph, planned)
    assert best_cost(state)[1] == count_rearranged(state.best, state.best, range(0), old)


def test_a_plant_is_planned_far_better_than_by_dispatching():
    plant = generate(40, plant="full", seed=1)
    result = solve(plant, objective="tardiness", generations=5)
    assert result.lower_bound <= result.value
    assert result.value < 0.7 * solve(plant, "dispatch", objective="tardiness").value


@given(every_rule(["staff"], never=["pins"], max_tasks=10))
def test_following_a_plan_without_people_keeps_every_rule(problem):
    search, _ = bare_search(problem)
    plain = unstaffed(search.shop)
    draft = first_schedule(plain, longest_paths(plain))
    plan = most_urgent(Search(plain, Settings()), -draft.end, draft.option, DispatchRule())
    for solution in followed(search, plain, plan) if search.shop.staffing else ():
        assert keeps_the_rules(search.shop, solution)


@pytest.mark.parametrize(
    ("options", "suits"),
    [
        ({"staff": 3}, True),
        ({"shifts": True}, True),
        ({"shifts": True, "batching": 2}, True),
        ({"jobs": 40}, True),
        ({}, False),
        ({"jobs": 40, "batching": 3}, False),
        ({"shifts": True, "batching": 10}, False),
        ({"shifts": True, "flexibility": 1}, False),
    ],
)
def test_each_kind_of_shop_gets_the_engine_that_the_manual_names(options, suits):
    assert suits_the_list_search(build_shop(generate(due_dates=True, **options))) == suits
