"""Waiting for tools, crews and setters: its causes, its remedies and the summary's word on it."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import Job, Operation, Problem, Result, solve, try_remedies, why
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.report.chart_data import chart_data
from fjsp_parallel.report.summary import verdict_lines, work_list_lines
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import equipped
from tests.replanning.weeks import assert_adds_up


def rivals(**needs):
    return [Job(name, [Operation({f"Press {name}": 10}, **needs)]) for name in "ab"]


PRESSES = ["Press a", "Press b"]
CASES = [
    ("tool", "K", 10, "One more of the tool K", Problem(rivals(tools={"K": 1}), tools={"K": 1})),
    (
        "crew",
        "H",
        10,
        "One more person in the crew H",
        Problem(rivals(crew={"H": 2}), crews={"H": 3}),
    ),
    (
        "setter",
        "S",
        30,
        "One more setter like S",
        Problem(rivals(setup=30), setters={"S": PRESSES}),
    ),
]


@pytest.mark.parametrize(("cause", "name", "time", "remedy", "problem"), CASES)
def test_the_cause_its_remedy_and_the_limit(cause, name, time, remedy, problem):
    result = solve(problem, workers=1)
    first, last = sorted(why(problem, result), key=lambda own: own.end)
    (part,) = (part for part in last.parts if part.cause not in ("work", "setup"))
    assert (part.cause, part.on, part.time, part.behind) == (cause, name, time, (first.job,))
    best = try_remedies(problem, result, workers=1)[0]
    assert (best.remedy, best.saved) == (remedy, time)
    assert verdict_lines(problem, result.schedule)[1].startswith(f"The {cause} {name} is the limit")
    assert len(Chart(problem, result.schedule).critical_path) == 2


def test_enough_of_a_tool_is_no_limit():
    problem = Problem(rivals(tools={"K": 1}), tools={"K": 2})
    assert verdict_lines(problem, solve(problem).schedule)[1:] == []


def test_a_crews_break_pauses_the_work_and_a_tools_downtime_holds_it_up():
    jobs = rivals(crew={"H": 1}, tools={"K": 1})[:1]
    problem = Problem(jobs, crews={"H": 1}, tools={"K": 1}, breaks={"H": [(8, 11)]})
    problem = replace(problem, downtime={"K": [(2, 5)]})
    (own,) = why(problem, solve(problem))
    assert {(part.cause, part.on): part.time for part in own.parts} == {
        ("work", "Press a"): 10,
        ("downtime", "K"): 5,
        ("shift", "H"): 3,
    }


@given(equipped(["due"], max_tasks=6), st.data())
def test_any_plan_is_explained_and_shown(tmp_path, problem, data):
    plan = data.draw(schedules(problem))
    assert_adds_up(problem, plan)
    drawn = chart_data(chart := Chart(problem, plan), None)
    set_up = {(e.machine, e.setup_start, e.setup_end) for e in plan.operations if e.setter}
    assert len(drawn["setUps"]) >= sum(start < end for _, start, end in set_up)
    assert all(0 <= load.use.busy <= load.use.available for load in chart.equipment.loads.values())
    assert set(problem.machines) <= set(work_list_lines(problem, plan))
    assert Result(problem, plan).save(tmp_path / "plan.xlsx").exists()
