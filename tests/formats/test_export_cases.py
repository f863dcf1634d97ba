"""Small exports that each stand for a kind of misreading."""

import pytest

from fjsp_parallel import read, solve
from tests.helpers import CASES, error_of, questions_of, with_first_choices

FOLDER = CASES / "exports"
MAKESPANS = {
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
NOT_MODELLED = {
    "bill-of-materials.xlsx": "'BOM'",
    "longest-wait-header.csv": "'Wait (max h)'",
    "max-wait.csv": "'Max queue time'",
    "send-ahead.xlsx": "'Send-ahead qty'",
}


@pytest.mark.parametrize(("name", "makespan"), (MAKESPANS | AFTER_ASKING).items())
def test_a_case_has_its_makespan(name, makespan):
    problem, answers = with_first_choices(FOLDER / name)
    assert bool(answers) == (name in AFTER_ASKING)
    assert solve(problem, objective="makespan").makespan == makespan


@pytest.mark.parametrize(("name", "what"), NOT_MODELLED.items())
def test_a_rule_that_is_not_modelled_stops_the_run_or_is_named_in_the_plan(name, what):
    (question,) = questions_of(FOLDER / name)
    assert what in question.place
    assert "not modelled" in question.cause
    (caution,) = with_first_choices(FOLDER / name)[0].provenance.cautions
    assert caution.startswith("NOT USED")
    assert what in caution


def test_a_table_without_machines_is_of_one():
    assert solve(read(FOLDER / "one-machine.csv"), objective="tardiness").value == 3


def test_a_cell_means_what_it_shows():
    assert read(FOLDER / "prefix-in-number-format.xlsx").jobs[0].name == "WO-0017"
    message = error_of(read, FOLDER / "negative-clock-time.xlsx")
    assert "row 2, column D ('Duration'): the duration must not be negative" in message


@pytest.mark.parametrize("name", ["machine-shop.xlsx", "moulding.xlsx"])
def test_a_whole_plant_has_all_its_questions_asked_at_once(name):
    problem, answers = with_first_choices(CASES / name)
    assert problem.jobs
    assert len(answers) == len(set(answers)) > 1
