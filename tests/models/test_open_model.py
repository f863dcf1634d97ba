import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import (
    CpSatModel,
    Job,
    NoScheduleError,
    Problem,
    export_mip,
    read,
    read_schedule,
    replan,
    solve,
    validate,
    write,
)
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import DATA, equipped, error_of, every_rule, public_instances

TWO = Problem([Job("A", [{"M": 10, "N": 30}]), Job("B", [{"N": 20}])], machines=["M", "N", "O"])


@given(every_rule(max_tasks=6) | equipped(max_tasks=5))
def test_left_alone_it_agrees_with_cpsat(problem):
    objective = "tardiness" if problem.jobs[0].due is not None else "makespan"
    ours = solve(problem, "cpsat", objective=objective, workers=1)
    result = CpSatModel(problem, objective=objective).solve(workers=1)
    assert validate(problem, result) == []
    assert (result.status, result.value, result.makespan) == ("optimal", ours.value, ours.makespan)


@given(every_rule(max_tasks=6) | equipped(max_tasks=5), st.data())
def test_no_valid_schedule_is_cut_off(problem, data):
    wanted = data.draw(schedules(problem))
    exact = CpSatModel(problem, horizon=wanted.makespan)
    for entry in wanted.operations:
        exact.model.add(exact.start(entry.job, entry.step) == round(entry.start * exact.scale))
        exact.model.add(exact.end(entry.job, entry.step) == round(entry.end * exact.scale))
        exact.model.add(exact.on(entry.job, entry.step, entry.machine) == 1)
    found = {(e.job, e.step, e.machine, e.end) for e in exact.solve(workers=1).schedule.operations}
    assert found == {(e.job, e.step, e.machine, e.end) for e in wanted.operations}


def test_times_are_the_problems_and_stay_where_the_user_wants_them():
    exact = CpSatModel(TWO)
    exact.model.add(exact.start("A", 1) >= 13)
    exact.model.add(exact.on("B", 1, "O") == 0)
    assert (exact.scale, exact.horizon, exact.solve().makespan) == (1, 50, 23)
    exact.model.add(exact.start("A", 1) >= 45)
    with pytest.raises(NoScheduleError, match="horizon, 50"):
        exact.solve()
    assert CpSatModel(Problem([Job("A", [{"M": 2.5}])]), horizon=99).scale == 2


def test_another_objective_is_reported_as_such(fjsp, tmp_path):
    exact = CpSatModel(TWO, horizon=100)
    exact.model.maximize(exact.start("A", 1) - exact.end("B", 1))
    result = exact.solve()
    assert (result.status, result.value, result.lower_bound, result.gap) == ("optimal", 70, 70, 0)
    assert "finishes earlier" not in result.summary()
    plan, *_ = (result.save(tmp_path / f"plan.{kind}") for kind in ("json", "html", "xlsx"))
    assert read_schedule(plan).objective == "custom"
    assert fjsp("check", write(TWO, tmp_path / "shop.json"), plan)[::2] == (0, "")
    assert replan(TWO, result, 0).makespan == 20


def test_a_gap_that_the_user_allows_is_no_proof():
    result = CpSatModel(read(DATA / "sign-shop.xlsx")).solve(workers=1, relative_gap_limit=0.9)
    assert (result.status, result.lower_bound < result.value) == ("feasible", True)


def test_mistakes_are_named():
    exact = CpSatModel(TWO)
    assert "did you mean 'log_search_progress'" in error_of(exact.solve, log_search_progres=True)
    assert "does not take 'x'" in error_of(exact.solve, linearization_level="x")
    assert "has no step 2" in error_of(exact.start, "A", 2)
    assert "unknown machine 'Q'" in error_of(exact.on, "A", 1, "Q")
    assert "takes until 20" in error_of(CpSatModel, TWO, 19)


def test_a_tardiness_problem_is_no_mip(fjsp, tmp_path):
    late = replace(TWO, jobs=[replace(job, due=1) for job in TWO.jobs], objective="tardiness")
    assert "tardiness" in error_of(export_mip, late, tmp_path / "late.lp")
    status, _, err = fjsp("convert", write(late, tmp_path / "late.json"), tmp_path / "late.mps")
    assert (status, "tardiness" in err, (tmp_path / "late.mps").exists()) == (2, True, False)


def highs_optimum(file, rows):
    """With further rows. In a process of its own, as HiGHS and OR-Tools do not load together."""
    text = file.read_text().replace("Bounds\n", rows + "Bounds\n 0 <= first <= 1\n")
    file.write_text(text.replace("Generals\n", "Generals\n first\n"))
    script = "import highspy, sys; h = highspy.Highs(); h.silent(); h.readModel(sys.argv[1]); "
    script += "h.run(); print(round(h.getObjectiveValue()))"
    return int(subprocess.check_output([sys.executable, "-c", script, file]))


@pytest.mark.parametrize(("name", "other", "optimum"), [("two", 2, 30), ("pojpm03", 5, 688)])
def test_two_jobs_that_may_not_overlap(name, other, optimum, tmp_path):
    problem = TWO if name == "two" else read(public_instances("paper") / f"{name}.json")
    one, two, exact = problem.jobs[0], problem.jobs[other - 1], CpSatModel(problem)
    first = exact.model.new_bool_var("")
    for a, b, is_so in ((one, two, first), (two, one, ~first)):
        exact.model.add(exact.end(a.name, a.steps[-1]) <= exact.start(b.name, 1)).only_enforce_if(
            is_so
        )
    result = exact.solve(workers=2)
    assert (result.status, result.makespan, result.lower_bound) == ("optimal", optimum, optimum)
    rows = f" a: C_1_{len(one.steps)} - S_{other}_1 + 9999 first <= 9999\n"
    rows += f" b: C_{other}_{len(two.steps)} - S_1_1 - 9999 first <= 0\n"
    file = export_mip(problem, tmp_path / "shop.lp")
    assert file.read_text().startswith(f"\\ Horizon {exact.horizon}:")
    assert highs_optimum(file, rows) == optimum
