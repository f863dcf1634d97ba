"""`auto`: shares a run between CP-SAT and `rpega-tabu`, which trade solutions in the search."""

from functools import partial

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.tasks import has_setups
from fjsp_parallel.heuristics.beam.drafts import widest_front
from fjsp_parallel.heuristics.local_search import (
    Balance,
    annealer_call,
    improve,
    is_ready,
    lazy_balance,
)
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.search.loading import (
    SMALL_PROBLEM,
    SMALL_TO_ANNEAL,
    compile_missing,
    is_worth_compiling,
)
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.cpsat_beside import BackgroundWork, CpSatBeside

# Beyond these sizes CP-SAT does not get to a proof in the time that the tabu search can spare.
_MOST_TASKS_TO_PROVE = 600
_MOST_TASKS_TO_PROVE_WITH_SETUPS = 100
_MOST_JOBS_TO_SLICE = 500
# Enumeration settles most tiny problems in less time than OR-Tools takes to load.
_MOST_TASKS_TO_ENUMERATE, _ENUMERATION_SECONDS = 16, 0.1


def run_auto(search: Search, paths: Paths) -> None:
    balance, tasks = lazy_balance(search, paths), search.graph.task_count
    most_to_prove = (
        _MOST_TASKS_TO_PROVE_WITH_SETUPS if has_setups(search.graph) else _MOST_TASKS_TO_PROVE
    )
    if search.settings.generations is not None:
        improve(search, paths, balance)
    elif tasks > most_to_prove:
        _improve_beside(BackgroundWork(search, partial(_meet_bound, search)), paths, balance)
    elif tasks > SMALL_PROBLEM:
        _improve_beside(CpSatBeside(search, paths), paths, balance)
    else:
        _run_small(search, paths, balance)


def can_enumerate(search: Search) -> bool:
    shop = search.shop
    return shop.graph.task_count <= _MOST_TASKS_TO_ENUMERATE and not (
        shop.batching or shop.staffing
    )


def _run_small(search: Search, paths: Paths, balance: Balance) -> None:
    """CP-SAT proves most at once. For the rest the tabu search joins in, if it is compiled."""
    workers = search.settings.workers
    balance()
    if can_enumerate(search):
        run_enumeration(search, paths, _ENUMERATION_SECONDS)
    _cpsat(search, paths, workers, 0.25 * search.watch.limit)
    call = annealer_call(search)
    if search.running and call and is_worth_compiling(search.watch.limit):
        compile_missing(search, [call], SMALL_TO_ANNEAL)
    if search.running and not is_ready(search) and has_ortools():
        _cpsat(search, paths, workers, search.watch.remaining())
    else:
        # With batches it seldom proves later what it has not proven by now.
        share = 0.25 if search.shop.batching else 0.9 if workers > 1 else 0.5
        seconds = share * search.watch.remaining()
        # A choice of people makes its linear relaxation large and weak, and later attempts drop it.
        again = partial(_cpsat, search, paths, 1, seconds, attempt=int(bool(search.shop.staffing)))
        _improve_beside(BackgroundWork(search, again), paths, balance)


def _improve_beside(other: BackgroundWork, paths: Paths, balance: Balance) -> None:
    improve(other.search, paths, balance, other.between_generations)
    other.finish()


def _meet_bound(search: Search) -> None:
    """It is for the makespan of plain shops with long routes, where propagation reaches far."""
    graph = search.graph
    is_plain = graph.rules is None and not search.evaluator.has_dates
    if is_plain and widest_front(graph) <= _MOST_JOBS_TO_SLICE and has_ortools():
        from fjsp_parallel.models.cpsat.slices import Slices

        Slices(search).run()


def _cpsat(search: Search, paths: Paths, workers: int, seconds: float, attempt: int = 0) -> None:
    if search.running and has_ortools():
        from fjsp_parallel.models.cpsat.run import run_cpsat

        run_cpsat(search, paths, workers, seconds, attempt)
