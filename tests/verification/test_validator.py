from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import Job, Operation, Problem, Schedule, ScheduledOperation, solve, validate
from fjsp_parallel.paper.instances import table_1
from fjsp_parallel.verification.oracle import can_complete, can_finish_by, is_feasible
from fjsp_parallel.verification.strategies import RULES, broken_schedules, schedules
from tests.helpers import any_rules


@given(any_rules(), st.data())
def test_validator_and_oracle_accept_valid_schedules(problem, data):
    schedule = data.draw(schedules(problem))
    assert validate(problem, schedule) == []
    assert set(is_feasible(problem, schedule).witness.operations) == set(schedule.operations)


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=15)
@given(data=st.data())
def test_each_breach_is_named_and_the_oracle_agrees(rule, data):
    problem, schedule, _ = data.draw(broken_schedules(rule))
    assert rule in {violation.rule for violation in validate(problem, schedule)}
    assert is_feasible(problem, schedule).answer == "no"


@settings(max_examples=250)
@given(any_rules(durations=st.sampled_from([0, 0, 1, 3])), st.data())
def test_they_agree_after_any_small_shift(problem, data):
    entries = data.draw(schedules(problem)).operations
    picked = data.draw(st.sampled_from(entries))
    shift = data.draw(st.sampled_from([-3, -2, -1, -0.5, 1, 2]))
    schedule = Schedule(
        replace(e, start=e.start + shift, end=e.end + shift)
        if e is picked or (e.parallel and e.parallel == picked.parallel)
        else e
        for e in entries
    )
    assert is_feasible(problem, schedule).answer == ("no" if validate(problem, schedule) else "yes")


def one_machine(durations, **rules):
    return Problem(
        [Job(name, [Operation({"M": time}, family=name)]) for name, time in durations.items()],
        **rules,
    )


def placed(**times):
    return Schedule(ScheduledOperation(name, 1, "M", *span) for name, span in times.items())


def test_a_violation_names_its_equation_and_operations():
    found = validate(one_machine({"a": 9, "b": 1, "c": 1}), placed(a=(0, 9), b=(1, 2), c=(5, 6)))
    assert [(v.equation, v.operations) for v in found] == [
        (5, (("a", 1), ("b", 1))),
        (5, (("a", 1), ("c", 1))),
    ]
    assert str(found[0]).startswith("machine-overlap (equation 5): job 'a' step 1 (0 to 9) and")


def test_a_setup_binds_only_consecutive_operations_and_may_pass_in_downtime():
    problem = one_machine(
        {"a": 1, "b": 1, "c": 1}, setups={"M": {"a": {"c": 9}}}, downtime={"M": [(3, 10)]}
    )
    assert validate(problem, placed(a=(0, 1), b=(1, 2), c=(2, 3))) == []
    assert validate(problem, placed(a=(0, 1), c=(10, 11), b=(11, 12))) == []
    assert [v.rule for v in validate(problem, placed(a=(0, 1), c=(1, 2), b=(2, 3)))] == ["setup"]


@pytest.mark.parametrize("setups", [{"a": {"b": 1}}, {"b": {"a": 1}}])
def test_operations_of_no_duration_may_have_run_in_either_order(setups):
    assert (
        validate(one_machine({"a": 0, "b": 0}, setups={"M": setups}), placed(a=(0, 0), b=(0, 0)))
        == []
    )


def test_float_noise_is_not_a_violation():
    assert validate(one_machine({"a": 0.2}), placed(a=(0.1, 0.1 + 0.2))) == []


def test_the_oracle_finds_the_least_deadline():
    assert can_finish_by(table_1(), 36.9).answer == "no"
    assert can_finish_by(table_1(), 37).witness.makespan == 37
    assert can_finish_by(table_1(), 37, time_limit=0).answer == "unknown"


def test_the_oracle_completes_a_partial_schedule_or_says_no():
    part = solve(table_1()).schedule.operations[::3]
    assert set(part) < set(can_complete(table_1(), part).witness.operations)
    assert can_complete(table_1(), [ScheduledOperation("J1", 1, "M1", 5, 8)]).answer == "no"


def test_operations_of_no_duration_keep_their_precedences_over_all_machines():
    def job(name, *steps):
        return Job(name, [Operation({machine: 0}, family=name) for machine in steps])

    # Each machine alone has an order that fits, but the two orders make a circle with the jobs.
    setups = {"M": {"J": {"K": 1}}, "N": {"K": {"J": 1}}}
    problem = Problem([job("J", "M", "N"), job("K", "N", "M")], setups=setups)
    at_once = Schedule(
        ScheduledOperation(*entry, 0, 0)
        for entry in [("J", 1, "M"), ("J", 2, "N"), ("K", 1, "N"), ("K", 2, "M")]
    )
    assert {violation.rule for violation in validate(problem, at_once)} == {"setup"}
    assert is_feasible(problem, at_once).answer == "no"
    assert solve(problem, "cpsat").makespan == 1


@pytest.mark.parametrize(
    ("attempt", "rules"),
    [
        (("b", 1, "M", 1, 2), []),
        (("b", 1, "M", 0, 2), ["machine-overlap"]),
        (("b", 1, "M", 9, 10), ["duplicate-operation"]),
        (("b", 1, "N", 1, 2), ["machine-eligibility"]),
        (("z", 1, "M", 1, 2), ["unknown-operation"]),
    ],
)
def test_an_attempt_that_was_cut_short_counts_for_setups(attempt, rules):
    problem = one_machine(
        {"a": 1, "b": 2, "c": 1}, machines=["M", "N"], setups={"M": {"a": {"c": 9}}}
    )
    schedule = replace(
        placed(a=(0, 1), c=(3, 4), b=(4, 6)), cut_short=[ScheduledOperation(*attempt)]
    )
    assert {violation.rule for violation in validate(problem, schedule)} - {"setup"} == set(rules)
    assert is_feasible(problem, schedule).answer == ("no" if rules else "yes")
