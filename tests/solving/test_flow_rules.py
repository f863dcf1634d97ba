"""Lots, longest waits and materials, in any combination with all the other rules."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fjsp_parallel import (
    NoScheduleError,
    Schedule,
    StepReport,
    decode,
    replan,
    solve,
    validate,
    why,
)
from fjsp_parallel.heuristics.opening import prove_backlog, prove_cheap_bounds
from fjsp_parallel.heuristics.tardiness.pricing import Pricing
from fjsp_parallel.verification.oracle import is_feasible
from fjsp_parallel.verification.strategies import FLOW_RULES, schedules
from tests.helpers import BRIEFLY, OBJECTIVES, any_times, bare_search, cpsat, flowing, replans

pytestmark = pytest.mark.usefixtures("no_claim_is_withdrawn")


@given(flowing(["due"], max_tasks=6) | any_times(["due", *FLOW_RULES], max_tasks=4), OBJECTIVES)
def test_every_method_is_valid_and_claims_no_more_than_is_true(problem, objective):
    results = [
        solve(problem, method, objective=objective, workers=1, time_limit=3)
        for method in ("cpsat", "dispatch", "auto")
    ]
    results += [solve(problem, m, objective=objective, **BRIEFLY) for m in ("rpega", "rpega-tabu")]
    best = min((result.value, result.makespan) for result in results)
    for result in {result.schedule.operations: result for result in results}.values():
        assert is_feasible(problem, result).answer != "no"
    for result in results:
        assert result.lower_bound <= best[0]
        assert result.status != "optimal" or (result.value, result.makespan) == best


@given(flowing(["due"], max_tasks=5), OBJECTIVES, st.data())
def test_no_bound_is_above_the_optimum_nor_that_above_a_drawn_plan(problem, objective, data):
    drawn = data.draw(schedules(problem))
    search, paths = bare_search(problem, objective)
    cpsat(search, paths)
    assert search.judge(search.best)[0].value <= drawn.value_for(problem, objective)
    fresh = bare_search(problem, objective)[0]
    prove_backlog(fresh, prove_cheap_bounds(fresh))
    if fresh.running and fresh.evaluator.has_dates:
        fresh.prove(Pricing(fresh, paths).bound(20))
    assert fresh.bound <= search.cost


@given(flowing(max_tasks=6), st.data())
def test_validator_and_oracle_agree_on_a_drawn_schedule_and_after_a_shift(problem, data):
    schedule = data.draw(schedules(problem))
    assert validate(problem, schedule) == []
    assume(is_feasible(problem, schedule).answer != "unknown")
    for by in (0, *data.draw(st.lists(st.sampled_from([-3, -1, 1, 2, 8]), min_size=3, max_size=3))):
        one = data.draw(st.sampled_from(schedule.operations))
        changed = Schedule(
            [
                replace(e, start=e.start + by, end=e.end + by)
                if (e.machine, e.start, e.end) == (one.machine, one.start, one.end)
                else e
                for e in schedule.operations
            ]
        )
        answer = is_feasible(problem, changed).answer
        assert answer in ("unknown", "no" if validate(problem, changed) else "yes")


@given(flowing(max_tasks=7), st.randoms())
def test_any_order_is_decoded_or_refused_by_name_and_why_adds_up(problem, random):
    order = [step for step, _ in problem.operations()]
    random.shuffle(order)
    try:
        schedule = decode(problem, order)
    except NoScheduleError as error:
        schedule, is_named = None, error.faults[1:] or "pins" in str(error)
    if schedule is None:
        assert is_named
        return
    assert validate(problem, schedule) == []
    releases = {job.name: job.release for job in problem.jobs}
    for own in why(problem, schedule):
        assert sum(part.time for part in own.parts) == pytest.approx(own.end - releases[own.job])


@given(
    flowing(max_tasks=7).flatmap(replans),
    st.sampled_from(["cpsat", "dispatch", "rpega-tabu"]),
    st.sampled_from([0, 4]),
    st.sampled_from([None, 0, 2]),
)
def test_a_replan_is_valid_whatever_has_been_reported(drawn, method, freeze, delay):
    problem, old, now = drawn
    progress = None
    if delay is not None:
        progress = [
            StepReport(e.job, e.step, started=e.start, **left)
            for e in old.operations
            if e.start < now
            for left in [{"finished": e.end} if e.end <= now else {"remaining": 1 + delay}]
        ]
    is_pinned = "pins" in problem.time_rules()
    assume(not (is_pinned and delay is not None))
    try:
        new = replan(
            problem, old, now, method, workers=1, effort=0.3, freeze=freeze, progress=progress
        )
    except NoScheduleError:
        assume(False)
    assert validate(problem, new) == []
    if not is_pinned:
        assert validate(problem, replan(problem, new, now + 2, "dispatch")) == []
