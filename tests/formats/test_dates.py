"""Format version 2, and dates in tables."""

import json
import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import Job, Problem, generate, read, read_schedule, solve, validate, write
from tests.helpers import DATA, ROOT, any_time_rules, error_of, workbook

SAVED = ROOT / "tests" / "saved"
WEEK = read(DATA / "week.json")


@settings(max_examples=50)
@given(any_time_rules(), st.sampled_from([".json", ".xlsx"]), st.sampled_from(["long", "wide"]))
def test_json_and_workbooks_hold_every_rule(tmp_path, problem, extension, layout):
    assert read(write(problem, tmp_path / f"shop{extension}", layout=layout)) == problem


def test_csv_holds_the_rules_of_operations_and_names_what_it_loses(tmp_path):
    problem = generate(waits=3, unbroken=3, links=3, pins=30)
    assert read(write(problem, tmp_path / "shop.csv")).jobs == problem.jobs
    assert "the clock, calendars, breaks, unlimited machines, the objective" in error_of(
        write, WEEK, tmp_path / "shop.csv"
    )


def test_version_2_is_written_only_where_it_is_needed(tmp_path):
    def formats(problem):
        files = (
            write(problem, tmp_path / "shop.json"),
            solve(problem, "dispatch").save(tmp_path / "plan.json"),
        )
        return [json.loads(file.read_text())["format"][-1] for file in files]

    assert formats(generate(due_dates=True, downtime=1, families=2)) == ["1", "1"]
    assert formats(generate(waits=1)) == ["2", "1"]
    assert formats(WEEK) == ["2", "2"]


@pytest.mark.parametrize("extension", [".json", ".xlsx"])
def test_files_of_format_2_still_open_whole(extension):
    problem = read(SAVED / f"problem-2{extension}")
    assert (len(problem.time_rules()), problem.objective, problem.jobs[0].due) == (
        7,
        "tardiness",
        6840,
    )
    assert problem.calendars["Days"].exceptions == {date(2027, 1, 6): ()}
    schedule = read_schedule(SAVED / f"schedule-2{extension}")
    assert (validate(problem, schedule), schedule.clock, schedule.makespan) == (
        [],
        problem.clock,
        6110,
    )
    assert validate(problem, read_schedule(SAVED / "schedule-2.csv")) == []


def test_a_machine_called_wait_stays_a_machine(tmp_path):
    problem = Problem([Job("a", [{"M": 1, "Wait": 2}])], name="shop")
    assert read(write(problem, tmp_path / "shop.csv", layout="wide")) == problem


def test_a_plan_has_dates_in_every_format(tmp_path):
    result = solve(WEEK)
    last = json.loads(result.save(tmp_path / "plan.json").read_text())["operations"][-1]
    assert (last["start"], last["starts_at"], last["ends_at"]) == (
        1620,
        "2027-01-05T09:00",
        "2027-01-05T09:40",
    )
    assert (
        "1620,1660,2027-01-05 09:00,2027-01-05 09:40"
        in result.save(tmp_path / "plan.csv").read_text()
    )
    book = openpyxl.load_workbook(result.save(tmp_path / "plan.xlsx"))
    for name in ("Operations", "Machine work lists", "Orders"):
        assert any(datetime(2027, 1, 5, 9) in row for row in book[name].values)
    assert any("7 h 50 min" in row for row in book["Orders"].values)


def test_a_plans_dates_may_be_day_numbers(tmp_path):
    result = solve(WEEK)
    path = result.save(tmp_path / "plan.csv")
    path.write_text(path.read_text().replace("2027-01-05 09:40", "46392.4027777778"))
    assert "46392" in path.read_text()
    assert read_schedule(path, WEEK).operations == result.schedule.operations


def test_a_date_and_a_number_that_disagree_are_refused(tmp_path):
    result = solve(WEEK)
    for path in map(result.save, (tmp_path / "plan.json", tmp_path / "plan.csv")):
        path.write_text(path.read_text().replace("09:40", "09:50"))
        assert re.search("disagree|not the date of", error_of(read_schedule, path, WEEK))
    path.write_text(path.read_text().replace("1620,1660", ","))
    assert [v.rule for v in validate(WEEK, read_schedule(path, WEEK))] == ["duration"]


