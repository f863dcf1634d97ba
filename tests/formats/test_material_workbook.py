"""Transfer lots, longest waits and materials in a planner's sheets, and in our own files."""

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import StepReport, read, read_schedule, replan, solve, validate, write
from fjsp_parallel.formats.losses import losses
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import ROOT, csv_files, error_of, flowing, questions_of

ROUTINGS = (
    "Part,Op,Work centre,Min per piece"
    " // Table,10,Bench,20 // Table,20,Booth,5 // Leg,10,Lathe,5 // Foot,10,Saw,1"
)
ORDERS = "Order,Part,Qty // T,Table,2 // L,Leg,8"
BOM = "Parent,Component,Qty per // Table,Leg,4"
TOPS = "Parent,Component,Qty per // Table,Top,1"
START = "Setting,Value // Start,2027-01-04 06:00"


def shop(tmp_path, **sheets):
    usual = {"Routings": ROUTINGS, "Orders": ORDERS, "BOM": BOM, "Settings": START}
    return csv_files(tmp_path, **usual | sheets)


def amounts(problem, field):
    found = ((step, getattr(item, field)) for step, item in problem.operations())
    return {step: dict(own) for step, own in found if own}


def receipts(problem):
    return {name: list(own) for name, own in problem.materials.items()}


def said(problem):
    return " ".join([*problem.provenance.lines, *problem.provenance.cautions])


@pytest.mark.parametrize(
    "bill",
    [
        BOM,
        "Item,Description,Component,Quantity,UoM // Table,Oak,leg,4,pcs // ,,Glue,0.1,l",
        "Assembly,Part no,Qty // Table,Leg,3 // Table,Leg,1",
        "Level,Item,Qty // 0,Table,1 // 1,Frame,2 // 2,Leg,2 // 0,Stool,1 // 1,Frame,1 // 2,Leg,2",
        "Parent,Component,Qty,Base qty // Table,Frame,20,10 // Frame,Leg,2,",
        "Order,Component,Required qty // T,Leg,8",
        "Baugruppe,Komponente,Menge // Table,Leg,4",
    ],
)
def test_a_bill_of_any_layout_and_depth_says_what_the_first_step_uses(tmp_path, bill):
    problem = read(shop(tmp_path, BOM=bill))
    assert amounts(problem, "uses") == {("T", 10): {"Leg": 8}}
    assert amounts(problem, "makes") == {("L", 10): {"Leg": 8}}
    assert solve(problem, objective="makespan").makespan == 90


def test_a_component_goes_in_at_its_step_and_into_the_pieces_that_are_scrapped(tmp_path):
    routings = (
        "Part,Op,Work centre,Min per piece,Scrap % // Table,10,Bench,2,50 // Table,20,Booth,5,"
    )
    bill = "Parent,Component,Qty per,Op // Table,Top,1, // Table,Lacquer,0.25,20"
    stock = "Item,On hand // Top,9 // Lacquer,1"
    orders = "Order,Part,Qty // T,Table,2"
    problem = read(shop(tmp_path, Routings=routings, Orders=orders, BOM=bill, Stock=stock))
    assert amounts(problem, "uses") == {("T", 10): {"Top": 4}, ("T", 20): {"Lacquer": 0.5}}


def test_a_cycle_names_its_parts(tmp_path):
    message = error_of(read, shop(tmp_path, BOM=f"{BOM} // Leg,Foot,1 // Foot,Table,1"))
    assert "'BOM'" in message
    assert "a part goes into itself" in message
    assert all(f"needs '{part}'" in message for part in ("Table", "Leg", "Foot"))


