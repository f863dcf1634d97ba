"""Lots, longest waits and materials, in shops that can be worked out by hand."""

from dataclasses import replace

import pytest

from fjsp_parallel import (
    CpSatModel,
    Job,
    NoScheduleError,
    Operation,
    Problem,
    Schedule,
    ScheduledOperation,
    StepReport,
    generate,
    replan,
    solve,
    try_remedies,
    validate,
    why,
)
from fjsp_parallel.problem.changing import changed_steps
from tests.helpers import error_of

METHODS = ["auto", "cpsat", "dispatch", "rpega"]


def two_steps(first=None, second=None, **shop):
    steps = [Operation({"Lathe": 20}, **first or {}), Operation({"Sander": 8}, **second or {})]
    return Problem([Job("A", steps)], **shop)


def plan(*starts):
    times = zip((1, 2), ("Lathe", "Sander"), starts, (20, 8), strict=True)
    return Schedule([ScheduledOperation("A", n, m, s, s + length) for n, m, s, length in times])


@pytest.mark.parametrize("method", METHODS)
def test_an_overlap_makes_the_plan_and_its_bound_shorter(method):
    result = solve(two_steps({"first_lot": 4}, {"last_lot": 2}), method, effort=0.2)
    assert (result.makespan, result.lower_bound) == (22, 22)


@pytest.mark.parametrize(
    ("problem", "starts", "rule"),
    [
        (two_steps({"first_lot": 4}, {"last_lot": 2}), (0, 13), "last-lot"),
        (two_steps({"first_lot": 16}), (0, 15), "job-order"),
        (two_steps({"max_wait": 3}), (0, 24), "max-wait"),
        (two_steps(None, {"uses": {"Grit": 2}}, materials={"Grit": [(25, 2)]}), (0, 24), "stock"),
    ],
)
def test_a_breach_is_named_and_one_tick_mends_it(problem, starts, rule):
    assert [violation.rule for violation in validate(problem, plan(*starts))] == [rule]
    mended = (0, starts[1] + (-1 if rule == "max-wait" else 1))
    assert validate(problem, plan(*mended)) == []


@pytest.mark.parametrize("method", METHODS)
def test_a_step_is_held_back_so_that_the_next_can_follow_in_time(method):
    problem = two_steps({"max_wait": 3}, downtime={"Sander": [(0, 50)]})
    first, second = solve(problem, method, effort=0.2).schedule.operations
    assert (second.start, first.end >= 47) == (50, True)


def test_a_wait_that_the_hours_never_allow_is_named_before_the_search():
    days, nights = (
        {"week": {"mon": [hours]}} for hours in (["06:00", "12:00"], ["18:00", "23:00"])
    )
    problem = two_steps(
        {"max_wait": 60},
        clock={"start": "2027-01-04T06:00", "unit": "minutes"},
        calendars={"Days": days, "Nights": nights},
        shifts={"Lathe": "Days", "Sander": "Nights"},
    )
    message = error_of(solve, problem)
    assert "job 'A', step 1" in message
    assert "its longest wait of 1 h cannot be kept even in an empty shop" in message


def test_too_little_stock_is_bad_input_and_stock_that_comes_too_late_is_no_schedule():
    message = error_of(two_steps, {"uses": {"Bar": 5}}, materials={"Bar": [(0, 3)]})
    assert "its stock is 2 short" in message
    assert "'A' (5)" in message
    circular = two_steps({"uses": {"Bar": 1}}, {"makes": {"Bar": 1}}, materials={"Bar": []})
    with pytest.raises(NoScheduleError, match="stock"):
        solve(circular)


def test_a_wait_for_material_is_explained_and_an_earlier_delivery_is_tried():
    problem = two_steps({"uses": {"Bar": 5}}, materials={"Bar": [(0, 3), (40, 9)]})
    problem = replace(problem, jobs=[replace(problem.jobs[0], due=30)], objective="tardiness")
    result = solve(problem)
    part = why(problem, result.schedule)[0].parts[0]
    assert (part.cause, part.on, part.time, part.arrival) == ("material", "Bar", 40, 40)
    best = try_remedies(problem, result.schedule, workers=1)[0]
    assert ("Bar" in best.remedy, best.saved) == (True, 38)


def test_a_wait_that_progress_has_broken_is_reported_and_the_replan_goes_on():
    problem = two_steps({"max_wait": 3})
    progress = [StepReport("A", 1, started=0, finished=10), StepReport("A", 2)]
    new = replan(problem, plan(0, 20), 15, progress=progress)
    assert validate(problem, new) == []
    assert new.schedule.operations[1].start == 15
    assert "broken: A waits 5 after step 1, and may wait 3." in new.summary()


def test_the_exact_model_keeps_the_rules_beside_ones_own():
    exact = CpSatModel(two_steps({"max_wait": 3}), horizon=99)
    exact.model.add(exact.start("A", 2) >= 50)
    assert exact.solve(workers=1).schedule.operations[0].end >= 47


def test_a_frozen_plan_that_still_holds_is_not_made_worse():
    problem = generate(8, 4, 4, shifts=True, tools=2, setters=1, lots=6, max_waits=6, materials=2)
    old = solve(problem, "dispatch")
    new = replan(problem, old, old.makespan // 4, "dispatch", freeze=1440)
    assert new.makespan <= old.makespan


@pytest.mark.parametrize(("flexibility", "method"), [(1, "auto"), (4, "auto"), (3, "rpega-tabu")])
def test_jobs_that_may_hardly_wait_are_interleaved(flexibility, method):
    plain = generate(12, 6, 6, flexibility=flexibility, parallel=0, precedences=2, releases=True)
    problem = changed_steps(plain, lambda step: {"max_wait": 5 * (step[1] % 2)})
    result = solve(problem, method, effort=0.5, workers=2)
    assert result.makespan < 1.7 * solve(plain, "dispatch").makespan
