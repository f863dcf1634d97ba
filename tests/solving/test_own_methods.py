import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import (
    Batching,
    GeneticSettings,
    Job,
    NoScheduleError,
    Operation,
    Pin,
    Problem,
    Result,
    Schedule,
    ScheduledOperation,
    decode,
    generate,
    read,
    read_schedule,
    replan,
    solve,
    validate,
    write,
)
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import DATA, any_rules, equipped, error_of, every_rule

SHOP = read(DATA / "table1.json")
STEPS = list(SHOP.work_by_step())


def in_job_order(problem, *, seed, time_limit):
    return decode(problem, problem.work_by_step())


@given(every_rule() | equipped(), st.data())
def test_every_order_is_decoded_to_a_valid_schedule_on_the_machines_given(problem, data):
    entries = data.draw(schedules(problem)).operations
    machines = {(e.job, e.step): e.machine for e in entries if data.draw(st.booleans())}
    order = data.draw(st.permutations(list(problem.work_by_step())))
    try:
        schedule = decode(problem, order, machines)
    except NoScheduleError:
        assert {"pins", "unbroken operations"} & set(problem.time_rules())
        return
    assert validate(problem, schedule) == []
    assert machines.items() <= {((e.job, e.step), e.machine) for e in schedule.operations}


@given(any_rules(without=["zero-durations"]).flatmap(lambda p: st.tuples(st.just(p), schedules(p))))
def test_a_schedules_own_order_and_machines_start_nothing_later(drawn):
    problem, old = drawn
    entries = {(e.job, e.step): e for e in sorted(old.operations, key=lambda e: e.start)}
    new = decode(problem, entries, {step: e.machine for step, e in entries.items()})
    assert all(e.start <= entries[e.job, e.step].start for e in new.operations)


def test_the_order_decides_and_a_batch_is_filled():
    jobs = [Job(name, [{"Oven": 5}]) for name in "ABC"]
    problem = Problem(jobs, batching={"Oven": Batching(2)})
    assert decode(problem, [("C", 1), ("A", 1), ("B", 1)]).job_ends() == {"A": 5, "B": 10, "C": 5}


def test_an_order_is_fitted_around_a_pin_or_fails_by_name():
    pinned = Job("B", [{"M": 1, "Slow": 9}, Operation({"M": 2}, pin=Pin(start=3))])
    problem, order = Problem([Job("A", [{"M": 5}]), pinned]), [("A", 1), ("B", 1), ("B", 2)]
    assert decode(problem, order).job_ends() == {"A": 10, "B": 5}
    with pytest.raises(NoScheduleError, match=r"job 'B', step 2: .* missed its pin"):
        decode(problem, order, {("B", 1): "Slow"})


@pytest.mark.parametrize(
    ("order", "machines", "message"),
    [
        (STEPS[:-1], None, "it lacks job 'J6', step 2"),
        (STEPS + STEPS[:1], None, "job 'J1', step 1 is listed twice"),
        ([("j1", 1)], None, "no job 'j1'; did you mean 'J1'?"),
        ([("J1", 0)], None, "job 'J1' has no step 0"),
        (["J1"], None, "a job's name and a number"),
        (STEPS, {("J6", 1): "M4"}, "runs on 'M1', 'M2', not on 'M4'"),
    ],
)
def test_a_bad_order_is_named(order, machines, message):
    assert message in error_of(decode, SHOP, order, machines)


def test_a_function_gets_its_seed_and_limit_and_keeps_its_times():
    def late(problem, *, seed, time_limit):
        plan = Schedule([ScheduledOperation("A", 1, "M", seed, seed + time_limit)])
        return replace(plan, status="optimal", lower_bound=99)

    problem = Problem([Job("A", [{"M": 2}])])
    first, second = (solve(problem, late, seed=seed, time_limit=2) for seed in (0, 3))
    assert (first.status, first.value) == ("optimal", 2)
    assert (second.status, second.value, second.lower_bound) == ("feasible", 5, 2)


@pytest.mark.parametrize("excuse", [{}, {"actual": True}, {"rest": 1}])
def test_a_wrong_schedule_names_the_rule_whatever_its_entries_claim(excuse):
    def hasty(problem):
        return Schedule([ScheduledOperation("A", 1, "M", 0, 1, **excuse)])

    assert "method hasty: duration" in error_of(solve, Problem([Job("A", [{"M": 2}])]), hasty)


