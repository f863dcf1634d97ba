"""Small files that each stand for a kind of misreading."""

from datetime import datetime

import pytest

from fjsp_parallel import read, solve
from tests.helpers import CASES, error_of, public_instances

FOLDER = CASES / "reading"
MAKESPANS = {
    "quantity-and-setup.csv": 350,
    "unknown-headers.csv": 510,
    "machine-list.csv": 10,
    "order-with-two-parts.csv": 17,
    "zero-means-not-here.csv": 9,
    "id-columns.csv": 70,
    "thickness-column.xlsx": 100,
    "route-and-times.xlsx": 60,
    "setups-wildcard.xlsx": 5 + 15 + 3,
    "machine-spellings.xlsx": 240,
    "thirds.xlsx": 0.633333,
    "clock-durations.xlsx": 135,
    "strict-ooxml.xlsx": 5,
    "taillard-without-words.txt": 6,
    "operation-graph.txt": 6,
    "operation-graph.json": 7,
}
TARDINESS = {"mixed-units.csv": 0, "weight-in-kg.xlsx": 3, "due-as-digits.xlsx": 0}
# What the message must offer, the options that follow its advice, and the makespan then.
ASKED = {
    "side-sheet-columns.xlsx": (
        ['--column "duration=time per piece"', '--column "capacity=count"'],
        ["--column", "duration=time per piece", "--column", "capacity=count"],
        50,
    ),
    "job-by-machine.csv": (["--row-is route"], ["--row-is", "route"], 15),
    "two-instances.txt": (["tiny1, tiny2", "--instance"], ["--instance", "tiny1"], 6),
    "formulas-cached-as-zero.xlsx": (["row 2, column D", "never calculated"], None, None),
}


def test_every_case_is_covered():
    assert {file.name for file in FOLDER.iterdir()} == {*MAKESPANS, *TARDINESS, *ASKED}


@pytest.mark.parametrize("name", MAKESPANS)
def test_a_case_has_its_makespan(name):
    result = solve(read(FOLDER / name))
    assert (result.makespan, result.status) == (MAKESPANS[name], "optimal")


@pytest.mark.parametrize("name", TARDINESS)
def test_a_case_has_its_tardiness(name):
    start = "2027-01-04T06:00" if "digits" in name else None
    assert solve(read(FOLDER / name, start=start), objective="tardiness").value == TARDINESS[name]


def test_digits_are_dates_and_days_are_minutes():
    problem = read(FOLDER / "due-as-digits.xlsx", start="2027-01-04")
    assert problem.clock.moment(problem.jobs[0].due) == datetime(2027, 1, 9)
    assert [job.due for job in read(FOLDER / "mixed-units.csv").jobs] == [1440, 2880]


@pytest.mark.parametrize("name", ASKED)
def test_a_case_asks_and_takes_the_answer(fjsp, name):
    offers, answer, makespan = ASKED[name]
    status, out, err = fjsp("solve", FOLDER / name)
    assert (status, out, [offer for offer in offers if offer not in err]) == (2, "", [])
    if answer:
        assert f"Makespan     {makespan}\n" in fjsp("solve", FOLDER / name, *answer)[1]


def test_an_instance_is_picked_by_name():
    assert solve(read(FOLDER / "two-instances.txt", instance="TINY2")).makespan == 10
    assert "no instance called 'x'" in error_of(read, FOLDER / "two-instances.txt", instance="x")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 3\n0 4 2 1 0 2 -1 -1\n1 5 -1 -1\n", [[{"M1": 4}, {"M3": 1}, {"M1": 2}], [{"M2": 5}]]),
        ("1 2\n2 1\n7 9\n", [[{"M2": 7}, {"M1": 9}]]),
        ("2 1 2\n1 0\n1 0 4\n1 1 3\n", [[{"M1": 4}], [{"M2": 3}]]),
    ],
    ids=["any length", "machines before times", "an arc that points back"],
)
def test_other_benchmark_layouts(tmp_path, text, expected):
    (path := tmp_path / "shop.txt").write_text(text)
    assert [[item.options for item in job.operations] for job in read(path).jobs] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n0 4 -1 -1\n1 5 0", "line 3: a job must have operations and end with -1 -1"),
        ("2 1 2\n0 2\n1 0 4\n1 1 3\n", "line 2: an operation of arc 1 must be"),
        ("2 2 2\n0 1\n1 0\n1 0 4\n1 1 3\n", "cycle"),
        ("2 1 2\n0 1\n1 0 4\n", "truncated"),
    ],
)
def test_faulty_benchmarks_are_refused(tmp_path, text, message):
    (path := tmp_path / "shop.txt").write_text(text)
    assert message in error_of(read, path)


def test_a_public_graph_is_the_same_as_text_and_as_json():
    text, json = (read(public_instances("assembly") / f"dafjs01.{e}") for e in ("txt", "json"))
    assert (text, text.operation_count) == (json, 26)
    assert read(public_instances("jobshop") / "dct-long-100-10000-1.txt").operation_count == 10_000
