"""A shop that is half-way through its orders, and the rows that go back to its ERP."""

import csv
from datetime import datetime

import openpyxl
import pytest

from fjsp_parallel import read, read_progress, replan, solve
from tests.helpers import CASES, csv_files, error_of, questions_of, steps_of, with_first_choices

ROUTINGS = (
    "Part,Op,Operation name,Work centre,Setup (min),Min per piece"
    " // P,10,Cut,Saw,5,1 // P,20,Turn,Lathe,30,2 // P,30,Box,Pack,0,1"
)
CENTRES = "Work centre,Count // Saw,1 // Lathe,2 // Pack,1"
ORDERS = "Order,Part,Qty // A,P,10 // B,P,10"
WHOLE = [{"Saw 1": 15}, {"Lathe 1": 50, "Lathe 2": 50}, {"Pack 1": 10}]
BEGUN = [{"Lathe 1": 12, "Lathe 2": 12}, WHOLE[2]]


def shop(folder, **sheets):
    return csv_files(
        folder, **{"Orders": ORDERS, "Routings": ROUTINGS, "Machines": CENTRES} | sheets
    )


@pytest.mark.parametrize(
    ("sheets", "steps", "machine"),
    [
        ({"Orders": "Order,Part,Qty,Current op // A,P,10,20 // B,P,10,"}, WHOLE[1:], None),
        ({"Orders": "Order,Part,Qty,Next operation // A,P,10,Turn // B,P,10,"}, WHOLE[1:], None),
        ({"Orders": "Order,Part,Qty,Current step // A,P,10,Pack // B,P,10,"}, WHOLE[2:], None),
        (
            {"Orders": "Order,Part,Qty,At op,Qty done,Machine // A,P,10,20,4,Lathe 2 // B,P,10,,,"},
            BEGUN,
            "Lathe 2",
        ),
        ({"WIP": "Order,Op,Machine,Qty done // A,20,Lathe 1,4"}, BEGUN, "Lathe 1"),
        ({"WIP": "Order,Op // A,30"}, WHOLE[2:], None),
        ({"Sheet9": "Order,Op,Status // A,10,Done // A,20,Open // B,30,Open"}, WHOLE[1:], None),
        ({"Progress": "Order,Op,% complete // A,20,40"}, BEGUN, None),
        ({"Progress": "Order,Op,Qty done // A,20,10"}, WHOLE[2:], None),
    ],
)
def test_only_what_is_left_is_planned(tmp_path, sheets, steps, machine):
    problem = read(shop(tmp_path, **sheets))
    assert steps_of(problem) == {"A": steps, "B": WHOLE}
    pin = problem.jobs[0].operations[0].pin
    assert (pin and (pin.machine, pin.start)) == (machine and (machine, None))


def test_solve_and_check_take_a_sheet_of_statuses(fjsp, tmp_path):
    (folder := tmp_path / "shop").mkdir()
    shop(folder, Progress="Order,Op,Status // A,30,Done")
    status, out, _ = fjsp("solve", folder, "-o", tmp_path / "plan.json")
    assert (status, "1 job" in out) == (0, True)
    assert fjsp("check", folder, tmp_path / "plan.json")[0] == 0


def test_pieces_on_one_alternative_pin_the_step_and_mount_its_family(tmp_path):
    ops = "Job,Step,Machine,Min per piece,Qty,Qty done,Family // A,1,M,2,10,,Nuts"
    ops += " // A,1,N,3,10,4,Nuts"
    problem = read(csv_files(tmp_path, ops=ops, Setups="From,To,Duration // Nuts,Plain,9"))
    assert (solve(problem).makespan, problem.mounted_families()) == (18, {"N": "Nuts"})


def test_a_percentage_needs_no_quantity(tmp_path):
    path = csv_files(tmp_path, ops="Job,Step,Machine,Time,% done // A,1,M,9,100% // A,2,M,80,25%")
    assert steps_of(read(path)) == {"A": [{"M": 60}]}


@pytest.mark.parametrize(
    ("wip", "message"),
    [
        ("A,25,,1", "row 2, column B ('Op'): job 'A' has no step '25'"),
        ("C,20,,1", "unknown job 'C'"),
        ("A,20,Saw 1,1", "has no time on 'Saw 1'"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, wip, message):
    assert message in error_of(read, shop(tmp_path, WIP=f"Order,Op,Machine,Qty done // {wip}"))


def test_what_cannot_be_told_is_asked(tmp_path):
    path = shop(tmp_path, Orders="Order,Part,Qty,% complete // A,P,10,50")
    assert "does not say which steps" in questions_of(path)[0].cause
    path = shop(tmp_path, Orders="Order,Part,Qty,Status,After // A,P,10,Open,Z9")
    assert with_first_choices(path)[1] == ["Z9=done"]


@pytest.mark.parametrize("columns", ["Qty done // A,20,yes,4", "% complete // A,20,yes,40"])
def test_a_report_in_pieces_leaves_their_time_and_shows_them(tmp_path, columns):
    (folder := tmp_path / "shop").mkdir()
    problem = read(shop(folder, Orders="Order,Part,Qty // A,P,10"))
    reports = read_progress(csv_files(tmp_path, day=f"Job,Step,Started,{columns}"), problem)
    result = replan(problem, solve(problem), 100, progress=reports)
    assert result.makespan == 122
    header, *rows = openpyxl.load_workbook(result.save(tmp_path / "a.xlsx"))[
        "Machine work lists"
    ].values
    assert [(row[5], row[header.index("start quantity")]) for row in rows] == [
        ("20", 6),
        ("30", 10),
    ]


def written_back(fjsp, source, path):
    status, _, err = fjsp("solve", source, "--write-back", path, "--start", "2027-01-04T06:00")
    assert status == 0, err
    if path.suffix == ".xlsx":
        return list(map(list, openpyxl.load_workbook(path).active.values))
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_erpnext_gets_its_own_rows_back(fjsp, tmp_path):
    source = CASES / "exports" / "erpnext-work-orders.csv"
    own, back = (
        list(csv.reader(source.read_text().splitlines())),
        written_back(fjsp, source, tmp_path / "back.csv"),
    )
    assert [row[:-3] for row in back] == own
    assert back[0][-3:-1] == ["Planned Start Time (Operations)", "Planned End Time (Operations)"]
    assert "2027-01-04 06:00:00" in [row[-3] for row in back]


def test_odoo_gets_dates_for_open_rows_alone(fjsp, tmp_path):
    header, *rows = written_back(
        fjsp, CASES / "exports" / "odoo-work-orders.xlsx", tmp_path / "b.xlsx"
    )
    for row in rows:
        is_open = row[header.index("Status")] not in ("Finished", "Cancelled")
        assert isinstance(row[header.index("Planned end")], datetime) == is_open


def test_of_alternatives_only_the_chosen_row_is_filled(fjsp, tmp_path):
    source = csv_files(tmp_path, ops="Job,Step,Machine,Time // 007,1,M,9 // 007,1,N,5")
    rows = written_back(fjsp, source, tmp_path / "back.csv")
    assert [row[:1] + row[-2:] for row in rows[1:]] == [
        ["007", "", ""],
        ["007", "2027-01-04 06:05:00", "N"],
    ]


def test_write_back_needs_a_table_and_spares_it(fjsp, tmp_path):
    source = csv_files(tmp_path, ops="Job,Step,Machine,Time // A,1,M,9")
    assert fjsp("solve", source, "--write-back", source)[0] == 2
    status, _, err = fjsp("solve", CASES / "cjk-names.json", "--write-back", tmp_path / "back.csv")
    assert (status, "no table" in err) == (2, True)
