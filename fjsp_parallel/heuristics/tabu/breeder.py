"""Breeds a population for the makespan, in which a tabu walk improves every child."""

from collections.abc import Sequence
from contextlib import suppress

from numpy.random import Generator

from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import Solution, ints
from fjsp_parallel.heuristics.dispatch import first_come, urgencies
from fjsp_parallel.heuristics.fitting import around_pins
from fjsp_parallel.heuristics.machine_queues import DispatchRule, most_urgent
from fjsp_parallel.heuristics.memetic.population import (
    Draft,
    Member,
    blend,
    draft_of,
    new_member,
)
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.heuristics.sequences.plan import seconds_per_timing
from fjsp_parallel.heuristics.tabu.deadlines import deadline_borders
from fjsp_parallel.heuristics.tabu.memory import BEST_MAKESPAN
from fjsp_parallel.heuristics.tabu.sizing import fit_sizing
from fjsp_parallel.heuristics.tabu.style import Style
from fjsp_parallel.heuristics.tabu.walker import Walker, new_workspace
from fjsp_parallel.scheduling.timetable import seconds_to_dispatch
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import HaltedError, Search

_SECONDS_BETWEEN_REPORTS = 0.25


class TabuBreeder:
    """The founders come from dispatching with noise."""

    least_spread = 0.0

    def __init__(self, search: Search, relaxation: Relaxation, phase: Phase) -> None:
        self.search, self.graph, self.balanced = search, search.graph, relaxation.option
        self.first, self.price, self.phase = search.best, relaxation.price, phase
        self.sizing = fit_sizing(self.graph.task_count, search.settings, search.speed(phase.limit))
        self.walker = Walker(search)
        timings = search.speed(_SECONDS_BETWEEN_REPORTS) / seconds_per_timing(self.graph)
        self.stretch = max(20, int(timings / (3 * self.graph.task_count)))  # in steps
        # In a tie, a walk that has not heard of a gain would begin again to repeat it.
        self.wave = (
            1 if search.evaluator.has_dates else max(1, 2 * self.stretch // self.sizing.steps)
        )

    def founder(self, number: int, random: Generator) -> Member:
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
        return self._improved(draft_of(self.graph, solution), Style.of_founder(number), random)

    def child(self, parents: Sequence[Member], random: Generator) -> Member:
        draft = blend(parents[0], parents[1], random) if len(parents) > 1 else parents[0].draft
        return self._improved(draft, parents[0].style.inherited(random), random)

    def adopted(self, solution: Solution) -> Member:
        return new_member(self.graph, solution, self.search.cost_of(solution), Style())

    def _spend_in_python(self, seconds: float) -> None:
        """It holds up the other threads."""
        self.search.spend(seconds * self.search.settings.lanes)

    def _overruns(self, solution: Solution) -> bool:
        return not self.search.cost_of(solution).is_feasible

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
                cost, search.cost_of(rival)._replace(makespan=int(memory.state[BEST_MAKESPAN]))
            )
        return new_member(graph, best, cost, style)
