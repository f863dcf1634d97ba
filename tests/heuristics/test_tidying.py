"""Tidying changes machines, people and the times of setups, but no start or end."""

from hypothesis import given

from fjsp_parallel import Job, Problem, solve
from fjsp_parallel.heuristics.tidying.setups import with_late_setups
from fjsp_parallel.heuristics.tidying.stations import Stations
from fjsp_parallel.solving.schedules import is_valid
from tests.helpers import bare_search, every_rule, flowing


@given(flowing(["staff"], max_tasks=14) | every_rule(["staff"], never=["setups"], max_tasks=14))
def test_it_keeps_every_rule_and_never_adds_a_change_of_machine(problem):
    search = bare_search(problem)[0]
    if search.cost.is_feasible:
        stations = Stations(shop := search.shop, search.best, shop.people(search.best, {}), ())
        before, (solution, people) = stations.changes(), stations.tidied()
        assert Stations(shop, solution, people, ()).changes() <= before
        assert is_valid(shop, with_late_setups(shop, solution, people, ()), people)


def test_people_stay_at_their_twin_machines_and_so_do_a_jobs_like_steps():
    twins = ["Bench 1", "Bench 2"]
    jobs = [
        Job(f"J{n}", [dict.fromkeys(twins, time) for time in (n + 2, 7 - n, 3)], release=n, due=99)
        for n in range(2)
    ]
    problem = Problem(jobs, staff={"Ann": twins, "Bo": twins}, objective="tardiness")
    entries = solve(problem).schedule.operations
    assert len({(e.job, e.machine, e.person) for e in entries}) == 2
