"""Small exports that each stand for a kind of misreading."""

import pytest

from fjsp_parallel import read, solve
from tests.helpers import CASES, error_of, questions_of, with_first_choices, workbook

FOLDER = CASES / "exports"
MAKESPANS = {
    "bill-of-materials.xlsx": 80,
    "longest-wait-header.csv": 130,
    "max-wait.csv": 75,
    "send-ahead.xlsx": 230,
    "base-quantity.xlsx": 60,
    "cavities.xlsx": 301,
    "centre-setup-and-scrap.xlsx": 320,
    "changeover-grid.xlsx": 41,
    "downtime-to-midnight.ods": 1080,
    "efficiency.xlsx": 100,
    "eligibility-grid.xlsx": 45,
    "erpnext-work-orders.csv": 100,
    "finished-and-cancelled.csv": 20,
    "header-under-notes.xlsx": 50,
    "korean.csv": 50,
    "odoo-work-orders.xlsx": 180,
    "one-mould.csv": 105,
    "plant-closures.xlsx": 3000,
    "portuguese.csv": 95,
    "same-part-twice.csv": 170,
    "system-status.csv": 20,
    "unit-in-number-format.xlsx": 180,
    "unit-per-row.csv": 120,
}
AFTER_ASKING = {
    "lone-number-column.csv": 50,
    "one-sequence-number.csv": 90,
    "shifts-without-days.xlsx": 1560,
}


@pytest.mark.parametrize(("name", "makespan"), (MAKESPANS | AFTER_ASKING).items())
def test_a_case_has_its_makespan(name, makespan):
    problem, answers = with_first_choices(FOLDER / name)
    assert bool(answers) == (name in AFTER_ASKING)
    assert solve(problem, objective="makespan").makespan == makespan


def test_a_sheet_that_no_plan_would_keep_stops_the_run_or_is_named_in_the_plan(tmp_path):
    steps = [["Job", "Step", "Machine", "Duration"], ["A", 1, "P1", 5], ["A", 2, "P2", 5]]
    moulds = [["Mould", "Job", "Copies"], ["K7", "A", 1]]
    path = workbook(tmp_path / "shop.xlsx", Operations=steps, Moulds=moulds)
    (question,) = questions_of(path)
    assert "no plan would keep this" in question.cause
    (caution,) = with_first_choices(path)[0].provenance.cautions
    assert caution.startswith("NOT USED")
    assert "sheet 'Moulds'" in caution


def test_a_table_without_machines_is_of_one():
    assert solve(read(FOLDER / "one-machine.csv"), objective="tardiness").value == 3


def test_a_cell_means_what_it_shows():
    assert read(FOLDER / "prefix-in-number-format.xlsx").jobs[0].name == "WO-0017"
    message = error_of(read, FOLDER / "negative-clock-time.xlsx")
    assert "row 2, column D ('Duration'): the duration must not be negative" in message


def test_the_machine_shop_is_read_whole_without_a_question():
    problem = read(CASES / "machine-shop.xlsx")
    assert set(problem.materials) == {"Seal kit", "O-ring", "Motor"}
    pump = next(job for job in problem.jobs if job.name == "WO1001")
    assert (pump.after, dict(pump.operations[0].uses)) == (("WO1002", "WO1003"), {"Seal kit": 30})
    assert not any("NOT USED" in caution for caution in problem.provenance.cautions)
