from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import (
    GeneticSettings,
    Job,
    Operation,
    Problem,
    Schedule,
    ScheduledOperation,
    generate,
    read,
    read_schedule,
    replan,
    solve,
    validate,
)
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import CASES, any_rules, error_of

SHOP = Problem([Job("a", [{"M": 4}, {"N": 2}]), Job("b", [{"M": 3}]), Job("c", [{"K": 1}])])
PLAN = Schedule(
    ScheduledOperation(*entry)
    for entry in [
        ("a", 1, "M", 0, 4),
        ("a", 2, "N", 5, 7),
        ("b", 1, "M", 4, 7),
        ("c", 1, "K", 6, 7),
    ]
)


def times(result):
    return {(e.job, e.step): (e.start, e.end) for e in result.schedule.operations}


@settings(max_examples=80)
@given(
    any_rules(always=["due"], max_tasks=6), st.sampled_from(["makespan", "tardiness"]), st.data()
)
def test_the_past_stays_and_nothing_else_starts_before_now(problem, objective, data):
    old = data.draw(schedules(problem))
    now = data.draw(st.integers(0, int(old.makespan) + 1))
    rush = Job("rush", [Operation({problem.machines[0]: 2}, family="a")], due=now)
    problem = replace(problem, jobs=[*problem.jobs, rush])
    heuristic = data.draw(st.sampled_from(["rpega", "rpega-tabu"]))
    results = [
        replan(problem, old, now, m, objective=objective, workers=1)
        for m in ("cpsat", "enumerate", "dispatch")
    ]
    results.append(
        replan(
            problem,
            old,
            now,
            heuristic,
            objective=objective,
            generations=1,
            genetic=GeneticSettings(2),
        )
    )
    for result in results:
        assert validate(problem, result.schedule) == []
        assert {e for e in result.schedule.operations if e.start < now} == {
            e for e in old.operations if e.start < now
        }
        assert result.lower_bound <= results[0].value <= result.value
        assert result.value == (
            result.makespan if objective == "makespan" else result.schedule.tardiness(problem)
        )
    assert (results[0].value, results[0].makespan) == (results[1].value, results[1].makespan)


def test_a_plan_that_is_still_best_does_not_move_even_where_it_idles():
    result = replan(SHOP, PLAN, 2)
    assert set(result.schedule.operations) == set(PLAN.operations)
    assert (result.changes.started, result.changes.unchanged, result.changes.moved) == (1, 3, ())


def test_a_large_plan_moves_only_to_get_better():
    shop = generate()
    old = solve(shop, "rpega-tabu", generations=3)
    assert replan(shop, old.schedule, 300, "dispatch", time_limit=2).changes.moved == ()


def test_a_new_job_moves_as_little_as_it_must():
    result = replan(replace(SHOP, jobs=[*SHOP.jobs, Job("rush", [{"K": 5}])]), PLAN, 1.5)
    assert (result.makespan, [old.job for old, _ in result.changes.moved]) == (7.5, ["c"])
    assert [entry.job for entry in result.changes.added] == ["rush"]


def test_downtime_on_a_running_operation_makes_it_run_again():
    result = replan(replace(SHOP, downtime={"M": [(2, 10)]}), PLAN, 2)
    assert times(result)["a", 1] == (10, 14)
    assert "Cut short by downtime, and runs again: job 'a' step 1" in result.summary()


def test_a_job_that_has_left_is_dropped_or_has_run():
    smaller = replace(SHOP, jobs=SHOP.jobs[::2])
    assert [entry.job for entry in replan(smaller, PLAN, 4).changes.removed] == ["b"]
    assert "taken to have run as planned: b." in replan(smaller, PLAN, 5).summary()


def test_when_all_has_started_nothing_changes():
    assert set(replan(SHOP, PLAN, 100).schedule.operations) == set(PLAN.operations)


@pytest.mark.parametrize(
    ("problem", "now", "method", "message"),
    [
        (replace(SHOP, downtime={"M": [(1, 2)]}), 6, "auto", "which was cut short by downtime"),
        (
            replace(SHOP, jobs=[replace(SHOP.jobs[0], after=["c"]), *SHOP.jobs[1:]]),
            1,
            "auto",
            "which has not started",
        ),
        (SHOP, -1, "auto", "now: must not be negative"),
        (SHOP, 1, "mip", "does not support replanning"),
    ],
)
def test_what_cannot_be_replanned_is_explained(problem, now, method, message):
    assert message in error_of(replan, problem, PLAN, now, method)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "mip"])
@pytest.mark.parametrize(("case", "now", "makespan"), [("family", 20, 115), ("bridge", 22, 40)])
def test_a_machine_stays_set_up_for_what_was_cut_short(case, now, makespan, method):
    problem = read(CASES / f"cut-short-{case}.json")
    old = read_schedule(CASES / f"cut-short-{case}-plan.json")
    assert replan(problem, old, now, method, time_limit=0.3).makespan == makespan


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_a_saved_plan_remembers_it_for_checks_and_the_next_replan(fjsp, tmp_path, extension):
    problem, new = CASES / "cut-short-bridge.json", tmp_path / f"new.{extension}"
    fjsp("replan", problem, CASES / "cut-short-bridge-plan.json", "--now", 22, "-o", new)
    assert read_schedule(new).cut_short == (ScheduledOperation("B", 1, "Booth", 10, 12),)
    assert fjsp("check", problem, new)[:2] == (0, "The schedule is valid: makespan 40.\n")
    assert replan(read(problem), read_schedule(new), 25).makespan == 40


def test_what_was_to_start_on_a_machine_already_down_does_not_set_it_up():
    problem = replace(read(CASES / "cut-short-family.json"), downtime={"Booth": [(12, 25)]})
    result = replan(problem, read_schedule(CASES / "cut-short-family-plan.json"), 20)
    assert (result.makespan, result.schedule.cut_short) == (60, ())
