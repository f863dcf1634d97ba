"""A first schedule for a large shop, which looks further ahead than dispatching does."""

from functools import partial
from math import sqrt

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import mean_duration
from fjsp_parallel.heuristics.beam.drafts import widest_front
from fjsp_parallel.heuristics.beam.guides import makespan_guide
from fjsp_parallel.heuristics.beam.run import beam_call, nominal_width, run_beam
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.search.loading import compile_missing
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# Shares of the time that is left: what the beams aim to take, and the most that they may.
_SHARE, _MOST_SHARE = 0.05, 0.5
# The aim lies this far from the bound towards the best schedule.
_AIM = 0.4
# In mean durations times the root of a job's length, which is how its waits scatter.
_SOFTNESS = (0.25, 0.5)
# Idle time costs little on machines that are not among the fullest.
_LOAD_POWER = 4


def open_with_beams(search: Search, paths: Paths, relaxation: Relaxation, pool: Workers) -> None:
    graph, bound, seconds = search.graph, search.bound.makespan, search.budget.remaining()
    if search.shop.at_risk or not nominal_width(graph, _MOST_SHARE * seconds):
        return
    compile_missing(search, [beam_call(graph), walk_call(graph)])
    option = relaxation.option
    load = np.bincount(
        graph.option_machine[option], graph.option_duration[option], graph.machine_count
    )
    price = (load / max(1, bound, load.max())) ** _LOAD_POWER
    scatter = mean_duration(graph) * sqrt(graph.task_count / widest_front(graph))
    aim = int(bound + _AIM * (search.cost.makespan - bound))
    guides = [makespan_guide(graph, paths.tail, price, aim, soft * scatter) for soft in _SOFTNESS]
    beams = partial(run_beam, search, Phase(search, _SHARE))
    for solution in pool.map(beams, guides, search.random.spawn(len(guides))):
        search.offer(solution)
