"""Shapes of exports and shop spreadsheets: what each means, and what it takes to ask."""

from datetime import datetime

import openpyxl
import pytest

from fjsp_parallel import read, solve
from tests.helpers import csv_files, error_of, questions_of, steps_of, with_first_choices

ROUTES = {"A": [{"Saw": 5}, {"Mill": 7}], "B": [{"Mill": 3}, {"Saw": 4}]}
OPTIONS = {"A": [{"Saw": 5, "Mill": 7}, {"Mill": 3}]}
LONG = "Job,Step,Machine,Time"

UNDERSTOOD = {
    "odoo's orders with their steps": (
        "Reference,Quantity To Produce,State,Work Orders/Work Order,Work Orders/Work Center,"
        "Work Orders/Expected Duration,Work Orders/Status // A,5,Confirmed,Cut,Saw,5,Ready"
        " // ,,,Face,Mill,7,Waiting for another WO // B,2,In Progress,Turn,Lathe,9,Finished"
        " // ,,,Face,Mill,3,Ready // ,,,Cut,Saw,4,Ready // C,2,Cancelled,Cut,Saw,30,Cancelled",
        ROUTES,
    ),
    "odoo's steps with fields of their orders": (
        "Work Order,Manufacturing Order/Reference,Manufacturing Order/Deadline,Work Center,"
        "Expected Duration,Manufacturing Order/State // Cut,A,2027-01-20,Saw,5,Confirmed"
        " // Cut,B,2027-01-20,Saw,5,Cancelled",
        {"A": [{"Saw": 5}]},
    ),
    "erpnext's job cards": (
        "ID,Work Order,Operation,Workstation,Qty To Manufacture,Status,"
        "Expected Time Required (In Mins),Sequence Id,Total Completed Qty"
        " // J1,A,Cut,Saw,10,Work In Progress,100,1,4 // J2,A,Glue,Press,10,Open,50,2,0"
        " // J3,B,Cut,Saw,4,Completed,40,1,4",
        {"A": [{"Saw": 60}, {"Press": 50}]},
    ),
    "sap's operations": (
        "Order;Activity;Work center;Operation Quantity;Base Quantity;System Status;Setup;Unit;"
        "Machine;Unit // 17;0010;W1;200;100;CNF REL;15;MIN;2;H"
        " // 17;0020;W2;200;100;REL;0,5;H;90;MIN"
        " // 18;0010;W2;10;1;REL TECO;10;MIN;9;MIN",
        {"17": [{"W2": 210}]},
    ),
    "a row of units with dashes": (
        f"{LONG},Setup // -,-,-,h,min // A,1,Saw,1,0".replace("Time", "Fixed time"),
        {"A": [{"Saw": 60}]},
    ),
    "a row of dashes": (f"{LONG} // ,,,- // A,1,Saw,5 // -,-,-,-", {"A": [{"Saw": 5}]}),
    "hours per thousand": (
        "Job,Step,Machine,Hours per 1000,Qty // A,1,Saw,3,500",
        {"A": [{"Saw": 90}]},
    ),
    "scrap at a later step": (
        "Job,Step,Machine,Min per piece,Qty,Scrap % // A,1,Saw,1,10, // A,2,Mill,1,10,15",
        {"A": [{"Saw": 12}, {"Mill": 12}]},
    ),
    "estimates": (
        "Job,Step,Machine,Est Setup Hrs,Std hours per piece,Qty // A,1,Saw,0.5,0.1,5",
        {"A": [{"Saw": 60}]},
    ),
    "arrows": ("Job,Routing // A,Saw:5 -> Mill:7 // B,Mill:3 -> Saw:4", ROUTES),
    "pairs": ("Job,Op,Options // A,1,Saw(5) Mill(7) // A,2,Mill(3)", OPTIONS),
    "lists side by side": (f"{LONG} // A,1,Saw/Mill,5/7 // A,2,Mill,3", OPTIONS),
    "an alternative beside": (
        f"{LONG},Alt machine,Alt time // A,1,Saw,5,Mill,7 // A,2,Mill,3,,",
        OPTIONS,
    ),
    "an alternative with the same time": (
        f"{LONG},Backup machine // A,1,Saw,5,Mill",
        {"A": [{"Saw": 5, "Mill": 5}]},
    ),
    "a decimal comma beside two machines": (
        "Job;Step;Machine;Time // A;1;Saw|Mill;4,5 // A;2;Mill;3",
        {"A": [{"Saw": 4.5, "Mill": 4.5}, {"Mill": 3}]},
    ),
    "infinity for not here": ("Job,Op,Saw,Mill // A,1,5,7 // A,2,inf,3", OPTIONS),
    "each step names the one before": (
        "Task,Job,Machine,Time,Predecessor // T1,A,Saw,5, // T2,A,Mill,7,T1 // T3,B,Mill,3,"
        " // T4,B,Saw,4,T3",
        ROUTES,
    ),
    "a note that only mentions cancelling": (
        f"{LONG},Notes // A,1,Saw,5,Replaces the cancelled order",
        {"A": [{"Saw": 5}]},
    ),
}
ASKED = {
    "a route in a cell": ('Job,Route // A,"Saw(5), Mill(7)" // B,"Mill(3), Saw(4)"', ROUTES),
    "steps side by side": (
        "Job,Op1 Machine,Op1 Time,Op2 Machine,Op2 Time // A,Saw,5,Mill,7 // B,Mill,3,Saw,4",
        ROUTES,
    ),
    "repeated headers": (
        "Job,Machine,Time,Machine,Time // A,Saw,5,Mill,7 // B,Mill,3,Saw,4",
        ROUTES,
    ),
    "clock times among numbers, beside an alternative": (
        f"{LONG},Alt machine,Alt time // A,1,Saw,5,Mill,7 // A,2,Mill,0:03,,",
        OPTIONS,
    ),
    "options with quantities": (
        "Job,Step,Qty,Time // A,1,2,Saw: 2.5; Mill: 3.5 // A,2,2,Mill: 1.5",
        OPTIONS,
    ),
    "two times or one": (f'{LONG} // A,1,"Saw,Mill","5,7" // A,2,Mill,3', OPTIONS),
    "jobs along the top": (
        "Machine,J1,J2 // M1,5,3 // M2,2,7",
        {"J1": [{"M1": 5}, {"M2": 2}], "J2": [{"M1": 3}, {"M2": 7}]},
    ),
    "a cross for not here": ("Job,Op,Saw,Mill // A,1,5,7 // A,2,X,3", OPTIONS),
    "a stage per column": (
        "Order,Qty,Cutting (min),Sewing (min) // A,10,5,7",
        {"A": [{"Cutting (min)": 50}, {"Sewing (min)": 70}]},
    ),
    "two lots of one item": (
        "Run ref,Item,Step,Machine,Time // R1,D,1,Saw,5 // R2,D,1,Saw,5",
        {"R1": [{"Saw": 5}], "R2": [{"Saw": 5}]},
    ),
    "steps that start again": (
        f"Serial no,{LONG} // x,A,1,Saw,5 // x,A,2,Mill,7 // y,A,1,Mill,3 // y,A,2,Saw,4",
        {"A / x": ROUTES["A"], "A / y": ROUTES["B"]},
    ),
    "a note that calls work off": (
        f"{LONG},Remarks // A,1,Saw,5, // B,1,Saw,4,Cancelled by customer",
        {"A": [{"Saw": 5}]},
    ),
    "a flag that holds work": (
        f"{LONG},On hold // A,1,Saw,5,N // B,1,Saw,4,Y",
        {"A": [{"Saw": 5}]},
    ),
    "a status that holds work": (
        f"{LONG},Status // A,1,Saw,5,Open // A,2,Saw,4,On hold // A,3,Saw,4,Open",
        {"A": [{"Saw": 5}]},
    ),
    "an unknown language": (
        "Munka,Lépés,Gép,Idő // A,1,Saw,5 // A,2,Mill,7 // B,1,Mill,3 // B,2,Saw,4",
        ROUTES,
    ),
}


