"""`rpega-tabu` on the makespan: a population in which a tabu walk improves every child."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from numpy.random import Generator

from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import Solution, ints, running_order
from fjsp_parallel.heuristics.dispatch import first_come, urgencies
from fjsp_parallel.heuristics.fitting import around_pins
from fjsp_parallel.heuristics.machine_queues import DispatchRule, most_urgent
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.heuristics.sequences.plan import seconds_per_timing
from fjsp_parallel.heuristics.tabu.deadlines import deadline_borders
from fjsp_parallel.heuristics.tabu.memory import BEST_MAKESPAN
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
from fjsp_parallel.heuristics.tabu.walker import Walker, new_workspace
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import HaltedError, Search
from fjsp_parallel.search.workers import Workers

# The distance kept between members at first, as a share of that between the founders.
_SPACING = 0.5
_SECONDS_BETWEEN_REPORTS = 0.25
_SECONDS_PER_MEMBER, _SECONDS_PER_TASK = 7e-4, 0.5e-6  # to breed and rank


class Memetic:
    """Each child has random numbers of its own, so threads do not change the outcome."""

    def __init__(self, search: Search, relaxation: Relaxation, phase: Phase) -> None:
        self.search, self.graph, self.balanced = search, search.graph, relaxation.option
        self.first, self.price, self.phase = search.best, relaxation.price, phase
        self.sizing = fit_sizing(self.graph.task_count, search.settings, search.speed(phase.limit))
        self.walker = Walker(search)
        timings = search.speed(_SECONDS_BETWEEN_REPORTS) / seconds_per_timing(self.graph)
        self.stretch = max(20, int(timings / (3 * self.graph.task_count)))  # in steps

    def generations(self, pool: Workers) -> Iterator[None]:
        """Runs until the search ends, pausing after each generation."""
        search, sizing = self.search, self.sizing
        population = self._brood(pool, self._founder, range(sizing.children))
        spread = mean_distance(population) if sizing.recombine else 0
        for done in self.phase.rounds():
            if search.cost < min(member.cost for member in population):
                population.append(new_member(self.graph, search.best, search.cost, Style()))
            population = survivors(population, sizing.members, _SPACING * spread * (1 - done))
            population = self._brood(pool, self._child, [population] * sizing.children) + population
            yield

    def _brood(
        self, pool: Workers, make: Callable[[Any, Generator], Member], sources: Sequence[Any]
    ) -> list[Member]:
        search, brood = self.search, list[Member]()
        randoms, wave = search.random.spawn(len(sources)), self._wave() or len(sources)
        while len(brood) < len(sources) and not (len(brood) > 1 and self.phase.is_over):
            own = slice(len(brood), len(brood) + wave)
            brood += pool.map(make, sources[own], randoms[own])
            # Offered in order, so that of equal schedules the same one is kept in every run.
            for member in brood[own]:
                search.offer(member.solution)
        search.spend(len(brood) * (_SECONDS_PER_MEMBER + _SECONDS_PER_TASK * self.graph.task_count))
        return brood

    def _wave(self) -> int | None:
        """Where work is counted, a walk hears of the others' gains only after so many."""
        search = self.search
        if not search.is_counted:
            return None
        # In a tie, a walk that has not heard of a gain would begin again to repeat it.
        each = 0 if search.evaluator.has_dates else 2 * self.stretch // self.sizing.steps
        return search.settings.lanes * max(1, each)

    def _founder(self, number: int, random: Generator) -> Member:
        shop, solution = self.search.shop, self.first
        if number and self.sizing.recombine and self.search.running:
            duration = self.graph.option_duration[self.balanced]
            urgency = urgencies(shop, ints(duration * random.uniform(0, 2, len(duration))))
            if number % 3 == 2:
                solution = first_come(without_pins(shop), urgency)
                self.search.spend(seconds_to_dispatch(shop))
            else:
                with suppress(HaltedError):  # the other founders are still to be offered
                    solution = most_urgent(
                        self.search, urgency, self.balanced, DispatchRule(number % 3 == 1)
                    )
            solution = around_pins(shop, solution, self._spend_in_python)
            solution = min(solution, self.first, key=self._overruns)
        draft = Draft(running_order(self.graph, solution), solution.option)
        return self._improved(draft, Style.of_founder(number), random)

    def _spend_in_python(self, seconds: float) -> None:
        """It holds up the other threads."""
        self.search.spend(seconds * self.search.settings.lanes)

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
        while self.search.evaluator.has_dates and not self.phase.is_over and member.cost < rival:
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
        for taken in range(0, self.sizing.steps, self.stretch):
            steps = min(self.stretch, self.sizing.steps - taken)
            self.walker.walk(workspace, steps, search.bound.makespan)
            cost = search.cost_of(best)
            if not search.is_counted:
                search.offer(best)
            if self.phase.is_over:
                break
        if borders and cost.is_feasible:
            cost = min(
                cost, Cost(search.cost_of(rival).tardiness, int(memory.state[BEST_MAKESPAN]))
            )
        return new_member(graph, best, cost, style)
