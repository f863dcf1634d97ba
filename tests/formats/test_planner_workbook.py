"""Orders, routings, work centres and a calendar, as a planner keeps them."""

import csv
from datetime import date, datetime, time, timedelta

import pytest

from fjsp_parallel import read, solve, write
from tests.helpers import CASES, error_of, workbook

START = "2027-01-04T06:00"
ORDERS = ["Order", "Part", "Quantity", "Due"]
ROUTINGS = ["Part", "Step", "Work centre", "Setup (h)", "Min per piece"]
SHOP = {
    "Orders": [ORDERS, ["A", "Lid", 10, date(2027, 1, 8)], ["B", "Box", 4, date(2027, 1, 5)]],
    "Routings": [
        ROUTINGS,
        ["Lid", 10, "Laser", 0.5, 2],
        ["Box", 10, "Laser", 0.25, 5],
        ["Box", 20, "Coat", None, None],
    ],
    "Work centres": [["Work centre", "Count", "Lead time (days)"], ["Laser", 2], ["Coat", None, 3]],
    "Calendar": [["Day", "Start", "End"], ["Mon-Fri", time(6), time(14)]],
}


@pytest.fixture
def shop(tmp_path):
    def reading(sheets=None, start=START, **options):
        chosen = {name: rows for name, rows in (SHOP | (sheets or {})).items() if rows}
        return read(workbook(tmp_path / "shop.xlsx", **chosen), start=start, **options)

    return reading


def plus(sheet, header, *cells):
    """The sheet with one more column."""
    first, *rows = SHOP[sheet]
    padded = [row + [None] * (len(first) - len(row)) for row in rows]
    return {sheet: [[*first, header], *([*r, c] for r, c in zip(padded, cells, strict=True))]}


def durations(problem):
    return {step: dict(work.options) for step, work in problem.work_by_step().items()}


def test_the_real_week():
    problem = read(CASES / "real-week.xlsx", start=START)
    first = problem.jobs[1]
    assert (problem.operation_count, problem.objective) == (218, "tardiness")
    assert (first.name, first.due, first.details["customer"]) == ("SO-24102", 2520, "Metro Rail")
    assert [list(item.options.values()) for item in first.operations] == [
        [55, 55],
        [60, 60, 60],
        [85, 85],
        [4320],
        [60, 60],
    ]
    assert problem.unlimited == ("Supplier",)
    assert set(problem.shifts) == set(problem.machines) - {"Supplier"}
    assert {job.weight for job in problem.jobs} == {1, 2, 4}


def test_durations_machines_and_hours(shop):
    problem = shop()
    assert durations(problem) == {
        ("A", 10): {"Laser 1": 50, "Laser 2": 50},
        ("B", 10): {"Laser 1": 35, "Laser 2": 35},
        ("B", 20): {"Coat": 3 * 1440},
    }
    assert (problem.unlimited, set(problem.shifts)) == (("Coat",), {"Laser 1", "Laser 2"})
    assert problem.clock.moment(problem.jobs[0].due) == datetime(2027, 1, 9)


def test_a_folder_of_csv_files_is_the_same_workbook(shop, tmp_path, fjsp):
    (folder := tmp_path / "shop").mkdir()
    for name, rows in SHOP.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=";").writerows(rows)
    assert read(folder, start=START) == shop()
    assert "this is an input" in fjsp("solve", folder, "-o", folder / "Orders.csv")[2]


def test_an_order_with_several_rows_is_a_job_for_each_part(shop):
    rows = [["A", "Lid", 1], ["A", "Box", 1], ["A", "Box", 2], ["B", "Lid", 1, None, "A"]]
    problem = shop({"Orders": [[*ORDERS, "After"], *rows]})
    assert [job.name for job in problem.jobs] == ["A / Lid", "A / Box", "A / Box (2)", "B"]
    assert problem.jobs[3].after == ("A / Lid", "A / Box", "A / Box (2)")


def test_routings_may_have_a_column_per_centre(shop):
    routings = [["Part", "Step", "Laser (h/pc)"], ["Lid", 1, 0.5], ["Box", 1, 1]]
    assert durations(shop({"Routings": routings}))["A", 1] == {"Laser 1": 300, "Laser 2": 300}