@pytest.mark.parametrize("name", UNDERSTOOD)
def test_a_shape_is_understood(tmp_path, name):
    text, steps = UNDERSTOOD[name]
    assert steps_of(read(csv_files(tmp_path, shop=text))) == steps


@pytest.mark.parametrize("name", ASKED)
def test_a_shape_is_asked_about_with_its_meaning_first(tmp_path, name):
    text, steps = ASKED[name]
    problem, answers = with_first_choices(csv_files(tmp_path, shop=text))
    assert answers
    assert steps_of(problem) == steps


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Job,Step,Machine // A,1,M1:4;M2:5 // A,2,M2:4 // A,3,M2:x", "row 4, column C"),
        (f"{LONG},Alt machine,Alt time // A,1,Saw,5,Mill,soon", "row 2, column F"),
        ("Machine,J1,J2 // M1,5,3 // M2,-2,7", "row 3, column B"),
        (f"{LONG} (óra),Due // A,1,Saw,3,2027-01-15", "in which unit"),
        (f"{LONG},Actual time // A,1,Saw,3,4", "not understood"),
        ("Work Order,Work Center,Expected Duration // Cut,Saw,5", "Add 'Manufacturing Order'"),
        (f"{LONG},Status // A,1,Saw,3,Done", "all the work is finished"),
    ],
)
def test_a_fault_is_named_where_the_file_has_it(tmp_path, text, message):
    assert message in error_of(read, csv_files(tmp_path, shop=text), row_is="route")


