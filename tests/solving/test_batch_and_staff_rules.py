"""Batches, staff and both, in any combination with the other rules."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import InputError, Pin, Schedule, replan, solve, validate
from fjsp_parallel.bounds.backlog import backlog_bound
from fjsp_parallel.bounds.relaxation import Resources
from fjsp_parallel.bounds.shares import in_shares
from fjsp_parallel.bounds.shifts import relax_with_calendars
from fjsp_parallel.heuristics.opening import prove_cheap_bounds
from fjsp_parallel.verification.oracle import can_finish_by, is_feasible
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import (
    BRIEFLY,
    OBJECTIVES,
    any_time_rules,
    any_times,
    bare_search,
    cpsat,
    replans,
    schedule_of,
)
from tests.minute_by_minute import best_cost

HALF = settings(max_examples=settings().max_examples // 2)
QUARTER = settings(max_examples=settings().max_examples // 4)
pytestmark = pytest.mark.usefixtures("no_claim_is_withdrawn")

FAMILIES = pytest.mark.parametrize("rules", ["batches", "staff", "batches staff"])


def shops(rules, **options):
    machines = 2 if "batches" in rules else 3
    return any_time_rules(always=[*rules.split(), "due"], max_machines=machines, **options)


@FAMILIES
@HALF
@given(OBJECTIVES, st.data())
def test_cpsat_unaided_equals_brute_force_and_no_bound_is_above_it(rules, objective, data):
    problem = data.draw(shops(rules, max_tasks=5 if rules == "batches" else 4))
    search, paths = bare_search(problem, objective)
    if search.running:
        cpsat(search, paths)
    (progress, proven), best = search.judge(search.best), best_cost(problem, objective)
    assert (proven, progress.value, progress.makespan) == (True, *best)
    assert validate(problem, schedule_of(search.shop, search.best)) == []
    fresh = bare_search(problem, objective)[0]
    shared = in_shares(fresh.shop, prove_cheap_bounds(fresh))[0]
    relaxed = relax_with_calendars(
        Resources(shared.graph, shared.staffing), paths, 0, fresh.shop.horizon, lambda: True
    )
    assert fresh.bound <= search.cost
    assert relaxed.bound <= search.cost.makespan
    if shared.staffing and objective == "tardiness":
        for until in (500, 5000):
            assert backlog_bound(shared, shared.staffing, paths, until) <= search.cost.tardiness
    if objective == "makespan":
        assert [can_finish_by(problem, best[0] - less).answer for less in (0, 1)] == ["yes", "no"]


@FAMILIES
@QUARTER
@given(OBJECTIVES, st.data())
def test_every_method_is_valid_and_claims_no_more_than_is_true(rules, objective, data):
    untidy = any_times(always=[*rules.split(), "due"], max_machines=2, max_tasks=5)
    problem = data.draw(shops(rules, max_tasks=7) | untidy)
    results = [
        solve(problem, m, objective=objective, workers=1, time_limit=1 if m == "auto" else None)
        for m in ("cpsat", "auto", "dispatch")
    ]
    results += [
        solve(problem, m, objective=objective, **BRIEFLY)
        for m in ("rpega", "ga", "gsa", "rpega-tabu")
    ]
    best = min((result.value, result.makespan) for result in results)
    for result in {result.schedule.operations: result for result in results}.values():
        assert is_feasible(problem, result).answer != "no"
    for result in results:
        assert result.lower_bound <= best[0]
        if objective == "tardiness":
            assert result.value == result.schedule.tardiness(problem)
        if result.status == "optimal":
            assert (result.value, result.makespan) == best


@FAMILIES
@HALF
@given(st.data())
def test_validator_and_oracle_agree_on_a_drawn_schedule_and_after_a_change(rules, data):
    problem = data.draw(shops(rules))
    schedule = data.draw(schedules(problem))
    assert (validate(problem, schedule), is_feasible(problem, schedule).answer) == ([], "yes")
    one, other = (data.draw(st.sampled_from(schedule.operations)) for _ in range(2))
    shift = data.draw(st.integers(-3, 3))
    joins = {key: getattr(other, key) for key in ("machine", "start", "end", "batch", "person")}
    slides = {"start": one.start + shift, "end": one.end + shift}
    changes = [joins, slides, {"batch": None}, {"end": one.end + shift}]
    changes += [{"person": person} for person in problem.staff]
    change = data.draw(st.sampled_from(changes))
    with_batch = one.batch and data.draw(st.booleans())
    changed = Schedule(
        replace(e, **change)
        if e is one
        or (e.parallel and e.parallel == one.parallel)
        or (with_batch and e.batch == one.batch)
        else e
        for e in schedule.operations
    )
    assert is_feasible(problem, changed).answer == ("no" if validate(problem, changed) else "yes")


@FAMILIES
@QUARTER
@given(st.data())
def test_any_pins_are_kept_or_the_run_fails_and_names_one(rules, data):
    problem = data.draw(shops(rules, max_tasks=4, never=["pins"]))
    pin = st.none() | st.builds(Pin, start=st.sampled_from([16, 16, 20]))
    jobs = [
        replace(job, operations=[replace(first, pin=data.draw(pin)), *others])
        for job in problem.jobs
        for first, *others in [job.operations]
    ]
    # Built past the checks, so that brute force can confirm what they refuse.
    unchecked = replace(problem)
    object.__setattr__(unchecked, "jobs", jobs)
    try:
        found = solve(replace(problem, jobs=jobs), workers=1).makespan
    except InputError as error:
        found = str(error)
    best = best_cost(unchecked)
    assert found == best[0] if best else "pin" in found and "job 'J" in found


@FAMILIES
@QUARTER
@given(OBJECTIVES, st.data())
def test_a_replan_keeps_the_past_and_every_rule(rules, objective, data):
    problem, old, now = data.draw(shops(rules, max_tasks=6).flatmap(replans))
    exact = replan(problem, old, now, "cpsat", objective=objective, workers=1)
    method = data.draw(st.sampled_from(["rpega", "rpega-tabu"]))
    assert exact.status == "optimal"
    for result in (exact, replan(problem, old, now, method, objective=objective, **BRIEFLY)):
        assert is_feasible(problem, result).answer == "yes"
        assert result.lower_bound <= exact.value <= result.value
        assert {e for e in result.schedule.operations if e.start < now} <= set(old.operations)
