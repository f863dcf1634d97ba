"""People, their hours and their absences, as a planner states them."""

from dataclasses import replace
from datetime import date, time

import openpyxl
import pytest
from hypothesis import given, settings

from fjsp_parallel import Job, Problem, read, read_schedule, solve, validate, write
from fjsp_parallel.problem.jobs import has_speeds
from tests.helpers import ROOT, any_time_rules, error_of, workbook

ROUTINGS = ["Part", "Step", "Work centre", "Min per piece", "Attended (h)"]
STAFF = ["Person", "Work centres", "Calendar"]
SHOP = {
    "Orders": [["Order", "Part", "Quantity", "Due"], ["A", "Lid", 10, date(2027, 1, 8)]],
    "Routings": [ROUTINGS, ["Lid", 10, "Laser", 9, 0.25], ["Lid", 20, "Saw", 3, None]],
    "Work centres": [["Work centre", "Count"], ["Laser", 2], ["Saw", 1]],
    "Calendar": [
        ["Day", "Shift", "Start", "End"],
        ["Mon-Fri", "Early", time(6), time(14)],
        ["Mon-Fri", "Late", time(14), time(22)],
    ],
    "Staff": [STAFF, ["P1", "Laser, Saw", "Late"], ["P2", "Laser 2", None]],
}
SKILLS = {"P1": ("Laser 1", "Laser 2", "Saw 1"), "P2": ("Laser 2",)}
TUESDAY, TUESDAY_OFF = date(2027, 1, 5), {"P1": ((1080, 2520),)}


@pytest.fixture
def shop(tmp_path):
    def reading(sheets=None, **options):
        chosen = {name: rows for name, rows in (SHOP | (sheets or {})).items() if rows}
        return read(workbook(tmp_path / "shop.xlsx", **chosen), start="2027-01-04T06:00", **options)

    return reading


def test_people_work_their_shift_and_leave_a_loaded_machine(shop):
    problem = shop({"Staff": SHOP["Staff"][:2]})
    laser, saw = solve(problem).schedule.operations
    assert (laser.person, laser.start, laser.end, saw.end) == ("P1", 480, 570, 600)
    assert [item.attended for item in problem.jobs[0].operations] == [15, None]
    assert "Staff: P1 (Late): Laser, Saw." in problem.provenance.lines


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Staff", SHOP["Staff"]),
        ("Team", [["Name", "Can run"], ["P1", "all"], ["P2", "laser2"]]),
        (
            "Sheet7",
            [
                ["Operator", "Machines", "Shift"],
                ["P1", "Laser 1/2", "Late"],
                [None, "Saw"],
                ["P2", "Laser 2"],
            ],
        ),
        (
            "Staff",
            [["Employee no", "Name", "Skills"], [7, "P1", "Laser & Saw"], [9, "P2", "Laser 2"]],
        ),
        (
            "Staff",
            [
                ["Person", "Work centre", "Machine"],
                ["P1", "Laser"],
                ["p1", "Saw"],
                ["P2", "Laser", "Laser 2"],
            ],
        ),
        (
            "Skills",
            [["Name", "Laser 1", "Laser 2", "Saw"], ["P1", "x", "yes", 1], ["P2", None, "X", 0]],
        ),
    ],
)
def test_ways_to_list_skills(shop, name, rows):
    assert shop({"Staff": None} | {name: rows}).staff == SKILLS