def test_a_nest_shares_its_setup_and_adds_up_its_pieces(shop):
    (nest,) = shop(plus("Orders", "Nest", "N1", "n1")).parallel
    assert (nest.name, nest.options["Laser 1"]) == ("N1", 30 + 10 * 2 + 4 * 5)
    assert shop(plus("Orders", "Nest", "N1", None)).parallel == ()


def test_a_nest_may_name_its_step(shop):
    routings = {"Routings": [*SHOP["Routings"], ["Lid", 5, "Coat"]]}
    assert "column 'Nest step'" in error_of(shop, routings | plus("Orders", "Nest", "N", "N"))
    rows = [["A", "Lid", 1, None, "N", "Laser"], ["B", "Box", 1, None, "N"]]
    problem = shop(routings | {"Orders": [[*ORDERS, "Nest", "Nest step"], *rows]})
    assert [[item.parallel for item in job.operations] for job in problem.jobs] == [
        [None, "N"],
        ["N", None],
    ]


def test_a_lead_time_in_working_days_skips_weekends_and_holidays(shop):
    centres = [["Work centre", "Lead time (working days)"], ["Laser"], ["Coat", 5]]
    problem = shop({"Work centres": centres, "Holidays": [["Date"], [date(2027, 1, 6)]]})
    assert problem.clock.moment(solve(problem).makespan) == datetime(2027, 1, 12, 6, 35)


def test_a_shift_is_a_label_unless_a_centre_names_it(shop):
    calendar = [
        ["Day", "Shift", "Start", "End"],
        ["Mon-Fri", "Early", "6am", "2 pm"],
        [None, "Late", "14:00", "22:00"],
        [date(2027, 1, 5), "Early", "8:00", "9:00"],
    ]
    centres = [["Centre", "Shift"], ["Laser", "late"], ["Coat"]]
    routings = [*SHOP["Routings"][:3], ["Box", 20, "Coat", 1, 0]]
    problem = shop({"Calendar": calendar, "Work centres": centres, "Routings": routings})
    laser, coat = (problem.calendars[problem.shifts[name]] for name in ("Laser", "Coat"))
    assert (laser.week["fri"], laser.exceptions) == ((("14:00", "22:00"),), {date(2027, 1, 5): ()})
    assert coat.week["mon"] == (("06:00", "14:00"), ("14:00", "22:00"))


def test_a_column_of_dates_goes_with_weekdays_and_times(shop):
    day = date(2027, 1, 5)
    calendar = [["Day", "Date", "Start", "End"], ["Mon-Fri", None, "6:00", "14:00"], ["Tue", day]]
    downtime = [
        ["Machine", "Date", "From", "To"],
        ["Laser 1", day, time(22), time(2)],
        ["Coat", day],
    ]
    problem = shop({"Calendar": calendar, "Downtime": downtime})
    assert problem.calendars["Standard"].exceptions == {day: ()}
    assert problem.downtime == {"Laser 1": ((2400, 2640),), "Coat": ((1080, 2520),)}


def test_holidays_count_without_a_calendar(shop):
    closure = [["From", "To"], [date(2027, 1, 4), date(2027, 1, 5)]]
    result = solve(shop({"Calendar": None, "Holidays": closure}))
    assert min(entry.start for entry in result.schedule.operations) == 18 * 60 + 1440


def test_downtime_and_setups_take_centres_dates_and_stars(shop):
    problem = shop(
        plus("Routings", "Material", "Steel", "Brass", None)
        | {
            "Downtime": [["Work centre", "From", "To"], ["laser", *[date(2027, 1, 5)] * 2]],
            "Setups": [["From", "To", "Hours"], ["*", "*", 1], ["steel", "*", 2]],
        }
    )
    assert problem.downtime == dict.fromkeys(["Laser 1", "Laser 2"], ((1080, 2520),))
    assert problem.setups["Laser 2"] == {"Steel": {"Brass": 120}, "Brass": {"Steel": 60}}


