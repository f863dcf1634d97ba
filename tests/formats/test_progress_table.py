from datetime import date, datetime, time

import openpyxl
import pandas
import pytest

from fjsp_parallel import StepReport, read, read_progress, read_schedule, solve
from tests.helpers import DATA, error_of, workbook

SHOP = DATA / "metal-shop.xlsx"
PLAN = DATA / "three-days" / "monday-plan.xlsx"
NOW = "--now", "2027-01-05T06:30", "--method", "dispatch", "--time-limit", 0.2
SEVEN = datetime(2027, 1, 4, 7)


@pytest.fixture(scope="module")
def shop():
    return read(SHOP)


def table(tmp_path, text):
    (path := tmp_path / "progress.csv").write_text(text)
    return path


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        (
            "job,step,machine,started,finished,remaining\nM-104,10,,2027-01-04 07:00,,90",
            (None, SEVEN, None, 90),
        ),
        (
            "Order No;Op;Resource;Actual start;Time left (h)\nm-104;Op 10;laser;4.1.2027 7:00;1,5",
            ("Laser", SEVEN, None, 90),
        ),
        (
            "Order,Step,Machine,Start,End\nM-104,10,fibre laser,7:00,9:30 pm",
            ("Fibre laser", time(7), time(21, 30)),
        ),
        ("Order,Step,Finished,Remaining (min)\nM-104,10,,1:30\nM-105,10,,", (None, None, None, 90)),
        ("Order,Step,Finished\nM-104,10,2027-01-04", (None, None, date(2027, 1, 4))),
        ("Order,Step,Started\nM-104,10,46391.2916666667", (None, 30)),
        ("Order,Step,Done\nM-104,10,x\nM-104,20,no", (None, None, True)),
        ("Order,Step,Status\nM-104,10,In progress\n,20,Not started", (None, True)),
        ("job,step,started,planned end,notes\nM-104,10,30,2027-01-04 09:00,slow", (None, 30)),
    ],
)
def test_the_usual_ways_to_report(shop, tmp_path, text, fields):
    reports = read_progress(table(tmp_path, text), shop)
    said = [r for r in reports if r.started or r.finished or r.remaining]
    assert said == [StepReport("M-104", 10, *fields)]


def test_a_data_frame(shop):
    frame = pandas.DataFrame({"job": ["M-104"], "step": [10], "started": [SEVEN]})
    assert read_progress(frame, shop) == [StepReport("M-104", 10, None, SEVEN)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("M-104,10,,2027-01-04 09:00,2027-01-04 08:00,", "column E ('finished'): it finished at"),
        (
            "M-104,10,,2027-01-05 09:00,,",
            "column D ('started'): it started at Tue 5 Jan 2027 09:00, which is after now",
        ),
        (
            "M-104,10,,2017-01-04 09:00,,",
            "column D ('started'): it started at Wed 4 Jan 2017 09:00, over a year",
        ),
        ("M-1040,10,,yes,,", "column A ('job'): the problem has no job 'M-1040'; did you mean"),
        ("M-104,15,,yes,,", "column B ('step'): job 'M-104' has no step 15"),
        ("M-104,10,Saw,yes,,", "column C ('machine'): the problem has no machine 'Saw'"),
        ("M-104,10,Weld,yes,,", "column C ('machine'): 'Weld' is a work centre"),
        ("M-104,10,,soon,,", "column D ('started'): the started must be a date"),
        (
            "M-104,10,,4/1/2027 9:00,,",
            "column D ('started'): the time is '4/1/2027 9:00', which is ambiguous",
        ),
        ("M-104,10,,yes,,50%", "column F ('remaining'): the remaining must be a number"),
    ],
)
def test_a_report_that_cannot_be_names_its_cell(fjsp, tmp_path, row, message):
    path = table(tmp_path, f"job,step,machine,started,finished,remaining\n{row}\n")
    status, _, err = fjsp("replan", SHOP, PLAN, *NOW, "--progress", path)
    assert (status, f"{path}, row 2, {message}" in err) == (2, True), err


def test_a_column_that_says_how_far_a_step_is_must_be_settled(fjsp, tmp_path):
    path = table(tmp_path, "job,step,started,good so far\nM-104,10,7:00,50\n")
    status, _, err = fjsp("replan", SHOP, PLAN, *NOW, "--progress", path)
    assert (status, "Progress!good so far=ignore" in err) == (2, True)
    assert (
        fjsp(
            "replan",
            SHOP,
            PLAN,
            *NOW,
            "--progress",
            path,
            "--column",
            "Progress!good so far=ignore",
        )[0]
        == 0
    )


def test_a_plans_own_sheet_reports_nothing_until_it_is_filled(shop, fjsp, tmp_path):
    blank = solve(shop, "dispatch").save(tmp_path / "plan.xlsx")
    assert read_progress(blank, shop) == []
    assert "Progress:" not in fjsp("replan", SHOP, blank, *NOW)[1]
    assert "0 operations had started" in fjsp("replan", SHOP, blank, *NOW, "--progress", blank)[1]
    assert "Progress: 7 steps reported as finished" in fjsp("replan", SHOP, PLAN, *NOW)[1]
    assert "no table of progress" in error_of(read_progress, SHOP, shop)


def test_progress_in_the_shops_own_workbook_is_never_passed_over(fjsp, tmp_path):
    book, path = openpyxl.load_workbook(SHOP), tmp_path / "shop.xlsx"
    sheet = book.create_sheet("Progress")
    for row in (("Order", "Step", "Started"), ("M-104", 10, SEVEN)):
        sheet.append(row)
    book.save(path)
    status, _, err = fjsp("solve", path, "--method", "dispatch")
    assert (status, '--skip-sheet "Progress"' in err) == (2, True)
    plan, new = tmp_path / "plan.json", tmp_path / "new.json"
    assert (
        fjsp("solve", path, "--method", "dispatch", "--skip-sheet", "Progress", "-o", plan)[0] == 0
    )
    assert fjsp("replan", path, plan, *NOW, "-o", new)[0] == 0
    assert {e.job for e in read_schedule(new).operations if e.actual} == {"M-104", "M-105"}


def test_facts_from_before_the_start_and_off_shift_are_drawn(fjsp, tmp_path):
    rows = [
        ("Order", "Step", "Started", "Finished"),
        ("M-118", 10, "2027-01-02 08:00", "2027-01-02 09:00"),
    ]
    path = workbook(
        tmp_path / "said.xlsx", Sheet=[*rows, ("M-117", 10, "2027-01-04 19:00", "2027-01-04 21:00")]
    )
    outputs = [tmp_path / f"new.{kind}" for kind in ("xlsx", "html", "png")]
    status, _, err = fjsp(
        "replan", SHOP, PLAN, *NOW, "--progress", path, *(f"-o{own}" for own in outputs)
    )
    assert (status, all(own.exists() for own in outputs)) == (0, True), err
    assert fjsp("check", SHOP, outputs[0])[0] == 0


@pytest.mark.parametrize(
    ("option", "value"), [("--freeze", "soon"), ("--freeze", "-2"), ("--calm", "x")]
)
def test_bad_amounts(fjsp, option, value):
    status, _, err = fjsp("replan", SHOP, PLAN, *NOW, option, value)
    assert (status, option[2:] in err) == (2, True)
