import pytest

from fjsp_parallel import generate, read, solve
from tests.helpers import error_of


@pytest.mark.parametrize("jobs", [1, 7, 60])
def test_each_kind_of_plant_adds_rules_to_the_same_orders(jobs):
    shifts, batches, full = (generate(jobs, plant=kind) for kind in ("shifts", "batches", "full"))
    assert shifts.jobs == batches.jobs == full.jobs != generate(jobs, plant="full", seed=1).jobs
    assert [bool(own.batching) for own in (shifts, batches, full)] == [False, True, True]
    assert [len(own.staff) for own in (shifts, batches, full)] == [0, 0, 7]
    assert solve(full, "dispatch").schedule.objective == "tardiness"


def test_a_plant_has_more_orders_than_fit():
    assert solve(generate(180, plant="shifts"), "dispatch").value > 0


def test_a_plant_refuses_the_options_that_it_would_ignore():
    assert error_of(generate, plant="full", staff=3).startswith("staff: a plant has a shape")
    assert "plant" in error_of(generate, plant="big")


def test_a_campaign_gives_the_spread_and_the_ratio_of_plants(fjsp, tmp_path):
    shop, best = tmp_path / "plant.json", tmp_path / "best.csv"
    assert fjsp("generate", "--plant", "full", "--jobs", 30, "-o", shop)[0] == 0
    assert read(shop) == generate(30, plant="full")
    best.write_text(f"instance,upper_bound\nplant,{2 * solve(read(shop), 'dispatch').value}\n")
    options = "--method", "dispatch", "--seeds", 2, "--best-known", best
    out = fjsp("bench", shop, *options, "-o", tmp_path / "runs.csv")[1]
    assert "the mean over the seeds is 0.500 of the best known" in out
    header, _, row = ([cell.strip() for cell in line.split("|")] for line in out.splitlines()[:3])
    assert row[header.index("spread %")] == "0.0"