def test_what_is_short_is_said_and_orders_are_created_at_every_level(tmp_path):
    orders = "Order,Part,Qty,Due // U,Table,1,2027-02-01 // T,Table,2,2027-01-08 // L,Leg,9,"
    path = shop(tmp_path, Orders=orders, BOM=f"{BOM} // Leg,Foot,1", Stock="Item,Qty // Foot,10")
    (question,) = questions_of(path)
    assert "3 of 'Leg', for 'U'" in question.cause
    assert [choice.typed for choice in question.choices] == ["--short make", "--short ignore"]
    problem = read(path, short="make")
    created = {job.name: job.details["quantity"] for job in problem.jobs[3:]}
    assert created == {"Leg for U": 3, "Foot for L": 2}
    assert "Orders created for what was short: Leg for U (3)" in said(problem)
    plan = solve(problem, "dispatch").schedule
    assert validate(read(path, plan=plan), plan) == []
    assert "Short, but taken to be there: Leg (3)" in said(read(path, short="ignore"))


def test_a_bought_item_that_is_short_is_an_error_unless_it_has_a_lead_time(tmp_path):
    message = error_of(read, shop(tmp_path, BOM=TOPS, Stock="Item,Qty // Top,1"))
    assert "sheet 'Stock', row 2 ('Top'): its stock is 1 short" in message
    assert "'T' (2)" in message
    for header, days in (("days", 5), ("working days", 7)):
        stock = f"Item,Qty,Lead time ({header}) // Top,1,5"
        problem = read(shop(tmp_path, BOM=TOPS, Stock=stock))
        assert receipts(problem) == {"Top": [(0, 1), (days * 1440, 1)]}
        assert "To be ordered at once, as the plan counts on them: Top (1)" in said(problem)


def test_purchases_count_with_what_is_still_to_come(tmp_path):
    purchases = (
        "PO,Supplier,Item,Qty,Qty received,Order date,Delivery date,Status"
        " // P1,Acme,Top,5,4,2026-12-01,2027-01-05,Partially received"
        " // P2,Acme,Top,7,,2026-12-01,2027-01-06,Cancelled"
        " // P3,Acme,Top,2,,2026-12-01,2026-12-20,Shipped"
        " // P4,Acme,Top,9,,2026-12-01,2026-12-20,Received"
    )
    stock = "Item,On hand,Safety stock,Bin // Top,1,5,A1 // Top,2,,A2"
    problem = read(shop(tmp_path, BOM=TOPS, Stock=stock, Purchases=purchases))
    assert receipts(problem) == {"Top": [(0, 5), (1080, 1)]}
    assert "overdue are taken to be there at the start: P3" in said(problem)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Purchases": "PO,Item,Qty,ETA // P1,Top,5,"}, "the date of arrival is missing"),
        ({"Stock": "Item,Qty,Reserved // Top,5,4"}, "('Reserved'): this column is not understood"),
        ({"Stock": "Item,Qty,Status // Top,5,Blocked"}, "can the plan count on what is 'Blocked'"),
        (
            {"Stock": "Item,Qty (kg) // Top,5", "BOM": "Parent,Item,Qty,Unit // Table,Top,900,g"},
            "'Top' is in 'g' here, but in 'kg'",
        ),
        ({"Shelf": "Thing,How many // Top,5", "BOM": f"{BOM} // Table,Top,1"}, "Shelf=stock"),
        ({"BOM": "Parent,Component,Qty per,Op // Table,Leg,4,30"}, "has no step '30'"),
        ({"BOM": "Parent,Component,Qty per // Table,Leg,"}, "the quantity is missing"),
    ],
)
def test_what_is_in_doubt_stops_the_run(tmp_path, sheets, message):
    assert message in error_of(read, shop(tmp_path, **{"BOM": TOPS} | sheets))


def test_an_item_that_nothing_makes_or_stocks_is_taken_to_be_there(tmp_path):
    assert "so taken to be there: Top." in said(read(shop(tmp_path, BOM=f"{BOM} // Table,Top,1")))
    problem = read(shop(tmp_path, BOM=f"{TOPS} // Table,Hinges,2", Stock="Item,Qty // Hinge,1"))
    assert "did you mean 'Hinge'?" in problem.provenance.cautions[0]
    (tmp_path / "Stock.csv").unlink()
    problem = read(shop(tmp_path, BOM="Parent,Component,Ratio // Table,Top,1"))
    assert not problem.materials
    assert "Components are taken to be there." in said(problem)


