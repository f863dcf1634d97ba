"""One pass of the beam search, as wide as its time allows."""

import numpy as np
from numpy.random import Generator

from fjsp_parallel.graph.part import part_of
from fjsp_parallel.graph.tasks import Ints, Solution, TaskGraph, ints, task_of_option
from fjsp_parallel.heuristics.beam.drafts import widest_front
from fjsp_parallel.heuristics.beam.guides import Guide, makespan_guide
from fjsp_parallel.heuristics.beam.levels import LEVEL, SIZE, Beam, advance, new_beam
from fjsp_parallel.heuristics.sequences.plan import rule_cost
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.scheduling.timetable import in_order, seconds_to_dispatch
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import HaltedError, Search

# Of a draft's front and machines, the places that one core looks at in a second.
_PLACES_PER_SECOND = 30_000_000
_SECONDS_PER_DRAFT = 0.5e-6  # besides that
# These keep a beam within about 100 MB.
_MOST_DRAFTS_IN_ALL, _MOST_PLACES = 8_000_000, 1_500_000
_STAGES = 40
# Fronts shrink as jobs finish, so the levels to come cost about this share of the present one.
_LATER_COST = 0.75


def beam_call(graph: TaskGraph) -> Call:
    """On a part of the graph, as only the kinds of the arguments matter."""
    part = part_of(graph, ints([0])).graph
    guide = makespan_guide(part, ints([0]), np.ones(part.machine_count), 1, 1.0)
    return advance, (part, guide, new_beam(part, 1, np.random.default_rng(0)), 1, 1, ints([0]))


def nominal_width(graph: TaskGraph, seconds: float) -> int:
    return int(seconds * _PLACES_PER_SECOND / _places(graph))


def _places(graph: TaskGraph) -> int:
    """For each draft of the width, over all levels."""
    return widest_front(graph) * len(graph.option_machine) + graph.machine_count * graph.task_count


def run_beam(search: Search, phase: Phase, guide: Guide, random: Generator) -> Solution:
    """It ends with the phase."""
    graph = search.graph
    width = max(1, nominal_width(graph, phase.remaining()))
    step = load_kernel(search, advance, *beam_call(graph)[1])
    room = _MOST_PLACES // (widest_front(graph) + graph.machine_count)
    most = max(1, min(3 * width, room, _MOST_DRAFTS_IN_ALL // graph.task_count))
    beam, levels = new_beam(graph, most, random), graph.task_count // _STAGES + 1
    looking = _places(graph) / graph.task_count / _PLACES_PER_SECOND
    per_draft = (looking + _SECONDS_PER_DRAFT) * rule_cost(graph)
    while (left := graph.task_count - beam.state[LEVEL]) > 0:
        width, begun = min(width, most), phase.used()
        step(graph, guide, beam, width, levels, search.halt)
        drafts = levels * int(beam.state[SIZE])
        search.count(drafts)
        search.spend(drafts * per_draft)
        if not search.running:
            raise HaltedError
        if 2 * beam.state[SIZE] > width:
            needed = _LATER_COST * (phase.used() - begun) * left / levels
            width = max(1, int(width * min(2.0, phase.remaining() / needed)))
    search.spend(seconds_to_dispatch(search.shop) / 2)
    return in_order(search.shop, *_traced(graph, beam))


def _traced(graph: TaskGraph, beam: Beam) -> tuple[list[int], Ints]:
    """The order and options of the one draft that has run every task."""
    draft, taken = 0, np.zeros(graph.task_count, np.int64)
    for level in reversed(range(graph.task_count)):
        draft, taken[level] = beam.origin[level, draft], beam.option[level, draft]
    return task_of_option(graph)[taken].tolist(), np.sort(taken)
