"""The table of methods. Each imports its engine only when it runs, as those load slowly."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.errors import refuse, require_choice
from fjsp_parallel.graph.coarse import LONGEST_FOR_SCIP
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.heuristics.rpega.run import PAPER_GENERATIONS, Variant, run_genetic
from fjsp_parallel.models.enumeration import run_enumeration
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.functions import imported
from fjsp_parallel.solving.portfolio import can_enumerate, run_auto, run_rpega_tabu

_ENDED_EARLY, _ENUMERATION_SECONDS = 0.5, 1.0
_log = logging.getLogger("fjsp_parallel")
# Takes the problem, and the keywords `seed` and `time_limit`. Gives a schedule or a result.
OwnMethod = Callable[..., Any]
Methods = str | OwnMethod | Mapping[str, str | OwnMethod] | Iterable[str | OwnMethod]


@dataclass(frozen=True)
class Method:
    run: Callable[[Search, Paths], object]
    # What ends a run when the user gives no effort, time limit or generation count.
    default_effort: float | None = None
    default_generations: int | None = None
    counts_generations: bool = False
    threaded: bool = False
    # The paper's heuristics get no help from dispatching, so that their results are their own.
    from_scratch: bool = False
    needs_ortools: bool = False
    polishes: bool = True  # unasked, it looks for few setups and little flow time among ties

    def with_defaults(self, settings: Settings) -> Settings:
        if (settings.effort, settings.time_limit, settings.generations) == (None, None, None):
            return replace(
                settings, effort=self.default_effort, generations=self.default_generations
            )
        return settings


def _cpsat(search: Search, paths: Paths) -> None:
    balance_and_dispatch(search, paths)
    if search.running:
        from fjsp_parallel.models.cpsat.run import run_cpsat

        run_cpsat(search, paths, search.settings.workers)
        _prove_where_the_engine_cannot(search, paths)


def _mip(search: Search, paths: Paths) -> None:
    from fjsp_parallel.models.mip import run_mip

    run_mip(search, paths)
    _prove_where_the_engine_cannot(search, paths)


def _prove_where_the_engine_cannot(search: Search, paths: Paths) -> None:
    """An engine that ends early without a proof met times too large for it to be trusted."""
    is_fine = search.shop.horizon > LONGEST_FOR_SCIP  # the lower of the two limits
    if not (is_fine and search.running and search.budget.share_used() < _ENDED_EARLY):
        return
    if can_enumerate(search):
        run_enumeration(search, paths, _ENUMERATION_SECONDS)
    if not search.proven:
        _log.info("With times this fine the solver proves less; round them for a full proof.")


def _genetic(variant: Variant) -> Method:
    return Method(
        lambda search, _: run_genetic(search, variant),
        default_generations=PAPER_GENERATIONS,
        counts_generations=True,
        from_scratch=True,
        polishes=False,
    )


METHODS = {
    "auto": Method(run_auto, 10.0, counts_generations=True, threaded=True),
    "cpsat": Method(_cpsat, 60.0, threaded=True, needs_ortools=True),
    "mip": Method(_mip, 60.0, needs_ortools=True),
    "enumerate": Method(run_enumeration, 60.0),
    "rpega": _genetic("rpega"),
    "rpega-tabu": Method(run_rpega_tabu, 10.0, counts_generations=True, threaded=True),
    "ga": _genetic("ga"),
    "gsa": _genetic("gsa"),
    "dispatch": Method(balance_and_dispatch, polishes=False),
}


# A function of the user's takes an effort for seconds. `solving.own_methods` runs it.
_OWN = Method(lambda *_: None, default_effort=10.0)


def resolved(method: str | OwnMethod) -> str | OwnMethod:
    """One of `METHODS`, or a function, which may be given as module:name."""
    if isinstance(method, str) and ":" in method:
        return imported(method, "method")
    if isinstance(method, str):
        require_choice("method", method, tuple(METHODS))
    return method


def traits_of(method: str | OwnMethod) -> Method:
    return METHODS[method] if isinstance(method, str) else _OWN


def require_papers_rules(
    problem: Problem, objective: str = "makespan", replanning: bool = False
) -> None:
    """For `mip`, which is the paper's model and no more."""
    beyond = {
        "release times": any(job.release > 0 for job in problem.jobs),
        "downtime": bool(problem.downtime),
        "setups": bool(problem.setups),
        **dict.fromkeys(problem.time_rules(), True),
        "batches": bool(problem.batching),
        "staff": bool(problem.staff),
        **dict.fromkeys(problem.plant_rules(), True),
        f"the {objective} objective": objective != "makespan",
        "replanning": replanning,
    }
    if used := [rule for rule, is_used in beyond.items() if is_used]:
        raise refuse(
            "mip", f"the paper's model does not support {', '.join(used)}; use auto or cpsat"
        )