def test_a_plan_without_materials_records_no_stock_and_keeps_its_version(tmp_path):
    result = solve(read(csv_files(tmp_path, Routings=ROUTINGS, Orders=ORDERS, Settings=START)))
    assert result.schedule.stock_mark is None
    assert "fjsp-parallel-schedule/2" in result.save(tmp_path.parent / "plan.json").read_text()


def test_pieces_go_to_their_parent_or_their_customer_or_else_to_stock(tmp_path):
    orders = (
        "Order,Part,Qty,Customer,Parent order // T,Table,2,Acme, // U,Table,1,Acme,"
        " // L,Leg,20,Acme,U // M,Leg,50,Acme, // N,Leg,8,Stock,"
    )
    problem = read(shop(tmp_path, Orders=orders))
    assert [job.after for job in problem.jobs[:2]] == [(), ("L",)]
    assert amounts(problem, "uses") == {("T", 10): {"Leg": 8}}
    assert amounts(problem, "makes") == {("N", 10): {"Leg": 8}}


def test_finished_work_has_used_and_made_its_materials(tmp_path):
    orders = "Order,Part,Qty,Status // T,Table,2,Open // U,Table,1,Open // L,Leg,12,Finished"
    wip = "Order,Op,Qty done // U,10,1"
    problem = read(shop(tmp_path, Orders=orders, WIP=wip))
    assert (amounts(problem, "uses"), receipts(problem)) == (
        {("T", 10): {"Leg": 8}},
        {"Leg": [(0, 8)]},
    )
    counted = shop(tmp_path, Orders=orders, WIP=wip, Stock="Item,Qty // Leg,7")
    assert "1 of 'Leg', for 'T'" in error_of(read, counted)


def test_a_replan_takes_the_stock_as_it_is_now(tmp_path):
    orders = "Order,Part,Qty // T,Table,2 // U,Table,2"
    sheets = {"Orders": orders, "BOM": TOPS, "Purchases": "Item,Qty,Arrives // Top,9,2027-01-09"}
    old = solve(read(shop(tmp_path, Stock="Item,Qty // Top,4", **sheets)), objective="makespan")
    first = min(old.schedule.operations, key=lambda entry: entry.start)
    problem = read(shop(tmp_path, Stock="Item,Qty // Top,2", **sheets), plan=old.schedule)
    new = replan(problem, old, 30, progress=[StepReport(first.job, 10, started=0, remaining=10)])
    assert new.makespan == old.makespan
    assert validate(problem, read_schedule(new.save(tmp_path.parent / "new.xlsx"))) == []


def test_an_exports_own_list_of_components_is_its_bill(tmp_path):
    export = (
        "ID,Item To Manufacture,Qty To Manufacture,Operation (Operations),Workstation (Operations),"
        "Time (Operations),Item Code (Required Items),Required Qty (Required Items)"
        " // WO-1,Gate,2,Weld,Welding,30,Tube,6 // ,,,,,,Hinge,4"
        " // WO-2,Hinge,4,Turn,Lathe,20,Bar,1"
    )
    problem = read(csv_files(tmp_path, Export=export))
    assert amounts(problem, "uses") == {("WO-1", 1): {"Hinge": 4}}
    assert solve(problem).makespan == 50


def test_the_plan_says_who_takes_from_which_purchase_and_when_it_is_needed(tmp_path):
    purchases = "PO,Item,Qty,Arrives // =P7,Top,5,2027-01-04 06:10"
    path = shop(tmp_path, BOM=f"{BOM} // Table,Top,1", Purchases=purchases)
    result = solve(read(path), objective="makespan")
    book = openpyxl.load_workbook(result.save(tmp_path.parent / "plan.xlsx"))
    purchase = next(row for row in book["Materials"].iter_rows() if row[2].value == "=P7")
    assert purchase[2].data_type == "s"
    assert (purchase[6].value, f"{purchase[7].value:%H:%M}") == ("2 to T", "06:40")
    assert "<h2>Materials</h2>" in result.save(tmp_path.parent / "plan.html").read_text()


