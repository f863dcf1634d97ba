"""What a plan's workbook gives the shop floor."""

from datetime import datetime
from itertools import groupby

import openpyxl
import pytest
from hypothesis import given, settings

from fjsp_parallel import Job, Problem, read, solve
from fjsp_parallel.problem.values.clock import UNITS
from fjsp_parallel.report.load import daily_load
from fjsp_parallel.verification.runs import Sequences
from tests.helpers import CASES, HOSTILE, any_time_rules


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    result = solve(read(CASES / "real-week.xlsx", start="2027-01-04T06:00"), "dispatch")
    return result, openpyxl.load_workbook(result.save(tmp_path_factory.mktemp("w") / "plan.xlsx"))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_work_lists_go_by_machine_and_day(week):
    result, book = week
    rows = records(book["Machine work lists"])
    assert len(rows) == 218
    assert [machine for machine, _ in groupby(r["machine"] for r in rows)] == [
        *result.problem.machines
    ]
    assert all(row["day"].date() == row["start"].date() for row in rows)
    row = next(r for r in rows if (r["order"], r["step"]) == ("SO-24102", 10))
    assert [row[key] for key in ("part", "quantity", "customer", "due", "takes", "notes")] == [
        *("ENC-220", 10, "Metro Rail", datetime(2027, 1, 5), "55 min", "Steel 1.5mm")
    ]
    assert all(s.sheet_properties.pageSetUpPr.fitToPage and not s.row_breaks.brk for s in book)


def test_orders_come_worst_first(week):
    result, book = week
    rows, late = records(book["Orders"]), result.schedule.lateness(result.problem)
    assert [late[row["order"]] for row in rows[: len(late)]] == sorted(late.values(), reverse=True)
    assert [bool(row["late by"]) for row in rows] == [n < len(late) for n in range(60)]


def test_the_summary_and_the_report_say_how_the_file_was_read(week, tmp_path):
    result, book = week
    page = result.save(tmp_path / "plan.html").read_text()
    assert "Priorities weigh: Normal 1, High 2, Rush 4." in page
    assert "Load per work centre and day" in page
    assert {row[1] for row in book["Summary"].values} >= set(result.problem.provenance.lines)
    assert next(book["Load"].values)[:3] == ("share in use", "Laser", "Punch")


@settings(max_examples=25)
@given(any_time_rules(always=["shifts"]))
def test_the_load_adds_up_to_the_work_and_fits_the_hours(problem):
    schedule = solve(problem, "dispatch").schedule
    sequences, work = Sequences(problem, schedule), problem.work_by_step()
    load = daily_load(problem, sequences, schedule.makespan)
    for machine in set(problem.machines) - set(problem.unlimited):
        runs = sequences.with_setups(machine)
        total = sum(work[r.entries[0].job, r.entries[0].step].options[machine] + s for r, s in runs)
        hours = sum(day.busy for day in load.by_centre[machine])
        assert load.is_cut or hours == pytest.approx(total * UNITS[problem.clock.unit] / 3600)
        assert all(day.busy <= day.available <= 24.0001 for day in load.by_centre[machine])


def test_downtime_is_not_available():
    problem = Problem(
        [Job("a", [{"M": 18}])],
        clock={"start": "2027-01-04T06:00", "unit": "hours"},
        downtime={"M": [(0, 3), (2, 4)]},
    )
    schedule = solve(problem).schedule
    load = daily_load(problem, Sequences(problem, schedule), schedule.makespan)
    assert [day[:2] for day in load.by_centre["M"]] == [(14, 14), (4, 24)]


def test_an_objective_that_ignores_due_dates_says_so(tmp_path):
    problem = Problem([Job("a", [{"M": 2}], due=1)])
    result, caution = solve(problem), "The due dates were ignored"
    summary = openpyxl.load_workbook(result.save(tmp_path / "plan.xlsx"))["Summary"]
    for text in (
        result.summary(),
        str(list(summary.values)),
        result.save(tmp_path / "p.html").read_text(),
    ):
        assert caution in text
    assert caution not in solve(problem, objective="tardiness").summary()


def test_details_stay_text(tmp_path):
    texts = [*HOSTILE, "_x0041_", " a\x01b "]
    jobs = [Job(f"J{n}", [{"M": 1}], details={"customer": t, t: 1}) for n, t in enumerate(texts)]
    result = solve(Problem(jobs, clock={"start": "2027-01-04"}, centres={HOSTILE[1]: ["M"]}))
    sheet = openpyxl.load_workbook(result.save(tmp_path / "plan.xlsx"))["Orders"]
    assert {cell.data_type for cell in sheet["B"]} == {"s"}
    assert [cell.value for cell in sheet["B"]][1:-2] == HOSTILE
    assert "</script><b>" not in result.save(tmp_path / "plan.html").read_text()
