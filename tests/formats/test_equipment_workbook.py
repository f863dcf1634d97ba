"""Tools, crews and setters in a planner's sheets, and in the files that we write."""

from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import (
    InputError,
    Job,
    Operation,
    Problem,
    read,
    read_schedule,
    solve,
    validate,
    write,
)
from fjsp_parallel.formats.losses import losses
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import CASES, ROOT, csv_files, equipped, error_of, questions_of, steps_of

ROUTINGS = (
    "Order,Part,Step,Work centre,Setup (min),Run (min/pc),Qty,Mould"
    " // A,Cap,10,Press,20,1,10,K7 // B,Lid,10,Press,20,1,30,K7 // C,Tub,10,Press,20,2,10,K2"
)
CENTRES = 'Work centre,Machines // Press,"P1, P2" // Pack,Bench'
CREWED = "Job,Step,Work centre,Duration,Operators // A,1,Press,5,0.5 // A,2,Pack,5, // B,1,Pack,5,0"


def shop(tmp_path, routings=ROUTINGS, **sheets):
    return csv_files(tmp_path, Routings=routings, Machines=CENTRES, **sheets)


def first_steps(problem, field):
    return [getattr(job.operations[0], field) for job in problem.jobs]


@pytest.mark.parametrize(
    "moulds",
    [
        'Mould,Fits presses,Copies,Mould change (h) // K7,"P1, P2",2,1.5 // K2,P2,1,1',
        "Tool no,Machine,Qty,Setup (min) // K7,P1,2,90 // K7,P2,, // K2,P2,,60",
        "Mould,P1,P2,Number,Change time (min) // K7,x,x,2,90 // K2,,x,1,60",
        "Code,Suitable presses,Copies,Tool changeover (min) // K7,Press,2,90 // K2,P2,1,60",
    ],
)
def test_a_step_runs_where_its_tool_fits_and_the_change_is_its_setup(tmp_path, moulds):
    problem = read(shop(tmp_path, Moulds=moulds))
    assert problem.tools == {"K7": 2, "K2": 1}
    assert steps_of(problem)["C"] == [{"P2": 40}]
    assert first_steps(problem, "setup") == [90, 90, 60]
    assert first_steps(problem, "setup_for") == ["K7", "K7", "K2"]


@pytest.mark.parametrize(
    ("cell", "held"),
    [
        ("K7 + K2", {"K7": 1, "K2": 1}),
        ('"K7,K2"', {"K7": 1, "K2": 1}),
        ("2 x K7", {"K7": 2}),
        ('"Tap M6 x 1,5"', {"Tap M6 x 1,5": 1}),
        ("none", {}),
        ("P1", {"Tool P1": 1}),
    ],
)
def test_what_a_cell_holds(tmp_path, cell, held):
    files = shop(
        tmp_path, f"{ROUTINGS} // D,Pot,10,Press,0,1,1,{cell}", Tools="Tool,Copies // K7,2 // K2,1"
    )
    assert read(files).jobs[3].operations[0].tools == held