@pytest.mark.parametrize(
    ("cells", "option", "weights"),
    [
        (("low", "URGENT"), None, [1, 4]),
        ((None, "2 - High"), None, [1, 2]),
        ((1, 3), "low-first", [3, 1]),
        ((1, 3), "high-first", [1, 3]),
        ((1, None), "low-first", [2, 1]),
        ((3, 3), None, [1, 1]),
    ],
)
def test_priorities(shop, cells, option, weights):
    problem = shop(plus("Orders", "Priority", *cells), priority=option)
    assert [job.weight for job in problem.jobs] == weights


def test_the_start_is_given_or_stated_or_now(shop):
    stated = {"Settings": [["Plan start", datetime(2027, 1, 5, 7)]]}
    titled = {"Orders": [["Start: 2027-01-06 08:00"], [], *SHOP["Orders"]]}
    problems = shop(stated), shop(stated, None), shop(titled, None), shop(start=None)
    assert [p.clock.start.day for p in problems[:3]] == [4, 5, 6]
    assert abs(problems[3].clock.start - datetime.now()) < timedelta(minutes=5)
    summaries = [solve(problem, "dispatch").summary() for problem in problems]
    for summary, source in zip(summaries, ("--start", "workbook", "workbook", "now"), strict=True):
        assert source in next(line for line in summary.splitlines() if "Starts" in line)


@pytest.mark.parametrize("extension", [".xlsx", ".json", ".csv"])
def test_a_plan_records_its_start(fjsp, tmp_path, extension):
    path, plan = workbook(tmp_path / "shop.xlsx", **SHOP), tmp_path / f"plan{extension}"
    assert fjsp("solve", path, "--start", "2020-01-06T06:00", "-o", plan)[0] == 0
    assert "valid: finishes Thu 9 Jan 2020" in fjsp("check", path, plan)[1]
    assert (
        "Mon 6 Jan 2020 06:00, as the plan" in fjsp("replan", path, plan, "--now", "2020-01-07")[1]
    )


def test_json_keeps_centres_and_details(shop, tmp_path):
    problem = shop(plus("Orders", "Customer", "X", "Y") | plus("Routings", "Notes", "a", "b", "c"))
    again = read(write(problem, tmp_path / "shop.json"))
    assert (again, again.centres) == (problem, problem.centres)
    assert again.jobs[0].details == {"part": "Lid", "quantity": 10, "customer": "X"}
    assert again.jobs[1].operations[1].details == {"Notes": "c"}
    assert "this option is for tables" in error_of(read, tmp_path / "shop.json", start=START)


