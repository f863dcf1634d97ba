"""The compiled searches for batches, staff and calm. The other tests run them interpreted."""

import os

import pytest

from fjsp_parallel import generate, replan, solve


@pytest.mark.skipif("FJSP_EXAMPLES" not in os.environ, reason="compiling it takes a minute")
@pytest.mark.parametrize("staff", [0, 6, 40])
def test_the_compiled_search_improves_a_shop_with_every_rule(staff):
    rules = {"breaks": 2, "unbroken": 20, "waits": 20, "unlimited": 1, "links": 10, "pins": 20}
    problem = generate(
        30, 7, due_dates=True, downtime=1, families=2, shifts=True, batching=4, staff=staff, **rules
    )
    for objective in ("makespan", "tardiness"):
        one, two = (
            solve(problem, objective=objective, generations=6, workers=count) for count in (1, 2)
        )
        assert one.value < solve(problem, "dispatch", objective=objective).value
        assert one.schedule == two.schedule


@pytest.mark.skipif("FJSP_EXAMPLES" not in os.environ, reason="compiling it takes a minute")
@pytest.mark.parametrize("rules", [{}, {"shifts": True, "batching": 3, "staff": 6, "families": 2}])
def test_the_compiled_calm_search_rearranges_less(rules):
    problem = generate(30, 7, due_dates=True, **rules)
    old = solve(problem, "dispatch", objective="tardiness")
    eager, calm = (replan(problem, old, 50, generations=12, calm=own) for own in (None, 10))
    counts = [len(own.changes.reassigned) + len(own.changes.reordered) for own in (calm, eager)]
    assert counts[0] < counts[1]
    assert calm.value <= 1.1 * eager.value
