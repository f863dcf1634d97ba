"""The decoder against the validator, and against the other ways to time a schedule."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.sequences.plan import lay_out, new_plan, start_from
from fjsp_parallel.kernels.records import as_objects
from fjsp_parallel.scheduling.activity_list import assign, empty_list, runs_by_priority, solution_of
from fjsp_parallel.scheduling.decode import decode, decode_forming_batches
from fjsp_parallel.scheduling.instance import instance_of, option_numbers
from fjsp_parallel.scheduling.partial_schedule import empty_schedule
from fjsp_parallel.scheduling.timetable import as_early_as_possible
from tests.helpers import any_time_rules, every_rule, keeps_the_rules

SHOPS = every_rule(never=["pins"])
SEEDS = st.integers(0, 999)


def any_list(shop, seed):
    """In any order that keeps the arcs, and with batch labels that may well be impossible."""
    random, instance = np.random.default_rng(seed), instance_of(shop)
    priority, activities = random.random(len(shop.tasks)), empty_list(len(shop.tasks))
    for place, (task,) in enumerate(runs_by_priority(shop, [], priority.__getitem__)):
        option = random.choice(option_numbers(instance.tasks.view(np.recarray)[task]))
        label = random.integers(2) + len(shop.tasks)
        assign(
            instance._replace(options=instance.options.view(np.recarray)),
            activities.view(np.recarray)[place],
            option,
            label,
        )
    return activities


def decoded(shop, activities, decoder=decode, *more):
    instance = instance_of(shop)
    with as_objects((instance, empty_schedule(instance), activities, *more)) as arguments:
        decoder(*arguments)
    return solution_of(shop, activities)


@given(SHOPS, SEEDS)
def test_any_list_becomes_a_schedule_that_plain_python_times_alike(problem, seed):
    shop = build_shop(problem)
    solution = decoded(shop, activities := any_list(shop, seed))
    assert keeps_the_rules(shop, solution)
    again = as_early_as_possible(shop, solution, activities["task"].tolist())
    assert again.end.tolist() == solution.end.tolist()


@given(SHOPS, SEEDS)
def test_the_batches_that_the_decoder_forms_keep_every_rule(problem, seed):
    shop = build_shop(problem)
    activities = any_list(shop, seed)
    activities["batch"] = activities["task"]
    assert keeps_the_rules(shop, decoded(shop, activities, decode_forming_batches, empty_list(1)))


@given(any_time_rules(never=["pins"], without=["zero-durations"]), SEEDS)
def test_the_tabu_search_times_a_shop_as_the_decoder_does(problem, seed):
    """Times alone would not tell it the order of steps that take none."""
    shop = build_shop(problem)
    solution = decoded(shop, any_list(shop, seed))
    if solution.end.max() <= shop.horizon:
        start_from(shop.graph, plan := new_plan(shop.graph), solution)
        lay_out(shop.graph, plan)
        assert plan.end[: len(shop.tasks)].tolist() == solution.end.tolist()