def test_what_is_no_method_is_refused():
    assert "must return a Schedule, but gave None" in error_of(solve, SHOP, lambda problem: None)
    assert "must be a function of (problem" in error_of(solve, SHOP, lambda: None)
    assert "cannot be imported" in error_of(solve, SHOP, "nowhere:mine")
    assert "warm start" in error_of(replan, SHOP, solve(SHOP), 3, in_job_order)


def test_the_command_takes_a_function_and_says_where_it_failed(fjsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_rules.py").write_text(
        "from fjsp_parallel import decode\n"
        "def good(problem, *, seed, time_limit): return decode(problem, problem.work_by_step())\n"
        "def bad(problem, *, seed, time_limit): return 1 / seed\n"
    )
    status, out, _ = fjsp("solve", DATA / "table1.json", "--method", "my_rules:good")
    assert (status, "good in" in out) == (0, True)
    status, _, err = fjsp("solve", DATA / "table1.json", "--method", "my_rules.py:bad")
    assert (status, "ZeroDivisionError at my_rules.py, line 3" in err) == (1, True)


def reverse(parent, random):
    parent.order.reverse()
    step = random.choice(parent.order)
    parent.machines[step] = random.choice(parent.eligible[step])
    return parent


def splice(first, second, random):
    head = first.order[: random.randrange(len(first.order) + 1)]
    first.order = head + [step for step in second.order if step not in head]
    return first


@given(every_rule(), st.sampled_from([(splice, None), (None, reverse), (splice, reverse)]))
def test_any_child_of_the_users_operators_is_valid(problem, operators):
    genetic = GeneticSettings(population=4, crossover=operators[0], mutation=operators[1])
    assert validate(problem, solve(problem, "rpega", genetic=genetic, generations=2)) == []


def test_operators_see_the_population_and_steer_it_repeatably():
    shop, seen = generate(14, 5, 5), []
    best = solve(shop, effort=0.3).schedule
    work = sorted(best.operations, key=lambda entry: entry.start)

    def copy_the_best(parent, random):
        seen.append(decode(shop, parent.order, parent.machines).makespan)
        parent.order = [(entry.job, entry.step) for entry in work]
        parent.machines = {(entry.job, entry.step): entry.machine for entry in work}
        return parent

    founders = solve(shop, "rpega", generations=0, genetic=GeneticSettings(10))
    genetic = GeneticSettings(10, mutation_rates=(1, 1, 1), mutation=copy_the_best)
    assert solve(shop, "rpega", generations=1, genetic=genetic).makespan <= best.makespan
    assert seen[0] == founders.makespan
    genetic = GeneticSettings(10, crossover=splice, mutation=reverse)
    assert len({solve(shop, "gsa", generations=3, genetic=genetic).schedule for _ in "ab"}) == 1


def test_a_bad_operator_is_named():
    def run(method="rpega", **operators):
        solve(generate(), method, genetic=GeneticSettings(**operators))

    assert "mutation: it must return" in error_of(run, mutation=lambda parent, random: None)
    assert "function of (first, second, random)" in error_of(run, crossover=reverse)
    assert "use rpega, ga or gsa" in error_of(run, "auto", mutation=reverse)
    with pytest.raises(ZeroDivisionError):
        run(mutation=lambda parent, random: 1 / 0)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_a_bare_schedule_is_written(extension, tmp_path):
    schedule = in_job_order(SHOP, seed=0, time_limit=1)
    saved = read_schedule(write(schedule, tmp_path / f"plan.{extension}"))
    assert saved.operations == schedule.operations
    assert "Result(problem, schedule)" in error_of(write, schedule, tmp_path / "plan.png")


def test_a_schedule_from_elsewhere_is_validated_and_then_shown(tmp_path):
    entries = [replace(e, parallel=None) for e in solve(SHOP).schedule.operations]
    result = Result(SHOP, Schedule(entries, "optimal"))
    assert (result.status, result.value, len(result.frame())) == ("feasible", 37, len(entries))
    assert all(write(result, tmp_path / f"plan.{kind}").exists() for kind in ("html", "pdf"))
    assert "missing-operation" in error_of(Result, SHOP, Schedule(entries[1:]))