def steps(tmp_path, routings, **sheets):
    path = csv_files(tmp_path, Routings=routings, Orders="Order,Part,Qty // A,Leg,100", **sheets)
    return read(path).jobs[0].operations


@pytest.mark.parametrize(
    "header", ["Transfer batch", "Min. send-ahead quantity", "Weitergabemenge"]
)
def test_a_transfer_lot_is_the_time_of_its_pieces_at_both_ends(tmp_path, header):
    turn, sand = steps(
        tmp_path,
        f"Part,Op,Work centre,Setup (min),Min per piece,Cleanup (min),{header}"
        " // Leg,10,Lathe,20,2,7,10 // Leg,20,Sander,30,1,3,10",
        Machines="Work centre,Machine,Efficiency // Lathe,New,100% // Lathe,Old,50% // Sander,S,",
    )
    assert (dict(turn.first_lot), sand.last_lot, sand.first_lot) == (
        {"New": 40, "Old": 60},
        13,
        None,
    )


def test_a_total_time_is_shared_out_and_an_oven_takes_an_order_whole(tmp_path):
    turn, sand, bake = steps(
        tmp_path,
        "Part,Op,Work centre,Total time (min),Transfer qty"
        " // Leg,10,Lathe,200,25 // Leg,20,Sander,40,25 // Leg,30,Oven,60,",
        Machines="Work centre,Batch capacity // Lathe, // Sander, // Oven,3",
    )
    assert (turn.first_lot, sand.last_lot, sand.first_lot, bake.last_lot) == (50, 10, None, 0)


@pytest.mark.parametrize(
    ("header", "cells", "waits"),
    [
        ("Max wait (h)", ("2", ""), [120, None]),
        ("Maximum queue time (min)", ("0", "0"), [0, 0]),
        ("Max wait before (h)", ("", "1"), [60, None]),
        ("No wait", ("yes", "no"), [0, None]),
    ],
)
def test_a_longest_wait_is_kept_by_the_step_before_it(tmp_path, header, cells, waits):
    rows = " // Leg,10,Lathe,1,{} // Leg,20,Sander,1,{}".format(*cells)
    found = steps(tmp_path, f"Part,Op,Work centre,Min per piece,{header}{rows}")
    assert [item.max_wait for item in found] == waits


def test_a_longest_wait_on_last_steps_alone_is_asked_about(tmp_path):
    table = "Job,Step,Machine,Duration,Max queue time // A,1,Mixer,10, // A,2,Filler,30,5"
    (question,) = questions_of(csv_files(tmp_path, Steps=table))
    assert question.choices[0].value == "Max queue time=max wait before"


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_saved_files_open(kind):
    problem = read(ROOT / "tests" / "saved" / f"problem-3-flow.{kind}")
    plan = read_schedule(ROOT / "tests" / "saved" / f"schedule-3-flow.{kind}")
    assert (len(problem.flow_rules()), validate(problem, plan)) == (3, [])
    assert any(entry.wait_broken for entry in plan.operations)
    assert plan.stock_counted is not None


@given(flowing(max_tasks=6), st.sampled_from(["long", "wide"]), st.data())
def test_files_hold_the_problem_and_its_plan(tmp_path, problem, layout, data):
    assert read(write(problem, tmp_path / "shop.json")) == problem
    lost = losses(problem, read(write(problem, tmp_path / "shop.xlsx", layout=layout, lossy=True)))
    assert set(lost) <= {"durations by person"}
    plan = data.draw(schedules(problem))
    assert validate(problem, read_schedule(write(plan, tmp_path / "plan.xlsx"))) == []
