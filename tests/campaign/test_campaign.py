import csv
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from fjsp_parallel import generate, read, read_schedule, solve, validate, write
from fjsp_parallel.campaign.rival import solve_with_pyjobshop
from fjsp_parallel.search.settings import Settings, usable_cores

FIXED = ["--method", "rpega", "--generations", "12", "--population", "30"]


@pytest.fixture
def shops(tmp_path):
    (folder := tmp_path / "shops").mkdir()
    for seed in range(2):
        write(generate(15, 6, 5, seed=seed), folder / f"shop{seed}.json")
    return folder


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def makespans(path):
    return {(row["instance"], row["method"], row["seed"]): row["makespan"] for row in rows_of(path)}


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def wait_until(condition):
    give_up = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def test_a_campaign_records_each_run_and_goes_on_past_a_bad_file(fjsp, shops, tmp_path):
    (shops / "bad.txt").write_text("3 3\n1")
    (best := tmp_path / "best.csv").write_text("instance;lower_bound;upper_bound\nshop0;1;1000\n")
    results = tmp_path / "results.csv"
    status, out, _ = fjsp(
        "bench",
        shops,
        *FIXED,
        "--method",
        "dispatch",
        "--seeds",
        2,
        "--best-known",
        best,
        "-o",
        results,
    )
    rows = rows_of(results)
    assert (status, len(rows), results.with_suffix(".png").exists()) == (0, 12, True)
    assert "bad failed: line 2" in out
    for row in (row for row in rows if row["instance"] == "shop0"):
        schedule = read_schedule(tmp_path / row["schedule"])
        assert validate(read(shops / "shop0.json"), schedule) == []
        assert float(row["gap_percent"]) == pytest.approx(schedule.makespan / 10 - 100)


def test_an_effort_is_a_run_of_its_own_beside_results_without_that_column(fjsp, shops, tmp_path):
    command = ["bench", shops / "shop0.json", "--seeds", 1, "-o", results := tmp_path / "runs.csv"]
    fjsp(*command, "--time-limit", 0.1)
    lines = results.read_text().splitlines()
    results.write_text("".join(line.rsplit(",", 4)[0] + "\n" for line in lines))
    assert "0 of 1 runs to do" in fjsp(*command, "--time-limit", 0.1)[2]
    assert "1 of 1 runs to do" in fjsp(*command, "--effort", 0.1)[2]
    limits = [(row["time_limit"], row["effort"]) for row in rows_of(results)]
    assert limits == [("0.1", ""), ("", "0.1")]


def test_a_killed_campaign_resumes_with_only_what_is_missing(fjsp, shops, tmp_path):
    command = [
        "bench",
        shops,
        "--method",
        "enumerate",
        "--time-limit",
        0.3,
        "--seeds",
        3,
        "-o",
        results := tmp_path / "results.csv",
    ]
    with start("fjsp_parallel", *command) as campaign:
        wait_until(lambda: rows_of(results))
        campaign.kill()
    kept = rows_of(results)
    assert f"{6 - len(kept)} of 6 runs to do" in fjsp(*command)[2]
    assert (rows_of(results)[: len(kept)], len(rows_of(results))) == (kept, 6)
    assert "0 of 6 runs to do" in fjsp(*command)[2]


def test_threads_are_held_to_the_cores(fjsp, shops, tmp_path):
    fjsp(
        "bench",
        shops,
        "--method",
        "cpsat",
        "--time-limit",
        0,
        "--workers",
        999,
        "-o",
        tmp_path / "r.csv",
    )
    assert {row["workers"] for row in rows_of(tmp_path / "r.csv")} == {
        str(min(999, usable_cores()))
    }


def test_another_file_is_not_overwritten(fjsp, shops, tmp_path):
    (other := tmp_path / "orders.csv").write_text("job,step\n")
    assert (fjsp("bench", shops, "-o", other)[0], other.read_text()) == (2, "job,step\n")


def test_dask_gives_the_same_makespans_though_a_worker_is_killed(fjsp, shops, tmp_path):
    distributed = pytest.importorskip("distributed")
    command = ["bench", shops, *FIXED, "--seeds", 4]
    fjsp(*command, "-o", tmp_path / "local.csv")
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        worker = [
            "dask",
            "worker",
            address,
            "--no-nanny",
            "--no-dashboard",
            "--nthreads",
            1,
            "--host",
            "127.0.0.1",
        ]
        processes = [
            start(*worker),
            start("fjsp_parallel", *command, "--scheduler", address, "-o", tmp_path / "dask.csv"),
        ]
        try:
            wait_until(lambda: any(client.processing().values()))
            processes[0].kill()
            assert len(rows_of(tmp_path / "dask.csv")) < 8
            processes.append(start(*worker))
            assert processes[1].wait(200) == 0
        finally:
            for process in processes:
                process.kill()
                process.wait()
    assert makespans(tmp_path / "dask.csv") == makespans(tmp_path / "local.csv")
    assert all(makespans(tmp_path / "dask.csv").values())


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_pyjobshop_is_given_the_same_problem(objective):
    shop = generate(
        4, 2, 2, parallel=2, precedences=1, releases=True, due_dates=True, downtime=1, families=2
    )
    theirs = solve_with_pyjobshop(shop, Settings(objective, time_limit=60))
    assert (theirs.status, theirs.value) == ("optimal", solve(shop, objective=objective).value)


def test_pyjobshop_is_given_the_shifts_and_the_problems_objective(fjsp, tmp_path):
    pytest.importorskip("pyjobshop")
    rules = {
        "shifts": True,
        "waits": 2,
        "unbroken": 2,
        "unlimited": 1,
        "links": 1,
        "pins": 3,
        "breaks": 1,
    }
    problem = replace(generate(5, 4, 3, due_dates=True, **rules), objective="tardiness")
    fjsp(
        "bench",
        write(problem, tmp_path / "shop.json"),
        "--method",
        "pyjobshop",
        "-o",
        tmp_path / "runs.csv",
    )
    (row,) = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    assert (row["objective"], row["value"]) == ("tardiness", str(solve(problem).value))


def test_due_factors_make_a_tardiness_run_of_each_and_find_its_best_known(fjsp, tmp_path):
    (shop := tmp_path / "two.txt").write_text("2 1\n0 10\n0 5\n")
    (best := tmp_path / "best.csv").write_text(
        "instance,factor,lower_bound,best_known\ntwo,1.3,0,4\ntwo,3.0,0,0\n"
    )
    results = tmp_path / "results.csv"
    factors = ["--due-factor", 1.3, "--due-factor", 3]
    status, out, _ = fjsp("bench", shop, *factors, "--best-known", best, "-o", results)
    found = {row["instance"]: (row["value"], row["best_known"]) for row in rows_of(results)}
    assert (status, found) == (0, {"two@1.3": ("4", "4"), "two@3": ("0", "0")})
    assert "add up to 100.00% of the best known" in out
    assert fjsp("bench", shop, "--due-factor", -1, "-o", results)[0] == 2
