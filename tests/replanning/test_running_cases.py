"""Small shops that each stand for a way in which a day's replan went wrong."""

import json

import pytest

from fjsp_parallel import read, read_schedule, solve
from tests.helpers import CASES
from tests.replanning.weeks import by_step

FOLDER = CASES / "running"
BROKEN = "--now", 60, "--progress", FOLDER / "broken-press-progress.csv", "--freeze", 120


@pytest.fixture
def again(fjsp, tmp_path):
    def replanned(name, *options, plan=None, extension=".json"):
        problem, path = FOLDER / f"{name}.json", tmp_path / f"new{extension}"
        old = plan or FOLDER / f"{name}-plan.json"
        status, out, err = fjsp("replan", problem, old, "--effort", 0.5, *options, "-o", path)
        assert status == 0, err
        assert fjsp("check", problem, path)[0] == 0
        return read_schedule(path), out, path

    return replanned


def test_a_plan_without_families_takes_the_longest_changeover_and_names_the_line(again):
    plan, out, _ = again("closed-order", "--now", 105)
    assert plan.makespan == 440
    assert "does not record the family of A, which 'Line' ran last" in out


@pytest.mark.parametrize("extension", [".json", ".xlsx", ".csv"])
def test_a_changeover_outlives_its_order_in_every_format(again, fjsp, tmp_path, extension):
    whole = json.loads((FOLDER / "closed-order.json").read_text())
    whole["jobs"].append(
        {"name": "A", "operations": [{"options": {"Line": 100}, "family": "Nuts"}]}
    )
    whole["jobs"][0]["after"] = ["A"]
    (path := tmp_path / "whole.json").write_text(json.dumps(whole))
    first = solve(read(path)).save(tmp_path / f"first{extension}")
    plan, out, saved = again("closed-order", "--now", 105, plan=first, extension=extension)
    assert (plan.makespan, "does not record" in out) == (440, False)
    second = saved.rename(tmp_path / f"second{extension}")
    assert again("closed-order", "--now", 110, plan=second)[0].makespan == 440
    del whole["jobs"][1]  # and B still names it
    path.write_text(json.dumps(whole))
    assert "440" in fjsp("replan", path, second, "--now", 110)[1]


def test_a_plan_that_skips_it_is_not_valid(again, fjsp):
    path = again("closed-order", "--now", 105)[2]
    path.write_text(path.read_text().replace("340", "105").replace('"end": 440', '"end": 205'))
    status, out, _ = fjsp("check", FOLDER / "closed-order.json", path)
    assert (status, "from 'Nuts' to 'Plain'" in out) == (1, True)


def test_frozen_work_leaves_a_machine_that_is_down_and_the_stop_is_valued(again, fjsp):
    plan, out, path = again("broken-press", *BROKEN)
    assert (by_step(plan)["B", 1].machine, plan.frozen_until) == ("Press 2", 180)
    assert "With --move-stopped" in out
    tried = fjsp("why", FOLDER / "broken-press.json", path, "A", "--try", "--time-limit", 0.2)[1]
    assert "No downtime of Press 1 from now on saves 5925 (A finishes 100)" in tried


@pytest.mark.parametrize("extension", [".json", ".xlsx", ".csv"])
def test_the_rest_of_a_stopped_step_moves_and_stays_a_rest(again, tmp_path, extension):
    plan, _, path = again("broken-press", *BROKEN, "--move-stopped", extension=extension)
    assert (plan.makespan, by_step(plan)["A", 1].rest) == (155, 40)
    moved = path.rename(tmp_path / f"moved{extension}")
    for now in (61, 130):
        assert again("broken-press", "--now", now, plan=moved)[0].makespan == 155


def test_without_reports_a_stopped_step_ran_as_planned_until_the_stop(again):
    assert again("broken-press", "--now", 60, "--move-stopped")[0].makespan == 155


def test_frozen_work_gives_way_to_what_a_pin_waits_for(again):
    assert again("freeze-pin", "--now", 5, "--freeze", 60)[0].makespan == 95


@pytest.mark.parametrize(("name", "most"), [("pins-116", 23840), ("pins-327", 58397)])
def test_pins_that_a_plan_keeps_are_kept_as_well(name, most):
    assert solve(read(FOLDER / f"{name}.json"), effort=1, workers=2).value <= most


def test_a_new_order_ends_no_worse_than_in_the_gaps_of_the_old_plan(again):
    plan = again("new-order", "--now", 1500, "--workers", 1)[0]
    assert plan.value <= 31440


def test_six_steps_with_staff_and_setups_are_proven_with_little_effort():
    result = solve(read(FOLDER / "six-steps.json"), effort=2, workers=2)
    assert (result.value, result.status) == (591, "optimal")
