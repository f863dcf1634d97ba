from unittest.mock import patch

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, Job, Problem, generate, solve
from fjsp_parallel.bounds.time_prices.grid import fill_ends, new_grid, relaxed_instance
from fjsp_parallel.bounds.time_prices.values import (
    new_charges,
    new_values,
    plan_alone,
    proven_tardiness,
)
from fjsp_parallel.heuristics.tardiness import pricing
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.scheduling.calendars import work_before
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import any_rules, any_time_rules, any_times, bare_search, every_rule, solution_of

DATED = (
    any_rules(always=["due"], max_jobs=6)
    | any_times(always=["due"], max_jobs=5)
    | any_time_rules(always=["due"], max_jobs=5)
)


def best_schedule(problem):
    search, paths = bare_search(problem, "tardiness")
    run_enumeration(search, paths)
    assume(search.cost.is_feasible and len(search.shop.due_dates.task))
    return search, paths


@settings(max_examples=max(150, settings().max_examples))
@given(DATED, st.sampled_from([2, 5, 40, 400]), st.sampled_from([1, 8]))
def test_the_bound_never_exceeds_the_optimum(problem, cells, split):
    optimum = best_schedule(problem)[0].cost.tardiness
    search, paths = bare_search(problem, "tardiness")
    assume(search.running)
    with (
        patch.multiple(pricing, _MOST_CELLS=cells, _MOST_SPLIT=split),
        patch.object(search, "prove") as prove,
    ):
        search.prove(pricing.Pricing(search, paths).bound(40))
    assert max(call.args[0] for call in prove.call_args_list) <= optimum


@given(DATED, st.integers(2, 30), st.integers(0, 999))
def test_at_any_prices_a_schedule_costs_at_least_the_jobs_alone(problem, cells, seed):
    """The two halves of the bound, each of which a sum could hide a fault in."""
    search, paths = best_schedule(problem)
    graph, best, instance = search.graph, search.best, relaxed_instance(search.shop, search.graph)
    grid = new_grid(
        search.shop, instance, 0, search.cost.makespan // (cells + seed % 3 - 1) + 1, cells
    )
    values, charges = new_values(graph, grid), new_charges(graph, search.shop.due_dates)
    values.price[:, :-1] = np.random.default_rng(seed).exponential(
        size=(graph.machine_count, cells)
    )
    fill_ends.interpreted(instance, paths.head, grid)
    arguments = graph._replace(rules=None), charges, grid, values, 0.0
    plan_alone.load(arguments)(*arguments)

    used, time = np.zeros(grid.capacity.shape), graph.rules and graph.rules.time
    for option, start in zip(best.option, starts_of(graph, best), strict=True):
        machine = graph.option_machine[option]
        first = work_before(time.calendars, machine, start) if time else start
        used[machine, :-1] += np.diff(
            grid.work[machine].clip(first, first + graph.option_duration[option])
        )
    assert (used <= grid.capacity).all()
    alone = values.task[np.diff(graph.predecessor_bounds) == 0, 0].sum()
    paid = search.cost.tardiness - search.shop.past_tardiness + (values.price * used).sum()
    assert alone <= paid + 1e-9 * (paid + values.spent[:, -1].sum())


@settings(max_examples=2 * settings().max_examples)
@given(every_rule(["due", "staff"], max_jobs=5), st.data(), st.integers(2, 60), st.integers(0, 999))
def test_no_prices_for_people_make_the_bound_exceed_a_schedule(problem, data, cells, seed):
    search, paths = bare_search(problem, "tardiness")
    assume(search.running and len(search.shop.due_dates.task))
    value = search.cost_of(solution_of(search.shop, data.draw(schedules(problem)))).tardiness
    with patch.multiple(pricing, _MOST_CELLS=cells, _LEAST_CELLS=2):
        priced = pricing.Pricing(search, paths)
    assert priced.bound(40) <= min(value, search.cost.tardiness)
    price = np.random.default_rng(seed).exponential(size=priced.first_price.shape)
    price[: search.graph.machine_count] = 0
    values = priced._refined(price, new_charges(priced.graph, priced.dates), 0.0)
    assert proven_tardiness(priced.graph, priced.fine, values) <= min(value, search.cost.tardiness)


def priced_bound(problem):
    search, paths = bare_search(problem, "tardiness")
    search.prove(pricing.Pricing(search, paths).bound(400))
    return search.shop.scale.time(search.bound.tardiness)


def test_the_bound_sees_jobs_compete_for_one_machine():
    problem = Problem([Job(f"j{n}", [{"M": 10}], due=10) for n in range(70)])
    optimum = 10 * sum(range(70))
    assert 0.8 * optimum <= priced_bound(problem) <= optimum


def test_the_bound_sees_jobs_compete_for_one_person():
    jobs = [Job(f"j{n}", [{f"M{n}": 10}], due=10) for n in range(70)]
    problem = Problem(jobs, staff={"P": [f"M{n}" for n in range(70)]})
    optimum = 10 * sum(range(70))
    assert 0.8 * optimum <= priced_bound(problem) <= optimum


def test_shifts_count_in_the_bound():
    shop = generate(30, 4, 3, due_dates=True, shifts=True)
    alone = solve(shop, "dispatch", objective="tardiness").lower_bound
    result = solve(
        shop, "rpega-tabu", objective="tardiness", generations=10, genetic=GeneticSettings(2)
    )
    assert max(2 * alone, result.value / 3) < result.lower_bound < result.value
