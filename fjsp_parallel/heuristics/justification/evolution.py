"""A population of justified schedules, which is kept apart by a distance that shrinks."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.heuristics.justification.passes import Pass, backwards, forwards, work_of
from fjsp_parallel.heuristics.justification.profiles import Profiles
from fjsp_parallel.heuristics.justification.project import Project
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import happens, random_below, random_bits, random_share
from fjsp_parallel.scheduling.instance import predecessor_arcs

_TIE_BITS = 8
# With a choice of machines, each child draws its `leaning` up to these.
_MOST_THRIFT, _MOST_LOYALTY = 4.0, 2.0
# How often a child has one parent, and how many of its tasks are shifted.
_ONE_PARENT, _MOST_SHIFTS = 0.4, 6
# Shares of the makespan: the stretch that a child takes from its first parent, and a shift.
_SHORTEST, _LONGEST, _REACH = 0.05, 0.4, 0.1


class Island(NamedTuple):
    """A member that is not there yet has the makespan NEVER. The last row is the best so far."""

    starts: Ints
    setup_starts: Ints
    orders: Ints
    options: Ints
    makespans: Ints
    profiles: Profiles
    run: Pass
    rng: Ints


def new_island(size: int, option: Ints, profiles: Profiles, rng: Ints) -> Island:
    task_count = len(option)
    starts, setup_starts = np.zeros((2, size + 1, task_count), np.int64)
    orders = np.tile(np.arange(task_count), (size + 1, 1))
    run = Pass(
        np.ones(2), np.arange(task_count), option.copy(), *np.zeros((4, task_count), np.int64)
    )
    return Island(
        starts,
        setup_starts,
        orders,
        np.tile(option, (size + 1, 1)),
        np.full(size + 1, NEVER),
        Profiles(*(own.copy() for own in profiles)),
        run,
        rng,
    )


@kernel_of("justification")
def evolve_island(
    project: Project, island: Island, children: int, distance: int, span: int, halt: Ints
) -> None:
    """Two members differ by at least `distance`, summed over the starts. `span` is a makespan."""
    for _ in range(children):
        if halt[0]:
            return
        if island.makespans[len(island.makespans) - 2] == NEVER:
            _at_random(island, span)
        else:
            _cross(island, span)
        if len(project.work) > len(project.tasks):
            island.run.leaning[0] = 1 + _MOST_THRIFT * random_share(island.rng)
            island.run.leaning[1] = _MOST_LOYALTY * random_share(island.rng) ** 2
        _admit(island, _justified(project, island), distance)


@inline
def _at_random(island: Island, span: int) -> None:
    """Roughly in the order of the best so far, which is at first the schedule to begin from."""
    for task in range(len(island.run.key)):
        island.run.key[task] = island.starts[len(island.starts) - 1, task] + random_below(
            island.rng, span
        )


@inline
def _cross(island: Island, span: int) -> None:
    """A stretch of time is the first parent's, and around it the order is the second's."""
    rng, run, first = island.rng, island.run, _tournament(island)
    second = first if happens(rng, _ONE_PARENT) else _tournament(island)
    length = int(span * (_SHORTEST + (_LONGEST - _SHORTEST) * random_share(rng)))
    begin = random_below(rng, span + length) - length
    for place in range(len(run.order)):
        task = run.order[place] = island.orders[first, place]
        start = island.starts[first, task]
        parent = first if begin <= start < begin + length else second
        run.option[task] = island.options[parent, task]
        run.key[task] = island.starts[parent, task] + 4 * span * (
            (start >= begin) + (start >= begin + length)
        )
    for _ in range(random_below(rng, _MOST_SHIFTS) + (first == second)):
        reach = 1 + int(span * _REACH)
        run.key[random_below(rng, len(run.key))] += random_below(rng, 2 * reach) - reach


@inline
def _tournament(island: Island) -> int:
    count = len(island.makespans) - 1
    one, other = random_below(island.rng, count), random_below(island.rng, count)
    return one if island.makespans[one] <= island.makespans[other] else other


@inline
def _justified(project: Project, island: Island) -> int:
    """Forwards by the keys, backwards by the ends, and forwards again. Returns the makespan."""
    run, makespan = island.run, 0
    for is_last in (False, True):
        _keep_arcs(project, island)
        makespan = forwards(project, island.profiles, run)
        if not is_last:
            _turn_round(project, run)
            for task in range(len(run.key)):
                run.key[task] = _with_tie(island.rng, run.key[task])
            backwards(project, island.profiles, run)
            _turn_round(project, run)
    return makespan


@inline
def _turn_round(project: Project, run: Pass) -> None:
    """What ended last is to go first."""
    count = len(run.order)
    for task in range(count):
        run.key[task] = -run.start[task] - work_of(project, run, task).duration
    for place in range(count // 2):
        run.order[place], run.order[count - 1 - place] = (
            run.order[count - 1 - place],
            run.order[place],
        )


@inline
def _keep_arcs(project: Project, island: Island) -> None:
    """Breaks ties at random, and lets no task's key be below that of one that it waits for."""
    key = island.run.key
    for task in range(len(key)):
        key[task] = _with_tie(island.rng, key[task])
        for arc in predecessor_arcs(project.tasks[task]):
            key[task] = max(key[task], key[project.arcs[arc]] + 1)


@inline
def _with_tie(rng: Ints, time: int) -> int:
    return (time << _TIE_BITS) + (random_bits(rng) >> 32 - _TIE_BITS)


@inline
def _admit(island: Island, makespan: int, distance: int) -> None:
    """In place of the worst that is near it, if none of those is better; or else of the worst."""
    count, makespans, worst, near = len(island.makespans) - 1, island.makespans, 0, -1
    if makespan < makespans[count]:
        _store(island, count, makespan)
    for member in range(count):
        worst = member if makespans[member] > makespans[worst] else worst
    if makespan > makespans[worst]:
        return
    for member in range(count if makespans[worst] < NEVER else 0):
        apart = 0
        for task in range(len(island.run.start)):
            apart += abs(island.run.start[task] - island.starts[member, task])
        if apart <= distance:
            if makespans[member] < makespan:
                return
            near = member if near < 0 or makespans[member] > makespans[near] else near
    _store(island, worst if near < 0 else near, makespan)


@inline
def _store(island: Island, member: int, makespan: int) -> None:
    run, island.makespans[member] = island.run, makespan
    for task in range(len(run.order)):
        island.starts[member, task], island.orders[member, task] = run.start[task], run.order[task]
        island.setup_starts[member, task] = run.setup_start[task]
        island.options[member, task] = run.option[task]
