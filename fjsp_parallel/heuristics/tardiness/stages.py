"""The tardiness search: a bound and beams, then single moves, then the tie."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from numpy.random import Generator

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.beam.guides import Guide
from fjsp_parallel.heuristics.beam.run import beam_call, nominal_width, run_beam
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tardiness.cooling import Cooling, anneal_call
from fjsp_parallel.heuristics.tardiness.pricing import Outlook, Pricing, pricing_calls, rounds_in
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.cost import Cost
from fjsp_parallel.search.loading import compile_missing, is_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

_OUTLOOKS = (
    Outlook(usable=0.85, blur=0.02, stride=0.025),
    Outlook(usable=0.95, blur=0.01, stride=0.025),
    Outlook(usable=0.75, blur=0.035, stride=0.025),
)
# Shares of the time that is left: for the bound, and for each outlook's prices and narrow beam.
_BOUND_SHARE, _GUIDE_SHARE, _TRIAL_SHARE = 0.04, 0.02, 0.025
# A large shop may take this many times as long for them, to get their least effort.
_STRETCH, _LEAST_ROUNDS = 4, 20
# ... and for the stages that follow.
_WIDE_SHARE, _JOB_ORDER_SHARE, _ANNEALING_SHARE, _TIE_SHARE = 0.45, 0.3, 0.92, 0.1


class Trial(NamedTuple):
    cost: Cost
    solution: Solution
    guide: Guide


def move_calls(shop: ShopGraph) -> list[Call]:
    return [walk_call(shop.graph), anneal_call(shop)]


def beam_calls(shop: ShopGraph, paths: Paths) -> list[Call]:
    return [beam_call(shop.graph), *pricing_calls(shop, paths)]


class Stages:
    def __init__(self, search: Search, paths: Paths, relaxation: Relaxation) -> None:
        self.search, self.paths, self.relaxation = search, paths, relaxation
        for_beams = beam_calls(search.shop, paths)
        compile_missing(search, move_calls(search.shop) + for_beams)
        # Interpreted, the prices would take longer than CP-SAT needs for a shop so small.
        self.can_price = is_compiled(for_beams) and len(search.shop.due_dates.task) > 0

    def generations(self, pool: Executor) -> Iterator[None]:
        search, first = self.search, self.search.cost
        if self.can_price and not search.is_value_proven:
            yield from self._price_and_build(pool)
        if not search.is_value_proven:
            cooling = Cooling(search)
            if search.cost == first:
                yield from cooling.order_jobs(pool, Phase(search, _JOB_ORDER_SHARE))
            yield from cooling.move_tasks(pool, Phase(search, _ANNEALING_SHARE))
        if search.running:
            by_the_clock = search.settings.generations is None
            phase = Phase(search, 1.0 if by_the_clock or search.is_value_proven else _TIE_SHARE)
            yield from Memetic(search, self.relaxation, phase).generations(pool)

    def _price_and_build(self, pool: Executor) -> Iterator[None]:
        """Narrow beams try each outlook, and wide ones follow under those that did best."""
        search, graph, seconds = self.search, self.search.graph, Phase(self.search).seconds
        if rounds_in(graph, _STRETCH * _BOUND_SHARE * seconds) < _LEAST_ROUNDS:
            return
        pricing = Pricing(search, self.paths)
        bound_rounds, guide_rounds = (
            max(_LEAST_ROUNDS, rounds_in(graph, share * seconds))
            for share in (_BOUND_SHARE, _GUIDE_SHARE)
        )

        def narrow(outlook: Outlook, random: Generator) -> Trial:
            guide = pricing.guide(outlook, guide_rounds)
            return self._beam(Phase(search, _TRIAL_SHARE), guide, random)

        bound = pool.submit(pricing.prove_bound, bound_rounds)
        outlooks = _OUTLOOKS if nominal_width(graph, _STRETCH * _TRIAL_SHARE * seconds) else ()
        trials = self._offered(pool.map(narrow, outlooks, search.random.spawn(len(outlooks))))
        bound.result()
        yield
        if trials and trials[0].cost == search.cost and not search.is_value_proven:
            guides = [trial.guide for trial in trials[: search.settings.lanes]]
            wide = partial(self._beam, Phase(search, _WIDE_SHARE))
            self._offered(pool.map(wide, guides, search.random.spawn(len(guides))))

    def _beam(self, phase: Phase, guide: Guide, random: Generator) -> Trial:
        solution = run_beam(self.search, phase, guide, random)
        return Trial(self.search.cost_of(solution), solution, guide)

    def _offered(self, trials: Iterator[Trial]) -> list[Trial]:
        """Best first."""
        ranked = sorted(trials, key=lambda trial: trial.cost)
        for trial in ranked[:1]:
            self.search.offer(trial.solution)
        return ranked
