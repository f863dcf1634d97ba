import json
import random
import threading
from dataclasses import replace
from math import exp, log, sqrt
from statistics import NormalDist

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import (
    Job,
    Operation,
    Problem,
    Schedule,
    ScheduledOperation,
    StepReport,
    generate,
    replan,
    risk,
    solve,
)
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import DATA, HOSTILE, error_of, flowing, hostile_problem


def lognormal(spread):
    """Of the factor's logarithm."""
    variance = log(1 + spread**2)
    return NormalDist(-variance / 2, sqrt(variance))


def planned(problem):
    return solve(problem, "dispatch").schedule


@given(flowing(), st.data())
def test_no_spread_gives_the_plans_own_ends_and_any_other_none_earlier(problem, data):
    plan = data.draw(schedules(problem))
    now = data.draw(st.sampled_from([None, *(entry.start for entry in plan.operations)]))
    plan, ends = replace(plan, now=now), plan.job_ends()
    for own in risk(problem, plan, spread=0, runs=2).jobs:
        assert own.p50 == own.p80 == own.p95 == ends[own.job]
        assert own.on_time == (own.due is None or own.end <= own.due)
    starts = {entry.job: entry.start for entry in plan.operations}
    for own in risk(problem, plan, spread=50, runs=5).jobs:
        assert own.p95 is None or starts[own.job] <= own.p5 <= own.p50 <= own.p80 <= own.p95


@pytest.mark.parametrize("spread", [5, 15, 80])
def test_one_step_follows_the_lognormal(spread):
    problem = Problem([Job("A", [{"M": 100}], release=7, due=117)])
    (own,) = risk(problem, planned(problem), spread=spread, runs=40_000).jobs
    factor = lognormal(spread / 100)
    assert own.on_time == pytest.approx(factor.cdf(log(1.1)), abs=0.01)
    expected = [7 + 100 * exp(factor.inv_cdf(share)) for share in (0.5, 0.8, 0.95)]
    assert [own.p50, own.p80, own.p95] == pytest.approx(expected, rel=0.02)


def simulated_simply(problem, plan, spread, draw):
    """One run, for people who stay with their work, waits, changeovers and a break per machine."""
    work, jobs = problem.work_by_step(), {job.name: job for job in problem.jobs}
    free, family, done, ends, groups = {}, {}, {}, {}, {}
    for entry in sorted(plan.operations, key=lambda entry: entry.start):
        groups.setdefault(entry.parallel or (entry.job, entry.step), []).append(entry)

    def after_work(machine, time, length):
        for since, until in problem.breaks.get(machine, ()):
            if time < until and (since < time + length or since <= time):
                time, length = until, length - max(0, since - time)
        return time + length

    for entries in groups.values():
        first = entries[0]
        own, machine = work[first.job, first.step], first.machine
        change = problem.setups.get(machine, {}).get(family.get(machine), {}).get(own.family, 0)
        set_up = after_work(machine, free[machine], change) if change else free.get(machine, 0)
        names = [name for entry in entries for name in (entry.job, *jobs[entry.job].after)]
        start = max(first.start, set_up, free.get(first.person, 0), *map(done.get, names, [0] * 99))
        length = own.options[machine] * exp(draw.gauss(spread.mean, spread.stdev))
        free[machine] = end = after_work(machine, start, length)
        free |= {first.person: end} if first.person else {}
        family[machine] = own.family
        for entry in entries:
            ends[entry.job], done[entry.job] = end, end + own.wait
    return [ends[name] for name in jobs]


@pytest.mark.parametrize(
    "rules", [{}, {"families": 3, "waits": 4}, {"breaks": 1, "releases": True}, {"staff": 2}]
)
def test_it_agrees_with_a_separate_simulation(rules):
    problem = generate(6, 4, 3, parallel=2, precedences=2, due_dates=True, **rules)
    if problem.staff:
        plain = generate(6, 4, 3, parallel=2, precedences=2, due_dates=True)
        problem = replace(plain, staff=dict.fromkeys(["Ann", "Bob"], plain.machines))
    plan, draw = planned(problem), random.Random(1)
    ends = np.array([simulated_simply(problem, plan, lognormal(0.3), draw) for _ in range(1500)])
    for own, sample in zip(risk(problem, plan, spread=30, runs=5000).jobs, ends.T, strict=True):
        shares = [(sample <= end).mean() for end in (own.p50, own.p80, own.p95, own.due)]
        assert shares == pytest.approx([0.5, 0.8, 0.95, own.on_time], abs=0.05)


def test_the_step_to_blame_is_the_long_one_that_another_job_waits_for():
    problem = Problem([Job("Long", [{"M": 100}]), Job("Short", [{"M": 1}], release=50, due=102)])
    found = risk(problem, planned(problem))
    assert found.jobs[1].blame == found.blame[0].cause == "Long step 1 on M"
    assert "1 more looks on time, but is under 80% sure" in found.summary()


