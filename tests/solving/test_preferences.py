"""Preferences, just in time and earliest ends, in any combination with all the rules."""

from dataclasses import replace
from datetime import timedelta
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import Job, Operation, Problem, decode, generate, replan, solve
from fjsp_parallel.heuristics.annealing.sweep import anneal_list
from fjsp_parallel.report.flow import flow_figures, too_early
from fjsp_parallel.scheduling.preference_tables import PreferenceTables
from tests.brute_force import all_plans, exactly
from tests.helpers import any_rules, equipped, error_of, flowing, replans, schedule_of

PREFER = st.sampled_from(["finish", "lean", "setups", "flow"])
OBJECTIVES = st.sampled_from(["tardiness", "late-jobs", "makespan"])
QUICKLY = {"workers": 1, "effort": 0.5}
DAY = 24 * 60
WEEKDAYS = {
    "clock": {"start": "2027-03-01T00:00", "unit": "minutes"},
    "calendars": {
        "Days": {"week": {day: [["08:00", "16:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}}
    },
}


@st.composite
def loosely_due(draw, problems):
    """Later due dates leave room, and some jobs may not end early."""
    problem, jobs = draw(problems), []
    for job in problem.jobs:
        due = job.due and job.due + draw(st.sampled_from([0, 10, 100]))
        jobs.append(replace(job, due=due, max_early=draw(st.sampled_from([None, None, 0, 7]))))
    return replace(problem, jobs=jobs)


def times_of(result):
    return {(e.job, e.step): (e.start, e.end) for e in result.schedule.operations}


def setups_of(result):
    return flow_figures(result.problem, result.schedule).setup_time


@given(loosely_due(flowing(["due"], max_tasks=6)), OBJECTIVES, PREFER, st.sampled_from([0, 0, 50]))
def test_no_preference_costs_more_than_it_may(problem, objective, prefer, within):
    result = solve(problem, objective=objective, prefer=prefer, within=within, **QUICKLY)
    assert result.value == result.schedule.value_for(problem, objective)
    assert result.value <= min(point.value for point in result.history) * (1 + within / 100)
    assert result.status != "optimal" or result.value == result.lower_bound


@given(loosely_due(flowing(["due"], max_tasks=5)), OBJECTIVES, PREFER, st.integers(0, 3))
def test_just_in_time_ends_no_job_after_both_its_buffer_and_its_old_end(
    problem, objective, prefer, buffer
):
    options = {"objective": objective, "prefer": prefer, "just_in_time": buffer, "workers": 1}
    postpone = PreferenceTables.for_postponing
    with patch.object(
        PreferenceTables, "for_postponing", autospec=True, side_effect=postpone
    ) as spy:
        after = solve(problem, **options)
    tables, solution, _ = spy.call_args.args
    before = schedule_of(tables.shop, solution)
    old, new = before.job_ends(), after.schedule.job_ends()
    for job in (job for job in problem.jobs if job.due is not None):
        assert new[job.name] <= max(old[job.name], job.due - buffer)
    assert after.value <= before.value_for(problem, objective)


@given(
    loosely_due(equipped(["due", "max-wait", "lots"], never=["pins"], max_tasks=5)).flatmap(
        replans
    ),
    PREFER,
    st.data(),
)
def test_a_replan_with_preferences_keeps_every_rule_and_the_past(case, prefer, data):
    problem, old, now = case
    calm, buffer = data.draw(st.sampled_from([(None, None), (5, None), (None, 1), (5, 1)]))
    options = {"objective": "tardiness", "prefer": prefer, "just_in_time": buffer, "calm": calm}
    result = replan(problem, old, now, **options, **QUICKLY)
    begun = {(e.job, e.step) for e in old.operations if e.start < now}
    assert all(start >= now for step, (start, _) in times_of(result).items() if step not in begun)


@given(any_rules(["due", "setups"], max_tasks=5), OBJECTIVES)
def test_auto_reaches_the_least_setup_time_of_the_best_plans(problem, objective):
    terms = [objective, *["tardiness"] * (objective == "late-jobs"), "setups"]
    least = min([plan[term] for term in terms] for plan in all_plans(problem))
    result = solve(problem, objective=objective, prefer="setups", workers=1)
    assert (result.status, exactly(result.value)) == ("optimal", least[0])
    assert exactly(setups_of(result)) == least[-1]


def test_plain_python_prefers_the_same_plan_as_compiled_code(monkeypatch):
    problem, plans = generate(4, 3, 3, due_dates=True, families=2, shifts=True), []
    for is_loaded in (True, False):
        monkeypatch.setattr(anneal_list, "is_loaded", lambda _, own=is_loaded: own)
        plans.append(solve(problem, objective="tardiness", workers=1).schedule)
    assert plans[0] == plans[1]


def test_a_first_step_waits_until_the_next_is_free_even_by_default():
    jobs = [Job("a", [{"M": 1}, {"N": 9}], due=10), Job("b", [{"M": 1}, {"N": 9}], due=30)]
    result = solve(Problem(jobs), objective="tardiness")
    assert (result.status, times_of(result)["b", 1]) == ("optimal", (9, 10))


def test_within_gives_up_lateness_for_a_setup_and_then_claims_no_proof():
    def job(name, family, due):
        return Job(name, [Operation({"M": 10}, family=family)], due=due)

    setups = {"M": {"red": {"blue": 5}, "blue": {"red": 5}}}
    problem = Problem(
        [job("a", "red", 0), job("b", "blue", 25), job("c", "red", 40)], setups=setups
    )
    exact, loose = (
        solve(problem, objective="tardiness", prefer="setups", within=n) for n in (99, 100)
    )
    assert (exact.value, setups_of(exact), exact.status) == (10, 10, "optimal")
    assert (loose.value, setups_of(loose), loose.status) == (20, 5, "feasible")
    assert "gives up on the best found, 10" in loose.summary()


def test_lean_saves_a_setup_only_where_the_order_keeps_a_working_day_in_hand():
    def planned(due):
        steps = [Operation({"M": 400}, family=own) for own in ("red", "blue", "red")]
        jobs = [
            Job(f"J{n}", [own], due=day * DAY)
            for n, (own, day) in enumerate(zip(steps, (2, due, 11), strict=True))
        ]
        setups = {"M": {"red": {"blue": 30}, "blue": {"red": 30}}}
        problem = Problem(jobs, setups=setups, shifts={"M": "Days"}, **WEEKDAYS)
        return setups_of(solve(problem, objective="tardiness", prefer="lean"))

    assert (planned(due=3), planned(due=4)) == (60, 30)


def test_a_long_step_does_not_start_in_the_last_minutes_of_a_day():
    problem = Problem(
        [Job("a", [{"M": 475}, {"N": 300}], due=5 * DAY)],
        shifts={"M": "Days", "N": "Days"},
        **WEEKDAYS,
    )
    result = solve(problem, objective="tardiness", prefer="lean")
    assert max(entry.start % DAY for entry in result.schedule.operations) < 15.75 * 60


def test_just_in_time_changes_the_order_where_that_starts_work_later():
    jobs = [Job(n, [{"M": 2}, {"N": 3}], due=due) for n, due in (("a", 90), ("b", 40), ("c", 6))]
    result = solve(Problem(jobs), objective="tardiness", just_in_time=2)
    assert result.schedule.job_ends() == {"a": 88, "b": 38, "c": 5}
    assert (times_of(result)["a", 1], times_of(result)["b", 1]) == ((83, 85), (33, 35))


@pytest.mark.parametrize("method", ["auto", "cpsat", "rpega", "dispatch"])
def test_a_job_ends_no_earlier_than_it_may_unless_that_makes_another_late(method):
    jobs = [Job("a", [{"M": 10}], due=50, max_early=5), Job("b", [{"M": 60}], release=40, due=100)]
    jobs += [Job("c", [{"N": 10}], due=50, max_early=5)]
    result = solve(Problem(jobs, objective="tardiness"), method)
    assert (result.value, too_early(result.problem, result.schedule)) == (0, ["a"])
    assert result.schedule.job_ends()["a"] == 40
    assert "makes nothing later: a." in result.summary()


@pytest.fixture(scope="module")
def plant():
    shop = generate(30, plant="full", seed=2)
    return replace(
        shop, jobs=[replace(job, due=job.due and job.due + 14 * DAY) for job in shop.jobs]
    )


@pytest.fixture(scope="module")
def lean(plant):
    return solve(plant, prefer="lean", effort=0.3, workers=2)


def test_a_lean_plant_has_less_flow_time_and_fewer_setups_and_repeats(plant, lean):
    first = flow_figures(plant, solve(plant, "dispatch").schedule)
    figures = flow_figures(plant, lean.schedule)
    assert (lean.value, lean.status) == (0, "optimal")
    assert figures.mean_flow_time < 0.7 * first.mean_flow_time
    assert figures.setup_time < first.setup_time
    assert solve(plant, prefer="lean", effort=0.3, workers=2).schedule == lean.schedule


def test_a_replan_goes_on_with_the_old_preferences_and_calm_comes_before_them(plant, lean):
    again = replan(plant, lean, DAY, calm=1, effort=0.2, workers=2)
    assert (again.schedule.prefer, again.changes.moved) == ("lean", ())
    rough = solve(plant, "dispatch")
    calm, free = (
        replan(plant, rough, 0, prefer="lean", calm=n, effort=0.2, workers=2) for n in (10**6, None)
    )
    assert len(calm.changes.moved) < len(free.changes.moved)
    assert setups_of(free) < setups_of(calm)


def test_calm_keeps_a_later_plan_that_a_preference_could_better():
    jobs = [Job("a", [{"M": 10}], due=0), Job("b", [{"M": 9}], due=0)]
    old = decode(problem := Problem(jobs, objective="tardiness"), [("a", 1), ("b", 1)])
    calm, free = (replan(problem, old, 0, prefer="lean", calm=own) for own in (10, None))
    assert (calm.value, free.value) == (29, 28)


def test_a_plant_just_in_time_has_its_setups_right_before_their_runs():
    step = Operation({"M": 60}, setup=30)
    problem = Problem(
        [Job("a", [step], due=11 * DAY)], setters={"Kim": ["M"]}, shifts={"M": "Days"}, **WEEKDAYS
    )
    (entry,) = solve(
        problem, objective="tardiness", just_in_time=timedelta(days=2)
    ).schedule.operations
    assert (entry.end, entry.setup_end) == (8 * DAY + 16 * 60, entry.start)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"prefer": "cheap"}, "prefer"),
        ({"within": -1}, "within"),
        ({"just_in_time": 1}, "needs due dates"),
        ({"prefer": "lean", "method": lambda problem: None}, "taken as it is"),
    ],
)
def test_a_bad_preference_is_named(options, error):
    assert error in error_of(solve, Problem([Job("a", [{"M": 1}])]), **options)
