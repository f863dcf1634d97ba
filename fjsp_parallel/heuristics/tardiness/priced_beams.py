"""Prices the machines' time, and builds schedules with beams that the prices guide."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import call
from typing import Any, NamedTuple

from numpy.random import Generator

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.beam.guides import Guide
from fjsp_parallel.heuristics.beam.run import beam_call, nominal_width, run_beam
from fjsp_parallel.heuristics.tardiness.pricing import (
    STRETCH,
    Outlook,
    Pricing,
    bound_rounds,
    pricing_calls,
    rounds_in,
)
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

_OUTLOOKS = (
    Outlook(usable=0.85, blur=0.02, stride=0.025),
    Outlook(usable=0.95, blur=0.01, stride=0.025),
    Outlook(usable=0.75, blur=0.035, stride=0.025),
)
# Shares of the time that is left: for each outlook's prices and narrow beam.
_GUIDE_SHARE, _TRIAL_SHARE = 0.02, 0.025
_WIDE_SHARE = 0.45


class BeamResult(NamedTuple):
    cost: Cost
    solution: Solution
    guide: Guide


def beam_calls(shop: ShopGraph, paths: Paths) -> list[Call]:
    return [beam_call(shop.graph), *pricing_calls(shop, paths)]


def price_and_build(
    search: Search, paths: Paths, pool: Workers, prover: Pricing | None = None
) -> Iterator[None]:
    """Narrow beams try each outlook, and wide ones follow under those that did best.

    Where this search stands in for another, the `prover` proves that one's bound.
    """
    graph, seconds = search.graph, search.budget.remaining()
    if search.interprets or not (proof_rounds := bound_rounds(graph, seconds)):
        return
    pricing, guide_rounds = Pricing(search, paths), rounds_in(graph, _GUIDE_SHARE * seconds)

    def narrow(outlook: Outlook, random: Generator) -> BeamResult:
        guide = pricing.guide(outlook, guide_rounds)
        return _beam(search, Phase(search, _TRIAL_SHARE), guide, random)

    prover = prover or pricing
    outlooks = _OUTLOOKS if nominal_width(graph, STRETCH * _TRIAL_SHARE * seconds) else ()
    pieces: list[Callable[[], Any]] = [partial(prover.bound, proof_rounds)]
    for outlook, random in zip(outlooks, search.random.spawn(len(outlooks)), strict=True):
        pieces.append(partial(narrow, outlook, random))
    bound, *found = pool.map(call, pieces)
    prover.search.prove(bound)
    trials = _offered(search, found)
    yield
    if trials and trials[0].cost == search.cost and search.lessens_tardiness:
        guides = [trial.guide for trial in trials[: search.settings.lanes]]
        wide = partial(_beam, search, Phase(search, _WIDE_SHARE))
        _offered(search, pool.map(wide, guides, search.random.spawn(len(guides))))


def _beam(search: Search, phase: Phase, guide: Guide, random: Generator) -> BeamResult:
    solution = run_beam(search, phase, guide, random)
    return BeamResult(search.cost_of(solution), solution, guide)


def _offered(search: Search, trials: list[BeamResult]) -> list[BeamResult]:
    """Best first."""
    ranked = sorted(trials, key=lambda trial: trial.cost)
    for trial in ranked[:1]:
        search.offer(trial.solution)
    return ranked
