"""People: small shops whose plans can be worked out by hand."""

from dataclasses import replace
from datetime import timedelta

import pytest

from fjsp_parallel import (
    Batching,
    Job,
    Operation,
    Pin,
    Problem,
    Schedule,
    ScheduledOperation,
    generate,
    replan,
    solve,
    validate,
)
from fjsp_parallel.campaign.rival import solve_with_pyjobshop
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.verification.oracle import is_feasible
from tests.helpers import error_of

BOTH = {"P": ["A", "B"]}
CLOCK = {"start": "2027-01-04T00:00", "unit": "hours"}


def calendar(start, end):
    return {"week": {day: [[start, end]] for day in ("mon", "tue", "wed", "thu", "fri")}}


def one_step(operation, **rules):
    calendars = {
        "Early": calendar("06:00", "14:00"),
        "Late": calendar("14:00", "22:00"),
        "Both": calendar("06:00", "22:00"),
    }
    return Problem(
        [Job("J", [operation])], machines=["A", "B"], clock=CLOCK, calendars=calendars, **rules
    )


def two_jobs(**fields):
    return [Job(m.lower(), [Operation({m: 10}, **fields)]) for m in "AB"]


@pytest.mark.parametrize("method", ["cpsat", "dispatch", "rpega"])
@pytest.mark.parametrize(("attended", "makespan"), [(None, 20), (3, 13), (0, 10), (99, 20)])
def test_a_person_is_held_for_the_attended_time(method, attended, makespan):
    result = solve(Problem(two_jobs(attended=attended), staff=BOTH), method)
    assert (result.makespan, {e.person for e in result.schedule.operations}) == (makespan, {"P"})


@pytest.mark.parametrize(
    ("fields", "start", "end"),
    [
        ({}, 6, 32),
        ({"attended": 8}, 6, 16),
        ({"attended": timedelta(hours=9)}, 6, 32),
        ({"attended": 2, "unbroken": True}, 6, 16),
    ],
)
def test_work_pauses_with_the_person_only_while_attended(fields, start, end):
    problem = one_step(
        Operation({"A": 10}, **fields), staff=BOTH, shifts={"A": "Both", "P": "Early"}
    )
    (entry,) = solve(problem).schedule.operations
    assert (entry.start, entry.end) == (start, end)


def test_each_has_their_own_speed():
    jobs = [Job(m, [{m: {"Quick": 4, "Slow": 7}}]) for m in "AB"]
    result = solve(Problem(jobs, staff={name: ["A", "B"] for name in ("Quick", "Slow", "New")}))
    assert sorted((e.person, e.end) for e in result.schedule.operations) == [
        ("Quick", 4),
        ("Slow", 7),
    ]


def test_a_batch_is_attended_for_its_members_longest_time():
    oven = [Job(name, [Operation({"A": 10}, attended=time)]) for name, time in (("x", 2), ("y", 4))]
    result = solve(Problem([*oven, Job("z", [{"B": 7}])], staff=BOTH, batching={"A": Batching(2)}))
    assert [(e.start, e.end) for e in result.schedule.operations] == [(0, 10), (0, 10), (4, 11)]


@pytest.mark.parametrize(
    ("operation", "rules", "message"),
    [
        (
            {"A": 1},
            {"shifts": {"A": "Late", "P": "Early"}},
            "nobody can run it: 'A' needs a person, and 'P' is never on shift with it",
        ),
        ({"A": {"Q": 1}}, {"staff": BOTH | {"Q": ["B"]}}, "nobody can run it"),
        ({"A": {"R": 1}}, {}, "name the unknown 'R'"),
        ({"A": {}}, {}, "name nobody"),
        ({"A": {"P": -1}}, {}, "the duration of 'P' on 'A' must not be negative"),
        ({"A": {"P": 1}}, {"staff": {"P": ["B"]}}, "nobody lists that machine"),
        ({"A": 1}, {"staff": {"P": ["C"]}}, "person 'P': unknown machine 'C'"),
        ({"A": 1}, {"shifts": {"Q": "Late"}}, "unknown machine or person 'Q'"),
        (Operation({"A": 9}, unbroken=True), {"shifts": {"P": "Early"}}, "for long enough"),
        (
            Operation({"A": 1}, pin=Pin(start=15)),
            {"shifts": {"P": "Early"}},
            "'P' is not working then",
        ),
        (Operation({"A": 1}, pin=Pin(start=5)), {"downtime": {"P": [[0, 9]]}}, "'P' is away from"),
    ],
)
def test_what_nobody_can_run_is_an_error_before_the_search(operation, rules, message):
    assert message in error_of(one_step, operation, **{"staff": BOTH} | rules)


