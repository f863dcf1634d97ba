"""Ovens and nests, as a planner states them."""

from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings

from fjsp_parallel import Batching, read, read_schedule, solve, validate, write
from tests.helpers import any_time_rules, error_of, workbook

ORDERS = [
    ["Order", "Part", "Quantity", "Due"],
    ["A", "Lid", 10, date(2027, 1, 8)],
    ["B", "Box", 4, date(2027, 1, 8)],
    ["C", "Lid", 5, date(2027, 1, 8)],
]
ROUTINGS = [
    ["Part", "Step", "Work centre", "Fixed time (min)", "Min per piece"],
    ["Lid", 10, "Oven", 60, None],
    ["Box", 10, "Oven", 90, None],
    ["Box", 20, "Saw", None, 5],
]
CENTRES = [["Work centre", "Count"], ["Oven", 1], ["Saw", 1]]
OVEN = {"Batch capacity": [20]}


def widened(rows, columns):
    padded = [[header, *cells, None, None, None] for header, cells in columns.items()]
    return [[*row, *(column[n] for column in padded)] for n, row in enumerate(rows)]


@pytest.fixture
def shop(tmp_path):
    def reading(centres=OVEN, routings=None, orders=None, **columns):
        sheets = {
            "Orders": widened(ORDERS, orders or {}),
            "Routings": widened(ROUTINGS, routings or {}),
            "Work centres": widened(CENTRES, centres),
        }
        path = workbook(tmp_path / "shop.xlsx", **sheets)
        return read(path, start="2027-01-04T06:00", columns=columns)

    return reading


@pytest.mark.parametrize(
    ("centres", "expected"),
    [
        (OVEN, Batching(20)),
        (OVEN | {"Batch time": ["sum"], "Load (h)": [0.5]}, Batching(20, "sum", 30)),
        ({"Capacity": [2.5], "Kind": ["Nest", "Manual"], "Load": [9]}, Batching(2.5, "sum", 9)),
        ({"Max batch": ["3"], "Type": ["Oven"], "Load (min/batch)": [5]}, Batching(3, load=5)),
    ],
)
def test_a_centre_states_its_batches(shop, centres, expected):
    assert shop(centres).batching == {"Oven 1": expected}


@pytest.mark.parametrize(
    ("centres", "routings", "orders", "expected"),
    [
        (OVEN, {}, {}, [1, 1, 1]),
        (OVEN, {"Size": [3]}, {}, [3, 1, 3]),
        (OVEN, {"Size": ["A4", "A3"]}, {}, [1, 1, 1]),
        ({"Capacity": [20]}, {"Size per piece": [0.1, 2]}, {}, [1, 8, 0.5]),
        (OVEN, {}, {"Size": [2, 3, 4]}, [2, 3, 4]),
        ({"Parts per batch": [20]}, {}, {}, [10, 4, 5]),
        ({"Batch capacity (kg)": [20]}, {"Weight (kg/pc)": [2, 1]}, {}, [20, 4, 10]),
        ({"Capacity (m²)": [3]}, {"Size (m2 per piece)": [0.25, 0.5]}, {}, [2.5, 2, 1.25]),
        ({"Batch capacity": [1]}, {"Size": [1 / 3, 2 / 3]}, {}, [0.333333333, 0.666666666] * 2),
    ],
)
def test_sizes(shop, centres, routings, orders, expected):
    assert [job.operations[0].size for job in shop(centres, routings, orders).jobs] == expected[:3]


def test_a_nest_takes_the_sizes_of_its_orders(shop):
    problem = shop(OVEN, {"Size per piece": [1, 2]}, {"Nest": ["N", "N"]})
    assert problem.parallel[0].size == 18


