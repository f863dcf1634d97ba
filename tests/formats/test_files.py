import csv
import os
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import (
    InputError,
    Job,
    Problem,
    Schedule,
    generate,
    read,
    read_schedule,
    solve,
    validate,
    write,
)
from fjsp_parallel.formats.files.output import write_atomically
from fjsp_parallel.paper.instances import table_1
from fjsp_parallel.verification.strategies import problems
from tests.helpers import DATA, HOSTILE, ROOT, any_rules, error_of, hostile_problem

SAVED = ROOT / "tests" / "saved"
TIMES = st.sampled_from([0, 1, 2.5, 1.234, 1234, 0.00001])


@settings(max_examples=30)
@given(
    any_rules(durations=TIMES),
    st.sampled_from([".json", ".xlsx"]),
    st.sampled_from(["long", "wide"]),
)
def test_json_and_workbooks_hold_everything(tmp_path, problem, extension, layout):
    write(problem, path := tmp_path / f"shop{extension}", layout=layout)
    assert read(path) == problem


@given(
    problems(durations=TIMES, shop_rules=["release", "due"]),
    st.sampled_from([".csv", ".tsv"]),
    st.sampled_from(["long", "wide"]),
)
def test_csv_holds_all_but_downtime_and_setups(tmp_path, problem, extension, layout):
    write(problem, path := tmp_path / f"shop{extension}", layout=layout)
    assert read(path) == replace(problem, name="shop")


def test_benchmark_text_round_trips(tmp_path):
    problem = generate(4, 3, 3, parallel=0, precedences=0)
    write(problem, path := tmp_path / f"{problem.name}.fjs")
    assert read(path) == problem


@settings(max_examples=30)
@given(any_rules(durations=TIMES), st.sampled_from([".json", ".csv", ".tsv", ".xlsx"]))
def test_schedules_round_trip(tmp_path, problem, extension):
    result = solve(problem, "dispatch")
    result.save(path := tmp_path / f"plan{extension}")
    assert read_schedule(path) == (
        result.schedule if extension == ".json" else Schedule(result.schedule.operations)
    )


@pytest.mark.parametrize(
    ("problem", "name", "lost"),
    [
        (table_1(), "shop.fjs", "parallel operations, job precedences"),
        (generate(downtime=1, families=2), "shop.csv", "downtime, setups"),
        (Problem([Job(" a", [{"M": 1}])]), "shop.xlsx", "job names"),
    ],
)
def test_a_loss_is_named_and_needs_consent(tmp_path, problem, name, lost):
    assert f"would lose {lost}" in error_of(write, problem, tmp_path / name)
    assert not (tmp_path / name).exists()
    write(problem, tmp_path / name, lossy=True)
    assert read(tmp_path / name).operation_count == problem.operation_count


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_names_stay_text_and_read_back(tmp_path, extension):
    problem = hostile_problem()
    write(problem, shop := tmp_path / f"shop{extension}")
    solve(problem).save(plan := tmp_path / f"plan{extension}")
    assert read(shop).jobs == problem.jobs
    assert validate(problem, read_schedule(plan)) == []
    for path in (shop, plan):
        if extension == ".csv":
            cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
            assert not any(cell.startswith(("=", "@")) for cell in cells)
        else:
            cells = [
                cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row
            ]
            assert {cell.data_type for cell in cells if cell.value in HOSTILE} == {"s"}


def test_a_plan_has_work_lists_and_a_job_summary(tmp_path):
    solve(table_1()).save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [sheet.max_row - 1 for sheet in book][:3] == [17, 15, 6]
    assert "J2 + J3" in [row[4] for row in book["Machine work lists"].values]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    assert "No space left" in error_of(write_atomically, path, b"new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.json", "old")]


def denied(*_):
    raise PermissionError(13, "Permission denied")


def test_saving_works_where_chmod_does_not(tmp_path, monkeypatch):
    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(shutil, "copymode", denied)
    assert write_atomically(path, b"new").read_text() == path.read_text() == "new"


def test_a_plan_for_a_locked_file_is_kept_under_another_name(fjsp, tmp_path, monkeypatch):
    for name in ("plan.xlsx", "plan (2).xlsx"):
        (tmp_path / name).write_text("open in Excel")
    opened = Path.open
    monkeypatch.setattr(
        Path,
        "open",
        lambda p, mode="r", *a, **k: (denied if mode == "ab" else opened)(p, mode, *a, **k),
    )
    monkeypatch.setattr(os, "replace", denied)
    status, _, err = fjsp("solve", DATA / "table1.json", "-o", tmp_path / "plan.xlsx")
    assert (status, read_schedule(tmp_path / "plan (3).xlsx").makespan) == (0, 37)
    assert "plan.xlsx is locked" in err
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("extension", [".json", ".xlsx"])
def test_files_of_format_1_still_open_whole(extension):
    problem = read(SAVED / f"problem-1{extension}")
    assert (problem.operation_count, len(problem.parallel), problem.jobs[3].weight) == (34, 4, 3)
    assert problem.downtime["Printer"] == ((240, 270),)
    assert problem.setups["Paint booth"]["black"]["white"] == 30
    schedule = read_schedule(SAVED / f"schedule-1{extension}")
    assert (validate(problem, schedule), schedule.objective) == ([], "tardiness")


def test_the_examples_agree_across_formats():
    assert read(DATA / "table1.json") == read(DATA / "table1.csv") == table_1()
    assert read(DATA / "sign-shop.json") == read(DATA / "sign-shop.xlsx")


SAMPLES = [
    DATA / "table1.csv",
    DATA / "sign-shop.json",
    DATA / "sign-shop.xlsx",
    DATA / "week.json",
    SAVED / "schedule-2.json",
    SAVED / "schedule-1.json",
    SAVED / "schedule-1.csv",
    SAVED / "problem-1.fjs",
]
SCRAPS = st.sampled_from(
    [
        b",",
        b'"',
        b"\n",
        b"-",
        b"\0",
        b"\xff",
        b"1e400",
        b"[]",
        b"{}",
        b"null",
        b"job",
        b"0",
        b"\xc2\xb2",
        b" ",
    ]
) | st.binary(max_size=6)


@settings(max_examples=600)
@given(st.sampled_from(SAMPLES), st.data())
def test_garbage_raises_only_our_error(tmp_path, sample, data):
    content = bytearray(data.draw(st.sampled_from([sample.read_bytes()] * 5 + [b""])))
    for _ in range(data.draw(st.integers(1, 4))):
        place = data.draw(st.integers(0, len(content)))
        content[place : place + data.draw(st.sampled_from([0, 1, 3, 20, 9999]))] = data.draw(SCRAPS)
    (path := tmp_path / sample.name).write_bytes(content)
    for reader, kind in ((read, Problem), (read_schedule, Schedule)):
        with suppress(InputError):
            assert isinstance(reader(path), kind)
