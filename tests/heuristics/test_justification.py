"""Projects: shops in which each step has one machine, and tools or setters are shared."""

import pytest

from fjsp_parallel import generate, solve, validate


@pytest.mark.parametrize("equipment", [{"tools": 2, "crews": 1}, {"setters": 1}])
def test_a_counted_run_repeats_and_betters_dispatching(equipment):
    problem = generate(8, 5, 5, flexibility=1, parallel=0, precedences=2, **equipment)
    first, second = (solve(problem, effort=0.3, workers=2) for _ in range(2))
    assert (validate(problem, first), first.schedule) == ([], second.schedule)
    assert first.makespan < solve(problem, "dispatch").makespan