@pytest.mark.parametrize(
    "sheets",
    [
        {"Absences": [["Person", "From", "To", "Reason"], ["P1", TUESDAY, TUESDAY, "Course"]]},
        {"Absences": [["Name", "Date"], ["p1", TUESDAY]]},
        {"Holidays": [["Employee", "First day", "Last day"], ["P1", TUESDAY, TUESDAY]]},
        {"Downtime": [["Machine", "Start", "End"], ["P1", TUESDAY, TUESDAY]]},
        {"Downtime": [["Machine", "Person", "Date"], [None, "P1", TUESDAY]]},
    ],
)
def test_ways_to_list_absences(shop, sheets):
    problem = shop(sheets)
    assert problem.downtime == TUESDAY_OFF
    assert not any(calendar.exceptions for calendar in problem.calendars.values())


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Staff": [STAFF, ["P1", "Lazer"]]}, "unknown work centre or machine 'Lazer'; did you"),
        ({"Staff": [STAFF, ["P1", None, "Late"]]}, "row 2, column B ('Work centres'): name the"),
        ({"Staff": [STAFF, ["P1", "Saw", "Nights"]]}, "unknown calendar 'Nights'"),
        ({"Staff": [STAFF, ["P1", "Saw", "Late"], ["P1", "Laser", "Early"]]}, "another calendar"),
        (
            {"Staff": [STAFF, ["Saw 1", "Saw"]]},
            "row 2, column A ('Person'): a machine has the same",
        ),
        ({"Staff": [["Operators", "Work centre"], [2, "Saw"]]}, "count people or name them"),
        ({"Staff": [["Person", "Machines", "Efficiency"], ["P1", "Saw", 0.8]]}, "not understood"),
        ({"Staff": [["Name", "Laser", "Saw"], ["P1", 3, 1]]}, "must be yes or no, not '3'"),
        ({"Staff": [["Name", "Laser", "Sawing"], ["P1", "x", "x"]]}, "not understood"),
        ({"Absences": [["Person", "Date"], ["P3", TUESDAY]]}, "unknown person 'P3'"),
        (
            {"Downtime": [["Machine", "Person", "Date"], ["Saw", "P1", TUESDAY]]},
            "or the person away",
        ),
        ({"Routings": [*SHOP["Routings"], ["Lid", 10, "Saw", 9, None]]}, "one attended time"),
        (
            {
                "Work centres": [
                    ["Work centre", "Count", "Calendar"],
                    ["Laser", 2],
                    ["Saw", 1, "Early"],
                ]
            },
            "row 3 (job 'A', step 20): nobody can run it: 'Saw 1' needs a person, and 'P1'",
        ),
    ],
)
def test_what_is_wrong_or_in_doubt_stops_the_run(shop, sheets, message):
    assert message in error_of(shop, sheets)


def test_it_says_who_is_not_needed_and_who_is_always_there(shop):
    lines = shop({"Staff": [STAFF, ["P2", "Laser 2"]]}).provenance.lines
    assert "Nobody lists these, so they need no person: Laser 1, Saw 1." in lines
    assert "Without a calendar, so there whenever their machines work: P2." in lines
    assert shop({"Staff": [STAFF]}).staff == {}


@settings(max_examples=15)
@given(any_time_rules(always=["staff", "batches"], max_tasks=4))
def test_a_problem_comes_back_whole(tmp_path, problem):
    assert read(write(problem, tmp_path / "shop.json")) == problem
    if any(map(has_speeds, problem.work())):
        assert "lose durations by person" in error_of(write, problem, tmp_path / "shop.xlsx")
    else:
        assert read(write(problem, tmp_path / "shop.xlsx")) == problem


def test_a_plan_keeps_its_people_and_lists_their_work(shop, tmp_path):
    result = solve(problem := shop({"Staff": SHOP["Staff"][:2]}))
    for extension in ("json", "csv", "xlsx"):
        plan = read_schedule(result.save(tmp_path / f"plan.{extension}"))
        assert plan.operations == result.schedule.operations
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    _, laser, saw = book["Work lists by person"].values
    assert (laser[0], laser[2].time(), laser[6], laser[7].time()) == (
        "P1",
        time(14, 15),
        "15 min",
        time(15, 30),
    )
    assert (saw[3], saw[7]) == ("Saw 1", None)
    assert list(book["People"].values)[1] == ("P1", "45 min", "2 h", 0.375)
    assert validate(replace(problem, staff={}, shifts={}), plan) == []


def test_saved_files_open():
    for kind in ("json", "xlsx"):
        problem = read(ROOT / "tests" / "saved" / f"problem-2-staff.{kind}")
        plan = read_schedule(ROOT / "tests" / "saved" / f"schedule-2-staff.{kind}")
        assert (len(problem.staff), plan.has_people, validate(problem, plan)) == (3, True, [])


def text_shop(tmp_path, text):
    (path := tmp_path / "shop.fjs").write_text(text)
    return read(path)


@pytest.mark.parametrize(
    "body", ["1 1 1 2 1 5 2 6\n1 1 2 1 1 4\n", "1 1 0 2 0 5\n1 6 1 1\n1 1 0 4"]
)
def test_fjssp_w(tmp_path, body):
    jobs = [Job("J1", [{"M1": {"W1": 5, "W2": 6}}]), Job("J2", [{"M2": {"W1": 4}}])]
    expected = Problem(jobs, name="shop", staff={"W1": ["M1", "M2"], "W2": ["M1"]})
    assert text_shop(tmp_path, f"2 2 2\n{body}") == expected


def test_fjssp_w_is_told_from_an_ordinary_file(tmp_path):
    assert text_shop(tmp_path, "2 2 2\n1 2 1 5 2 6\n1 1 2 4\n").staff == {}
    assert "line 3: the line ends" in error_of(
        text_shop, tmp_path, "2 2 2\n1 1 1 2 1 5 2 6\n1 1 2 1 1\n"
    )
    assert "fits both" in error_of(text_shop, tmp_path, "1 3 3\n2 1 2 1 3 3 1 2 1 1 2")
