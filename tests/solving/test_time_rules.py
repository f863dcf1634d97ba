"""Shifts, waits, outside work and pins in any combination with each other and the older rules."""

from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import assume, given, reject
from hypothesis import strategies as st

from fjsp_parallel import (
    Calendar,
    Clock,
    GeneticSettings,
    InputError,
    Pin,
    Schedule,
    replan,
    solve,
    validate,
)
from fjsp_parallel.bounds.loads import machine_set_bound, one_machine_bound
from fjsp_parallel.bounds.relaxation import Resources
from fjsp_parallel.bounds.shifts import relax_with_calendars
from fjsp_parallel.models.cpsat import working_time
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.verification.oracle import can_finish_by, is_feasible
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import OBJECTIVES, any_time_rules, bare_search, cpsat, replans, schedule_of
from tests.minute_by_minute import best_cost, working

BRIEFLY = {"time_limit": 0.1, "generations": 2, "genetic": GeneticSettings(3), "workers": 1}
pytestmark = pytest.mark.usefixtures("no_claim_is_withdrawn")


@pytest.mark.parametrize(("method", "most_steps"), [(cpsat, 48), (cpsat, 0), (run_enumeration, 0)])
@given(any_time_rules(always=["due"], max_tasks=5), OBJECTIVES)
def test_unaided_they_equal_brute_force(monkeypatch, method, most_steps, problem, objective):
    """With no steps allowed, CP-SAT takes its model for long horizons."""
    monkeypatch.setattr(working_time, "_MOST_STEPS", most_steps)
    search, paths = bare_search(problem, objective)
    if search.running:
        method(search, paths)
    progress, proven = search.judge(search.best)
    assert proven
    assert (progress.value, progress.makespan) == best_cost(problem, objective)
    assert validate(problem, schedule_of(search.shop, search.best)) == []


@given(any_time_rules(always=["due"], max_tasks=7), OBJECTIVES)
def test_every_method_is_valid_and_claims_no_more_than_is_true(problem, objective):
    optimum = solve(problem, "enumerate", objective=objective)
    results = [
        solve(problem, m, objective=objective, workers=1) for m in ("auto", "cpsat", "dispatch")
    ]
    results += [
        solve(problem, m, objective=objective, **BRIEFLY)
        for m in ("rpega", "ga", "gsa", "rpega-tabu")
    ]
    for result in {result.schedule.operations: result for result in results}.values():
        assert is_feasible(problem, result).answer == "yes"
    for result in results:
        assert result.lower_bound <= optimum.value <= result.value
        if objective == "tardiness":
            assert result.value == result.schedule.tardiness(problem)
        if result.status == "optimal":
            assert (result.value, result.makespan) == (optimum.value, optimum.makespan)
    assert optimum.status == results[0].status == results[1].status == "optimal"


@given(any_time_rules(max_jobs=6, max_tasks=7))
def test_no_bound_exceeds_the_optimum(problem):
    search, paths = bare_search(problem)
    run_enumeration(search, paths)
    graph, optimum = search.graph, search.cost.makespan
    assert (paths.end + paths.tail).max() <= optimum
    assert max(one_machine_bound(graph, paths), machine_set_bound(graph, paths)) <= optimum
    assert (
        relax_with_calendars(Resources(graph), paths, 0, search.shop.horizon, lambda: True).bound
        <= optimum
    )
    assert can_finish_by(problem, search.shop.scale.time(optimum)).answer == "yes"
    assert can_finish_by(problem, search.shop.scale.time(optimum - 1)).answer == "no"


@given(any_time_rules(), st.data())
def test_validator_and_oracle_agree_on_a_drawn_schedule_and_after_a_move(problem, data):
    schedule = data.draw(schedules(problem))
    assert (validate(problem, schedule), is_feasible(problem, schedule).answer) == ([], "yes")
    picked, works = data.draw(st.sampled_from(schedule.operations)), working(problem)
    end = start = picked.start + data.draw(st.integers(-4, 4))
    left = problem.work_by_step()[picked.job, picked.step].options[picked.machine]
    while left:
        left, end = left - works(picked.machine, end), end + 1
    end += data.draw(st.sampled_from([0, 0, 0, 1]))
    moved = Schedule(
        replace(e, start=start, end=end)
        if e is picked or (e.parallel and e.parallel == picked.parallel)
        else e
        for e in schedule.operations
    )
    assert is_feasible(problem, moved).answer == ("no" if validate(problem, moved) else "yes")


