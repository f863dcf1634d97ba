from dataclasses import replace
from itertools import combinations

from hypothesis import assume, given
from hypothesis import strategies as st

from fjsp_parallel import (
    Job,
    Operation,
    Pin,
    Problem,
    Schedule,
    ScheduledOperation,
    StepReport,
    generate,
    read_schedule,
    replan,
    solve,
    validate,
    write,
)
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import error_of
from tests.replanning.weeks import BRIEFLY, by_step, days, shops

METHODS = st.sampled_from(list(BRIEFLY))


def plan(*entries):
    return Schedule(ScheduledOperation(*entry) for entry in entries)


def starts(result):
    return {entry.job: entry.start for entry in result.schedule.operations}


def with_rush(problem, now):
    rush = Job("rush", [Operation({problem.machines[0]: 2}, size=0)], due=now, weight=9)
    return replace(problem, jobs=[*problem.jobs, rush])


@given(shops(never=["pins"]).flatmap(days), st.integers(1, 30), METHODS)
def test_frozen_work_keeps_its_machine_and_order_and_starts_no_earlier(day, freeze, method):
    problem, old, now, reports = day
    assume(not any(a < now + freeze < b for own in problem.downtime.values() for a, b in own))
    problem = with_rush(problem, now)
    options = {"progress": reports, "freeze": freeze, "objective": "tardiness", **BRIEFLY[method]}
    new = by_step(result := replan(problem, old, now, method, **options))
    pairs = [(e, new[step]) for step, e in by_step(old).items() if e.start < now + freeze]
    pairs = [(before, after) for before, after in pairs if not after.actual]
    assert validate(problem, result) == []
    for before, after in pairs:
        assert (after.machine, after.start >= before.start) == (before.machine, True)
    for (a, a_now), (b, b_now) in combinations(sorted(pairs, key=lambda pair: pair[0].start), 2):
        if a.machine == b.machine not in problem.unlimited and a.start < b.start:
            assert a_now.start <= b_now.start


@given(shops(), st.data(), METHODS)
def test_frozen_work_that_nothing_holds_up_does_not_move(problem, data, method):
    old = data.draw(schedules(problem))
    now, freeze = data.draw(st.sampled_from(old.operations)).start, data.draw(st.integers(1, 30))
    new = by_step(replan(problem, old, now, method, freeze=freeze, **BRIEFLY[method]))
    for step, entry in by_step(old).items():
        if entry.start < now + freeze:
            assert (new[step].machine, new[step].start) == (entry.machine, entry.start)


def test_frozen_work_slides_only_as_far_as_it_must_and_new_work_takes_the_gaps():
    jobs = [Job(name, [{"M": 4, "N": 4}]) for name in "abc"]
    old = plan(("a", 1, "M", 0, 4), ("b", 1, "M", 4, 8), ("c", 1, "M", 12, 16))
    shop = Problem([*jobs, Job("rush", [{"M": 2}], due=0)])
    overrun = [StepReport("a", 1, started=0, remaining=3)]
    result = replan(shop, old, 3, progress=overrun, freeze=10, objective="tardiness")
    assert starts(result) == {"a": 0, "b": 6, "rush": 10, "c": 12}


def test_a_person_does_not_wait_for_frozen_work_that_is_held_up():
    shop = Problem([Job("a", [{"M": 4}]), Job("b", [{"N": 4}])], staff={"P": ["M", "N"]})
    old = plan(("a", 1, "M", 0, 4, None, None, "P"), ("b", 1, "N", 4, 8, None, None, "P"))
    assert starts(replan(replace(shop, downtime={"M": [(0, 20)]}), old, 0, freeze=9)) == {
        "a": 20,
        "b": 4,
    }


def test_frozen_work_gives_way_to_a_pin():
    jobs = [
        Job("a", [{"M": 4}]),
        Job("b", [{"M": 4}]),
        Job("p", [Operation({"M": 2}, pin=Pin(start=5))]),
    ]
    old = plan(("a", 1, "M", 0, 4), ("b", 1, "M", 4, 8))
    assert starts(replan(Problem(jobs), old, 0, freeze=9)) == {"a": 0, "p": 5, "b": 7}


@given(shops(never=["pins"]), st.data(), st.sampled_from([0, 5, 50]))
def test_a_calm_plan_is_within_its_percentage_of_the_best(problem, data, percent):
    old = data.draw(schedules(problem))
    now = data.draw(st.sampled_from(old.operations)).start
    objective = data.draw(st.sampled_from(["makespan", "tardiness"]))
    options = {"objective": objective, "workers": 1, "freeze": data.draw(st.sampled_from([0, 3]))}
    result = replan(with_rush(problem, now), old, now, "cpsat", calm=percent, **options)
    assert result.lower_bound <= result.value <= result.lower_bound * (1 + percent / 100)
    assert result.status == "feasible" or result.value == result.lower_bound


