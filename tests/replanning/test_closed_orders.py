"""What is mounted, and orders that leave the problem or come back under another name."""

import json
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fjsp_parallel import (
    Job,
    Operation,
    Problem,
    Schedule,
    StepReport,
    read,
    read_schedule,
    replan,
    solve,
    validate,
    write,
)
from fjsp_parallel.formats.json_files.problems import problem_from_json, problem_to_json
from fjsp_parallel.verification.oracle import is_feasible
from fjsp_parallel.verification.strategies import schedules
from tests.brute_force import best_cost
from tests.helpers import ROOT, any_rules, csv_files, error_of, every_rule
from tests.replanning.weeks import BRIEFLY, assert_adds_up, by_step

SETUPS = "From,To,Duration // Nuts,*,240"
HEADER = "Order,Step,Machine,Time,Family"


@st.composite
def with_mounted(draw, problems):
    problem = draw(problems)
    families = st.sampled_from(
        sorted({old for own in problem.setups.values() for old in own} or "x")
    )
    return replace(problem, mounted={m: {"family": draw(families)} for m in problem.setups})


@given(with_mounted(any_rules(always=["setups"], max_tasks=5)))
def test_every_method_changes_over_from_what_is_mounted(problem):
    best = best_cost(problem)[0]
    assert solve(problem, "cpsat", workers=1).value == solve(problem, "enumerate").value == best
    for method in ("dispatch", "rpega-tabu"):
        result = solve(problem, method, **BRIEFLY[method])
        assert result.lower_bound <= best <= result.value


@given(with_mounted(every_rule(always=["setups"], max_tasks=5)), st.data())
def test_validator_and_oracle_agree_on_what_is_mounted(problem, data):
    plan = data.draw(schedules(replace(problem, mounted={})))
    assert bool(is_feasible(problem, plan)) == (not validate(problem, plan))
    if not validate(problem, plan):
        assert_adds_up(problem, plan)


def without(problem, name):
    data = json.loads(problem_to_json(problem))
    data["jobs"] = [job for job in data["jobs"] if job["name"] != name]
    return problem_from_json(json.dumps(data), earlier_jobs=frozenset([name]))


@given(every_rule(always=["setups"], max_tasks=6), st.data())
def test_deleting_a_finished_order_changes_nothing_for_the_rest(problem, data):
    work, drawn = problem.work_by_step(), data.draw(schedules(problem))
    old = Schedule([replace(e, family=work[e.job, e.step].family) for e in drawn.operations])
    name = data.draw(st.sampled_from(problem.jobs)).name
    own = [entry for entry in old.operations if entry.job == name]
    now = max(entry.end + work[name, entry.step].wait for entry in own) + data.draw(
        st.integers(1, 3)
    )
    assume(any(entry.start >= now for entry in old.operations))
    # A plan does not record the order of steps that take no time at one instant.
    instants = Counter((e.machine, e.start) for e in old.operations if e.start == e.end)
    assume(all(instants[e.machine, e.start] == 1 for e in own if e.start == e.end))
    smaller = without(problem, name)
    whole, rest = (replan(shop, old, now, "cpsat", workers=1) for shop in (problem, smaller))
    assert (rest.makespan, rest.status) == (whole.makespan, whole.status)
    started = [entry for entry in whole.schedule.operations if entry.start < now]
    ahead = [
        replace(e, batch=e.batch and f"new {e.batch}")
        for e in rest.schedule.operations
        if e.start >= now
    ]
    assert validate(problem, Schedule([*started, *ahead])) == []


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_a_saved_problem_of_version_3_and_its_plan_open(kind):
    problem = read(ROOT / "tests" / "saved" / f"problem-3.{kind}")
    plan = read_schedule(ROOT / "tests" / "saved" / f"schedule-2-earlier.{kind}")
    assert (problem.mounted_families(), validate(problem, plan)) == ({"Line 2": "Nuts"}, [])
    assert ([e.job for e in plan.earlier], plan.frozen_until) == (["A", "B"], 170)
    assert by_step(plan)["B", 1].rest == 50


