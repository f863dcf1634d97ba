"""Runs `rpega`, `ga` or `gsa` within a search."""

from typing import Literal

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.rpega.decoding import general_decoding
from fjsp_parallel.heuristics.rpega.encoding import (
    Scratch,
    encode,
    encode_jobs,
    gene_width,
    new_scratch,
)
from fjsp_parallel.heuristics.rpega.generation import Breeding, evolve
from fjsp_parallel.heuristics.rpega.population import (
    BEST_VALUE,
    EVALUATIONS,
    SLOTS_PER_MEMBER,
    EncodedShop,
    Population,
    new_population,
)
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.scheduling.activity_list import solution_of
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.search.state import Search

Variant = Literal["rpega", "ga", "gsa"]
PAPER_POPULATION = 100
PAPER_GENERATIONS = 50
_MOST_POPULATION_BYTES = 4 * 2**30


def run_genetic(search: Search, variant: Variant) -> None:
    arguments = genetic_arguments(search, variant)
    general, population = arguments[0].general, arguments[1]
    step = load_kernel(search, evolve, *arguments, 0, search.halt)
    phase, generation = Phase(search), 0
    while search.running:
        # A call per generation, the first for the founders, which gives the convergence curve.
        step(*arguments, min(generation, 1), search.halt)
        search.count(int(population.state[EVALUATIONS]) - search.evaluations)
        if population.state[BEST_VALUE] < NEVER:
            search.offer(solution_of(search.shop, general.best) if general else population.best)
        if phase.through(generation) >= 1:
            return
        generation += 1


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
            general_decoding(shop),
        ),
        population,
        _breeding(settings, size, variant, given=int(search.warm_start is not None)),
        new_scratch(shop, new_rng(search.random)),
    )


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
