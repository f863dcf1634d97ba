"""Keeps many tight pins by taking them for due dates, which the tardiness kernels then meet."""

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    Ints,
    Solution,
    ints,
    mean_duration,
    overrun_of,
    running_order,
)
from fjsp_parallel.heuristics.pinned_part import around, ends_as_pinned, pins_as_dates
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.heuristics.sequences.plan import new_plan, start_from
from fjsp_parallel.heuristics.tardiness.annealing import Heat, anneal, new_chain, seconds_to_anneal
from fjsp_parallel.heuristics.tardiness.job_order import (
    CURRENT,
    new_ranking,
    reorder,
    seconds_to_book,
)
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.state import Search

# Bookings without a gain, after which single tasks are moved.
_PATIENCE = 500
# The temperature is in mean durations.
_STEPS_PER_ROUND, _TEMPERATURE, _LOAD_RATE = 200, 0.3, 0.3
_SECONDS_PER_ROUND = 1e-4  # besides its kernel


class PinSearch:
    """Works on the pinned part of the search's shop, for at most these seconds."""

    def __init__(self, search: Search, part: ShopGraph, seconds: float) -> None:
        self.search, self.part, self.until = search, part, search.budget.used() + seconds
        self.graph = graph = without_pins(part).graph
        # Not the search's own, whose later draws must not depend on how long this took.
        self.random = np.random.default_rng(search.settings.seed)
        self.unit = mean_duration(graph)
        end = ends_as_pinned(part)
        # An option that cannot start on its pin is late wherever it is put.
        self.due_with = np.where(end < overrun_of(graph), end, 0)
        self.dates = pins_as_dates(part, 1)

    def run(self) -> None:
        """Offers a solution only if it keeps every pin."""
        solution = self._move_tasks(self._order_pins())
        if not self._misses(solution).any():
            order = running_order(self.graph, solution).tolist()
            self.search.offer(around(self.search.shop, self.part, order, solution))

    def _order_pins(self) -> Solution:
        """Books one pin after another with what it waits for. A missed pin moves up the order."""
        graph, dates, halt = self.graph, self.dates, self.search.halt
        ranking = new_ranking(self.part, ints(dates.task), new_rng(self.random))
        book = load_kernel(self.search, reorder, graph, dates, ranking, 0.0, 0, halt)
        booked, rank = Solution(ranking.option, ranking.end), dates.due.astype(float)
        least, in_vain = NEVER, 0
        while True:
            # Without a current value, a step books the order as it is.
            ranking.order[:], ranking.state[CURRENT] = dates.task[np.argsort(rank)], NEVER
            book(graph, dates, ranking, 0.0, 1, halt)
            self.search.spend(_SECONDS_PER_ROUND + seconds_to_book(graph))
            misses, in_vain = self._misses(booked), in_vain + 1
            if misses.sum() < least:
                best = Solution(booked.option.copy(), booked.end.copy())
                least, in_vain = misses.sum(), 0
            if not least or in_vain == _PATIENCE or not self._has_time():
                return best
            rank -= (misses > 0) * self.random.random(len(rank)) * self.unit

    def _move_tasks(self, first: Solution) -> Solution:
        """Anneals. A pin weighs more for each round that ends with it missed."""
        graph, dates, halt = self.graph, self.dates, self.search.halt
        plan, chain = new_plan(graph), new_chain(graph, new_rng(self.random))
        start_from(graph, plan, first)
        heat, solution = Heat(_TEMPERATURE * self.unit, 0.0, _LOAD_RATE), first
        walk = load_kernel(self.search, anneal, graph, dates, plan, chain, heat, 0, halt)
        while (missed := self._misses(solution) > 0).any() and self._has_time():
            dates.weight[missed] += 1
            dates.due[:] = self.due_with[solution.option[dates.task]]
            timed = walk(graph, dates, plan, chain, heat, _STEPS_PER_ROUND, halt)
            self.search.spend(
                _SECONDS_PER_ROUND + seconds_to_anneal(graph, timed, _STEPS_PER_ROUND)
            )
            solution = Solution(ints(plan.option[: graph.task_count]), plan.end[: graph.task_count])
        return solution

    def _misses(self, solution: Solution) -> Ints:
        pinned = self.dates.task
        return ints(np.maximum(0, solution.end[pinned] - self.due_with[solution.option[pinned]]))

    def _has_time(self) -> bool:
        return self.search.running and self.search.budget.used() < self.until