def test_every_column_of_tools_is_held_and_one_that_cannot_bind_stays_a_remark(tmp_path):
    table = "Job,Step,Machine,Duration,Fixture,Die no // A,1,M,5,F1,7 // B,1,N,5,F1,7"
    assert first_steps(read(csv_files(tmp_path, a=table)), "tools") == [{"F1": 1, "7": 1}] * 2
    assert read(csv_files(tmp_path, a=table.replace(",N,", ",M,"))).version() == 1


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Tools": "Tool,Fits // K2,Bench"}, "row 4, column H ('Mould'): 'K2' fits none of"),
        ({"Tools": "Tool,Fits // K2,P3"}, "unknown work centre or machine 'P3'"),
        ({"Tools": "Tool,Copies // K2,0"}, "1 of the tool 'K2', but there are 0"),
        ({"Tools": "Tool,Copies // K2,1.5"}, "must be whole"),
        ({"routings": ROUTINGS.replace("K2", "K2 or K7")}, "cannot choose between tools"),
        (
            {"routings": CREWED, "Crew": "Crew,Headcount,Work centres // Hands,2,Pack"},
            "no crew works at P1",
        ),
        ({"routings": CREWED, "Crew": "Crew,Headcount // Day,2 // Night,1"}, "choose between them"),
        ({"routings": CREWED, "Crew": "Crew,Headcount // Hands,0.5"}, "it needs 1 of the crew"),
        ({"Crew": "Crew,Headcount // Setters,1.5"}, "counted in whole numbers"),
        (
            {
                "Staff": "Person,Role,Machines,Calendar // S,Setter,Press,Late",
                "Calendar": "Calendar,Day,Start,End // ,Mon,06:00,14:00 // Late,Mon,14:00,22:00",
            },
            "on shift",
        ),
    ],
)
def test_bad_input_is_named(tmp_path, sheets, words):
    assert words in error_of(read, shop(tmp_path, **sheets))


@pytest.mark.parametrize(
    ("sheets", "setters", "staff"),
    [
        ({"Staff": "Person,Role,Work centres // S,Setter,Press // O,Operator,Pack"}, ["S"], ["O"]),
        ({"Staff": "Name,Job title,Machines // S,Setter/operator,Press"}, ["S"], ["S"]),
        ({"Staff": "Person,Work centres,Sets up // S,Press,yes // O,Pack,no"}, ["S"], ["O"]),
        ({"Staff": "Person,Can run,Sets up // S,Pack,Press // O,Pack,"}, ["S"], ["S", "O"]),
        ({"Setters": "Setter,Machines // S,Press"}, ["S"], []),
        (
            {"Crews": "Crew,Headcount,Work centres // Tool setters,2,Press"},
            ["Tool setters 1", "Tool setters 2"],
            [],
        ),
        ({"Labour": "Role,Headcount,Work centre // Setter,1,Press"}, ["Setter"], []),
    ],
)
def test_where_there_are_setters_a_setup_is_work_of_its_own(tmp_path, sheets, setters, staff):
    problem = read(shop(tmp_path, **sheets))
    assert (problem.setters, list(problem.staff)) == (dict.fromkeys(setters, ("P1", "P2")), staff)
    assert (steps_of(problem)["A"], first_steps(problem, "setup")) == (
        [{"P1": 10, "P2": 10}],
        [20] * 3,
    )


def test_a_step_holds_its_work_centres_crew(tmp_path):
    crews = "Team,Headcount,Work centres // Hands,1.5,Press // Pack,3,Pack"
    absences = "Crew,Start,End // Pack,0,4"
    problem = read(shop(tmp_path, CREWED, Crews=crews, Absences=absences))
    assert (problem.crews, problem.downtime) == (
        {"Hands": 1.5, "Pack crew": 3},
        {"Pack crew": ((0, 4),)},
    )
    assert [item.crew for _, item in problem.operations()] == [{"Hands": 0.5}, {"Pack crew": 1}, {}]


def test_who_sets_up_must_agree_with_the_staff(tmp_path):
    table = "Job,Step,Machine,Setup (min),Fixed time (min),Setup by"
    table += " // A,1,Press,5,5,Setter // A,2,Pack,5,5,Setter"
    (question,) = questions_of(shop(tmp_path, table, Setters="Person,Machine // S,Press"))
    assert ("row 3" in question.place, question.cause) == (True, "no setter is listed for 'Bench'")


def test_separate_setups_by_option_or_setting(tmp_path, fjsp):
    path = CASES / "exports" / "same-part-twice.csv"
    assert "Makespan     110" in fjsp("solve", path, "--setups", "separate")[1]
    files = csv_files(tmp_path, Routings=path.read_text(), Settings="Setups,separate")
    assert [solve(read(files, setups=own)).makespan for own in (None, "included")] == [110, 170]


