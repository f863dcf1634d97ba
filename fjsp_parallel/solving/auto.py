"""`auto`: shares a run between CP-SAT and `rpega-tabu`, which trade solutions in the search."""

from functools import partial

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.tasks import has_setups
from fjsp_parallel.heuristics.local_search import improve, new_engine
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.models.availability import has_ortools
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.search.loading import SMALL_PROBLEM
from fjsp_parallel.search.state import Search

# Beyond these sizes CP-SAT does not get to a proof in the time that the tabu search can spare.
_MOST_TASKS_TO_PROVE = 600
_MOST_TASKS_TO_PROVE_WITH_SETUPS = 100
# Enumeration settles most tiny problems in less time than OR-Tools takes to load.
MOST_TASKS_TO_ENUMERATE, _ENUMERATION_SECONDS = 16, 0.1
_PROOF_SHARE = 0.15
_MOST_PROOF_SECONDS = 4.0


def run_auto(search: Search, paths: Paths) -> None:
    relaxation, tasks = balance_and_dispatch(search, paths), search.graph.task_count
    most_to_prove = (
        _MOST_TASKS_TO_PROVE_WITH_SETUPS if has_setups(search.graph) else _MOST_TASKS_TO_PROVE
    )
    if search.settings.generations is not None or tasks > most_to_prove:
        improve(new_engine(search, relaxation))
    elif tasks > SMALL_PROBLEM:
        seconds = min(_MOST_PROOF_SECONDS, _PROOF_SHARE * search.watch.limit)
        improve(new_engine(search, relaxation), aside=partial(_try_proofs, search, paths, seconds))
    else:
        _run_small(search, paths, relaxation)


def _run_small(search: Search, paths: Paths, relaxation: Relaxation) -> None:
    """CP-SAT proves most at once. For the rest the tabu search joins in, if it is compiled."""
    workers = search.settings.workers
    if search.graph.task_count <= MOST_TASKS_TO_ENUMERATE:
        run_enumeration(search, paths, _ENUMERATION_SECONDS)
    _cpsat(search, paths, workers, 0.25 * search.watch.limit)
    engine = new_engine(search, relaxation)
    if not engine.is_compiled and has_ortools():
        _cpsat(search, paths, workers, search.watch.remaining())
    else:
        share = 0.9 if workers > 1 else 0.5
        improve(engine, aside=partial(_cpsat, search, paths, 1, share * search.watch.remaining()))


def _try_proofs(search: Search, paths: Paths, seconds: float) -> None:
    if not has_ortools():
        return
    from fjsp_parallel.models.cpsat.assignment import prove_assignment_bound

    until = search.watch.elapsed() + seconds
    if not search.for_tardiness:
        prove_assignment_bound(search, paths, seconds / 3)
    _cpsat(search, paths, 1, until - search.watch.elapsed())


def _cpsat(search: Search, paths: Paths, workers: int, seconds: float) -> None:
    if search.running and has_ortools():
        from fjsp_parallel.models.cpsat.run import run_cpsat

        run_cpsat(search, paths, workers, seconds)
