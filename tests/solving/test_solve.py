import _thread
import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, Job, Operation, Problem, generate, solve, validate
from fjsp_parallel.heuristics.rpega.generation import evolve
from fjsp_parallel.paper.instances import table_1
from fjsp_parallel.solving.methods import METHODS, Method
from fjsp_parallel.verification.strategies import problems
from tests.helpers import any_rules, error_of, every_rule

HEURISTICS = ["rpega", "ga", "gsa", "rpega-tabu"]
BRIEFLY = {"generations": 2, "genetic": GeneticSettings(4), "workers": 1}
LONG = 60


@pytest.mark.parametrize("method", [method for method in METHODS if method != "dispatch"])
def test_table_1_takes_37(method):
    result = solve(table_1(), method)
    assert (result.makespan, result.status, result.gap) == (37, "optimal", 0)


@given(any_rules(always=["due"]), st.sampled_from(["makespan", "tardiness"]))
def test_no_heuristic_beats_the_optimum_and_no_bound_exceeds_it(problem, objective):
    optimum = solve(problem, "cpsat", objective=objective, workers=1)
    assert optimum.status == "optimal"
    results = [solve(problem, "dispatch", objective=objective)]
    results += [solve(problem, method, objective=objective, **BRIEFLY) for method in HEURISTICS]
    for result in results:
        assert validate(problem, result.schedule) == []
        assert result.lower_bound <= optimum.value <= result.value
        if objective == "tardiness":
            assert result.value == result.schedule.tardiness(problem)
        if result.status == "optimal":
            assert (result.value, result.makespan) == (optimum.value, optimum.makespan)


@given(problems(shop_rules=["zero-durations"]), st.data())
def test_renaming_and_reordering_jobs_keeps_the_optimum(problem, data):
    shuffled = data.draw(st.permutations(problem.jobs))
    jobs = [
        replace(job, name=job.name[::-1], after=[name[::-1] for name in job.after])
        for job in shuffled
    ]
    assert solve(replace(problem, jobs=jobs)).makespan == solve(problem).makespan


@given(problems(shop_rules=["zero-durations"]), st.sampled_from([7, 0.25, 0.001, 10**9]))
def test_scaling_durations_scales_the_optimum(problem, factor):
    def scaled(work):
        return replace(work, options={m: time * factor for m, time in work.options.items()})

    jobs = [replace(job, operations=map(scaled, job.operations)) for job in problem.jobs]
    larger = replace(problem, jobs=jobs, parallel=map(scaled, problem.parallel))
    assert solve(larger).makespan == pytest.approx(solve(problem).makespan * factor, rel=1e-12)


@settings(max_examples=30)
@given(any_rules(durations=st.sampled_from([0, 0.1, 0.35, 1.5, 2])))
def test_decimal_times_give_valid_schedules(problem):
    assert validate(problem, solve(problem).schedule) == []


@pytest.mark.parametrize("method", [method for method in METHODS if method != "dispatch"])
def test_a_stop_returns_the_best_so_far(method):
    stop = threading.Event()
    threading.Timer(0.3, stop.set).start()
    result = solve(generate(), method, time_limit=LONG, stop=stop)
    assert (result.interrupted, result.status) == (True, "feasible")
    assert validate(generate(), result.schedule) == []


@pytest.mark.parametrize("method", METHODS)
def test_no_time_at_all_still_gives_a_schedule_and_a_bound(method):
    result = solve(generate(), method, time_limit=0)
    assert 0 < result.lower_bound < result.makespan
    assert result.status == "feasible"


def test_ctrl_c_returns_the_best_so_far():
    pressed = []

    def press_once(_):
        if not pressed:
            pressed.append(_thread.interrupt_main())

    assert solve(generate(), "cpsat", time_limit=LONG, on_progress=press_once).interrupted


def test_the_callback_can_stop_a_run():
    assert solve(generate(), "enumerate", time_limit=LONG, on_progress=lambda _: True).interrupted


def test_the_callback_and_the_history_follow_the_run():
    seen = []
    result = solve(generate(5, 4, 3), "cpsat", on_progress=seen.append)
    assert seen == list(result.history[:-1])
    assert [p.value for p in seen] == sorted((p.value for p in seen), reverse=True)
    assert [p.lower_bound for p in seen] == sorted(p.lower_bound for p in seen)


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_is_never_lost(method):
    shop = generate(6, 5, 4)
    best = solve(shop, "cpsat")
    assert solve(shop, method, time_limit=0.05, warm_start=best.schedule).makespan == best.makespan


@given(every_rule(max_tasks=6), st.sampled_from(["makespan", "tardiness"]))
def test_any_six_steps_are_proven_with_little_effort(problem, objective):
    if any(job.due is not None for job in problem.jobs) or objective == "makespan":
        assert solve(problem, objective=objective, effort=2, workers=2).status == "optimal"


def test_rpega_improves_a_tiny_shop_before_it_waits_for_any_compiled_code(monkeypatch):
    operations = [[Operation({"M": 4}, family=own)] for own in "abc"]
    setups = {"a": {"b": 9, "c": 9}, "b": {"a": 1, "c": 9}, "c": {"a": 9, "b": 1}}
    problem = Problem(list(map(Job, "ABC", operations)), setups={"M": setups})
    monkeypatch.setattr(evolve, "_loaded", {})
    monkeypatch.setattr(evolve, "load", lambda _: pytest.fail("it waited"))
    result = solve(problem, "rpega", time_limit=LONG, on_progress=lambda now: now.value == 14)
    assert (solve(problem, "dispatch", time_limit=0).value, result.value) == (30, 14)


def test_an_invalid_schedule_never_leaves_solve(monkeypatch):
    def overlap(search, _):
        end = search.best.end.copy()
        end[0] = -1
        search.solution = search.best._replace(end=end)

    monkeypatch.setitem(METHODS, "dispatch", Method(overlap))
    with pytest.raises(AssertionError, match="invalid schedule"):
        solve(generate(), "dispatch")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "rpeg"}, "did you mean 'rpega'"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"effort": -1}, "effort: must be a number from 0 up"),
        ({"effort": "much"}, "effort: must be a number"),
        ({"workers": 0}, "workers"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"method": "cpsat", "generations": 3}, "has none"),
    ],
)
def test_bad_settings_are_named(options, message):
    assert message in error_of(solve, table_1(), **options)


def test_mip_refuses_rules_beyond_the_paper():
    problem = Problem([Job("a", [{"M": 1}], release=2)], downtime={"M": [(0, 1)]})
    assert "does not support release times, downtime" in error_of(solve, problem, "mip")
