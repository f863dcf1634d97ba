"""Each rule of time on a shop small enough to work out by hand."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from fjsp_parallel import (
    Calendar,
    Clock,
    GeneticSettings,
    Job,
    NoScheduleError,
    Operation,
    Pin,
    Problem,
    export_mip,
    generate,
    read,
    read_schedule,
    replan,
    solve,
    validate,
    write,
)
from fjsp_parallel.models.cpsat.solver import build_model
from tests.helpers import DATA, bare_search, error_of

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
DAYS = Calendar({day: [("07:00", "15:00")] for day in WEEKDAYS})
HOUR = timedelta(hours=1)


def shop(*operations, calendar=DAYS, start="2027-01-04T06:00", unit="minutes", **rules):
    """From Monday, with a job for each operation."""
    jobs = [
        item if isinstance(item, Job) else Job(name, [item])
        for name, item in zip("abcdef", operations, strict=False)
    ]
    return Problem(
        jobs, clock=Clock(start, unit), calendars={"Days": calendar}, shifts={"M": "Days"}, **rules
    )


def dates(result):
    moment = result.problem.clock.moment
    return [
        f"{moment(e.start):%a %H:%M} {moment(e.end):%a %H:%M}" for e in result.schedule.operations
    ]


def on_m(hours, **rules):
    return Operation({"M": hours * HOUR}, **rules)


@pytest.mark.parametrize("unit", ["seconds", "minutes", "hours", "days"])
def test_ten_hours_of_work_pause_overnight_in_any_unit(tmp_path, unit):
    problem = shop(Operation({"M": timedelta(hours=10, minutes=20)}), unit=unit)
    assert dates(result := solve(problem)) == ["Mon 07:00 Tue 09:20"]
    for extension in ("json", "xlsx", "csv"):
        assert (
            validate(problem, read_schedule(result.save(tmp_path / f"plan.{extension}"), problem))
            == []
        )
    for extension in ("json", "xlsx"):
        assert read(write(problem, tmp_path / f"shop.{extension}")) == problem


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (
            Problem([Job("a", [{"M": 0}])], clock=Clock("2027-01-04"), breaks={"M": [(0, 6)]}),
            ["Mon 00:06 Mon 00:06"],
        ),
        (shop(on_m(8)), ["Mon 07:00 Mon 15:00"]),
        (shop(on_m(2), start="2027-01-08T14:00"), ["Fri 14:00 Mon 08:00"]),
        (shop(on_m(2, unbroken=True), start="2027-01-08T14:00"), ["Mon 07:00 Mon 09:00"]),
        (shop(Job("a", [on_m(8), on_m(0)])), ["Mon 07:00 Mon 15:00", "Tue 07:00 Tue 07:00"]),
        (
            shop(on_m(9), calendar=replace(DAYS, exceptions={"2027-01-05": []})),
            ["Mon 07:00 Wed 08:00"],
        ),
        (
            shop(on_m(2), breaks={"M": [("2027-01-04T08:00", "2027-01-04T08:30")]}),
            ["Mon 07:00 Mon 09:30"],
        ),
        (
            shop(on_m(9), downtime={"M": [("2027-01-04T20:00", "2027-01-04T21:00")]}),
            ["Tue 07:00 Wed 08:00"],
        ),
        (shop(on_m(1), downtime={"M": [("2027-01-01", "2027-01-05")]}), ["Wed 07:00 Wed 08:00"]),
        (shop(on_m(1, pin=Pin(start=datetime(2027, 1, 6, 14, 30)))), ["Wed 14:30 Thu 07:30"]),
        (
            shop(Job("a", [on_m(1, wait=20 * HOUR), on_m(1, wait=HOUR)])),
            ["Mon 07:00 Mon 08:00", "Tue 07:00 Tue 08:00"],
        ),
        (shop(on_m(8), on_m(8), unlimited=["M"]), ["Mon 07:00 Mon 15:00"] * 2),
        (
            shop(
                on_m(7, family="x"),
                on_m(1, family="y", after=[("a", 1)]),
                setups={"M": {"x": {"y": 2 * HOUR}}},
            ),
            ["Mon 07:00 Mon 14:00", "Tue 08:00 Tue 09:00"],
        ),
    ],
)
@pytest.mark.parametrize("method", ["cpsat", "dispatch", "rpega"])
def test_the_rules_by_hand(problem, expected, method):
    assert dates(solve(problem, method)) == expected


def test_a_night_shift_belongs_to_the_day_on_which_it_starts():
    nights = Calendar(
        {day: [("22:00", "06:00")] for day in ("sun", "mon", "tue")}, {date(2027, 1, 4): []}
    )
    assert dates(solve(shop(on_m(5), calendar=nights, start="2027-01-04T02:00"))) == [
        "Mon 02:00 Tue 23:00"
    ]


def test_shifts_that_touch_make_one_span():
    calendar = Calendar(
        {"mon": [("14:00", "22:00"), ("22:00", "00:00")], "tue": [("00:00", "06:00")]}
    )
    assert dates(solve(shop(on_m(16, unbroken=True), calendar=calendar))) == ["Mon 14:00 Tue 06:00"]


def test_a_date_alone_opens_a_release_and_closes_a_due_date():
    job = shop(Job("a", [on_m(1)], release=date(2027, 1, 5), due=date(2027, 1, 5))).jobs[0]
    assert (job.release, job.due) == (18 * 60, 42 * 60)


@pytest.mark.parametrize("method", ["cpsat", "enumerate", "rpega-tabu"])
def test_a_job_due_before_the_start_is_already_late(method):
    jobs = (
        Job("a", [on_m(2)], release="2026-12-01", due="2027-01-01"),
        Job("b", [on_m(1)], due=0, weight=2),
    )
    result = solve(shop(*jobs, objective="tardiness"), method, time_limit=0.3)
    assert result.value == result.schedule.tardiness(result.problem) == 2 * 120 + 54 * 60 + 240
    assert "a (2 d 10 h)" in result.summary()


def test_the_problems_objective_holds_unless_the_caller_names_one():
    problem = read(DATA / "week.json")
    plan = solve(problem, "dispatch", objective="makespan")
    assert plan.schedule.objective == "makespan"
    assert solve(problem, "dispatch").schedule.objective == "tardiness"
    assert replan(problem, plan, "2027-01-05").schedule.objective == "tardiness"


@pytest.mark.parametrize("method", ["auto", "cpsat", "enumerate", "dispatch", "rpega"])
def test_a_span_that_comes_only_once_serves_one_operation(method):
    calendar = replace(DAYS, exceptions={"2027-01-09": [("06:00", "18:00")]})
    long = on_m(10, unbroken=True)
    assert dates(solve(shop(long, calendar=calendar), method)) == ["Sat 06:00 Sat 16:00"]
    with pytest.raises(NoScheduleError, match="no schedule exists that fits"):
        solve(shop(long, long, calendar=calendar), method)


def test_a_calendar_of_dates_alone_runs_out():
    calendar = Calendar(exceptions={"2027-01-05": [("08:00", "12:00")]})
    assert dates(solve(shop(on_m(4), calendar=calendar))) == ["Tue 08:00 Tue 12:00"]
    assert "no machine has time for it" in error_of(solve, shop(on_m(5), calendar=calendar))


def test_a_pin_that_cannot_be_reached_is_bad_input_and_one_that_loses_out_is_status_1(
    fjsp, tmp_path
):
    pinned = Operation({"N": 5}, pin=Pin(start="2027-01-04T08:00"))
    status, _, err = fjsp("solve", write(shop(Job("a", [on_m(2), pinned])), tmp_path / "a.json"))
    assert (status, "keeps it until Mon 4 Jan 2027 09:00" in err) == (2, True)
    jobs = [Job(name, [on_m(1), replace(pinned, options={name: 5})]) for name in "ab"]
    status, _, err = fjsp(
        "solve", write(shop(*jobs), tmp_path / "b.json"), "-o", tmp_path / "plan.json"
    )
    assert (status, (tmp_path / "plan.json").exists()) == (1, False)
    assert "no schedule exists that keeps all the pins" in err
    assert "step 2: the best attempt missed its pin at Mon 4 Jan 2027 08:00" in err


def test_a_replan_takes_dates_and_new_breaks_and_names_a_pin_that_has_passed(fjsp, tmp_path):
    problem = shop(on_m(4), on_m(1, after=[("a", 1)]))
    plan = solve(problem).save(tmp_path / "plan.xlsx")
    paused = replace(problem, breaks={"M": [("2027-01-04T09:00", "2027-01-04T10:00")]})
    status, out, _ = fjsp(
        "replan", write(paused, tmp_path / "shop.json"), plan, "--now", "2027-01-04T08:30"
    )
    assert (status, "Mon 4 Jan 2027 07:00 to 12:00  a step 1" in out) == (0, True)
    late = shop(on_m(4), on_m(1, pin=Pin(start="2027-01-04T07:30")))
    assert "which has passed" in error_of(
        replan, late, read_schedule(plan), datetime(2027, 1, 4, 9)
    )


def test_a_plan_keeps_its_dates_when_the_clock_is_changed():
    plan = solve(shop(on_m(9))).schedule
    assert validate(shop(on_m(9), start="2027-01-01", unit="hours"), plan) == []
    assert validate(shop(on_m(9), start="2027-01-11T06:00"), plan)[0].rule == "negative-start"


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ({"shifts": True}, "shifts"),
        ({"breaks": 1}, "breaks"),
        ({"unbroken": 1}, "unbroken operations"),
        ({"waits": 1}, "waits"),
        ({"unlimited": 1}, "unlimited machines"),
        ({"links": 1}, "precedences between operations"),
        ({"pins": 1}, "pins"),
    ],
)
def test_each_rule_can_be_generated_and_mip_refuses_it_by_name(tmp_path, options, rule):
    problem = generate(4, 3, 3, **options)
    assert problem.time_rules() == [rule]
    assert f"does not support {rule};" in error_of(solve, problem, "mip")
    assert rule in error_of(export_mip, problem, tmp_path / "model.lp")


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_the_compiled_search_improves_a_shop_with_every_rule(objective):
    time_rules = {
        "shifts": True,
        "breaks": 2,
        "unbroken": 20,
        "waits": 20,
        "unlimited": 1,
        "links": 10,
        "pins": 30,
    }
    problem = generate(40, 7, due_dates=True, releases=True, downtime=1, families=3, **time_rules)
    better = solve(
        problem, "rpega-tabu", objective=objective, generations=4, genetic=GeneticSettings(2)
    )
    assert better.value < solve(problem, "dispatch", objective=objective).value


def test_neither_the_tables_nor_the_model_grow_with_the_horizon():
    def sizes(years):
        last = Job("b", [on_m(1)], release=date(2027 + years, 1, 4))
        calendar = replace(DAYS, exceptions={date(2027 + years, 1, 1): []})
        search = bare_search(shop(on_m(30), last, calendar=calendar))[0]
        model = build_model(search, search.cost.makespan).model
        return len(search.graph.rules.time.calendars.era_start), len(model.proto.constraints)

    assert sizes(1) == sizes(29)
