"""The measurements behind Table 4 and figure 6."""

from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.paper.instances import Pojpm
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import solve

EXACT_METHODS = ("cpsat", "mip", "enumerate")
GENETIC_METHODS = ("ga", "gsa", "rpega")
# The paper's 100 individuals have about 100 children in each of 50 generations.
PAPER_EVALUATIONS = 5_100
EVALUATIONS = np.arange(100, 51_001, 100)
_GENERATIONS_TO_COVER_THEM = 530


def measured(problem: Problem, method: str, **options: Any) -> Result:
    """Ctrl-C ends the whole rerun here, as a run cut short must not be reported."""
    result = solve(problem, method, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def exact_cell(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.makespan} in {1000 * result.seconds:.0f} ms"
    return f"{result.makespan}, unproven after {result.seconds:.0f} s"


def table_4_row(problem: Problem, case: Pojpm, seeds: int, time_limit: float) -> list[object]:
    exact = [measured(problem, method, time_limit=time_limit) for method in EXACT_METHODS]
    optimum = next((result.makespan for result in exact if result.status == "optimal"), None)
    runs = [measured(problem, "rpega", seed=seed) for seed in range(seeds)]
    makespans = [run.makespan for run in runs]
    return [
        problem.name,
        *map(exact_cell, exact),
        min(makespans),
        f"{fmean(makespans):.1f}",
        "unknown" if optimum is None else f"{makespans.count(optimum)}/{seeds}",
        f"{1000 * fmean(run.seconds for run in runs):.1f}",
        f"{case.published_makespan}; {case.published_exact_ms}; {case.published_rpega_ms}",
    ]


def convergence(problem: Problem, method: str, seeds: int) -> tuple[NDArray[np.float64], float]:
    """Per seed the best makespan within each of `EVALUATIONS`, and the seconds that all take."""
    curves, seconds = [], []
    for seed in range(seeds):
        history = measured(
            problem, method, seed=seed, generations=_GENERATIONS_TO_COVER_THEM
        ).history
        latest = (
            np.searchsorted([point.evaluations for point in history], EVALUATIONS, side="right") - 1
        )
        curves.append([history[point].makespan for point in latest])
        seconds.append(history[-1].seconds * EVALUATIONS[-1] / history[-1].evaluations)
    return np.array(curves, float), fmean(seconds)


def difference(ours: NDArray[np.float64], theirs: NDArray[np.float64]) -> tuple[float, float]:
    """Of the means, with twice its standard error: about a 95% interval."""
    variance = sum(sample.var(ddof=1) / len(sample) for sample in (ours, theirs))
    return float(ours.mean() - theirs.mean()), 2 * float(np.sqrt(variance))