@given(any_time_rules(max_tasks=5), st.data())
def test_any_pins_are_kept_or_the_run_fails_and_names_one(problem, data):
    pin = st.none() | st.builds(Pin, start=st.integers(0, 25))
    jobs = [
        replace(
            j,
            operations=[replace(o, pin=data.draw(pin)) for o in j.operations[:1]]
            + list(j.operations[1:]),
        )
        for j in problem.jobs
    ]
    # Built past the checks, so that brute force can confirm what they refuse.
    unchecked = replace(problem)
    object.__setattr__(unchecked, "jobs", jobs)
    method = data.draw(st.sampled_from(["auto", "cpsat", "enumerate"]))
    try:
        found = solve(replace(problem, jobs=jobs), method, workers=1).makespan
    except InputError as error:
        found = str(error)
    best = best_cost(unchecked)
    assert found == best[0] if best else "pin" in found and "job 'J" in found


@given(any_time_rules(always=["due"], max_tasks=6).flatmap(replans), OBJECTIVES, st.data())
def test_a_replan_keeps_the_past_and_every_rule(case, objective, data):
    problem, old, now = case
    assume(can_finish_by(problem, 10**9))
    one, other = (
        replan(problem, old, now, m, objective=objective, workers=1) for m in ("cpsat", "enumerate")
    )
    rough = replan(
        problem,
        old,
        now,
        data.draw(st.sampled_from(["rpega", "rpega-tabu"])),
        objective=objective,
        **BRIEFLY,
    )
    assert (one.value, one.makespan, one.status) == (other.value, other.makespan, "optimal")
    for result in (one, rough):
        assert is_feasible(problem, result).answer == "yes"
        assert result.lower_bound <= one.value <= result.value
        assert {e for e in result.schedule.operations if e.start < now} <= set(old.operations)


@given(any_time_rules(always=["shifts", "due"], never=["pins"], max_tasks=5), OBJECTIVES, st.data())
def test_dates_before_the_start_and_calendars_that_run_out(problem, objective, data):
    back = data.draw(st.integers(0, 8))
    day = problem.clock.start.date()
    dated = Calendar(exceptions={day + timedelta(days=n): [("22:00", "09:00")] for n in (0, 2)})
    assume(problem.clock.unit == "hours")
    try:
        problem = replace(
            problem,
            jobs=[
                replace(j, release=j.release - back, due=j.due and j.due - back)
                for j in problem.jobs
            ],
            downtime={
                m: [(a - back, b - back) for a, b in own] for m, own in problem.downtime.items()
            },
            breaks={m: [(a - back, b - back) for a, b in own] for m, own in problem.breaks.items()},
            calendars={**problem.calendars, "Late": dated},
        )
    except InputError:
        reject()  # an unbroken step that no longer fits
    for method in ("cpsat", "enumerate"):
        try:
            result = solve(problem, method, objective=objective, workers=1)
            found = result.value, result.makespan
        except InputError:
            found = None
        assert found == best_cost(problem, objective)


@given(
    any_time_rules(always=["shifts"], never=["pins"], max_tasks=6),
    st.sampled_from(["seconds", "hours", "days"]),
)
def test_the_unit_changes_no_date(problem, unit):
    def length(time):
        return timedelta(**{problem.clock.unit: time})

    def converted(work):
        options = {machine: length(time) for machine, time in work.options.items()}
        return replace(work, options=options, wait=length(work.wait))

    def windows(by_machine):
        return {m: [list(map(length, window)) for window in own] for m, own in by_machine.items()}

    other = replace(
        problem,
        clock=Clock(problem.clock.start, unit),
        jobs=[
            replace(j, operations=map(converted, j.operations), release=length(j.release), due=None)
            for j in problem.jobs
        ],
        parallel=map(converted, problem.parallel),
        downtime=windows(problem.downtime),
        breaks=windows(problem.breaks),
        setups={
            m: {a: {b: length(t) for b, t in row.items()} for a, row in table.items()}
            for m, table in problem.setups.items()
        },
    )
    plan = solve(other, workers=1)
    assert (validate(problem, plan), is_feasible(other, plan).answer) == ([], "yes")
    assert plan.schedule.on_clock(problem.clock).makespan == solve(problem, workers=1).makespan
