import json
import threading
from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fjsp_parallel
from fjsp_parallel import (
    InputError,
    Job,
    Operation,
    Problem,
    generate,
    promise,
    read,
    solve,
    validate,
)
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import CASES, DATA, error_of, flowing, workbook

BRIEFLY = {"effort": 0.2, "workers": 1}


def check_meanings(problem, plan, found, now=0):
    old, before = plan.job_ends(), {(e.job, e.step): e for e in plan.operations}
    ends = [own.end for own in found.answers if own.end is not None]
    assert ends == sorted(ends, reverse=True)
    for answer in (own for own in found.answers if own.end is not None):
        result = found.accept(answer.kind)
        new, entries = result.schedule.job_ends(), result.schedule.operations
        assert validate(result.problem, result.schedule) == []
        assert result.problem.jobs[: len(problem.jobs)] == problem.jobs
        assert result.problem.jobs[-1].due == new[found.name] == answer.end
        later = {job: new[job] - end for job, end in old.items() if new[job] > end}
        assert {own.job: own.by for own in answer.later} == pytest.approx(later)
        for entry in entries:
            was = before.get((entry.job, entry.step))
            if was and (answer.kind == "gaps" or was.start < now):
                assert (entry.machine, entry.start, entry.end) == (was.machine, was.start, was.end)
            else:
                assert entry.start >= now
        for job in problem.jobs if answer.kind == "harmless" else ():
            assert job.name not in later or (job.due is not None and new[job.name] <= job.due)


@given(flowing(max_tasks=6), st.data())
def test_every_accepted_promise_is_valid_and_keeps_its_meaning(problem, data):
    plan, like = data.draw(schedules(problem)), data.draw(st.sampled_from(problem.jobs)).name
    now = data.draw(st.sampled_from([0, *(entry.start for entry in plan.operations)]))
    plenty = {name: (*own, (5, 99)) for name, own in problem.materials.items()}
    problem = replace(problem, materials=plenty)
    try:
        found = promise(problem, plan, like=like, now=now, **BRIEFLY)
    except InputError as error:  # working time can run out, and a copy is pinned to nothing
        assume(not isinstance(error, fjsp_parallel.NoScheduleError))
        raise
    check_meanings(problem, plan, found, now)
    assert found.summary().startswith("New can be done by:")


def test_a_large_shop_with_every_rule_gets_the_same_dates_twice():
    problem = generate(18, plant="full", seed=2)
    plan = solve(problem, "dispatch").schedule
    first, second = (promise(problem, plan, like=problem.jobs[3].name, **BRIEFLY) for _ in "12")
    check_meanings(problem, plan, first)
    assert first["first"].end < first["gaps"].end
    assert first.summary() == second.summary()


def test_each_kind_takes_as_much_as_it_may():
    jobs = [Job("Tight", [{"M": 5}], due=5), Job("Loose", [{"M": 3}], due=20)]
    problem = Problem(jobs, objective="tardiness")
    found = promise(problem, solve(problem), like="Loose", name="Rush")
    assert [(own.end, [d[:2] for d in own.later]) for own in found.answers] == [
        (11, []),
        (8, [("Loose", 3)]),
        (3, [("Tight", 3), ("Loose", 3)]),
    ]
    assert found["gaps"].limit == "the queue at M"
    assert found["gaps"].sure_end > 11
    assert "Late, or later still: Tight (3). Later, but in time: Loose (3)." in found.summary()


def test_a_copy_has_no_dates_pins_or_links():
    step = Operation({"M": 2, "N": 1}, pin={"machine": "M", "start": 50})
    problem = Problem([Job("A", [{"M": 9}]), Job("B", [step], after=["A"], release=20, due=60)])
    found = promise(problem, solve(problem), like="B", gaps_only=True)
    assert [(own.kind, own.end) for own in found.answers] == [("gaps", 1)]
    assert found.remarks == ("B waits for A; the copy does not.",)


