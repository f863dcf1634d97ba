"""`rpega-tabu` on the makespan: a population in which a tabu walk improves every child."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from numpy.random import Generator

from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import Solution, ints, running_order
from fjsp_parallel.heuristics.dispatch import first_come, urgencies
from fjsp_parallel.heuristics.machine_queues import DispatchRule, most_urgent
from fjsp_parallel.heuristics.pins import keeping_pins, without_pins
from fjsp_parallel.heuristics.sequences.plan import TASK_STEPS_PER_SECOND
from fjsp_parallel.heuristics.tabu.deadlines import deadline_borders
from fjsp_parallel.heuristics.tabu.memory import BEST_MAKESPAN, STEP
from fjsp_parallel.heuristics.tabu.population import (
    Draft,
    Member,
    blend,
    mean_distance,
    new_member,
    survivors,
)
from fjsp_parallel.heuristics.tabu.sizing import fit_sizing
from fjsp_parallel.heuristics.tabu.style import Style
from fjsp_parallel.heuristics.tabu.walk import tabu_walk
from fjsp_parallel.heuristics.tabu.walker import new_workspace, walk_call
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import HaltedError, Search

# The distance kept between members at first, as a share of that between the founders.
_SPACING = 0.5
_SECONDS_BETWEEN_REPORTS = 0.25


class Memetic:
    """Each child has random numbers of its own, so threads do not change the outcome."""

    def __init__(self, search: Search, relaxation: Relaxation, phase: Phase) -> None:
        self.search, self.graph, self.balanced = search, search.graph, relaxation.option
        self.first, self.price, self.phase = search.best, relaxation.price, phase
        self.sizing = fit_sizing(self.graph.task_count, search.settings, phase.seconds)
        self.walk = load_kernel(search, tabu_walk, *walk_call(self.graph)[1])

    def generations(self, pool: Executor) -> Iterator[None]:
        """Runs until the search ends, pausing after each generation."""
        search, sizing = self.search, self.sizing
        population = self._brood(pool, self._founder, range(sizing.children))
        spread = mean_distance(population) if sizing.recombine else 0
        generation = 0
        while (done := self.phase.through(generation)) < 1:
            if search.cost < min(member.cost for member in population):
                population.append(new_member(self.graph, search.best, search.cost, Style()))
            population = survivors(population, sizing.members, _SPACING * spread * (1 - done))
            population = self._brood(pool, self._child, [population] * sizing.children) + population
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
        if number and self.sizing.recombine and self.search.running:
            duration = self.graph.option_duration[self.balanced]
            urgency = urgencies(shop, ints(duration * random.uniform(0, 2, len(duration))))
            if number % 3 == 2:
                solution = first_come(without_pins(shop), urgency)
            else:
                with suppress(HaltedError):  # the other founders are still to be offered
                    solution = most_urgent(
                        self.search, urgency, self.balanced, DispatchRule(number % 3 == 1)
                    )
            solution = min(keeping_pins(shop, solution), self.first, key=self._overruns)
        draft = Draft(running_order(self.graph, solution), solution.option)
        return self._improved(draft, Style.of_founder(number), random)

    def _overruns(self, solution: Solution) -> bool:
        return not self.search.cost_of(solution).is_feasible

    def _child(self, population: list[Member], random: Generator) -> Member:
        origin = population[0]
        draft = origin.draft
        if self.sizing.recombine:
            origin, guide = (
                population[n] for n in random.choice(len(population), 2, replace=False)
            )
            draft = blend(origin, guide, random)
        return self._improved(draft, origin.style.inherited(random), random)

    def _improved(self, draft: Draft, style: Style, random: Generator) -> Member:
        rival, member = self.search.cost, self._walked(draft, style, self.search.best, random)
        # Each gain in a tie moves the deadlines' tails, so the walk must begin again.
        while self.search.evaluator.has_dates and self.search.running and member.cost < rival:
            rival = self.search.cost_of(member.solution)
            again = self._walked(member.draft, style, member.solution, random)
            if again.cost >= rival:
                break
            member = again
        return member

    def _walked(self, draft: Draft, style: Style, rival: Solution, random: Generator) -> Member:
        """With dates, a member counts as no tardier than its rival, and as long as its tails."""
        search, graph = self.search, self.graph
        borders = deadline_borders(graph, search.evaluator, rival)
        charges = style.option_charges(graph, self.price)
        _, plan, memory, best = workspace = new_workspace(
            graph, borders, charges, style.tenure, random
        )
        plan.order[:], plan.option[: graph.task_count] = draft
        stretch = max(20, int(_SECONDS_BETWEEN_REPORTS * TASK_STEPS_PER_SECOND / graph.task_count))
        for taken in range(0, self.sizing.steps, stretch):
            steps = min(stretch, self.sizing.steps - taken)
            self.walk(*workspace, steps, search.bound.makespan, search.halt)
            cost = search.cost_of(best)
            if search.settings.generations is None:
                search.offer(best)
            if not search.running:
                break
        search.count(int(memory.state[STEP]))
        if borders and cost.is_feasible:
            cost = min(
                cost, Cost(search.cost_of(rival).tardiness, int(memory.state[BEST_MAKESPAN]))
            )
        return new_member(graph, best, cost, style)
