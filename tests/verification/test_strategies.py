from dataclasses import replace

import pytest
from hypothesis import Phase, given, seed, settings

from fjsp_parallel import solve, validate
from fjsp_parallel.problem.jobs import all_times
from fjsp_parallel.verification.strategies import SHOP_RULES, problems

HAS = {
    "precedence": lambda problem: any(job.after for job in problem.jobs),
    "parallel": lambda problem: bool(problem.parallel),
    "flexibility": lambda problem: any(len(work.options) > 1 for work in problem.work()),
    "zero-durations": lambda problem: any(0 in all_times(work) for work in problem.work()),
    "mounted": lambda problem: bool(problem.mounted),
}


def drawn(strategy, number=0, count=20):
    found = []
    options = settings(max_examples=count, derandomize=False, phases=[Phase.generate])
    seed(number)(options(given(strategy)(lambda problem: found.append(problem))))()
    return found


def test_a_scheduler_that_ignores_job_precedences_is_caught_with_the_manuals_settings():
    def is_wrong(problem):
        loose = replace(problem, jobs=[replace(job, after=()) for job in problem.jobs])
        return bool(validate(problem, solve(loose, "dispatch")))

    shops = problems(max_jobs=4, shop_rules=SHOP_RULES)
    assert sum(any(map(is_wrong, drawn(shops, number))) for number in range(20)) >= 19


@pytest.mark.parametrize("rule", HAS)
def test_each_rule_is_switched_on_and_off(rule):
    on = drawn(problems(shop_rules=[rule, "setups"]), count=100)
    assert sum(map(HAS[rule], on)) >= 30
    assert not any(map(HAS[rule], drawn(problems(shop_rules=[*HAS, "setups"], without=[rule]))))


def test_steps_take_time_unless_asked():
    assert not any(map(HAS["zero-durations"], drawn(problems(shop_rules=SHOP_RULES))))
