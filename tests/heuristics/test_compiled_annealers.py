"""The compiled searches on shops too large to run interpreted."""

import pytest

from fjsp_parallel import generate, replan, solve

RULES = {"breaks": 2, "unbroken": 20, "waits": 20, "unlimited": 1, "links": 10, "families": 2}


@pytest.mark.parametrize(
    ("objective", "rules"),
    [
        ("tardiness", {"batching": 2}),
        ("tardiness", {"batching": 4, "staff": 6, "pins": 20}),
        ("makespan", {"batching": 4, "staff": 2}),
        ("makespan", {"batching": 4, "staff": 40, "pins": 20}),
        ("makespan", {"batching": 4, "pins": 20}),
        ("tardiness", {"batching": 9, "pins": 20}),
    ],
)
def test_the_search_improves_a_shop_with_every_rule_alike_on_any_workers(objective, rules):
    problem = generate(16, 5, due_dates=True, downtime=1, shifts=True, **RULES, **rules)
    one, two = (
        solve(problem, objective=objective, generations=2, workers=count) for count in (1, 2)
    )
    assert one.value < solve(problem, "dispatch", objective=objective).value
    assert one.schedule == two.schedule


@pytest.mark.parametrize("rules", [{}, {"shifts": True, "batching": 3, "staff": 6, "families": 2}])
def test_the_calm_search_rearranges_less(rules):
    problem = generate(20, 6, due_dates=True, **rules)
    old = solve(problem, "dispatch", objective="tardiness")
    eager, calm = (replan(problem, old, 50, effort=0.6, workers=2, calm=own) for own in (None, 10))
    counts = [len(own.changes.reassigned) + len(own.changes.reordered) for own in (calm, eager)]
    assert counts[0] < counts[1]
    assert calm.value <= 1.1 * min(point.value for point in calm.history) < 1.1 * old.value
