"""Replanning from what really happened."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import (
    Batching,
    Calendar,
    Clock,
    Job,
    Operation,
    Parallel,
    Problem,
    Schedule,
    StepReport,
    read_schedule,
    replan,
    solve,
    validate,
)
from fjsp_parallel.verification.oracle import is_feasible
from tests.helpers import ROOT, error_of
from tests.replanning.weeks import BRIEFLY, assert_adds_up, by_step, days, shops

SHOP = Problem(
    [Job("a", [{"M": 4}, {"N": 2}, {"M": 1}]), Job("b", [{"M": 3}, {"N": 5}], after=["a"])],
    machines=["M", "N", "K"],
)
PLAN = solve(SHOP, "dispatch").schedule
WEEK = Problem(
    [Job("a", [Operation({"M": 600}, wait=30), {"N": 60}]), Job("b", [{"M": 60}], release=600)],
    clock=Clock("2027-01-04T06:00"),
    calendars={"Days": Calendar({day: [("07:00", "15:00")] for day in ("mon", "tue", "fri")})},
    shifts={"M": "Days"},
)


def again(now, *reports, problem=SHOP, old=None, **options):
    old = old or solve(problem, "dispatch")
    progress = [r if isinstance(r, StepReport) else StepReport(*r) for r in reports]
    return replan(problem, old, now, "dispatch", progress=progress, time_limit=0.5, **options)


def span(result, *step):
    entry = by_step(result)[step]
    return entry.start, entry.end


@settings(max_examples=2 * settings().max_examples)
@given(shops(never=["pins"]).flatmap(days), st.data())
def test_any_report_is_kept_and_the_plan_can_be_checked_explained_and_replanned(day, data):
    problem, old, now, reports = day
    method = data.draw(st.sampled_from(["dispatch", "cpsat", "rpega-tabu"]))
    options = {
        "freeze": data.draw(st.sampled_from([0, 0, 5])),
        "calm": data.draw(st.sampled_from([None, 10])),
    }
    result = replan(problem, old, now, method, progress=reports, **options, **BRIEFLY[method])
    entries = by_step(result)
    assert validate(problem, result) == []
    assert is_feasible(problem, result).answer == "yes"
    assert_adds_up(problem, result.schedule)
    for report in reports:
        entry = entries[report.job, report.step]
        assert (entry.actual, entry.machine, entry.start) == (True, report.machine, report.started)
        assert entry.end >= now if report.finished is None else entry.end == report.finished
        assert report.remaining in (None, entry.remaining)
        assert all(e.actual for (j, s), e in entries.items() if j == report.job and s < report.step)
    assert all(entry.start >= now for entry in entries.values() if not entry.actual)
    later = now + data.draw(st.integers(0, 6))
    for progress in (None, []):
        following = by_step(
            replan(problem, result, later, "dispatch", progress=progress, time_limit=0)
        )
        for step, entry in entries.items():
            assert not entry.actual or (following[step].actual, following[step].start) == (
                True,
                entry.start,
            )
            assert not entry.actual or entry.remaining is not None or following[step] == entry


def test_steps_before_a_reported_one_are_done_and_others_have_not_started():
    result = again(20, ("a", 2, None, 9, 12))
    assert [e.actual for e in result.schedule.operations] == [True, True, False, False, False]
    assert [span(result, "a", step) for step in (1, 2, 3)] == [(0, 4), (9, 12), (20, 21)]
    assert "Taken as done, as a later step has started: a step 1." in result.summary()


def test_a_running_step_goes_on_for_what_remains():
    assert span(again(3, ("a", 1, None, 1)), "a", 1) == (1, 5)
    assert span(again(3, ("a", 1, None, 1, None, 10)), "a", 1) == (1, 13)
    overrun = again(9, ("a", 1, "K", 1))
    assert (span(overrun, "a", 1), by_step(overrun)["a", 1].machine) == ((1, 9), "K")
    assert "Past their time" in overrun.summary()


def test_what_remains_is_working_time_and_pauses_for_a_breakdown():
    started = StepReport("a", 1, started="2027-01-04T05:00")  # off shift, and before the plan
    at = WEEK.clock.time
    assert span(again("2027-01-04T14:00", started, problem=WEEK), "a", 1) == (
        -60,
        at("2027-01-05T09:00"),
    )
    broken = replace(WEEK, downtime={"M": [("2027-01-04T14:00", "2027-01-05T08:00")]})
    longer = replace(started, remaining=timedelta(hours=2))
    result = again("2027-01-04T14:00", longer, problem=broken, old=solve(WEEK, "dispatch"))
    assert span(result, "a", 2)[0] == at("2027-01-05T10:30")
    assert "a step 1 pauses while 'M' is down" in result.summary()


def test_work_since_before_the_plan_counts():
    result = again(0, StepReport("a", 1, started=datetime(2027, 1, 1, 13)), problem=WEEK)
    assert by_step(result)["a", 1].remaining == 480


def test_a_day_or_an_hour_alone_is_the_last_that_can_be():
    reports = (
        StepReport("a", 1, None, time(14), time(9)),
        StepReport("b", 1, finished=date(2027, 1, 5)),
    )
    result, at = again("2027-01-05T12:00", *reports, problem=WEEK), WEEK.clock.time
    assert span(result, "a", 1) == (at("2027-01-04T14:00"), at("2027-01-05T09:00"))
    assert span(result, "b", 1) == (at("2027-01-05T11:00"), at("2027-01-05T12:00"))


def test_work_done_out_of_order_is_a_fact_and_what_follows_still_waits():
    result = again(3, ("b", 1, None, 0, 3))
    assert span(result, "b", 2)[0] == span(result, "a", 3)[1] == 10
    early = [
        replace(e, start=5, end=10) if (e.job, e.step) == ("b", 2) else e
        for e in result.schedule.operations
    ]
    assert "job-precedence" in {violation.rule for violation in validate(SHOP, Schedule(early))}


def test_two_steps_may_both_be_running_on_one_machine():
    result = again(2, ("a", 1, "M", 0, None, 9), ("a", 2, "M", 1))
    assert span(result, "a", 3)[0] == 11
    assert "Both are taken to go on at once on 'M'" in result.summary()


def test_facts_bind_the_plan_but_not_each_other():
    facts = [replace(e, machine="K", start=0, end=9, actual=True) for e in PLAN.operations]
    assert validate(SHOP, Schedule(facts)) == []
    planned = replace(facts[-1], machine="N", start=8, end=13, actual=False)
    on_n = replace(facts[0], machine="N", start=10, end=11)
    assert {v.rule for v in validate(SHOP, Schedule([on_n, *facts[1:-1], planned]))} >= {
        "machine-overlap",
        "job-order",
    }
    assert [v.rule for v in validate(SHOP, Schedule([replace(facts[0], end=-1), *facts[1:]]))] == [
        "duration"
    ]


def test_a_parallel_operation_and_a_batch_are_reported_as_one():
    jobs = [Job(name, ["Sheet", {"Oven": time}]) for name, time in (("a", 5), ("b", 9))]
    shop = Problem(jobs, [Parallel("Sheet", {"Laser": 4})], batching={"Oven": Batching(2, load=1)})
    assert span(again(3, ("a", 1, None, 1), problem=shop), "b", 1) == (1, 5)
    baking = again(6, ("a", 2, None, 5), ("b", 2, None, 5), problem=shop).schedule.operations
    assert {(e.end, e.batch) for e in baking if e.step == 2} == {(15, "B1")}


def test_a_running_step_holds_a_person_who_is_there():
    jobs = [Job("a", [{"M": 10}]), Job("b", [{"N": 2}], release=3)]
    shop = Problem(jobs, staff={"P": ["M", "N"], "Q": ["M", "N"]})
    old = solve(shop, "dispatch")
    away = replace(shop, downtime={(planned := by_step(old)["a", 1].person): [(2, 50)]})
    first, second = again(3, ("a", 1, None, 0), problem=away, old=old).schedule.operations
    assert (first.person != planned, second.start) == (True, 10)


def test_facts_last_and_no_news_is_no_finish():
    monday = again(3, ("a", 1, None, 1, None, 10))
    assert span(again(8, old=monday), "a", 1) == (1, 13)
    assert span(again(20, old=monday), "a", 1) == (1, 20)
    assert span(again(20, ("a", 1, None, None, 15), old=monday), "a", 1) == (1, 15)
    assert span(replan(replace(SHOP, downtime={"M": [(5, 7)]}), monday, 5, "dispatch"), "a", 1) == (
        1,
        15,
    )
    assert "reported until 3" in error_of(replan, SHOP, monday, 2)


def test_a_wrong_report_can_be_taken_back():
    wrong = again(3, ("a", 1, None, 1, 2))
    assert span(again(5, ("a", 1, None, 1, 4), old=wrong), "a", 1) == (1, 4)
    assert span(again(5, ("a", 1, None, False), old=wrong), "a", 1) == (5, 9)


@pytest.mark.parametrize("name", ["schedule-2-facts.json", "schedule-2-facts.xlsx"])
def test_a_saved_plan_with_facts_still_opens(name):
    saved = read_schedule(ROOT / "tests" / "saved" / name)
    assert (saved.now, saved.operations[0].actual, saved.operations[0].remaining) == (
        480,
        True,
        180,
    )
    assert validate(WEEK, saved) == []


def test_an_order_that_is_done_may_leave_the_problem():
    done = again(9, ("a", 3, None, None, True))
    rest = Problem([replace(SHOP.jobs[1], after=[])])
    assert replan(rest, done, 9, "dispatch").makespan == 17


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_facts_are_saved_with_the_plan(tmp_path, extension):
    result = again(6, ("a", 2, "K", 5, None, 2.5))
    saved = read_schedule(result.save(tmp_path / f"plan.{extension}"), SHOP)
    assert (saved.operations, saved.now) == (
        result.schedule.operations,
        None if extension == "csv" else 6,
    )


@pytest.mark.parametrize(
    ("reports", "message"),
    [
        ([("a", 1, None, 5, 4)], "finished at 4, before it started at 5"),
        ([("a", 1, None, 11)], "started at 11, which is after now, 10"),
        ([("aa", 1, None, 1)], "no job 'aa'; did you mean 'a'"),
        ([("a", 7, None, 1)], "no step 7, only 1, 2, 3"),
        ([("a", 1, "Z", 1)], "no machine 'Z'"),
        ([("a", 1, None, 1, 2, 3)], "no time can remain"),
        ([("a", 1, None, 1, None, -3)], "must not be negative"),
        ([("a", 1, None, 1), ("a", 1, None, 2)], "differs from the same step's report"),
        ([("a", 1, None, "2027-01-04")], "needs the problem to have a clock"),
    ],
)
def test_a_report_that_cannot_be(reports, message):
    assert message in error_of(again, 10, *reports)


@given(shops(never=["pins"]).flatmap(days), st.integers(1, 30), st.booleans(), st.data())
def test_stopped_work_may_move_and_the_plan_can_be_explained_and_replanned(
    day, stop, is_told, data
):
    problem, old, now, reports = day
    machine = data.draw(
        st.sampled_from(
            [own.machine for own in old.operations if own.end >= now] or problem.machines
        )
    )
    windows = [*problem.downtime.get(machine, ()), (now, now + stop)]
    broken = replace(problem, downtime={**problem.downtime, machine: windows})
    options = {"progress": reports if is_told else None, "freeze": data.draw(st.integers(0, 9))}
    new = replan(broken, old, now, "dispatch", move_stopped=True, **options).schedule
    assert all(entry.start >= now for entry in new.operations if entry.rest is not None)
    assert_adds_up(broken, new)
    rests = {step for step, entry in by_step(new).items() if entry.rest is not None}
    again = by_step(replan(broken, new, now, "dispatch", progress=[]))
    assert all(again[step].rest is not None for step in rests)
