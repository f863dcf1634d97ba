"""Preferences and earliest ends in workbooks, in files that we write, and on the command line."""

import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from fjsp_parallel import Job, Problem, read, read_schedule, solve, write
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.reading import read_with
from tests.helpers import error_of, questions_of, workbook

DAY = 24 * 60


def shop(tmp_path, *settings, header="Max days early", early=2):
    return workbook(
        tmp_path / "shop.xlsx",
        Orders=[
            ["Order", "Part", "Qty", "Due", header],
            ["A", "Pin", 10, datetime(2027, 1, 20), early],
            ["B", "Pin", 10, datetime(2027, 1, 6), None],
        ],
        Routings=[["Part", "Step", "Work centre", "Min per piece"], ["Pin", 10, "Lathe", 6]],
        Settings=[["Start", datetime(2027, 1, 4)], *settings],
    )


@pytest.mark.parametrize(
    ("row", "name", "value"),
    [
        (["Objective", "Late jobs"], "objective", "late-jobs"),
        (["Prefer", "Lean"], "prefer", "lean"),
        (["Within", 5], "within", 5),
        (["Within (%)", "2,5 %"], "within", 2.5),
        (["Just in time", "2d"], "just_in_time", 2 * DAY),
        (["just-in-time", "8 hours"], "just_in_time", 480),
        (["Just in time (days)", 1.5], "just_in_time", 1.5 * DAY),
        (["JIT", 0], "just_in_time", 0),
        (["Just in time", "no"], "just_in_time", None),
    ],
)
def test_a_row_of_settings_is_read(tmp_path, row, name, value):
    assert getattr(read(shop(tmp_path, row)), name) == value


def test_a_percentage_is_read_as_its_cell_shows_it(tmp_path):
    book = openpyxl.load_workbook(path := shop(tmp_path, ["Within", 0.05]))
    book["Settings"]["B2"].number_format = "0%"
    book.save(path)
    assert read(path).within == 5


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Prefer", "cheap"], "finish, lean, setups, flow"),
        (["Within", "a bit"], "a percentage such as 5"),
        (["Within", -5], "a percentage such as 5"),
        (["Just in time", 2], "needs a unit, as in '2 d'"),
        (["Just in time", "yes"], "a length of time"),
    ],
)
def test_a_bad_row_is_refused_with_its_cell(tmp_path, row, cause):
    error = error_of(read, shop(tmp_path, row))
    assert cause in error
    assert "row 2" in error


@pytest.mark.parametrize(
    ("header", "early"),
    [
        ("Max days early", 2),
        ("Max. early (h)", 48),
        ("Days early allowed", 2),
        ("Max early", "2 d"),
    ],
)
def test_how_early_an_order_may_end_is_read(tmp_path, header, early):
    problem = read(shop(tmp_path, header=header, early=early))
    assert [job.max_early for job in problem.jobs] == [2 * DAY, None]


@pytest.mark.parametrize("header", ["Max early", "Days early", "Max working days early"])
def test_a_doubtful_header_is_asked_about(tmp_path, header):
    (question,) = questions_of(path := shop(tmp_path, header=header))
    choice = next(own for own in question.choices if "max early" in own.value)
    problem = read_with(path, ReadOptions().answered([choice.answer]))
    assert problem.jobs[0].max_early == 2 * DAY


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx"])
@pytest.mark.parametrize("has_clock", [True, False])
def test_a_problem_keeps_them_in_a_file(tmp_path, name, has_clock):
    plain = Problem([Job("a", [{"M": 1}, {"M": 1}], due=9, max_early=0)], name="shop")
    problem = read(shop(tmp_path)) if has_clock else plain
    problem = replace(problem, prefer="flow", within=0.5, just_in_time=3, objective="late-jobs")
    write(problem, tmp_path / name)
    assert replace(read(tmp_path / name), name="shop") == problem
    assert problem.version() == 3


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_the_command_goes_over_the_settings_and_the_plan_records_them(tmp_path, fjsp, name):
    path = shop(tmp_path, ["Prefer", "lean"], ["Just in time", "9 d"])
    options = "--prefer", "setups", "--within", "5%", "--just-in-time", "1d"
    status, out, _ = fjsp("solve", path, *options, "-o", tmp_path / name)
    assert (status, "then setups within 5%, just in time with 1 d to spare" in out) == (0, True)
    plan = read_schedule(tmp_path / name)
    assert (plan.prefer, plan.within, plan.just_in_time) == ("setups", 5, DAY)
    assert plan.job_ends() == {"A": 16 * DAY, "B": 2 * DAY}


def test_the_summary_and_the_json_give_the_flow(tmp_path):
    result = solve(read(shop(tmp_path, early=None)), "dispatch")
    assert "mean flow time 1 h, work in progress 1.0 jobs" in result.summary()
    saved = json.loads(result.save(tmp_path / "plan.json").read_text())
    figures = [
        saved[key] for key in ("setup_time", "mean_flow_time", "work_in_progress", "on_time")
    ]
    assert figures == [0, 60, 1, 1]
