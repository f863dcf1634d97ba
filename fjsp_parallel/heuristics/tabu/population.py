"""The population of `rpega-tabu`: its members, their recombination and who survives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints, Solution, TaskGraph, running_order, unpaused_starts
from fjsp_parallel.heuristics.tabu.style import Style
from fjsp_parallel.scheduling.objective import Cost


class Draft(NamedTuple):
    """A solution before it is timed: an order that keeps to the arcs, and the options."""

    order: Ints
    option: Ints


class Member(NamedTuple):
    cost: Cost
    solution: Solution
    start: Ints
    order: Ints
    # Per task its option, then the task before it on its machine. Distance counts differences.
    traits: Ints
    style: Style  # of the walk that found it

    @property
    def draft(self) -> Draft:
        return Draft(self.order, self.solution.option)


def new_member(graph: TaskGraph, solution: Solution, cost: Cost, style: Style) -> Member:
    order = running_order(graph, solution)
    machine = graph.option_machine[solution.option]
    by_machine = order[np.argsort(machine[order], kind="stable")]
    follows = np.full(graph.task_count, -1)
    follows[by_machine[1:]] = np.where(
        machine[by_machine[1:]] == machine[by_machine[:-1]], by_machine[:-1], -1
    )
    traits = np.concatenate([solution.option, follows])
    return Member(cost, solution, unpaused_starts(graph, solution), order, traits, style)


def blend(origin: Member, guide: Member, random: np.random.Generator) -> Draft:
    """Path relinking: a point on the straight way from one parent's start times to the other's.

    Any two tasks in the same order in both parents keep it, so every arc holds, while tasks
    that they order differently, parallel operations included, may go either way.
    """
    share = random.integers(20, 45)
    start = (64 - share) * origin.start + share * guide.start
    order = origin.order[np.argsort(start[origin.order], kind="stable")]
    from_guide = random.random(len(order)) * 64 < share
    return Draft(order, np.where(from_guide, guide.solution.option, origin.solution.option))


def mean_distance(members: Sequence[Member]) -> float:
    traits = np.array([member.traits for member in members])
    return float((traits[1:] != traits[:-1]).sum(axis=1).mean())


def survivors(candidates: Sequence[Member], size: int, spacing: float) -> list[Member]:
    """The best that lie more than `spacing` apart; failing that, the farthest from the rest."""
    ranked = sorted(candidates, key=lambda member: member.cost)
    traits = np.array([member.traits for member in ranked])
    nearest = np.full(len(ranked), np.inf)
    chosen: list[Member] = []
    while len(chosen) < min(size, len(ranked)):
        apart = nearest > spacing
        pick = int(apart.argmax() if apart.any() else nearest.argmax())
        chosen.append(ranked[pick])
        nearest = np.minimum(nearest, (traits != traits[pick]).sum(axis=1))
        nearest[pick] = -1
    return chosen
