import json
import threading
from dataclasses import replace

import openpyxl
import pytest

from fjsp_parallel import Job, Operation, Problem, compare, generate, read, solve, validate, write
from tests.helpers import error_of, hostile_problem, workbook

HOUR = 60


def overtime_shop(path, *overtime):
    """Its one order needs three hours more than the week has, and is due on Sunday."""
    return workbook(
        path,
        Settings=[["Setting", "Value"], ["Start", "2027-01-04 08:00"], ["Objective", "tardiness"]],
        Operations=[
            ["Job", "Step", "Machine", "Duration (h)", "Due"],
            ["A", 1, "Mill", 43, "2027-01-10"],
        ],
        Calendar=[["Day", "Start", "End"], ["Mon-Fri", "08:00", "16:00"]],
        Overtime=[["Day", "Start", "End", "Optional", "Cost per hour"], *overtime],
    )


def test_optional_overtime_is_tried_and_cut_to_the_hours_that_are_needed(tmp_path):
    problem = read(overtime_shop(tmp_path / "shop.xlsx", ["Sat", "06:00", "14:00", "yes", "50 €"]))
    as_it_is, with_overtime = (found := compare(problem, solve(problem), effort=0.1)).choices
    assert (as_it_is.late_jobs, with_overtime.late_jobs) == (1, 0)
    assert (with_overtime.saved, with_overtime.noise) == (11 * HOUR, 0)
    assert with_overtime.cost == 3 * 50
    assert "3 h of it is needed, Sat 9 Jan 2027 06:00 to 09:00." in found.summary()
    assert validate(with_overtime.result.problem, with_overtime.result.schedule) == []


def test_overtime_that_is_not_optional_is_worked(tmp_path):
    problem = read(overtime_shop(tmp_path / "shop.xlsx", ["2027-01-05", "16:00", "19:00", "no"]))
    assert solve(problem).makespan == (4 * 24 + 8) * HOUR
    assert len(compare(problem, solve(problem), effort=0.1).choices) == 1


def test_the_command_takes_every_kind_of_choice(fjsp, tmp_path):
    shop, plan = overtime_shop(tmp_path / "shop.xlsx"), tmp_path / "plan.json"
    solve(problem := read(shop)).save(plan)
    faster = replace(problem.jobs[0], operations=[{"Mill": 41 * HOUR}])
    other = write(replace(problem, jobs=[faster]), tmp_path / "faster.json")
    choices = other, "--one-more", "mill", "--overtime", "2027-01-09T06:00/08:00"
    files = "-o", tmp_path / "c.html", "-o", tmp_path / "c.xlsx"
    status, out, err = fjsp("compare", shop, plan, *choices, *files, "--effort", 0.1, "--json")
    assert status == 0, err
    assert [(own["name"], own["saved"] / HOUR, own["late_jobs"]) for own in json.loads(out)] == [
        ("The shop as it is", 0, 1),
        ("faster.json", 2, 1),
        ("One more machine like Mill", 0, 1),
        ("Overtime Sat 9 Jan 2027 06:00 to 08:00", 2, 1),
    ]
    assert "no difference" in (tmp_path / "c.html").read_text()
    assert openpyxl.load_workbook(tmp_path / "c.xlsx")["Choices"].max_row == 5
    assert "must be a start and an end" in fjsp("compare", shop, plan, "--overtime", "Sat")[2]


@pytest.mark.parametrize(
    ("name", "needs", "shop"),
    [
        ("Die", {"tools": {"Die": 1}}, {"tools": {"Die": 1}}),
        ("Fitters", {"crew": {"Fitters": 1}}, {"crews": {"Fitters": 1}}),
        ("Ann", {}, {"staff": {"Ann": ["M", "N"]}}),
        ("Sam", {"setup": 5}, {"setters": {"Sam": ["M", "N"]}}),
    ],
)
def test_one_more_of_what_two_jobs_share_lets_them_run_together(name, needs, shop):
    problem = Problem([Job(m, [Operation({m: 5}, **needs)]) for m in "MN"], **shop)
    _, more = compare(problem, solve(problem), one_more=[name], effort=0.1).choices
    assert (more.saved, more.differs) == (5, True)


def test_a_machine_that_nothing_uses_makes_no_difference_though_searches_differ():
    shop = generate(25, 8, 6, due_dates=True, families=3)
    shop = replace(shop, machines=(*shop.machines, "Idle"), objective="tardiness")
    found = compare(shop, solve(shop, "dispatch"), one_more=["Idle"], effort=0.05, workers=1)
    assert not found.choices[1].differs
    assert found.choices[1].noise > 0
    assert "no difference" in found.summary()


def test_a_stop_gives_the_choices_that_are_done():
    problem, stop = Problem([Job(name, [{"M": 5}, {"N": 1}]) for name in "AB"]), threading.Event()

    def on_progress(stage):
        if "like N" in stage:
            stop.set()

    found = compare(
        problem, solve(problem), one_more=["M", "N"], on_progress=on_progress, stop=stop
    )
    assert (found.interrupted, [own.value for own in found.choices]) == (True, [11, 7])


def test_bad_choices_are_named():
    plan = solve(problem := generate(3, 2, 2), "dispatch")
    assert "is no machine, work centre" in error_of(compare, problem, plan, one_more=["Nobody"])
    assert "it always works" in error_of(compare, problem, plan, overtime=[(1, 2)])
    assert "only a valid plan" in error_of(compare, generate(4, 2, 2), plan)


def test_names_stay_text(tmp_path):
    plan = solve(problem := hostile_problem(), "dispatch")
    found = compare(problem, plan, {"=1+1": problem, "</script><b>": problem}, effort=0.01)
    assert "<b>" not in found.save(tmp_path / "c.html").read_text()
    book = openpyxl.load_workbook(found.save(tmp_path / "c.xlsx"))
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
