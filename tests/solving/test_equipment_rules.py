"""Tools, crews, setters and own setups, in any combination with all the other rules."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fjsp_parallel import (
    NoScheduleError,
    Pin,
    Schedule,
    generate,
    replan,
    solve,
    validate,
)
from fjsp_parallel.bounds.equipment import equipment_bound
from fjsp_parallel.heuristics.opening import prove_backlog, prove_cheap_bounds
from fjsp_parallel.verification.oracle import is_feasible
from fjsp_parallel.verification.strategies import schedules
from tests.event_by_event import best_cost
from tests.helpers import (
    BRIEFLY,
    OBJECTIVES,
    any_times,
    bare_search,
    cpsat,
    equipped,
    replans,
    schedule_of,
)

pytestmark = pytest.mark.usefixtures("no_claim_is_withdrawn")


@given(equipped(["due"], max_tasks=3, max_machines=2, without=["zero-durations"]), OBJECTIVES)
def test_cpsat_unaided_equals_brute_force_and_no_bound_is_above_it(problem, objective):
    search, paths = bare_search(problem, objective)
    if search.running:
        cpsat(search, paths)
    (progress, proven), best = search.judge(search.best), best_cost(problem, objective)
    schedule = schedule_of(search.shop, search.best)
    assert (proven, validate(problem, schedule)) == (True, [])
    found = progress.value, progress.makespan
    assert found == best or (found < best and any(entry.kept for entry in schedule.operations))
    fresh = bare_search(problem, objective)[0]
    prove_backlog(fresh, prove_cheap_bounds(fresh))
    assert fresh.bound <= search.cost
    assert equipment_bound(fresh.shop, paths) <= search.cost.makespan


@given(
    equipped(["due"], max_tasks=6)
    | any_times(["due", "tools", "own-setups", "setters"], max_tasks=4),
    OBJECTIVES,
)
def test_every_method_is_valid_and_claims_no_more_than_is_true(problem, objective):
    results = [
        solve(problem, method, objective=objective, workers=1, time_limit=3)
        for method in ("cpsat", "dispatch")
    ]
    results.append(solve(problem, objective=objective, workers=1, time_limit=1))
    results += [
        solve(problem, m, objective=objective, **BRIEFLY) for m in ("rpega", "gsa", "rpega-tabu")
    ]
    best = min((result.value, result.makespan) for result in results)
    for result in {result.schedule.operations: result for result in results}.values():
        assert is_feasible(problem, result).answer != "no"
    for result in results:
        assert result.lower_bound <= best[0]
        assert result.status != "optimal" or (result.value, result.makespan) == best


def changes(problem, entry):
    yield {"kept": not entry.kept}
    yield from ({"setter": other} for other in (None, *problem.setters))
    yield {"setup_start": None, "setup_end": None, "setter": None}
    for by in (-2, -1, 1, 3):
        yield {"start": entry.start + by, "end": entry.end + by}
        if entry.setup_start is not None:
            yield {"setup_start": entry.setup_start + by, "setup_end": entry.setup_end + by}
            yield {"setup_start": entry.setup_start + by}


@given(equipped(max_tasks=6), st.data())
def test_validator_and_oracle_agree_on_a_drawn_schedule_and_after_a_change(problem, data):
    schedule = data.draw(schedules(problem))
    assert (validate(problem, schedule), is_feasible(problem, schedule).answer) == ([], "yes")
    for _ in range(3):
        one = data.draw(st.sampled_from(schedule.operations))
        change = data.draw(st.sampled_from(list(changes(problem, one))))
        run = [
            e
            for e in schedule.operations
            if (e.machine, e.start, e.end) == (one.machine, one.start, one.end)
        ]
        changed = Schedule([replace(e, **change) if e in run else e for e in schedule.operations])
        assert (is_feasible(problem, changed).answer == "yes") == (validate(problem, changed) == [])


@given(
    equipped(max_tasks=7).flatmap(replans),
    st.sampled_from(["cpsat", "dispatch", "rpega-tabu"]),
    st.sampled_from([0, 4]),
)
def test_a_replan_keeps_what_has_started_and_begins_no_setup_in_the_past(drawn, method, freeze):
    problem, old, now = drawn
    try:
        new = replan(problem, old, now, method, workers=1, effort=0.3, freeze=freeze).schedule
    except NoScheduleError:
        assume(False)
    before = {(entry.job, entry.step): entry for entry in old.operations}
    for entry in new.operations:
        was = before[entry.job, entry.step]
        if entry.start < now:
            assert replace(entry, batch=None) == replace(was, batch=None)
        elif entry.setup_start is not None and entry.setup_start < now:
            assert (entry.machine, entry.setup_start, entry.setter) == (
                was.machine,
                was.setup_start,
                was.setter,
            )
    if "pins" not in problem.time_rules():
        assert validate(problem, replan(problem, new, now + 2, "dispatch")) == []


@pytest.mark.parametrize("now", [0, 150])
def test_a_plan_that_is_still_valid_is_kept_with_all_its_pins(now):
    problem = generate(12, 5, 6, tools=3, crews=1, setters=2, staff=3, families=3)
    old = solve(problem, effort=0.2, workers=1).schedule
    pins = {(e.job, e.step): Pin(e.machine, e.start) for e in old.operations[::3]}
    jobs = [
        replace(
            job,
            operations=[
                replace(own, pin=pins.get((job.name, n))) for n, own in enumerate(job.operations, 1)
            ],
        )
        for job in problem.jobs
    ]
    new = replan(replace(problem, jobs=jobs), old, now=now, method="dispatch")
    assert new.makespan <= old.makespan
