"""Counted work gives the same plan, whatever the clock, the threads and the cache do."""

import os
import random
import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace
from itertools import count

import pytest

from fjsp_parallel import Job, generate, read_schedule, replan, solve, write
from fjsp_parallel.board.planning import SearchLimits, replanning_of
from fjsp_parallel.kernels import cache
from fjsp_parallel.kernels.compiler import Kernel
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.search import budget, loading
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.methods import METHODS

SHOP = {"releases": True, "due_dates": True, "downtime": 1, "families": 3}
TIME = {
    "shifts": True,
    "breaks": 1,
    "unbroken": 2,
    "waits": 3,
    "unlimited": 1,
    "links": 2,
    "pins": 2,
}
EVERY = SHOP | TIME | {"batching": 1, "staff": 3}
RULES_OF = {"mip": {}, "enumerate": SHOP | TIME}


def shop(rules, jobs=14):
    return generate(jobs, 5, 6, flexibility=3, seed=1, **rules)


def outcome(result):
    return result.schedule.operations, result.status, result.value, result.lower_bound


@pytest.fixture
def disturb(monkeypatch, tmp_path):
    """Makes the clock run fast and the threads stumble, and empties the cache.

    What would be compiled is copied from the full cache, which spares minutes.
    """

    def start():
        full, spend, draws = cache.cache_root(), Search.spend, random.Random(0)

        def stumble(search, seconds):
            if draws.random() < min(0.05, 50 * seconds):
                time.sleep(0.005)
            spend(search, seconds)

        def copy(calls):
            for kernel, _ in calls:
                for folder in full.glob(f"{kernel.function.__name__}-*"):
                    shutil.copytree(folder, tmp_path / folder.name, dirs_exist_ok=True)
            return subprocess.Popen([sys.executable, "-S", "-c", ""])

        for module in [own for name, own in sys.modules.items() if name.startswith("fjsp_")]:
            for kernel in [own for own in vars(module).values() if isinstance(own, Kernel)]:
                monkeypatch.setattr(kernel, "_loaded", {})
        monkeypatch.setattr(cache, "cache_root", lambda: tmp_path)
        monkeypatch.setattr(loading, "start_compiling", copy)
        monkeypatch.setattr(budget, "perf_counter", lambda: 20 * time.perf_counter())
        monkeypatch.setattr(Search, "spend", stumble)

    return start


@pytest.fixture
def assert_repeats(disturb, monkeypatch):
    monkeypatch.delenv("FJSP_CHECK")  # it would make the list search a hundred times slower

    def check(run):
        first = run()
        disturb()
        assert outcome(run()) == outcome(first)
        assert first.status == "feasible"  # an optimum might be found again by any search

    return check


@pytest.mark.parametrize("method", METHODS)
def test_each_method_repeats_on_a_shop_with_all_the_rules_that_it_takes(method, assert_repeats):
    problem = shop(RULES_OF.get(method, EVERY), 8 if method in ("mip", "cpsat") else 14)
    objective = "makespan" if method == "mip" else "tardiness"
    effort = {"auto": 1, "cpsat": 1, "mip": 1}.get(method, 0.3)
    assert_repeats(lambda: solve(problem, method, effort=effort, workers=2, objective=objective))


@pytest.mark.parametrize(
    ("rules", "objective", "jobs"),
    [
        (SHOP, "tardiness", 14),
        ({"batching": 5, "due_dates": True}, "tardiness", 14),
        ({"batching": 5, "families": 3}, "makespan", 14),
        (EVERY, "makespan", 14),
        (EVERY, "tardiness", 10),
    ],
)
def test_each_engine_of_the_default_method_repeats(rules, objective, jobs, assert_repeats):
    problem = shop(rules, jobs)
    assert_repeats(lambda: solve(problem, effort=0.5, workers=2, objective=objective))


def test_no_plan_depends_on_which_solutions_cpsats_threads_get_to_report(monkeypatch):
    from fjsp_parallel.models.cpsat import run

    def plan():
        return solve(generate(8, 5, 5, flexibility=3, seed=1), "cpsat", effort=1, workers=2)

    monkeypatch.setattr(run, "_FIRST_SHARE", 0)  # which is on one thread
    heard = plan()
    monkeypatch.setattr(run.Reporter, "on_solution_callback", lambda _: None)
    unheard = plan()
    assert outcome(unheard) == outcome(heard)
    assert len({point.value for point in unheard.history}) < len({p.value for p in heard.history})


def hard_job_shop():
    return generate(15, 15, 15, flexibility=1, parallel=0, precedences=0, seed=1)


def test_the_tabu_search_and_cpsat_beside_it_repeat(assert_repeats):
    assert_repeats(lambda: solve(hard_job_shop(), effort=0.6, workers=2))


def test_generations_repeat_whatever_the_workers(assert_repeats):
    problem, workers = generate(10, 5, 5, staff=3, seed=1), count(1)
    assert_repeats(lambda: solve(problem, generations=5, workers=next(workers)))


def with_a_new_order():
    problem = shop(EVERY | {"pins": 0})
    old = solve(problem, "dispatch", objective="tardiness").schedule
    new = Job("New", problem.jobs[-1].operations[:2], due=0, weight=9)
    return replace(problem, jobs=[*problem.jobs, new]), old


@pytest.mark.parametrize("options", [{"effort": 0.6}, {"effort": 0.6, "calm": 5}])
def test_a_replan_repeats(options, assert_repeats):
    problem, old = with_a_new_order()
    assert_repeats(lambda: replan(problem, old, 100, workers=2, **options))


def test_a_change_on_the_board_repeats(assert_repeats):
    problem, old = with_a_new_order()

    def change():
        replanning = replanning_of(problem, old, None, SearchLimits(workers=2, effort=0.5), Calm(5))
        replanning.mended()
        return replanning.searched()

    assert_repeats(change)


def test_the_command_gives_the_librarys_plan_whatever_the_order_of_sets(tmp_path, monkeypatch):
    monkeypatch.delenv("FJSP_CHECK")
    write(problem := shop(EVERY), tmp_path / "shop.json")
    options = "solve shop.json --effort 0.5 --workers 2 --objective tardiness -o plan.json"
    subprocess.run(
        [sys.executable, "-m", "fjsp_parallel", *options.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONHASHSEED": "7"},
        capture_output=True,
        check=True,
    )
    own = solve(problem, effort=0.5, workers=2, objective="tardiness")
    assert read_schedule(tmp_path / "plan.json").operations == own.schedule.operations


def test_a_time_limit_cuts_an_effort_short():
    result = solve(hard_job_shop(), effort=10**6, time_limit=0.2, workers=2)
    assert result.status == "feasible"


@pytest.mark.parametrize("limit", [{"effort": 1}, {"time_limit": 1}])
def test_a_thread_that_fails_after_the_search_has_ended_is_heard(limit, monkeypatch):
    from fjsp_parallel.models.cpsat import assignment

    stop = threading.Event()

    def fail_late(*_):
        stop.set()
        time.sleep(0.6)
        raise ZeroDivisionError

    monkeypatch.setattr(assignment, "prove_assignment_bound", fail_late)
    with pytest.raises(ZeroDivisionError):
        solve(hard_job_shop(), workers=2, stop=stop, **limit)
