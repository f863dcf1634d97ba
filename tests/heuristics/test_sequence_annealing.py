from itertools import pairwise
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fjsp_parallel import Job, Operation, Problem, solve, validate
from fjsp_parallel.graph.tasks import NEVER, running_order
from fjsp_parallel.heuristics.sequence_annealing.anneal import anneal
from fjsp_parallel.heuristics.sequence_annealing.state import (
    BEST_MAKESPAN,
    BEST_TARDINESS,
    KINDS,
    Heat,
    new_chain,
)
from fjsp_parallel.kernels.random import new_rng
from tests.helpers import any_rules, any_time_rules, bare_search, schedule_of
from tests.heuristics.plans import assert_sound, plan_of

SIZE = {"max_jobs": 7, "max_tasks": 22}


def annealed(search, seed, only=None, is_compiled=True):
    """The chain, after checking the plan along the way."""
    graph, dates = search.graph, search.shop.due_dates
    plan = plan_of(graph, running_order(graph, search.best), search.best.option)
    chain = new_chain(graph, plan, dates, new_rng(np.random.default_rng(seed)))
    if only is not None:
        chain.work[:], chain.work[only] = np.inf, 1
    for work in (1, 500, 50_000 if is_compiled else 2000):
        arguments = (graph, dates, plan, chain, Heat(5.0, 1.0, NEVER, 0.1, 0.1), work, search.halt)
        (anneal.load(arguments) if is_compiled else anneal.interpreted)(*arguments)
        assert_sound(search.shop, plan)
    return chain


def hidden_tours(machines, jobs):
    """Changeovers are long, but for those along one order of each machine's jobs."""
    random, names = Random(0), [f"J{number}" for number in range(jobs)]
    tour, setups = random.sample(names, jobs), {}
    for machine in range(machines):
        setups[f"M{machine}"] = table = {
            old: {new: random.randint(3, 40) for new in names if new != old} for old in names
        }
        for old, new in pairwise(tour[machine::machines]):
            table[old][new] = 0
    steps = {name: Operation(dict.fromkeys(setups, 10), family=name) for name in names}
    return Problem([Job(name, [steps[name]], due=0) for name in names], setups=setups)


@settings(max_examples=120)
@given(
    any_rules(always=["due", "downtime"], **SIZE) | any_time_rules(always=["due"], **SIZE),
    st.sampled_from([None, *KINDS]),
    st.integers(0, 999),
)
def test_moves_make_no_cycle_and_are_taken_back_whole(problem, kind, seed):
    search = bare_search(problem, "tardiness")[0]
    assume(search.cost.is_feasible)
    chain = annealed(search, seed, kind, is_compiled=seed % 4 > 0)
    assert search.cost_of(chain.best) == (
        0,
        chain.state[BEST_TARDINESS],
        chain.state[BEST_MAKESPAN],
    )
    assert validate(problem, schedule_of(search.shop, chain.best)) == []


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_move_gains_alone(kind):
    search = bare_search(hidden_tours(3, 30), "tardiness")[0]
    assert search.cost_of(annealed(search, 0, kind).best) < search.cost


def test_a_kind_of_move_gets_work_by_what_it_gains():
    chain = annealed(bare_search(hidden_tours(1, 30), "tardiness")[0], 0)
    tried = np.flatnonzero(np.isfinite(chain.work))
    rate = chain.gain[tried] / chain.work[tried]
    assert chain.work[tried][rate.argmax()] > 2 * chain.work[tried][rate.argmin()]


@pytest.mark.parametrize(("objective", "best"), [("makespan", 400), ("tardiness", 8200)])
def test_the_search_finds_the_order_without_changeovers(objective, best):
    result = solve(hidden_tours(1, 40), "rpega-tabu", objective=objective, effort=1, workers=2)
    assert result.value == best
