"""`rpega-tabu` on the makespan: a population in which a tabu walk improves every child."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.random import Generator

from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import Solution, TaskGraph, ints, running_order
from fjsp_parallel.heuristics.dispatch import first_come, urgencies
from fjsp_parallel.heuristics.machine_queues import most_urgent
from fjsp_parallel.heuristics.pins import keeping_pins, without_pins
from fjsp_parallel.heuristics.sequences.plan import TASK_STEPS_PER_SECOND, Plan, new_plan
from fjsp_parallel.heuristics.tabu.effort import fit_effort
from fjsp_parallel.heuristics.tabu.memory import STEP, Memory, new_memory
from fjsp_parallel.heuristics.tabu.population import (
    Draft,
    Member,
    blend,
    mean_distance,
    new_member,
    survivors,
)
from fjsp_parallel.heuristics.tabu.style import Style
from fjsp_parallel.heuristics.tabu.walk import tabu_walk
from fjsp_parallel.kernels.chance import new_chance
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.state import HaltedError, Search

# The distance kept between members at first, as a share of that between the founders.
_SPACING = 0.4
_SECONDS_BETWEEN_REPORTS = 0.25


class Memetic:
    """Each child has random numbers of its own, so threads do not change the outcome."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self.search, self.graph, self.balanced = search, search.graph, relaxation.option
        self.first, self.price = search.best, relaxation.price
        self.effort = fit_effort(self.graph.task_count, search.settings)
        self.walk = load_kernel(
            search, tabu_walk, *self._workspace(Style(), search.random), 0, 0, search.halt
        )
        self.is_compiled = self.walk is not tabu_walk.interpreted

    def generations(self, pool: Executor) -> Iterator[None]:
        """Runs until the search ends, pausing after each generation."""
        search, effort = self.search, self.effort
        population = self._brood(pool, self._founder, range(effort.children))
        spread = mean_distance(population) if effort.recombine else 0
        generation = 0
        while search.running and (done := search.share_done(generation)) < 1:
            if search.cost < min(member.cost for member in population):
                population.append(new_member(self.graph, search.best, search.cost, Style()))
            population = survivors(population, effort.members, _SPACING * spread * (1 - done))
            population = self._brood(pool, self._child, [population] * effort.children) + population
            generation += 1
            yield

    def _brood(
        self, pool: Executor, make: Callable[[Any, Generator], Member], sources: Sequence[Any]
    ) -> list[Member]:
        brood = list(pool.map(make, sources, self.search.random.spawn(len(sources))))
        # Offered in order, so that of equal schedules the same one is kept in every run.
        for member in brood:
            self.search.offer(member.solution)
        return brood

    def _founder(self, number: int, random: Generator) -> Member:
        shop, solution = self.search.shop, self.first
        if number and self.effort.recombine and self.search.running:
            duration = self.graph.option_duration[self.balanced]
            urgency = urgencies(shop, ints(duration * random.uniform(0, 2, len(duration))), False)
            if number % 3 == 2:
                solution = first_come(without_pins(shop), urgency)
            else:
                with suppress(HaltedError):  # the other founders are still to be offered
                    solution = most_urgent(self.search, urgency, self.balanced, number % 3 == 1)
            solution = min(keeping_pins(shop, solution), self.first, key=self._overruns)
        draft = Draft(running_order(self.graph, solution), solution.option)
        return self._improved(draft, Style.of_founder(number), random)

    def _overruns(self, solution: Solution) -> bool:
        return not self.search.cost_of(solution).is_feasible

    def _child(self, population: list[Member], random: Generator) -> Member:
        origin = population[0]
        draft = origin.draft
        if self.effort.recombine:
            origin, guide = (
                population[n] for n in random.choice(len(population), 2, replace=False)
            )
            draft = blend(origin, guide, random)
        return self._improved(draft, origin.style.inherited(random), random)

    def _improved(self, draft: Draft, style: Style, random: Generator) -> Member:
        search = self.search
        graph, plan, memory, best = workspace = self._workspace(style, random)
        plan.order[:], plan.option[: graph.task_count] = draft
        stretch = max(20, int(_SECONDS_BETWEEN_REPORTS * TASK_STEPS_PER_SECOND / graph.task_count))
        for taken in range(0, self.effort.steps, stretch):
            steps = min(stretch, self.effort.steps - taken)
            self.walk(*workspace, steps, search.bound.makespan, search.halt)
            cost = search.cost_of(best)
            if search.settings.generations is None:
                search.offer(best)
            if not search.running:
                break
        search.count(int(memory.state[STEP]))
        return new_member(graph, best, cost, style)

    def _workspace(
        self, style: Style, random: Generator
    ) -> tuple[TaskGraph, Plan, Memory, Solution]:
        graph = self.graph
        best = Solution(np.zeros(graph.task_count, np.int64), np.zeros(graph.task_count, np.int64))
        charges = style.option_charges(graph, self.price)
        memory = new_memory(graph, charges, style.tenure, new_chance(random))
        return graph, new_plan(graph), memory, best