def test_a_delivery_varies_with_the_time_until_it():
    step = Operation({"M": 0}, uses={"Steel": 1})
    problem = Problem([Job("A", [step], due=110)], materials={"Steel": [(100, 1)]})
    (own,) = risk(problem, planned(problem), runs=20_000).jobs
    assert own.on_time == pytest.approx(lognormal(0.15).cdf(log(1.1)), abs=0.01)
    assert own.blame == "the delivery of Steel due 100"


def test_a_longest_wait_that_would_be_broken_is_counted():
    glued = Job("Glued", [Operation({"A": 0}, max_wait=110), {"B": 1}])
    problem = Problem([Job("Other", [{"B": 100}]), glued])
    entries = [("Other", 1, "B", 0, 100), ("Glued", 1, "A", 0, 0), ("Glued", 2, "B", 100, 101)]
    plan = Schedule([ScheduledOperation(*own) for own in entries])
    ((job, step, share),) = risk(problem, plan, runs=20_000).broken_waits
    assert (job, step) == ("Glued", 1)
    assert share == pytest.approx(1 - lognormal(0.15).cdf(log(1.1)), abs=0.01)


def test_real_times_give_the_bias_and_spread_of_their_centre():
    problem = Problem([Job(f"J{n}", [{"Saw": 10}]) for n in range(6)] + [Job("K", [{"Mill": 99}])])
    times = [(0, 14), (14, 29), (29, 45)]
    reports = [StepReport(f"J{n}", 1, started=a, finished=b) for n, (a, b) in enumerate(times)]
    plan = replan(problem, planned(problem), 45, progress=reports, method="dispatch")
    found = risk(problem, plan)
    ((centre, records, bias, spread),) = found.measured
    assert (centre, records, round(bias), 5 < spread < 15) == ("Saw", 3, 50, True)
    first = min(e.start for e in plan.schedule.operations if e.machine == "Saw" and not e.actual)
    assert max(own.p50 for own in found.jobs[:6]) == pytest.approx(first + 3 * 15, rel=0.02)
    assert "Saw takes 50% longer than planned" in found.summary()
    assert [own.p95 for own in found.jobs[:3]] == [14, 29, 45]
    assert risk(problem, plan, spread=15).measured == ()


def test_a_stop_gives_the_runs_so_far():
    problem, stop, told = generate(), threading.Event(), []

    def on_progress(text):
        told.append(text)
        stop.set()

    found = risk(problem, planned(problem), runs=500_000, on_progress=on_progress, stop=stop)
    assert (found.interrupted, told) == (True, [f"{found.runs:,} of 500,000 runs"])
    assert "until it was stopped" in found.summary()


def test_bad_input_is_named():
    problem, other = generate(3, 2, 2), generate(4, 2, 2)
    plan = planned(problem)
    assert error_of(risk, problem, plan, spread=-1).startswith("spread: must be from 0")
    assert error_of(risk, problem, plan, runs=0).startswith("runs: ")
    assert "only a valid plan can be simulated" in error_of(risk, other, plan)


def test_names_stay_text_in_the_page_and_the_workbook(tmp_path):
    problem = hostile_problem()
    found = risk(problem, planned(problem), runs=20)
    page = found.save(tmp_path / "risk.html").read_text()
    assert (page.count('class="track"'), "</script><b>" in page) == (len(problem.jobs), False)
    cells = [row[0] for row in openpyxl.load_workbook(found.save(tmp_path / "risk.xlsx"))["Risk"]]
    assert {cell.value for cell in cells} >= set(HOSTILE) & {job.name for job in problem.jobs}
    assert {cell.data_type for cell in cells} == {"s"}


def test_the_command_gives_json(fjsp, tmp_path):
    shop, plan = DATA / "metal-shop.xlsx", tmp_path / "plan.json"
    fjsp("solve", shop, "--method", "dispatch", "-o", plan)
    status, out, err = fjsp("risk", shop, plan, "--spread", "20%", "--runs", 50, "--json")
    assert (status, err, len(json.loads(out))) == (0, "", 20)
    assert all(0 <= own["on_time"] <= 1 < own["p50"] <= own["p95"] for own in json.loads(out))


def test_lean_keeps_the_time_in_hand_that_a_job_needs():
    """Putting the short job off would save a changeover, and leave it no room for the long one."""
    steps = [Operation({"M": time}, family=family) for time, family in ((1000, "a"), (10, "b"))]
    jobs = [Job("Long", steps[:1]), Job("Short", steps[1:], due=1040)]
    setups, mounted = {"M": {"a": {"b": 20}, "b": {"a": 20}}}, {"M": {"family": "a"}}
    problem = Problem(jobs, setups=setups, mounted=mounted)
    ends = [
        solve(
            replace(problem, jobs=[jobs[0], replace(jobs[1], due=due)]),
            prefer="lean",
            objective="tardiness",
        )
        for due in (1040, 5000)
    ]
    assert [risk(own.problem, own).jobs[1].on_time for own in ends] == [1, 1]
    assert [own.schedule.job_ends()["Short"] for own in ends] == [30, 1030]
