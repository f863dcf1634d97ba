"""The parts of the search for staff that only larger shops reach, run interpreted on small ones."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import validate
from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.building import unstaffed
from fjsp_parallel.graph.tasks import ints
from fjsp_parallel.heuristics.annealers.energy import Energy
from fjsp_parallel.heuristics.machine_queues import Manner, most_urgent
from fjsp_parallel.heuristics.opening import first_schedule
from fjsp_parallel.heuristics.staff.cooling import StaffCooling
from fjsp_parallel.heuristics.staff.following import followed
from fjsp_parallel.heuristics.tardiness.job_order import best_of, new_ranking, reorder
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from tests.helpers import any_time_rules, bare_search, schedule_of

SHOPS = st.sampled_from([["staff", "due"], ["staff", "due", "batches"]]).flatmap(
    lambda rules: any_time_rules(always=rules, never=["pins"], max_tasks=10)
)
HALF = settings(max_examples=settings().max_examples // 2)


def keeps_the_rules(search, solution):
    """An unbroken batch may find no time at all, and is then marked as no schedule."""
    is_schedule = search.cost_of(solution).is_feasible
    return (
        not is_schedule or validate(search.shop.problem, schedule_of(search.shop, solution)) == []
    )


@HALF
@given(SHOPS)
def test_booking_jobs_and_following_a_plan_without_people_keep_every_rule(problem):
    search, _ = bare_search(problem, "tardiness")
    shop, dates = search.shop, search.shop.due_dates
    if shop.staffing and len(dates.task):
        ranking = new_ranking(shop, ints(dates.task), ints([5]))
        reorder.interpreted(shop.graph, dates, ranking, 1.0, 3, search.halt)
        assert keeps_the_rules(search, best_of(ranking))
    plain = unstaffed(shop)
    draft = first_schedule(plain, longest_paths(plain))
    plan = most_urgent(Search(plain, Settings()), -draft.end, draft.option, Manner())
    for solution in followed(search, plain, plan) if shop.staffing else ():
        assert keeps_the_rules(search, solution)


@HALF
@given(SHOPS)
def test_a_hot_walk_keeps_every_rule(problem):
    search, _ = bare_search(problem, "tardiness")
    if search.shop.staffing:
        cooling = StaffCooling(search, np.ones(search.graph.machine_count + len(problem.staff)))
        (chain,) = cooling.new_chains(search.best, None, 1)
        energy = Energy(cooling.dates, 0, 1.0, 1.0, cooling.price)
        for _ in range(4):
            chain.best.cost[:] = 2**62
            cooling.walk(*chain, energy, 1000.0, 150, search.halt)
            assert keeps_the_rules(search, cooling.best_of(chain))
