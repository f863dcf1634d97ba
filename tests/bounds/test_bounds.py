from hypothesis import given, settings

from fjsp_parallel import Job, Operation, Problem, solve
from fjsp_parallel.bounds.loads import idle_times, machine_set_bound, one_machine_bound
from fjsp_parallel.bounds.relaxation import Resources, relax
from fjsp_parallel.models.cpsat.assignment import prove_assignment_bound
from fjsp_parallel.models.enumeration import run_enumeration
from tests.helpers import any_rules, bare_search


@settings(max_examples=200)
@given(any_rules(max_jobs=6))
def test_no_bound_exceeds_the_optimum(problem):
    search, paths = bare_search(problem)
    run_enumeration(search, paths)
    graph, optimum = search.graph, search.cost.makespan
    assert (paths.end + paths.tail).max() <= optimum
    assert one_machine_bound(graph, paths) <= optimum
    assert machine_set_bound(graph, paths) <= optimum
    assert relax(Resources(graph), idle_times(graph, paths, optimum), lambda: True).bound <= optimum
    fresh = bare_search(problem)[0]
    if fresh.running:
        prove_assignment_bound(fresh, paths, 60)
    assert fresh.bound.makespan <= optimum


def test_prices_see_that_the_fast_machine_cannot_take_everything():
    problem = Problem([Job(f"j{n}", [{"fast": 1, "slow": 3}]) for n in range(40)])
    assert solve(problem, "dispatch").lower_bound == 30


def test_whole_tasks_raise_the_assignment_bound():
    search, paths = bare_search(Problem([Job(name, [{"M": 2, "N": 2.5}]) for name in "abc"]))
    prove_assignment_bound(search, paths, 60)
    assert search.history[-1].lower_bound == 4


def test_downtime_and_setups_count_against_a_machine():
    jobs = [Job(name, [Operation({"M": 5}, family=name)]) for name in "ab"]
    assert solve(Problem(jobs, downtime={"M": [(5, 8)]}), "dispatch").lower_bound == 13
    setups = {"M": {"a": {"b": 4}, "b": {"a": 4}}}
    assert solve(Problem(jobs, setups=setups), "dispatch").lower_bound == 14
