"""Runs `rpega`, `ga` or `gsa` within a search."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat
from math import inf
from typing import Any, Literal

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.tasks import NEVER, Ints, ints
from fjsp_parallel.heuristics.rpega.decoding import general_decoding
from fjsp_parallel.heuristics.rpega.encoding import (
    Scratch,
    encode,
    encode_jobs,
    gene_width,
    new_scratch,
)
from fjsp_parallel.heuristics.rpega.generation import Breeding, evolve
from fjsp_parallel.heuristics.rpega.own_operators import OwnOperators
from fjsp_parallel.heuristics.rpega.population import (
    BEST_VALUE,
    EVALUATIONS,
    SLOTS_PER_MEMBER,
    EncodedShop,
    Population,
    new_population,
)
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.problem.values.limits import MOST_TARDINESS
from fjsp_parallel.scheduling.activity_list import has_misses, solution_of
from fjsp_parallel.search.loading import SMALL_PROBLEM, load_kernel
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.search.state import Search

Variant = Literal["rpega", "ga", "gsa"]
PAPER_POPULATION = 100
PAPER_GENERATIONS = 50
_MOST_POPULATION_BYTES = 4 * 2**30
# For each task of an individual, by its decoder; and besides those.
_PAPER_SECONDS, _GENERAL_SECONDS, _SECONDS_PER_GENERATION = 3.5e-8, 1.5e-7, 1e-4
# A small shop is bred in plain Python for these seconds, as loading the compiler takes as long.
# For up to these generations, that is also quicker than compiling.
_PLAIN_SECONDS, _MOST_PLAIN_GENERATIONS = 0.5, 200


def run_genetic(search: Search, variant: Variant) -> None:
    """A call per generation, the first for the founders, which gives the convergence curve."""
    arguments = genetic_arguments(search, variant)
    general, state, best = arguments[0].general, arguments[1].state, arguments[1].best
    seconds = search.graph.task_count * (_GENERAL_SECONDS if general else _PAPER_SECONDS)
    last = search.settings.generations
    steps, own = _kernels(search, (*arguments, 0, search.halt, None)), None
    if search.settings.genetic.has_own_operators:
        own = OwnOperators(search, *arguments[:2], arguments[3])
        steps = chain(islice(steps, 1), repeat(evolve.function))
    for generation, step in enumerate(steps):
        step(*arguments, min(generation, 1), search.halt, own if generation else None)
        evaluations = int(state[EVALUATIONS]) - search.evaluations
        search.count(evaluations)
        search.spend(_SECONDS_PER_GENERATION + evaluations * seconds)
        if state[BEST_VALUE] < NEVER and not (general and has_misses(general.best)):
            search.offer(solution_of(search.shop, general.best) if general else best)
        if generation == last or not search.running:
            return


def _kernels(search: Search, arguments: tuple[Any, ...]) -> Iterator[Callable[..., None]]:
    """One for each generation. Compiled or not it breeds alike, so the clock may choose."""
    if search.graph.task_count <= SMALL_PROBLEM and not evolve.is_loaded(arguments):
        until = search.watch.used() + min(_PLAIN_SECONDS, search.watch.remaining() / 2)
        while search.watch.used() < until:
            yield evolve.interpreted
        is_short = (search.settings.generations or inf) <= _MOST_PLAIN_GENERATIONS
        if (is_short or not search.is_counted) and not evolve.is_cached(arguments):
            yield from repeat(evolve.interpreted)
    yield from repeat(load_kernel(search, evolve, *arguments))


def genetic_arguments(
    search: Search, variant: Variant
) -> tuple[EncodedShop, Population, Breeding, Scratch]:
    shop, settings = search.shop, search.settings.genetic
    size, width = settings.population or PAPER_POPULATION, gene_width(shop)
    needed = 4 * SLOTS_PER_MEMBER * size * len(shop.tasks) * (width + 1)
    if needed > _MOST_POPULATION_BYTES:
        cause = f"{size} chromosomes of this problem need {needed / 2**30:.0f} GiB; the limit is 4"
        raise refuse("population", cause)
    jobs = encode_jobs(shop)
    population = new_population(size, len(shop.tasks), width)
    if search.warm_start is not None:
        population.sequences[0], population.selections[0] = encode(shop, jobs, search.warm_start)
    return (
        EncodedShop(
            shop.graph._replace(rules=None),
            jobs,
            search.evaluator.penalised_dates,
            _surcharges(search),
            general_decoding(shop),
        ),
        population,
        _breeding(settings, size, variant, given=int(search.warm_start is not None)),
        new_scratch(shop, new_rng(search.random)),
    )


def _surcharges(search: Search) -> Ints:
    """A late job outweighs any tardiness, as far as integers reach, and a missed pin them all."""
    evaluator = search.evaluator
    if not evaluator.counts_late:
        return ints([])
    total = sum(evaluator.dates.weight.tolist()) + 1
    pins = len(evaluator.penalised_dates.task) - len(evaluator.dates.task)
    rate = min(total * search.shop.horizon, MOST_TARDINESS // (total * (1 + pins)))
    return rate * ints([*evaluator.late_weight.tolist(), *[total] * pins])


def _breeding(settings: GeneticSettings, size: int, variant: Variant, given: int) -> Breeding:
    segment = np.ones(size, np.int64)
    if variant == "rpega":
        ends = np.round(np.cumsum(settings.segments[:2]) * size)
        segment = np.searchsorted(ends, np.arange(size), side="right")
    return Breeding(
        crossover_rate=np.array(settings.crossover_rates, float)[segment],
        mutation_rate=np.array(settings.mutation_rates, float)[segment],
        elites=round(settings.elite_share * size),
        annealing=variant == "gsa",
        temperature=np.array([settings.temperature], float),
        cooling=float(settings.cooling),
        given=given,
    )