def test_sheets_in_an_unknown_language_are_told_by_their_values(tmp_path):
    path = csv_files(
        tmp_path,
        Tilaukset="Tilaus,Tuote,Määrä,Toimitus // T1,W1,10,2027-01-10 // T2,W2,20,2027-01-12"
        " // T3,W1,30,2027-01-15",
        Reitit="Tuote,Vaihe,Kone,Asetus,Aika // W1,10,Saha,15,2.5 // W1,20,Sorvi,30,4"
        " // W2,10,Sorvi,20,3.5 // W2,20,Saha,10,1",
    )
    problem, _ = with_first_choices(path)
    assert steps_of(problem)["T3"] == [{"Saha": 90}, {"Sorvi": 150}]
    assert all(job.due for job in problem.jobs)


def test_a_machine_that_is_out_of_order_stops_the_run(tmp_path):
    machines = "Machine,Condition // Saw,Running // Mill,Broken"
    (question,) = questions_of(csv_files(tmp_path, ops=f"{LONG} // A,1,Mill,3", machines=machines))
    assert "'Broken'" in question.cause


def test_changeovers_do_not_take_the_seconds_of_a_cycle(tmp_path):
    ops = "Job,Step,Machine,Cycle time (s),Qty,Family // A,1,M,30,2,Red // B,1,M,30,2,Blue"
    grid = csv_files(tmp_path, ops=ops, Changeovers="From / To,Red,Blue // Red,0,15 // Blue,15,0")
    assert solve(read(grid)).makespan == 17
    rows = csv_files(tmp_path, ops=ops, Changeovers="From,To,Duration // Red,Blue,15")
    assert with_first_choices(rows)[1] == ["Duration=duration (min)"]


def test_nothing_waits_for_work_that_is_left_out_and_it_is_counted(tmp_path):
    path = csv_files(
        tmp_path,
        Orders="Order,Part,Qty,Status,After,Nest // A,P,2,Closed,,N // B,P,3,Open,A,N"
        " // C,P,4,Cancelled,, // D,P,5,Open,B;C,",
        Routings="Part,Step,Work centre,Min per piece // P,1,Saw,1",
    )
    problem = read(path)
    assert {job.name: list(job.after) for job in problem.jobs} == {"B": [], "D": ["B"]}
    assert not problem.parallel
    assert "Left out: 1 cancelled order, 1 finished order." in " ".join(problem.provenance.lines)


@pytest.mark.parametrize(
    ("days", "date"),
    [
        ("lunes a viernes", "8 de enero de 2027"),
        ("segunda a sexta", "8 de janeiro de 2027"),
        ("lun-ven", "8 janvier 2027"),
        ("Mo bis Fr", "8. Januar 2027"),
        ("lunedì-venerdì", "8 gennaio 2027"),
        ("周一-周五", "2027年1月8日"),
        ("月-金", "2027年1月8日"),
        ("월-금", "2027년 1월 8일"),
    ],
)
def test_days_and_months_are_known_in_other_languages(tmp_path, days, date):
    def shop(days, date):
        ops, hours = f"{LONG},Due // A,1,Saw,3,{date}", f"Day,Start,End // {days},6:00,14:00"
        return read(csv_files(tmp_path, ops=ops, Calendar=hours), start=datetime(2027, 1, 4))

    assert shop(days, date) == shop("Mon-Fri", "2027-01-08")


def test_work_lists_have_the_quantity_to_start_with(tmp_path, fjsp):
    path = csv_files(tmp_path, shop=UNDERSTOOD["scrap at a later step"][0])
    assert fjsp("solve", path, "-o", tmp_path / "plan.xlsx")[0] == 0
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Machine work lists"].values)
    headers = next(row for row in rows if "start quantity" in row)
    assert rows[-1][headers.index("start quantity")] == 12
