"""Runs the islands side by side."""

from collections.abc import Iterator

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ints
from fjsp_parallel.heuristics.justification.evolution import Island, evolve_island, new_island
from fjsp_parallel.heuristics.justification.profiles import Profiles
from fjsp_parallel.heuristics.justification.project import (
    Project,
    project_of,
    shares_machines,
    solution_at,
)
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

_DEMANDS_PER_SECOND = 6e6
_ROUND_SECONDS, _LEAST_ROUNDS = 0.05, 30
# An island has this many members for the root of the number of its children, within these limits.
_MEMBERS_PER_ROOT, _FEWEST_MEMBERS, _MOST_MEMBERS = 0.7, 8, 500
# At first, the starts of two members differ by this share of the makespan, on average.
_APART_IN_PROJECTS, _APART_IN_SHOPS = 0.015, 0.06


def justification_call(shop: ShopGraph) -> Call:
    return _call(*project_of(shop))


def _call(project: Project, profiles: Profiles) -> Call:
    island = new_island(1, ints(project.tasks["first_option"]), profiles, ints([1]))
    return evolve_island, (project, island, 0, 0, 0, ints([0]))


def justify(search: Search, pool: Workers, phase: Phase) -> Iterator[None]:
    shop, count = search.shop, search.graph.task_count
    project, profiles = project_of(shop)
    evolve = load_kernel(search, evolve_island, *_call(project, profiles)[1])
    speed = search.speed(_DEMANDS_PER_SECOND) / (len(project.demands) + count)
    children = 1 + int(speed * min(_ROUND_SECONDS, phase.limit / _LEAST_ROUNDS))
    size = int(
        min(_MOST_MEMBERS, max(_FEWEST_MEMBERS, _MEMBERS_PER_ROOT * (speed * phase.limit) ** 0.5))
    )
    apart = _APART_IN_SHOPS if shares_machines(shop) else _APART_IN_PROJECTS
    islands = [
        new_island(size, ints(search.best.option), profiles, new_rng(search.random))
        for _ in range(search.settings.lanes)
    ]
    for island in islands:
        island.starts[-1] = search.best.end - search.graph.option_duration[search.best.option]
    for through in phase.rounds():
        span = search.cost.makespan
        distance = int(apart * (1 - through) * span * count)

        def breed(island: Island, distance: int = distance, span: int = span) -> None:
            evolve(project, island, children, distance, span, search.halt)
            search.spend(children / speed)

        pool.map(breed, islands)
        search.count(children * len(islands))
        if (best := min(islands, key=lambda own: own.makespans[-1])).makespans[-1] < span:
            search.offer(
                solution_at(shop, best.options[-1], best.starts[-1], best.setup_starts[-1])
            )
        yield