@pytest.mark.parametrize(
    ("second", "rules", "broken"),
    [
        ((3, 13, "P"), {}, []),
        ((2, 12, "P"), {}, ["person-overlap"]),
        ((3, 13, None), {}, ["person-eligibility"]),
        ((3, 13, "P"), {"downtime": {"P": [[6, 20]]}}, []),
        ((3, 13, "P"), {"downtime": {"P": [[5, 20]]}}, ["downtime"]),
        ((3, 13, "P"), {"breaks": {"P": [[4, 6]]}}, ["duration"]),
        ((3, 15, "P"), {"breaks": {"P": [[4, 6]]}}, []),
        ((3, 15, "P"), {"breaks": {"P": [[3, 5]]}}, ["shift"]),
    ],
)
def test_the_validator_and_the_oracle(second, rules, broken):
    problem, (start, end, person) = Problem(two_jobs(attended=3), staff=BOTH, **rules), second
    plan = Schedule(
        [
            ScheduledOperation("a", 1, "A", 0, 10, person="P"),
            ScheduledOperation("b", 1, "B", start, end, person=person),
        ]
    )
    assert [violation.rule for violation in validate(problem, plan)] == broken
    assert bool(is_feasible(problem, plan)) == (not broken)


def test_interchangeable_people_add_no_options_and_their_load_is_a_bound():
    shop = generate(12, 4, 8, parallel=0, precedences=0)
    crews = {size: {f"P{n}": shop.machines for n in range(size)} for size in (2, 40)}
    counts = {
        len(build_shop(replace(shop, staff=own)).graph.option_machine)
        for own in ({}, *crews.values())
    }
    result = solve(replace(shop, staff=crews[2]), "dispatch")
    work = sum(min(item.options.values()) for item in shop.work())
    assert (len(counts), result.lower_bound >= work / 2) == (1, True)
    assert "People are the limit, not machines: P0, P1 are busy" in result.summary()
    assert "People are the limit" not in solve(replace(shop, staff=crews[40]), "dispatch").summary()


def test_a_replan_keeps_people_and_hands_over_the_work_of_one_who_is_away():
    jobs = [Job(m.lower(), [{m: 10}, {m: 10}]) for m in "AB"]
    problem = Problem(jobs, staff={name: ["A", "B"] for name in "PQR"})
    old = Schedule(
        ScheduledOperation(m.lower(), n, m, 10 * n - 10, 10 * n, person=p)
        for m, p in ("AR", "BQ")
        for n in (1, 2)
    )
    assert replan(problem, old, 5).schedule.operations == old.operations
    changes = replan(replace(problem, downtime={"R": [[5, 99]]}), old, 5).changes
    assert [(new.person, new.start) for _, new in changes.restarted] == [("P", 5)]
    assert "1 to another person" in changes.lines()[0]


@pytest.mark.parametrize("method", ["mip", "enumerate"])
def test_two_methods_refuse_staff_by_name(method):
    assert "staff" in error_of(solve, Problem(two_jobs(), staff=BOTH), method)


@pytest.mark.parametrize("shifts", [False, True])
def test_pyjobshop_is_given_the_staff(shifts):
    shop = generate(4, 3, 4, shifts=shifts, staff=3, seed=1)
    if shifts:
        assert "attended times with shifts" in error_of(solve_with_pyjobshop, shop, Settings())
        jobs = [
            replace(j, operations=[replace(o, attended=None) for o in j.operations])
            for j in shop.jobs
        ]
        shop = replace(shop, jobs=jobs)
    theirs = solve_with_pyjobshop(shop, Settings(time_limit=60))
    assert (theirs.status, theirs.value) == ("optimal", solve(shop, "cpsat").value)


def test_the_tardiness_bound_sees_the_peoples_load():
    jobs = [Job(f"J{n}", [{f"M{n}": 10}], due=10) for n in range(5)]
    problem = Problem(jobs, staff={"W": [f"M{n}" for n in range(5)]})
    result = solve(problem, "dispatch", objective="tardiness")
    assert result.lower_bound == result.value == 10 + 20 + 30 + 40