def orders(*rows):
    return {"Orders": [ORDERS, *rows]}


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (orders(["A", "Lidd", 1]), "'Orders', row 2, column B ('Part'): sheet 'Routings' has no"),
        (orders(["A", "Lid", 1, "soon 2"]), "'Orders', row 2, column D ('Due'): the due must be"),
        (orders(["A", "Lid", 1, "2027-02-30"]), "no such date"),
        (orders(["A", "Lid", 1, "5/1/2027"]), "--dates day-first"),
        (orders(["A", "Lid", 1, 5]), "column D ('Due'): in which unit"),
        (orders(["A", "Lid", 1], ["B", "Lid"]), "row 3, column C ('Quantity'): job 'B' has no"),
        (orders(["A", "Lid", 0]), "the quantity is 0"),
        (orders(["A", "Lid", 1], [None, "Box", 1]), "the order is missing"),
        ({"Orders": [["Order", "Part"], ["A", "Lid"]]}, "no quantity is given"),
        ({"Routings": [ROUTINGS, ["Lid", 1, "Lazer", 1]]}, "column C ('Work centre'): unknown"),
        ({"Routings": [*SHOP["Routings"], ["Lid", 20, "Laser", 0, 0]]}, "--zero instant"),
        (
            {"Routings": [*SHOP["Routings"], ["Lid", 20, "Laser"]]},
            "step 20 on 'Laser 1' is missing",
        ),
        (plus("Orders", "Priority", 1, 2), "--priority low-first"),
        (plus("Orders", "Priority", "Not urgent", "High"), "'Not urgent' is not one of"),
        (plus("Orders", "Status", "Open", "On hold"), '--status "On hold=open"'),
        (plus("Orders", "Steel arrives", date(2027, 1, 5), None), "not understood"),
        (plus("Orders", "Customer wants it", "2027-01-05", None), "not understood"),
        (plus("Orders", "Machine no", 1, 2), "not understood"),
        (plus("Routings", "Revision", 1, 1, 2), "several routings"),
        (plus("Work centres", "In use", "yes", "no"), "not understood"),
        (plus("Orders", "Nest", "no", "no"), "must name what runs as one"),
        (plus("Orders", "Release week", 2, 3), '--column "Release week=release (weeks)"'),
        ({"Calendar": [["When"], ["all week"]]}, "no 'start' column"),
        (
            plus("Calendar", "Calendar", "Days") | plus("Work centres", "Calendar", "Dais", None),
            "unknown calendar 'Dais'; did you mean 'Days'?",
        ),
        (plus("Orders", "Needs", None, "A"), "not understood"),
        (plus("Routings", "Scrap", 1, 2, 3), '--column "Scrap=scrap (%)"'),
        (plus("Routings", "Operator", "x", "y", "z"), "belong on a sheet 'Staff'"),
        (plus("Routings", "Size", 1, 2, 3), "batches need a 'Batch capacity'"),
        (plus("Routings", "Total time", 1, 2, 3), "is this a sum"),
        (plus("Routings", "Wait", 1, 2, 3), "column F ('Wait'): in which unit"),
        (plus("Routings", "Time (min/kg)", 1, 2, 3), "not understood"),
        (plus("Work centres", "Capacity", 4, None), '--column "Capacity=ignore"'),
        (plus("Work centres", "Machines", "L1/L2/L3", None), "the count is 2, but 3"),
        (plus("Work centres", "Calendar", "Nights", None), "unknown calendar 'Nights'"),
        ({"Work centres": [["Centre", "Lead time"], ["Laser"], ["Coat", 3]]}, "in which unit"),
        (plus("Calendar", "Shift", "Lunch"), "would count as working time"),
        (plus("Calendar", "Break (min)", 30), "not understood"),
        (plus("Calendar", "Calendar", "Days"), "no machine names this calendar"),
        ({"Rota": [["Person", "From", "To"], ["P1", 6, 14]]}, '--skip-sheet "Rota"'),
        ({"Setups": [["From", "To", "Minutes"], ["*", "*", 5]]}, "setups need families"),
    ],
)
def test_what_may_change_the_plan_stops_the_run(shop, sheets, message):
    assert message in error_of(shop, sheets)


def test_options_settle_the_doubts(shop):
    doubtful = plus("Routings", "Scrap %", 1, 2, 3) | {"Staff": [["Person"], ["P1"]]}
    assert shop(doubtful, columns={"scrap %": "ignore"}, skip_sheets=["Staff"]) == shop()
    cooled = shop(plus("Routings", "Tk", 2, 0, 0), columns={"Routings!Tk": "wait (h)"})
    assert cooled.jobs[0].operations[0].wait == 120
    assert "did you mean 'Due'" in error_of(shop, columns={"Dew": "ignore"})
    assert "did you mean 'ignore'" in error_of(shop, columns={"Due": "ignor"})


def test_a_repeated_fault_is_one_message_and_all_kinds_come_at_once(shop):
    rows = [[f"A{n}", f"X{n}", 1, "31/31/2027"] for n in range(100)]
    lines = error_of(shop, orders(*rows), dates="day-first").splitlines()
    assert [("(100 rows like this; also 3, 4," in line) for line in lines] == [True, True]


def test_how_it_was_read_is_said(fjsp, tmp_path):
    sheets = SHOP | plus("Orders", "Customer", "X", "Y") | {"About": [["Made on Monday"]]}
    err = fjsp("convert", workbook(tmp_path / "shop.xlsx", **sheets), tmp_path / "shop.json")[2]
    for words in ("only shown: 'Customer'", "'Setup (h)' is in hours", "Laser: Laser 1, Laser 2"):
        assert words in err
    assert "Sheets not used: 'About'" in err


def test_the_template_plans_and_is_never_overwritten(fjsp, tmp_path):
    path = tmp_path / "shop.xlsx"
    assert fjsp("template", path)[0] == 0
    result = solve(read(path))
    assert (len(result.problem.parallel), result.schedule.objective) == (1, "tardiness")
    assert "this file exists" in fjsp("template", path)[2]
