import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from fjsp_parallel import generate, solve, validate
from fjsp_parallel.bounds.relaxation import Resources, relax
from fjsp_parallel.heuristics.beam import shortlist
from fjsp_parallel.heuristics.beam.guides import makespan_guide
from fjsp_parallel.heuristics.beam.opening import open_with_beams
from fjsp_parallel.heuristics.beam.run import run_beam
from fjsp_parallel.heuristics.opening import prove_cheap_bounds
from fjsp_parallel.heuristics.tardiness.pricing import Outlook, Pricing
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.workers import Workers
from tests.helpers import any_rules, any_time_rules, bare_search, schedule_of

SIZE = {"max_jobs": 7, "max_tasks": 22, "always": ["due"]}


@given(any_rules(**SIZE) | any_time_rules(**SIZE), st.sampled_from([1e-6, 1e-4]))
def test_a_beam_keeps_every_rule_under_either_guide(problem, seconds):
    search, paths = bare_search(problem, "tardiness")
    assume(search.running and len(search.shop.due_dates.task))
    graph, phase = search.graph, Phase(search).part(seconds)
    guides = [
        Pricing(search, paths).guide(Outlook(0.9, 0.01, 0.02), 5),
        makespan_guide(graph, paths.tail, np.ones(graph.machine_count), int(paths.end.max()), 3.0),
    ]
    for guide in guides:
        solution = run_beam(search, phase, guide, search.random)
        if search.cost_of(solution).is_feasible:
            assert validate(problem, schedule_of(search.shop, solution)) == []
        else:
            assert search.shop.at_risk


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 20)), min_size=1), st.integers(1, 8))
def test_a_shortlist_keeps_the_best_of_each_key_and_the_best_keys(proposals, width):
    kept, best = shortlist.new_shortlist(width), {}
    shortlist.reset(kept, width)
    for key, estimate in proposals:
        shortlist.propose(kept, float(estimate), (key, 0, 0, 0, 0))
        best[key] = min(estimate, best.get(key, estimate))
    shortlist.cut_back(kept)
    count = kept.state[shortlist.COUNT]
    assert sorted(kept.estimate[:count]) == sorted(best.values())[:width]
    assert len(set(kept.entry[:count, shortlist.KEY])) == count


def test_prices_lead_a_beam_well_below_dispatching():
    shop = generate(30, 6, 6, parallel=0, precedences=0, due_dates=True)
    search, paths = bare_search(shop, "tardiness")
    guide = Pricing(search, paths).guide(Outlook(0.85, 0.02, 0.025), 100)
    found = search.cost_of(run_beam(search, Phase(search).part(0.1), guide, search.random))
    assert found.tardiness < 0.7 * solve(shop, "dispatch", objective="tardiness").value


def test_beams_keep_long_jobs_from_waiting():
    shop = generate(12, 150, 60, flexibility=1, parallel=0, precedences=0)
    search, paths = bare_search(shop, effort=2)
    prove_cheap_bounds(search)
    relaxation = relax(Resources(search.graph), np.zeros(60, np.int64), lambda: True)
    open_with_beams(search, paths, relaxation, Workers(search))
    dispatched = solve(shop, "dispatch").makespan
    assert search.cost.makespan < (dispatched + search.bound.makespan) / 2