@pytest.mark.parametrize(
    "form", ["05/01/2027", "1/5/2027", "2027/1/5", "Tue 5 Jan 2027", "January 5 2027"]
)
def test_a_csv_plan_opens_after_a_spreadsheet_has_rewritten_its_dates(tmp_path, form):
    (path := tmp_path / "plan.csv").write_text(
        (SAVED / "schedule-2.csv").read_text().replace("2027-01-05", form)
    )
    assert validate(WEEK, read_schedule(path, WEEK)) == []


TYPED = {
    "Operations": [
        ["Job", "Step", "Machine", "Duration", "Due", "Wait"],
        ["a", 1, "M", timedelta(hours=26), date(2027, 1, 8), time(1, 30)],
        ["a", 2, "M", 30],
    ],
    "Settings": [["Start", datetime(2027, 1, 4, 6)], ["Unit", "Minutes"]],
    "Calendar": [["Day", "From", "To"], ["Mon-Fri", time(16), timedelta(days=1)]],
    "Holidays": [["Date"], [date(2027, 1, 5)]],
}


def test_a_workbook_typed_by_hand(tmp_path):
    problem = read(workbook(tmp_path / "shop.xlsx", **TYPED))
    assert problem.clock.moment(problem.jobs[0].due) == datetime(2027, 1, 9)
    assert problem.clock.moment(solve(problem).makespan) == datetime(2027, 1, 8, 20)


@pytest.mark.parametrize(
    ("sheet", "rows", "message"),
    [
        ("Settings", [], "the numbers under 'Duration' have none"),
        (
            "Settings",
            [["Start", "04/01/2027"], ["Unit", "minutes"]],
            "'Settings', row 1, column B: the start is",
        ),
        ("Settings", [["Unit", "hours"], ["Efficiency", 0.8]], "row 2: 'Efficiency' is no setting"),
        (
            "Calendar",
            [["Day", "From", "To"], ["Mon", 7, 15]],
            "row 2, column B ('From'): the start must be a time of day",
        ),
        (
            "Calendar",
            [["Day", "From", "To"], ["Mon", None, None]],
            "'Calendar', row 2: it has no working time",
        ),
        (
            "Operations",
            [TYPED["Operations"][0], ["a", 1, "M", 5, 46395]],
            "numbers for dates, or times?",
        ),
        (
            "Operations",
            [TYPED["Operations"][0], ["a", 1, "M", 5, 20270132]],
            "may be a date or minutes",
        ),
        ("Calendar", [["From", "To"], ["6:00", "14:00"]], "on which days"),
        (
            "Machines",
            [["machine", "calendar"], ["M", "Nights"]],
            "'Machines', row 2, column B ('calendar'): unknown calendar",
        ),
        (
            "Operations",
            [TYPED["Operations"][0], ["a", 1, "M", 5, "1/2/27"]],
            "column E ('Due'): the due is '1/2/27', which is ambiguous",
        ),
        (
            "Operations",
            [["job", "step", "machine", "duration", "unbroken"], ["a", 1, "M", 500, "yes"]],
            "row 2 (job 'a', step 1): it is unbroken",
        ),
        (
            "Operations",
            [["job", "step", "machine", "duration", "after step"], ["a", 1, "M", 5, "b 1"]],
            "there is no 'b 1'",
        ),
    ],
)
def test_a_fault_names_its_cell(tmp_path, sheet, rows, message):
    assert message in error_of(read, workbook(tmp_path / "shop.xlsx", **TYPED | {sheet: rows}))


def test_a_plan_that_ends_beyond_the_year_9999_keeps_its_numbers(tmp_path):
    problem = Problem([Job("a", [{"M": 10**7}])], clock={"start": "2027-01-04", "unit": "days"})
    for extension in ("json", "csv", "xlsx"):
        assert (
            read_schedule(solve(problem).save(tmp_path / f"plan.{extension}"), problem).makespan
            == 10**7
        )
