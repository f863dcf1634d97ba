"""One level of the beam: every draft runs one more task, and the most promising go on."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_parallel.bounds.time_prices.values import predecessor_count
from fjsp_parallel.graph.tasks import NEVER, Floats, Indices, Ints, TaskGraph
from fjsp_parallel.heuristics.beam.drafts import (
    Drafts,
    estimate,
    extend,
    new_drafts,
    rough_start,
)
from fjsp_parallel.heuristics.beam.guides import Guide, charge_at, value_at
from fjsp_parallel.heuristics.beam.shortlist import (
    COUNT,
    END,
    KEY,
    OPTION,
    ORIGIN,
    PLACE,
    Shortlist,
    cut_back,
    new_shortlist,
    propose,
    reset,
)
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.scheduling.disjunctive.timing import after_setup, earliest_end, start_for

# The entries of `Beam.state`.
LEVEL, SIZE = range(2)


class Beam(NamedTuple):
    """Even and odd levels have half of the drafts each. The last draft is for trials."""

    drafts: Drafts
    shortlist: Shortlist
    state: Ints
    task_key: Ints  # random; a draft's key is that of all its tasks together
    key: Ints  # per draft of this level
    estimate: Floats
    origin: Indices  # per level and draft, the one that it extends
    option: Indices  # ... and with which option


def new_beam(graph: TaskGraph, width: int, random: Generator) -> Beam:
    origin, option = np.zeros((2, graph.task_count, width), np.uint32)
    return Beam(
        drafts=new_drafts(graph, 2 * width + 1),
        shortlist=new_shortlist(width),
        state=np.array([0, 1]),
        task_key=random.integers(NEVER, size=graph.task_count),
        key=np.zeros(width, np.int64),
        estimate=np.zeros(width),
        origin=origin,
        option=option,
    )


@kernel_of("the beam search")
def advance(
    graph: TaskGraph, guide: Guide, beam: Beam, width: int, levels: int, halt: Ints
) -> None:
    shortlist, half = beam.shortlist, len(beam.key)
    for level in range(beam.state[LEVEL], min(beam.state[LEVEL] + levels, graph.task_count)):
        if halt[0]:
            return
        old, new = level % 2 * half, (level + 1) % 2 * half
        reset(shortlist, width)
        for number in range(beam.state[SIZE]):
            _branch(graph, guide, beam, old + number, number)
        cut_back(shortlist)
        for number in range(shortlist.state[COUNT]):
            entry = shortlist.entry[number]
            origin, option = entry[ORIGIN], entry[OPTION]
            extend(
                graph, guide, beam.drafts, origin, new + number, entry[PLACE], option, entry[END]
            )
            beam.key[number], beam.estimate[number] = entry[KEY], shortlist.estimate[number]
            beam.origin[level, number], beam.option[level, number] = origin - old, option
        beam.state[LEVEL], beam.state[SIZE] = level + 1, shortlist.state[COUNT]


def _branch(graph: TaskGraph, guide: Guide, beam: Beam, draft: int, number: int) -> None:
    """Tries the task that can start first on each of its machines, and its rivals for that one."""
    drafts = beam.drafts
    first_place, machine, first_end = _first_to_start(graph, drafts, draft)
    for place in range(drafts.front_size[draft]):
        if drafts.missing[draft, place] or (
            drafts.ready[draft, place] >= first_end and place != first_place
        ):
            continue
        task = drafts.front[draft, place]
        for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
            if place == first_place or graph.option_machine[option] == machine:
                end = _end_with(graph, drafts, draft, place, option)
                regret = _regret(graph, guide, drafts, draft, place, option, end)
                if beam.estimate[number] + regret < beam.shortlist.cutoff[0]:
                    trial = len(drafts.paid) - 1
                    extend(graph, guide, drafts, draft, trial, place, option, end)
                    entry = (
                        beam.key[number] ^ beam.task_key[task],
                        draft,
                        place,
                        np.int64(option),
                        end,
                    )
                    propose(beam.shortlist, estimate(graph, guide, drafts, trial), entry)


@inline
def _first_to_start(graph: TaskGraph, drafts: Drafts, draft: int) -> tuple[int, int, int]:
    """Its place in the front, its machine and its end."""
    first_start, first_place, first_machine, first_end = NEVER, 0, 0, NEVER
    for place in range(drafts.front_size[draft]):
        if drafts.missing[draft, place]:
            continue
        task = drafts.front[draft, place]
        for option in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
            if rough_start(graph, drafts, draft, place, option) <= first_start:
                machine, end = (
                    graph.option_machine[option],
                    _end_with(graph, drafts, draft, place, option),
                )
                start = start_for(graph.rules, machine, end, graph.option_duration[option])
                if (start, end) < (first_start, first_end):
                    first_start, first_place, first_machine, first_end = (
                        start,
                        place,
                        int(machine),
                        end,
                    )
    return first_place, first_machine, first_end


def _end_with(graph: TaskGraph, drafts: Drafts, draft: int, place: int, option: int) -> int:
    machine = graph.option_machine[option]
    free, last = drafts.free[draft, machine], drafts.last_option[draft, machine]
    ready = max(drafts.ready[draft, place], after_setup(graph.rules, machine, free, last, option))
    return earliest_end(graph.rules, option, machine, ready, graph.option_duration[option])


@inline
def _regret(
    graph: TaskGraph, guide: Guide, drafts: Drafts, draft: int, place: int, option: int, end: int
) -> float:
    """What the task's own job loses by this choice. The draft's estimate rises at least as much."""
    task, machine = drafts.front[draft, place], graph.option_machine[option]
    start = rough_start(graph, drafts, draft, place, option)
    cost = charge_at(guide, task, end)
    cost += value_at(guide.lapsed, machine, end) - value_at(guide.lapsed, machine, start)
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        later, free = graph.successors[arc], end + guide.charges.wait[task]
        cost += value_at(guide.task, later, free) / predecessor_count(graph, later)
    least = inf
    for other in range(graph.option_bounds[task], graph.option_bounds[task + 1]):
        start = rough_start(graph, drafts, draft, place, other)
        least = min(least, value_at(guide.option, other, start))
    return cost - least