def test_the_family_comes_from_the_material_or_from_the_columns_that_are_named(shop):
    def families(problem):
        return [job.operations[0].family for job in problem.jobs]

    material = {"Material": ["Steel", "Alu", "Alu"]}
    assert families(problem := shop(OVEN, material)) == ["Steel", "Alu", "Steel"]
    assert "Members agree in 'Material'" in " ".join(problem.provenance.lines)
    both = material | {"Thickness": [3, 2, 2]}
    assert families(shop(OVEN, both, Material="family", Thickness="family"))[1] == "Alu / 2"
    assert families(shop(OVEN, both, Material="note", Thickness="note")) == [None] * 3
    assert families(shop({}, both)) == [None] * 3


@pytest.mark.parametrize(
    ("centres", "routings", "message"),
    [
        (OVEN, {"Size per piece": [3]}, "step 10): its size is 30, but 'Oven 1' has a capacity of"),
        (OVEN, {"Size": [-1]}, "row 2, column F ('Size')"),
        (OVEN, {"Size (mm)": [600]}, '--column "Size (mm)=size per piece"'),
        (OVEN, {"Colour": ["red", "blue"]}, '--column "Colour=family"'),
        (OVEN, {"Material": ["a", "b"], "Gauge": [1, 2]}, '--column "Gauge=family"'),
        (OVEN | {"Batch time": [60]}, {}, "must be 'longest' (an oven) or 'sum' (a nest)"),
        (OVEN | {"Load (min)": [5, 5]}, {}, "row 3, column C ('Batch capacity'): the batch capac"),
        (OVEN | {"Lead time (days)": [2]}, {}, "row 2, column C ('Batch capacity'): an unlimited"),
        ({"Batch capacity": [0]}, {}, "leave it blank"),
        ({"Batch capacity": ["big"]}, {}, "must be a number"),
        ({"Batch capacity (kg)": [9]}, {}, "no column says how much of this a step takes"),
        ({"Batch capacity (kg)": [9]}, {"Weight (kg)": [1, 1]}, "Weight (kg)=size per piece"),
        ({"Batch capacity (kg)": [9]}, {"Size (kg)": [1]}, "job 'B', step 10 has no size"),
        ({"Capacity (h/day)": [8, 8]}, {"Size": [1]}, "not understood"),
        ({"Load (min)": [5]}, {}, "not understood"),
    ],
)
def test_what_is_wrong_or_unclear_stops_the_run(shop, centres, routings, message):
    assert message in error_of(shop, centres, routings)


def test_the_plan_shows_each_batch_and_is_read_back(shop, tmp_path):
    problem = shop(OVEN | {"Load (min)": [10]}, {"Size per piece": [1, 1]})
    result = solve(problem, objective="makespan")
    assert result.makespan == 120
    assert "1 (95% full)" in result.summary()
    assert "2 of 3" in result.summary()
    for extension in ("json", "csv", "xlsx"):
        saved = read_schedule(path := result.save(tmp_path / f"plan.{extension}"))
        assert (saved.operations, validate(problem, saved)) == (result.schedule.operations, [])
    header, *rows = openpyxl.load_workbook(path)["Machine work lists"].values
    shown = [[row[header.index(key)] for key in ("batch", "filled", "takes")] for row in rows]
    assert shown[:2] == [["B1", "19 of 20 (95%)", "1 h 40 min"], ["B1", None, None]]


def test_without_batching_a_plans_column_of_lots_is_no_batch(shop, tmp_path):
    problem = shop({})
    lines = solve(problem).save(path := tmp_path / "plan.csv").read_text().splitlines()
    path.write_text("\n".join([lines[0] + ",Batch", *(line + ",Lot 1" for line in lines[1:])]))
    assert validate(problem, read_schedule(path, problem)) == []


@settings(max_examples=20)
@given(any_time_rules(always=["batches"]))
def test_a_problem_comes_back_whole(tmp_path, problem):
    assert read(write(problem, tmp_path / "shop.json")) == problem
    for layout in ("long", "wide"):
        assert read(write(problem, tmp_path / "shop.xlsx", layout=layout)) == problem
