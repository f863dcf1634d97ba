"""Campaigns with the user's functions and several values of an option, and what they report."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest
from scipy import stats

from fjsp_parallel import (
    GeneticSettings,
    Job,
    Problem,
    Schedule,
    ScheduledOperation,
    bench,
    generate,
    write,
)
from fjsp_parallel.campaign.configurations import configurations
from fjsp_parallel.campaign.own_code import digest_of
from tests.campaign.test_campaign import rows_of, start, wait_until
from tests.helpers import error_of


def one_step(length, name="", **more):
    return Problem([Job("A", [{"M": length}], due=0)], name=name or f"{length}", **more)


def delayed(problem, *, seed, time_limit, by=0):
    begin, length = by * (seed + 1), problem.jobs[0].operations[0].options["M"]
    return Schedule([ScheduledOperation("A", 1, "M", begin, begin + length)])


def test_means_and_tests_are_those_of_the_rows(tmp_path):
    shops = [one_step(length, f"a_{length}%") for length in range(10, 17)]
    methods = ["dispatch", partial(delayed, by=1), partial(delayed, by=0)]
    summary = bench(shops, methods, seeds=3, output=tmp_path / "r.csv")
    late = summary.means[1]
    assert (late["method"], late["mean"], late["standard_deviation"]) == ("delayed(by=1)", 12, 1)
    p = stats.wilcoxon([2 / (length + 1) for length in range(10, 17)]).pvalue
    found = [(own["pairs"], own["p"], own["p_corrected"], own["better"]) for own in summary.tests]
    assert found == [(7, p, 1.5 * p, "dispatch"), (7, 1, 1, None), (7, p, 1.5 * p, "delayed(by=0)")]
    table = (tmp_path / "r-report" / "means.tex").read_text()
    assert r"a\_10\% & $\mathbf{10.0} \pm 0.0$ & $12.0 \pm 1.0$" in table
    assert rows_of(tmp_path / "r-report" / "convergence.csv")[-1]["mean"] == "16"


def test_a_wrong_schedule_and_a_crash_are_failed_runs_that_end_nothing():
    def overlapping(problem):
        return Schedule([ScheduledOperation(name, 1, "M", 0, 1) for name in "AB"])

    methods = {
        "wrong": overlapping,
        "crash": lambda p: [][0],
        "dead": lambda p: os._exit(1),
        "ours": "dispatch",
    }
    summary = bench(Problem([Job(name, [{"M": 1}]) for name in "AB"]), methods)
    assert [row["status"] for row in summary.rows] == ["error", "error", "error", "optimal"]
    for failure, word in zip(
        summary.failures, ["machine-overlap", "IndexError", "died"], strict=True
    ):
        assert word in failure
    assert not summary.is_sound


def test_a_study_tries_each_value_only_on_the_methods_that_read_it():
    options = {"population": [10, 20], "mutation_rates": (0.1, 0.1, 0.2), "cooling": [0.5, 0.9]}
    assert [own.label for own in configurations(["rpega", "cpsat"], options, 2)] == [
        "rpega population=10",
        "rpega population=20",
        "cpsat",
    ]
    genetic = [GeneticSettings(), GeneticSettings(elite_share=0.5)]
    assert len(configurations(["gsa"], {"genetic": genetic, "effort": [1, 2]}, 2)) == 4
    assert "did you mean 'time_limit'" in error_of(bench, one_step(1), timelimit=1)


def test_the_command_takes_an_option_several_times(fjsp, tmp_path):
    shop, results = write(generate(3, 2, 2), tmp_path / "shop.json"), tmp_path / "r.csv"
    command = ["bench", shop, "--method", "rpega", "--generations", 1, "-o", results]
    status, out, _ = fjsp(
        *command, "--elite-share", 0.1, "--elite-share", 0.5, "--segments", "0,1,0"
    )
    assert (status, "rpega elite_share=0.5" in out) == (0, True)
    assert min(row["options"] for row in rows_of(results)) == "segments=0,1,0; elite_share=0.1"


def test_a_function_is_known_by_its_code_and_what_that_reaches():
    def made(text):
        exec(text, names := {})
        return digest_of(names["mine"])

    text = "K = {1, 2}\ndef helper(): return K\ndef mine(problem): return helper()\n"
    assert made(text) == made(f"# a comment\nOTHER = 1\n{text}")
    assert (
        len({made(text.replace(*pair)) for pair in [("", ""), ("2", "3"), ("n K", "n [K]")]}) == 3
    )


def test_a_script_needs_no_guard_and_does_its_runs_once(tmp_path):
    (tmp_path / "study.py").write_text(
        "from fjsp_parallel import *\nimport logging\nlogging.basicConfig(level='INFO')\n"
        "def mine(problem): return decode(problem, problem.work_by_step())\n"
        "for _ in 'ab': assert bench(generate(3, 2, 2), [mine], output='r.csv').is_sound\n"
    )
    done = subprocess.run(
        [sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert [line.split(":")[-1][:6] for line in done.stderr.splitlines() if "to do" in line] == [
        "1 of 1",
        "0 of 1",
    ]


def test_two_campaigns_on_one_file_keep_all_rows(tmp_path):
    def campaign(length):
        return bench(one_step(length), "dispatch", seeds=25, output=tmp_path / "r.csv")

    with ThreadPoolExecutor(2) as threads:
        assert all(own.is_sound for own in threads.map(campaign, (1, 2)))
    assert len(rows_of(tmp_path / "r.csv")) == 50


def test_a_campaign_without_any_schedule_fails(fjsp, tmp_path):
    (bad := tmp_path / "bad.txt").write_text("3 3\n1")
    status, out, _ = fjsp("bench", bad, "-o", tmp_path / "r.csv")
    assert (status, "No run gave a schedule" in out) == (1, True)


def test_a_namesake_renames_nothing(fjsp, tmp_path):
    def run(*folders):
        paths = [tmp_path / folder for folder in folders]
        err = fjsp("bench", *paths, "--method", "dispatch", "-o", tmp_path / "r.csv")[2]
        return err.split(" runs")[0], {
            row["value"]: row["instance"] for row in rows_of(tmp_path / "r.csv")
        }

    for length, folder in enumerate("abc", 1):
        (tmp_path / folder).mkdir()
        write(one_step(length), tmp_path / folder / "shop.json")
    assert run("b") == ("1 of 1", {"2": "shop"})
    assert run("a", "b") == ("1 of 2", {"2": "shop", "1": str(tmp_path / "a" / "shop.json")})
    assert (run("a")[0], run("c")[0]) == ("0 of 1", "1 of 1")
    to_do, names = run("a", "b", "c")
    assert (to_do, len(set(names.values()))) == ("0 of 3", 3)


def test_gaps_follow_the_instances_objective_and_their_lack_is_explained(tmp_path):
    (best := tmp_path / "best.csv").write_text("instance,upper_bound\nlate,4\nshort,5\n")
    late = replace(one_step(5, "late"), objective="tardiness")
    shops = [late, one_step(5, "short"), one_step(5, "new")]
    summary = bench(shops, "dispatch", best_known=best)
    assert [row["gap_percent"] for row in summary.rows] == ["25.00", "0.00", ""]
    assert "12.50 (2 of 3 instances)" in summary.text
    assert "No gap for new: the file of best known values does not list" in summary.text
    summary = bench(late, "dispatch", best_known=best, objective="makespan")
    assert "No gap for late: the best known value is of the tardiness" in summary.text


def test_dask_runs_a_function_that_it_cannot_import_and_a_lost_scheduler_fails(tmp_path):
    pytest.importorskip("distributed")
    (tmp_path / "helping.py").write_text("def order(problem): return problem.work_by_step()\n")
    (tmp_path / "rules.py").write_text(
        "import time, helping, fjsp_parallel as f\n"
        "def mine(problem): time.sleep(0.2); return f.decode(problem, helping.order(problem))\n"
    )
    shop, file = write(one_step(1), tmp_path / "shop.json"), tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *local)]
    try:
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        processes.append(start("dask", "worker", address, "--no-nanny", "--nthreads", 1, *local))
        options = [
            "--method",
            f"{tmp_path / 'rules.py'}:mine",
            "--seeds",
            200,
            "--scheduler",
            address,
        ]
        processes.append(start("fjsp_parallel", "bench", shop, *options, "-o", tmp_path / "r.csv"))
        wait_until(lambda: rows_of(tmp_path / "r.csv"))
        processes[0].kill()
        assert processes[2].wait(100) == 2
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert {row["status"] for row in rows_of(tmp_path / "r.csv")} == {"optimal"}