@pytest.mark.parametrize("column", ["Mounted", "Current mould"])
def test_a_mounted_mould_needs_no_change_and_may_be_down(tmp_path, column):
    files = csv_files(
        tmp_path,
        Routings=ROUTINGS,
        Machines=f"Work centre,Machine,{column} // Press,P1,K7 // Press,P2,",
        Moulds="Mould,Change (min) // K7,500 // K2,5",
        Downtime="Mould,Start,End // K2,0,50",
    )
    problem = read(files)
    assert (problem.mounted, solve(problem).makespan) == ({"P1": {"setup_for": "K7"}}, 95)


def test_the_moulding_plant_is_read_whole(tmp_path):
    problem = read(CASES / "moulding.xlsx")
    assert [(own.day, own.cost) for own in problem.provenance.overtime] == [("sat", 180)]
    assert problem.jobs[0].max_early == 5 * 24 * 60
    result = solve(problem, "dispatch", objective="makespan")
    book = openpyxl.load_workbook(result.save(tmp_path / "plan.xlsx"))
    _, *setups = book["Setups by setter"].values
    assert len(setups) == sum(bool(entry.setter) for entry in result.schedule.operations) > 9
    last = {}
    for _, start, end, press, before, after, *_ in setups:
        assert (before, last.get("end", start) <= start < end) == (last.get(press), True)
        last |= {press: after, "end": end}
    assert [row[0] for row in book["Tools and crews"].values][-3:] == [
        "M10",
        "Operators",
        "Packers",
    ]


def test_an_order_that_is_under_way_holds_the_tools_of_its_routing(tmp_path):
    routings = "Part,Op,Work centre,Min per piece,Mould // Cap,10,Press,1,K7 // Cap,20,Press,1,K2"
    orders = "Order,Part,Qty // A,Cap,10 // B,Cap,10"
    problem = read(shop(tmp_path, routings, Orders=orders, WIP="Order,Op,Qty done // A,10,4"))
    assert [list(item.tools) for _, item in problem.operations()] == [["K7"], ["K2"]] * 2


@given(equipped(), st.sampled_from(["long", "wide"]), st.data())
def test_files_hold_the_problem_and_its_plan(tmp_path, problem, layout, data):
    assert read(write(problem, tmp_path / "shop.json")) == problem
    lost = losses(problem, read(write(problem, tmp_path / "shop.xlsx", layout=layout, lossy=True)))
    assert set(lost) <= {"durations by person"}
    plan = data.draw(schedules(problem))
    for kind in ("json", "csv", "xlsx"):
        path = write(plan, tmp_path / f"plan.{kind}")
        assert read_schedule(path, problem).operations == plan.operations


def test_a_lone_table_leaves_out_what_only_other_sheets_could_count(tmp_path):
    work = Operation({"P1": 5}, tools={"K7": 1, "Pallet": 2}, crew={"Hands": 1})
    problem = Problem(
        [Job(n, [work]) for n in "AB"], tools={"K7": 1, "Pallet": 3}, crews={"Hands": 1}
    )
    with pytest.raises(InputError, match="would lose tools, crews;"):
        write(problem, tmp_path / "shop.csv")
    assert read(write(problem, tmp_path / "shop.csv", lossy=True)).crews == {}


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_saved_files_open(kind):
    problem = read(ROOT / "tests" / "saved" / f"problem-3-equipment.{kind}")
    plan = read_schedule(ROOT / "tests" / "saved" / f"schedule-3.{kind}")
    assert (len(problem.tools), len(problem.crews), len(problem.setters)) == (2, 1, 1)
    assert (any(entry.kept for entry in plan.operations), validate(problem, plan)) == (True, [])
    bare = [replace(entry, setter=None) for entry in plan.operations]
    assert validate(problem, replace(plan, operations=bare))