def test_mounted_is_checked_and_not_lost_silently(tmp_path):
    jobs = [Job("a", [{"M": 1}])]
    assert "unknown machine 'N'" in error_of(Problem, jobs, mounted={"N": {"family": "x"}})
    problem = Problem(jobs, mounted={"M": {"family": "x"}})
    assert "what is mounted" in error_of(write, problem, tmp_path / "shop.csv")


def test_a_wildcard_covers_a_family_that_has_left_the_export(tmp_path):
    def shop(rows, **options):
        return read(csv_files(tmp_path, ops=f"{HEADER},After // {rows}", Setups=SETUPS), **options)

    plan = solve(shop("A,1,Line,100,Nuts, // B,1,Line,100,Plain,A")).schedule
    today = shop("B,1,Line,100,Plain,A", plan=plan)
    reports = [StepReport("A", 1, finished=120)]
    assert replan(today, plan, 125, progress=reports).makespan == 460


@pytest.mark.parametrize(("now", "makespan"), [(300, 440), (400, 740)])
def test_on_a_machine_that_is_behind_the_changeover_is_still_to_come(tmp_path, now, makespan):
    def shop(status, **options):
        rows = f"{HEADER},Status,After // A,1,Line,100,Nuts,{status}, // B,1,Line,100,Plain,Open,A"
        return read(csv_files(tmp_path, ops=rows, Setups=SETUPS), **options)

    plan = solve(shop("Open")).schedule
    assert replan(shop("Done", plan=plan), plan, now).makespan == makespan


@pytest.mark.parametrize(("mounted", "makespan"), [("Plain", 440), ("Nuts", 510)])
def test_a_mounted_column_counts_from_now_once_it_has_changed(tmp_path, mounted, makespan):
    def shop(rows, family, **options):
        machines = f"Machine,Mounted // Line,{family}"
        path = csv_files(tmp_path, ops=f"{HEADER} // {rows}", Setups=SETUPS, Machines=machines)
        return read(path, **options)

    plan = solve(shop("A,1,Line,100,Nuts" if mounted == "Plain" else "A,1,Line,100,Salt", "Plain"))
    today = shop("B,1,Line,100,Plain", mounted, plan=plan.schedule)
    assert replan(today, plan, 170).makespan == makespan


@pytest.mark.parametrize(
    ("before", "after", "is_same"),
    [
        ("17", "WO-0017", True),
        ("WO-0017", "17", True),
        ("wo-17", "WO-017", True),
        ("17 / Lid", "17", True),
        ("SO-17", "WO-17", False),
    ],
)
def test_an_order_under_another_name_is_the_same_order(before, after, is_same):
    def shop(name):
        return Problem([Job(name, [{"M": 10}, {"N": 10}], details={"part": "Lid"})])

    assert replan(shop(after), solve(shop(before)), 15).makespan == (20 if is_same else 35)


def test_steps_that_are_counted_anew_keep_their_history():
    steps = [Operation({"Line": 10}, family="Nuts"), Operation({"Pack": 50}, family="Box")]
    other = Job("b", [Operation({"Line": 10}, family="Plain")], release=20)
    setups = {"Line": {"Nuts": {"Plain": 240}}}
    plan = solve(
        Problem([Job("a", steps, due=60), replace(other, due=999)], setups=setups),
        objective="tardiness",
    )
    today = Problem([Job("a", steps[1:]), other], setups=setups)
    assert replan(today, plan, 15).makespan == 260


def test_an_export_without_most_orders_is_asked_about(fjsp, tmp_path):
    rows = [f"{name},1,M,10,F" for name in "ABC"]
    plan = solve(read(csv_files(tmp_path, all=" // ".join([HEADER, *rows])))).save(
        tmp_path / "p.json"
    )
    few, profile = csv_files(tmp_path, few=f"{HEADER} // {rows[0]}"), tmp_path / "erp.toml"
    status, _, err = fjsp("replan", few, plan, "--now", 1)
    assert (status, "--missing closed" in err) == (2, True)
    status, out, _ = fjsp(
        "replan", few, plan, "--now", 1, "--missing", "closed", "--profile", profile
    )
    assert (status, "Closed or cancelled" in out, profile.exists()) == (0, True, False)
