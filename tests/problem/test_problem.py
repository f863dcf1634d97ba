import pickle
from decimal import Decimal

import numpy as np
import pytest

from fjsp_parallel import Job, Operation, Parallel, Problem, generate, solve
from tests.helpers import error_of

A = {"M": 1}
P, Q = Parallel("P", A), Parallel("Q", A)


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        ([], {}, "no jobs"),
        (
            [Job("a", [{"Lazer": 1}])],
            {"machines": ["Laser"]},
            "job 'a', step 1: unknown machine 'Lazer'; did you mean 'Laser'?",
        ),
        ([Job("a", [A], after=["b"])], {}, "job 'a': 'after' names the unknown job 'b'"),
        ([Job("a", [A]), Job("a", [A])], {}, "job number 2: duplicate name 'a'"),
        ([Job("a", [A])], {"machines": ["M", "M"]}, "duplicate name 'M'"),
        ([Job("a", [A, {"M": -1}])], {}, "step 2: the duration on 'M' must not be negative"),
        ([Job("a", [{"M": float("nan")}])], {}, "finite"),
        ([Job("a", [{"M": float("inf")}])], {}, "finite"),
        ([Job("a", [{"M": True}])], {}, "must be a number"),
        ([Job("a", [{"M": 1 / 3}])], {}, "more than 9 decimals"),
        ([Job("a", [{"M": 10**14}])], {}, "above the limit"),
        ([Job("a", [{}])], {}, "no machine can run it"),
        ([Job("a", [])], {}, "no operations"),
        ([Job(" ", [A])], {}, "not blank"),
        ([Job("a", [A], release=-1)], {}, "release must not be negative"),
        ([Job("a", [Operation(A, step=5), Operation(A, step=5)])], {}, "steps must rise"),
        ([Job("a", ["P"])], {}, "unknown parallel operation 'P'"),
        ([Job("a", ["P"])], {"parallel": [P]}, "only job 'a' uses it"),
        ([Job("a", ["P", "P"]), Job("b", ["P"])], {"parallel": [P]}, "2 operations of job 'a'"),
        ([Job("a", [A])], {"downtime": {"M": [(5, 5)]}}, "window 1: it must end after it starts"),
        ([Job("a", [A])], {"downtime": {"N": [(1, 2)]}}, "downtime: unknown machine 'N'"),
        ([Job("a", [A])], {"setups": {"M": {"x": {"y": -2}}}}, "'x' to 'y'"),
    ],
)
def test_faults_name_their_place_and_cause(jobs, options, message):
    assert message in error_of(Problem, jobs, **options)


def test_all_faults_come_at_once():
    assert len(error_of(Problem, [Job("a", [{}, {"M": -1}], after=["z"])]).splitlines()) == 3


@pytest.mark.parametrize(
    ("jobs", "groups", "clauses"),
    [
        ([Job("a", [A], "a")], [], ["job 'a' waits for job 'a'"]),
        (
            [Job("a", [A], "b"), Job("b", [A], "c"), Job("c", [A], "a")],
            [],
            ["'a' waits for job 'b'", "'b' waits for job 'c'", "'c' waits for job 'a'"],
        ),
        (
            [Job("a", ["P", A, "Q"]), Job("b", ["Q", "P"])],
            [P, Q],
            ["job 'a' runs 'P' before 'Q'", "job 'b' runs 'Q' before 'P'"],
        ),
        (
            [Job("a", ["P"]), Job("b", ["P"], "a")],
            [P],
            ["'b' waits for job 'a'", "'P' needs job 'b'", "'a' cannot finish before 'P'"],
        ),
    ],
)
def test_a_contradiction_is_walked_in_the_users_names(jobs, groups, clauses):
    message = error_of(Problem, jobs, groups)
    assert all(clause in message for clause in clauses)


def test_a_problem_is_an_immutable_value():
    options = {"M": 1}
    problem = Problem([Job("a", [options])])
    options["M"] = 2
    with pytest.raises(TypeError):
        problem.jobs[0].operations[0].options["M"] = 3
    assert {problem} == {Problem([Job("a", [A])]), pickle.loads(pickle.dumps(problem))}


def test_decimals_are_scaled_exactly():
    job = Job("a", [{"M": 0.1}, {"M": Decimal("0.2")}, {"M": np.float64(1.25)}, {"M": np.int32(2)}])
    result = solve(Problem([job]))
    assert [entry.end for entry in result.schedule.operations] == [0.1, 0.3, 1.55, 3.55]


def test_times_that_could_overflow_are_refused():
    assert "add up to more than" in error_of(solve, Problem([Job("a", [{"M": 10**13}] * 2)]))


@pytest.mark.parametrize("method", ["dispatch", "rpega"])
def test_a_deep_chain_needs_no_recursion(method):
    jobs = [Job(f"j{n}", [A], after=[f"j{n + 1}"] * (n < 2999)) for n in range(3000)]
    assert solve(Problem(jobs), method).makespan == 3000


def test_generated_shops_repeat_and_have_what_was_asked():
    options = {"parallel": 9, "precedences": 7, "due_dates": True, "downtime": 2, "families": 3}
    shop = generate(12, 5, 4, **options)
    assert shop == generate(12, 5, 4, **options) != generate(12, 5, 4, seed=1, **options)
    assert (len(shop.parallel), sum(len(job.after) for job in shop.jobs)) == (9, 7)
    assert len(shop.downtime["M1"]) == 2
    assert "room for" in error_of(generate, 2, 2, 2, parallel=3)
    assert "operations per job" in error_of(generate, 10**6, 10**6)
