import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, generate, solve, validate
from fjsp_parallel.graph.tasks import running_order
from fjsp_parallel.heuristics.memetic.population import blend, new_member, splice, survivors
from fjsp_parallel.heuristics.sequences.plan import update_tails
from fjsp_parallel.heuristics.tabu.memory import BEST_MAKESPAN, new_memory
from fjsp_parallel.heuristics.tabu.walk import tabu_walk
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.timetable import in_order
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import any_rules, any_time_rules, bare_search, schedule_of, solution_of
from tests.heuristics.plans import assert_sound, plan_of

SIZE = {"max_jobs": 7, "max_tasks": 22}


@settings(max_examples=150)
@given(any_rules(**SIZE) | any_time_rules(**SIZE), st.integers(0, 999))
def test_moves_make_no_cycle_and_keep_heads_and_tails_right(problem, seed):
    search = bare_search(problem)[0]
    graph, best = search.graph, search.best.copy()
    plan = plan_of(graph, running_order(graph, best), best.option)
    memory = new_memory(graph, graph.option_duration, 0.5, new_rng(np.random.default_rng(seed)))
    walk = tabu_walk.load((graph, plan, memory, best, 0, 0, search.halt))
    for steps in (1, 1, 1, 2, 3, 5, 8, 40, 200):
        walk(graph, plan, memory, best, steps, -1, search.halt)
        fresh = assert_sound(search.shop, plan)
        update_tails(graph, fresh, graph.task_count - 1, memory.state[BEST_MAKESPAN] - 1)
        assert (fresh.tail.tolist(), fresh.job_tail.tolist()) == (
            plan.tail.tolist(),
            plan.job_tail.tolist(),
        )
    assert validate(problem, schedule_of(search.shop, best)) == []


@given(any_rules(**SIZE), st.sampled_from([blend, splice]), st.data())
def test_a_crossover_keeps_every_arc(problem, cross, data):
    shop = bare_search(problem)[0].shop
    parents = [
        new_member(shop.graph, solution_of(shop, data.draw(schedules(problem))), Cost(0, 0, 0), 0)
        for _ in "ab"
    ]
    order, option = cross(*parents, np.random.default_rng(data.draw(st.integers(0, 99))))
    assert validate(problem, schedule_of(shop, in_order(shop, order.tolist(), option))) == []


def test_survivors_are_kept_apart():
    search = bare_search(generate())[0]
    other = solution_of(search.shop, solve(generate(), "rpega", generations=0).schedule)
    best, twin, far = (
        new_member(search.graph, s, Cost(0, n, n), 0)
        for n, s in enumerate([search.best, search.best, other])
    )
    assert [member.cost.tardiness for member in survivors([far, twin, best], 2, 5)] == [0, 2]


@pytest.mark.parametrize(
    ("objective", "rules"), [("makespan", 0), ("makespan", 3), ("tardiness", 3)]
)
def test_it_improves_on_dispatching_and_repeats_with_any_number_of_threads(objective, rules):
    shop = generate(due_dates=True, families=rules, downtime=rules)
    options = {"objective": objective, "generations": 4, "genetic": GeneticSettings(3)}
    one, two = (solve(shop, "rpega-tabu", workers=workers, **options) for workers in (1, 2))
    assert one.schedule == two.schedule
    assert one.value < 0.9 * solve(shop, "dispatch", objective=objective).value
