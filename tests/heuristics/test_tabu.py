from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, generate, solve, validate
from fjsp_parallel.graph.tasks import running_order
from fjsp_parallel.heuristics.sequences.plan import lay_out, new_plan, update_tails
from fjsp_parallel.heuristics.tabu.memory import BEST_MAKESPAN, new_memory
from fjsp_parallel.heuristics.tabu.population import blend, new_member, survivors
from fjsp_parallel.heuristics.tabu.walk import tabu_walk
from fjsp_parallel.heuristics.tardiness.annealing import Heat, anneal, new_chain
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.timetable import in_order
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import any_rules, any_time_rules, bare_search, schedule_of, solution_of

SIZE = {"max_jobs": 7, "max_tasks": 22}


def plan_of(graph, order, option):
    plan = new_plan(graph)
    plan.order[:], plan.option[: graph.task_count] = order, option[: graph.task_count]
    return plan


def assert_sound(shop, plan):
    """The order is topological, so there is no cycle; and the heads are those of a fresh plan."""
    graph, count = shop.graph, shop.graph.task_count
    assert plan.rank[plan.order].tolist() == list(range(count))
    arcs = [(task, later) for task in range(count) for later in shop.successors[task]]
    for start, end in zip(plan.sequence_start, plan.sequence_end, strict=True):
        sequence = plan.sequence[start - 1 : end + 1]
        assert (plan.machine_next[sequence[:-1]] == sequence[1:]).all()
        assert (plan.machine_previous[sequence[1:]] == sequence[:-1]).all()
        arcs += pairwise(sequence[1:-1])
    assert all(plan.rank[earlier] < plan.rank[later] for earlier, later in arcs)
    fresh = plan_of(graph, plan.order, plan.option)
    lay_out(graph, fresh)
    assert (fresh.end.tolist(), fresh.job_head.tolist()) == (
        plan.end.tolist(),
        plan.job_head.tolist(),
    )
    return fresh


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


@given(
    any_rules(always=["due", "downtime"], **SIZE) | any_time_rules(always=["due"], **SIZE),
    st.integers(0, 999),
)
def test_annealing_makes_no_cycle_and_takes_moves_back_whole(problem, seed):
    search = bare_search(problem, "tardiness")[0]
    graph = search.graph
    plan = plan_of(graph, running_order(graph, search.best), search.best.option)
    chain = new_chain(graph, new_rng(np.random.default_rng(seed)))
    for steps in (1, 2, 5, 100):
        arguments = (
            graph,
            search.shop.due_dates,
            plan,
            chain,
            Heat(5.0, 0.1, 0.1),
            steps,
            search.halt,
        )
        anneal.load(arguments)(*arguments)
        assert_sound(search.shop, plan)
    assert search.cost_of(chain.best) == tuple(chain.best_cost)
    assert validate(problem, schedule_of(search.shop, chain.best)) == []


@given(any_rules(**SIZE), st.data())
def test_a_blend_keeps_every_arc(problem, data):
    shop = bare_search(problem)[0].shop
    parents = [
        new_member(shop.graph, solution_of(shop, data.draw(schedules(problem))), Cost(0, 0), 0)
        for _ in "ab"
    ]
    order, option = blend(*parents, np.random.default_rng(0))
    assert validate(problem, schedule_of(shop, in_order(shop, order.tolist(), option))) == []


def test_survivors_are_kept_apart():
    search = bare_search(generate())[0]
    other = solution_of(search.shop, solve(generate(), "rpega", generations=0).schedule)
    best, twin, far = (
        new_member(search.graph, s, Cost(n, n), 0)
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
