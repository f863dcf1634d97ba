"""Batches on shops small enough to work out by hand."""

from dataclasses import replace

import pytest

from fjsp_parallel import (
    Batching,
    Job,
    Operation,
    Parallel,
    Pin,
    Problem,
    export_mip,
    read,
    read_schedule,
    replan,
    solve,
    validate,
)
from tests.helpers import ROOT, error_of, public_instances

OVEN, NEST = Batching(2, load=1), Batching(2, "sum", 10)
KNOPP = "2 2 2\nTWT\n0 9 2 2 0 1\n3 20 1 1 0\n2\n1\n1 0 10\n2 0 4 1 5\n0 7\n6 0\n"


def shop(batching, *jobs, **rules):
    """A number is a job of that one duration on the machine."""
    routes = [job if isinstance(job, list) else [{"M": job}] for job in jobs]
    return Problem(list(map(Job, "abcd", routes)), batching={"M": batching}, **rules)


def on_m(time, **rules):
    return [Operation({"M": time}, **rules)]


@pytest.mark.parametrize(
    ("problem", "makespan"),
    [
        (shop(OVEN, 5), 6),
        (shop(OVEN, 9, 2, 8, 3), 14),
        (shop(NEST, 1, 2, 3), 26),
        (shop(OVEN, on_m(5, size=1.5), 5), 12),
        (shop(OVEN, on_m(5, family="x"), 5), 12),
        (shop(OVEN, [{"M": 5}, {"M": 5}]), 12),
        (shop(OVEN, 20, [{"Saw": 2}, {"M": 20}]), 23),  # the oven is held
        (shop(OVEN, ["P"], ["P"], 4, parallel=[Parallel("P", {"M": 5})]), 6),
        (shop(NEST, on_m(1, pin=Pin(start=5)), on_m(2, pin=Pin(start=5))), 18),
        (shop(NEST, 2, 3, downtime={"M": [(14, 15)]}), 27),
    ],
)
@pytest.mark.parametrize("method", ["auto", "cpsat", "rpega-tabu"])
def test_the_rules_by_hand(problem, makespan, method):
    limit = {"generations": 12} if method == "rpega-tabu" else {}
    assert solve(problem, method, **limit).makespan == makespan


@pytest.mark.parametrize("method", ["dispatch", "rpega", "ga", "gsa"])
def test_the_simple_methods_form_batches_too(method):
    assert solve(shop(OVEN, 5, 5), method).makespan == 6


def test_what_waits_for_a_member_stays_out_even_if_nothing_takes_time():
    problem = shop(Batching(3), 0, [Operation({"N": 0}, after=[("a", 1)]), {"M": 0}])
    schedule = solve(problem).schedule
    as_one = [replace(e, batch=e.batch and "B1") for e in schedule.operations]
    assert [v.rule for v in validate(problem, replace(schedule, operations=as_one))] == [
        "batch-precedence"
    ]


@pytest.mark.parametrize("method", ["auto", "cpsat"])
def test_batches_are_merged_where_that_costs_nothing(method):
    problem = shop(NEST, [{"Saw": 99}], [{"Drill": 1}, {"M": 1}], 1)
    assert {entry.batch for entry in solve(problem, method).schedule.operations} == {None, "B1"}


def test_a_size_above_every_capacity_is_named():
    message = error_of(shop, OVEN, on_m(5, size=3))
    assert message == "job 'a', step 1: its size is 3, but 'M' has a capacity of only 2"
    elsewhere = shop(OVEN, [Operation({"M": 1, "N": 9}, size=3)])
    assert solve(elsewhere).makespan == 9


def test_mip_and_enumerate_refuse(tmp_path):
    problem = shop(OVEN, 5, 5)
    assert all("batches" in error_of(solve, problem, method) for method in ("mip", "enumerate"))
    assert "batches" in error_of(export_mip, problem, tmp_path / "model.lp")


def test_a_batch_that_has_started_takes_no_new_member():
    plan = solve(shop(Batching(3), 9, 9))
    entries = replan(shop(Batching(3), 9, 9, 9), plan, 1).schedule.operations
    assert [(e.start, e.batch) for e in entries] == [(0, "B1"), (0, "B1"), (9, "B2")]


@pytest.mark.parametrize("extension", ["json", "xlsx"])
def test_saved_files_open(extension):
    problem = read(ROOT / "tests" / "saved" / f"problem-2-batches.{extension}")
    plan = read_schedule(ROOT / "tests" / "saved" / f"schedule-2-batches.{extension}")
    assert problem.batching == {"Oven": Batching(4), "Laser": Batching(1, "sum", 10)}
    assert [operation.size for operation in problem.jobs[0].operations] == [0.5, 3]
    assert ([e.batch for e in plan.operations], validate(problem, plan)) == (["B1", "B2"] * 2, [])


def test_a_complex_job_shop(tmp_path):
    (path := tmp_path / "tiny.cjs.input").write_text(KNOPP)
    problem = read(path)
    assert (problem.name, problem.objective) == ("tiny", "tardiness")
    assert (problem.batching, problem.setups) == (
        {"M1": Batching(2)},
        {"M1": {"F1": {"F2": 7}, "F2": {"F1": 6}}},
    )
    assert [(job.release, job.due, job.weight) for job in problem.jobs] == [(0, 9, 2), (3, 20, 1)]
    assert solve(problem).value == 12
    path.write_text(KNOPP.replace("TWT", "TWC"))
    assert [job.due for job in read(path).jobs] == [0, 0]
    path.write_text(KNOPP[:-4])
    assert "a setup time" in error_of(read, path)


def test_a_campaign_compares_a_complex_job_shop_by_its_own_objective(fjsp, tmp_path):
    (tmp_path / "shops").mkdir()
    (tmp_path / "shops" / "tiny.cjs.input").write_text(KNOPP)
    (best := tmp_path / "best.csv").write_text("instance,upper_bound\ntiny,16\n")
    runs = tmp_path / "runs.csv"
    fjsp("bench", tmp_path / "shops", "--method", "cpsat", "--best-known", best, "-o", runs)
    assert runs.read_text().splitlines()[1].startswith("tiny,cpsat,0,optimal,12,20,12,16,-25")


def test_hams_batches_on_fattahis_shops():
    for name, optimum in {"sfjs04": 272, "sfjs10": 516, "mfjs01": 410}.items():
        problem = read(public_instances("fattahi") / f"{name}.txt")
        problem = replace(problem, batching=dict.fromkeys(problem.machines[1::2], Batching(2)))
        assert (solve(problem, "cpsat").makespan) == optimum