def test_what_is_short_and_has_no_lead_time_comes_with_the_last_delivery(tmp_path):
    step = Operation({"M": 2}, uses={"Steel": 5})
    problem = Problem([Job("A", [step])], materials={"Steel": [(0, 6), (30, 1)]})
    found = promise(problem, plan := solve(problem).schedule, like="A")
    check_meanings(problem, plan, found)
    assert [own.end for own in found.answers] == [32, 32, 2]
    assert found.remarks == ("To be ordered at once, or no date holds: 3 Steel, for 30.",)
    assert "its stock is 3 short" in error_of(promise, problem, plan, like="A", now=30)
    shop = read(CASES / "machine-shop.xlsx")
    found = promise(shop, solve(shop, "dispatch"), "Valve", 60, gaps_only=True)
    assert "220 O-ring, for " in found.remarks[-1]


def test_a_part_gets_its_scrap_and_orders_for_what_is_short(tmp_path):
    path = workbook(
        tmp_path / "shop.xlsx",
        Settings=[["Setting", "Value"], ["Start", "2027-01-04 00:00"]],
        Orders=[["Order", "Part", "Quantity"], ["O1", "Pump", 2]],
        Routings=[
            ["Part", "Step", "Machine", "Run (min/pc)", "Scrap %"],
            ["Pump", 10, "Bench", 10, 20],
            ["Shaft", 10, "Lathe", 3, 0],
        ],
        BOM=[["Parent", "Component", "Qty per"], ["Pump", "Shaft", 1], ["Pump", "Seal", 2]],
        Stock=[["Item", "On hand", "Lead time (days)"], ["Shaft", 7, None], ["Seal", 10, 2]],
    )
    problem = read(path)
    found = promise(problem, plan := solve(problem).schedule, "pump", 8, **BRIEFLY)
    check_meanings(problem, plan, found)
    # Ten are begun for eight. O1 has left 4 shafts and 4 seals.
    assert found["first"].end == 2 * 24 * 60 + 10 * 10
    assert found.remarks == (
        "Made for it, as the stock is short: 6 Shaft.",
        "To be ordered at once, or no date holds: 16 Seal, for Wed 6 Jan 2027 00:00.",
    )
    assert "Seal" in found["first"].limit
    accepted = found.accept("gaps")
    second = promise(accepted.problem, accepted, "Pump", 4, name="Next", gaps_only=True)
    assert second.remarks[0] == "Made for it, as the stock is short: 5 Shaft."


@pytest.mark.parametrize("extension", ["json", "xlsx"])
def test_the_files_of_an_accepted_promise_go_together(fjsp, tmp_path, extension):
    shop, plan = CASES / "machine-shop.xlsx", tmp_path / "plan.json"
    new_shop, new_plan = tmp_path / f"shop.{extension}", tmp_path / f"new.{extension}"
    fjsp("solve", shop, "--method", "dispatch", "-o", plan)
    asked = "promise", shop, plan, "--part", "Pump", "--quantity", 5, "--gaps-only", "--json"
    status, out, err = fjsp(*asked, "--accept", "gaps", "-o", new_plan, "--save-problem", new_shop)
    assert status == 0, err
    (answer,) = json.loads(out)["answers"]
    assert (answer["kind"], answer["later"]) == ("gaps", [])
    assert read(new_shop).jobs[-1].due == answer["end"]
    assert fjsp("check", new_shop, new_plan)[0] == 0


def test_a_stop_gives_the_dates_so_far():
    problem, stop = generate(), threading.Event()
    plan = solve(problem, "dispatch").schedule
    found = promise(
        problem, plan, like="J1", effort=99, on_progress=lambda _: stop.set(), stop=stop
    )
    check_meanings(problem, plan, found)
    assert found.interrupted


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--part Nothing --quantity 1", "part: "),
        ("--part Bracket --quantity 0", "quantity: must be above 0"),
        ("--part Bracket", "give either a part and a quantity"),
        ("--like Nobody", "like: the problem has no job 'Nobody'"),
        ("--like J --accept gaps", "--accept: give the files"),
        ("--like J -o new.json", "say which date to write"),
    ],
)
def test_a_bad_question_is_a_clear_error(fjsp, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    solve(read(shop := DATA / "metal-shop.xlsx"), "dispatch").save("plan.json")
    status, _, err = fjsp("promise", shop, "plan.json", *arguments.split())
    assert (status, err[: 7 + len(cause)]) == (2, f"error: {cause}")


def test_the_plan_must_fit_the_problem():
    plan = solve(generate(3, 2, 2), "dispatch")
    assert "beside a valid plan" in error_of(promise, generate(4, 2, 2), plan, like="J1")