@given(
    shops(), st.data(), st.sampled_from([None, 0, 5]), st.sampled_from(["makespan", "tardiness"])
)
def test_with_nothing_changed_a_proven_plan_does_not_move(problem, data, calm, objective):
    old = solve(problem, "cpsat", objective=objective, workers=1)
    now = data.draw(st.sampled_from(old.schedule.operations)).start
    result = replan(problem, old, now, "cpsat", calm=calm, objective=objective, workers=1)
    assert (old.status, result.changes.moved) == ("optimal", ())


def test_calm_trades_value_for_fewer_changes():
    shop = Problem([Job(name, [{"M": 10, "N": 10}]) for name in "abcdef"])
    old = plan(*((name, 1, "M", 10 * n, 10 * n + 10) for n, name in enumerate("abcdef")))
    found = [replan(shop, old, 0, "cpsat", calm=percent, workers=1) for percent in (0, 40, 100)]
    assert [(r.makespan, len(r.changes.reassigned), r.changes.reordered) for r in found] == [
        (30, 3, ()),
        (40, 2, ()),
        (60, 0, ()),
    ]
    assert "Calm costs 100.0%: the best makespan found was 30." in found[-1].summary()


def test_a_replan_says_what_matters():
    jobs = [Job("a", [{"M": 2}], due=3), Job("b", [{"M": 2}], due=9), Job("c", [{"M": 2}], due=4)]
    old = plan(("a", 1, "M", 0, 2), ("b", 1, "M", 2, 4), ("c", 1, "M", 4, 6))
    shop = Problem([*jobs, Job("rush", [{"M": 2}], due=2, weight=9)], objective="tardiness")
    lines = replan(
        replace(shop, jobs=[replace(jobs[0], weight=0.5), *shop.jobs[1:]]), old, 0
    ).changes.lines()
    assert "3 moved (1 to another place in their queue, 2 only in time), 1 are new" in lines[0]
    assert lines[1:5] == [
        "Now late: a (4 later, 3 late).",
        "Now on time: c (2 earlier).",
        "New orders: rush (2).",
        "Finish later: b (4 later).",
    ]
    assert lines[5] == (
        "On M: rush step 1 is new, at 0; c step 1 changes its place, from 4 to 2; "
        "2 steps slide up to 4 later."
    )


def test_bad_amounts():
    shop, old = Problem([Job("a", [{"M": 2}])]), plan(("a", 1, "M", 0, 2))
    assert "freeze: must not be negative" in error_of(replan, shop, old, 0, freeze=-1)
    assert "calm: must be a number" in error_of(replan, shop, old, 0, calm="much")


def test_dispatching_with_calm_has_a_budget_of_its_own(monkeypatch):
    monkeypatch.setattr("fjsp_parallel.search.reserve._WORK_WITHOUT_LIMIT", 1.0)
    shop = generate(20, 5, 4, due_dates=True, seed=4)
    old = solve(shop, "ga", objective="tardiness", generations=0)
    eager, calm = (replan(shop, old, 0, "dispatch", calm=calm, workers=2) for calm in (None, 20))
    assert calm.value <= 1.2 * eager.value < old.value
    assert 0 < len(calm.changes.reassigned) < len(eager.changes.reassigned)


def test_a_replan_starts_from_a_warm_start_too(fjsp, tmp_path):
    shop = generate(8, 4, 3, seed=1)
    old, good = solve(shop, "ga", generations=0), solve(shop, "rpega-tabu", generations=5)
    assert replan(shop, old, 0, "dispatch", effort=0.01).value > good.value
    assert replan(shop, old, 0, "dispatch", effort=0.01, warm_start=good).value <= good.value
    write(shop, tmp_path / "shop.json")
    old.save(tmp_path / "old.json")
    good.save(tmp_path / "good.json")
    files = tmp_path / "shop.json", tmp_path / "old.json", "--warm-start", tmp_path / "good.json"
    options = "--now", 0, "--method", "dispatch", "--effort", 0.01, "-o", tmp_path / "new.json"
    assert fjsp("replan", *files, *options)[0] == 0
    assert read_schedule(tmp_path / "new.json").makespan <= good.value


def test_what_waits_for_work_on_a_broken_machine_is_not_frozen_either():
    shop = Problem([Job("a", [{"M": 10, "N": 10}, {"P": 10}])])
    old = Schedule(
        [ScheduledOperation("a", 1, "M", 5, 15), ScheduledOperation("a", 2, "P", 15, 25)]
    )
    assert replan(replace(shop, downtime={"M": [(8, 900)]}), old, 1, freeze=60).makespan == 21
