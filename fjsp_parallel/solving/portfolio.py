"""Who runs in `auto` and `rpega-tabu`: plain Python, the compiled engines, and CP-SAT beside them.

It reads the shop, the settings and the budget, which may be time or counted work.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.shop_graph import ShopGraph, has_links
from fjsp_parallel.graph.tasks import has_setups
from fjsp_parallel.heuristics.beam.drafts import widest_front
from fjsp_parallel.heuristics.justification.search import justify
from fjsp_parallel.heuristics.local_search import (
    Balance,
    engine_calls,
    lazy_balance,
    search_locally,
    uses_justification,
)
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.search.budget import WORK_PER_EFFORT
from fjsp_parallel.search.loading import SMALL_PROBLEM, TINY_PROBLEM, can_run_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Step, Workers
from fjsp_parallel.solving.cpsat_beside import Companion, CpSatBeside, has_cpsat
from fjsp_parallel.solving.projects import run_project

# Beyond these sizes CP-SAT does not get to a proof in the time that the tabu search can spare.
_MOST_TASKS_TO_PROVE = 600
_MOST_TASKS_TO_PROVE_WITH_SETUPS = 100
_MOST_JOBS_TO_SLICE = 500
_LONGEST_TOUR = 30
# Enumeration settles most tiny problems in less time than OR-Tools takes to load.
_MOST_TASKS_TO_ENUMERATE, _ENUMERATION_SECONDS = 16, 0.1
# CP-SAT has a small shop to itself for this share, and a tiny one for at least these seconds.
_CPSAT_SHARE, _TINY_SECONDS = 0.25, 2.0
# Plain Python often meets the bound of a small shop in less time than the compiler takes to load.
_PLAIN_SHARE, _MOST_PLAIN_SECONDS = 0.2, 0.3
# A generation's effort, for each task and at most.
_GENERATION_PER_TASK, _LONGEST_GENERATION = 0.001, 0.15
# With longest waits: the local search's share, and up to which size CP-SAT drops its relaxation.
_MOST_OPTIONS_PER_CHAINED_TASK, _TASKS_PER_LINK = 2, 3
_CHAINED_OPENING_SHARE, _MOST_TASKS_TO_PROPAGATE = 0.2, 400


def run_auto(search: Search, paths: Paths) -> None:
    balance, tasks = lazy_balance(search, paths), search.graph.task_count
    most_to_prove = (
        _MOST_TASKS_TO_PROVE_WITH_SETUPS if _has_tours(search.shop) else _MOST_TASKS_TO_PROVE
    )
    if search.settings.generations is not None:
        run_rpega_tabu(search, paths)
    elif _is_chained(search) and not _is_small(search) and has_cpsat(search):
        _run_chained(search, paths, balance)
    elif _is_plain_project(search) and not _is_small(search) and has_cpsat(search):
        run_project(search, paths, balance)
    elif tasks > most_to_prove:
        _improve(search, paths, balance, Companion(search, _meeting_bound))
    elif not _is_small(search):
        _improve(search, paths, balance, CpSatBeside(search, paths))
    else:
        _run_small(search, paths, balance)


def run_rpega_tabu(search: Search, paths: Paths) -> None:
    balance, work = lazy_balance(search, paths), search.work
    if (generations := search.settings.generations) is not None:
        balance()
        effort = min(_LONGEST_GENERATION, _GENERATION_PER_TASK * search.graph.task_count)
        work.limit = min(work.limit, work.used() + generations * effort * WORK_PER_EFFORT)
    if _is_small(search):
        balance()
        seconds = min(_MOST_PLAIN_SECONDS, _PLAIN_SHARE * search.budget.remaining())
        _improve_briefly(search, paths, balance, seconds)
    _improve(search, paths, balance)


def can_enumerate(search: Search) -> bool:
    shop = search.shop
    return shop.graph.task_count <= _MOST_TASKS_TO_ENUMERATE and not (
        shop.batching or shop.staffing
    )


def _has_tours(shop: ShopGraph) -> bool:
    """Whether a setup depends on the run before."""
    return has_setups(shop.graph) or bool(shop.equipment and shop.equipment.label.any())


def _is_small(search: Search) -> bool:
    """With setups, ordering many tasks on one machine is beyond quick proofs and plain Python."""
    graph = search.graph
    has_long_tours = (
        _has_tours(search.shop) and np.bincount(graph.option_machine).max() > _LONGEST_TOUR
    )
    return graph.task_count <= SMALL_PROBLEM and not has_long_tours


def _is_plain_project(search: Search) -> bool:
    return uses_justification(search) and not has_links(search.shop)


def _is_chained(search: Search) -> bool:
    """Where longest waits link most tasks, one moves only with many others, as CP-SAT can do."""
    shop, count = search.shop, search.graph.task_count
    if shop.flow is None or search.evaluator.has_dates or count > _MOST_TASKS_TO_PROVE:
        return False
    is_plain = not (shop.staff.hours or shop.batching or _has_tours(shop))
    is_plain &= len(search.graph.option_machine) <= _MOST_OPTIONS_PER_CHAINED_TASK * count
    return is_plain and _TASKS_PER_LINK * sum(map(bool, shop.flow.links)) > count


def _run_chained(search: Search, paths: Paths, balance: Balance) -> None:
    balance()
    if uses_justification(search):
        with Workers(search) as pool:
            list(justify(search, pool, Phase(search, _CHAINED_OPENING_SHARE)))
    else:
        with _within(search, _CHAINED_OPENING_SHARE * search.budget.limit):
            _improve(search, paths, balance)
    attempt = int(search.graph.task_count <= _MOST_TASKS_TO_PROPAGATE)
    _cpsat(search, paths, search.settings.workers, search.budget.remaining(), attempt)


def _run_small(search: Search, paths: Paths, balance: Balance) -> None:
    """CP-SAT proves most at once. For the rest the local search joins in."""
    workers, budget = search.settings.workers, search.budget
    balance()
    if can_enumerate(search):
        run_enumeration(search, paths, _ENUMERATION_SECONDS)
    least = _TINY_SECONDS * (search.graph.task_count <= TINY_PROBLEM)
    _cpsat(search, paths, workers, max(least, _CPSAT_SHARE * budget.limit))
    if not search.running:
        return
    if not can_run_compiled(search, engine_calls(search, paths)) and has_cpsat(search):
        _cpsat(search, paths, workers, budget.remaining())
        return
    # With batches it seldom proves later what it has not proven by now.
    share = 0.25 if search.shop.batching else 0.9 if workers > 1 else 0.5
    seconds = share * budget.remaining()

    def again(own: Search) -> Iterator[Step]:
        # A choice of people makes its linear relaxation large and weak, and later attempts drop it.
        attempt = int(bool(own.shop.staffing))
        yield Step(partial(_cpsat, own, paths, 1, seconds, attempt), seconds)

    _improve(search, paths, balance, Companion(search, again))


def _improve(
    search: Search, paths: Paths, balance: Balance, companion: Companion | None = None
) -> None:
    if not search.running:
        return
    if search.graph.task_count <= SMALL_PROBLEM and not search.interprets:
        search.interprets = not can_run_compiled(search, engine_calls(search, paths))
    with Workers(search) as pool:
        for _ in search_locally(search, paths, balance, pool):
            if companion:
                companion.between_rounds(pool)


def _improve_briefly(search: Search, paths: Paths, balance: Balance, seconds: float) -> None:
    """In plain Python."""
    with _within(search, seconds):
        search.interprets = True
        _improve(search, paths, balance)


@contextmanager
def _within(search: Search, seconds: float) -> Iterator[None]:
    whole, search.budget = search.budget, search.budget.part(seconds)
    try:
        yield
    finally:
        search.budget, search.interprets = whole, False


def _meeting_bound(search: Search) -> Iterator[Step]:
    """It is for the makespan of plain shops with long routes, where propagation reaches far."""
    graph = search.graph
    is_plain = graph.rules is None and not search.evaluator.has_dates
    if is_plain and widest_front(graph) <= _MOST_JOBS_TO_SLICE and has_cpsat(search):
        from fjsp_parallel.models.cpsat.slices import Slices

        yield from Slices(search).steps()


def _cpsat(search: Search, paths: Paths, workers: int, seconds: float, attempt: int = 0) -> None:
    if search.running and has_cpsat(search):
        from fjsp_parallel.models.cpsat.run import run_cpsat

        run_cpsat(search, paths, workers, seconds, attempt)
