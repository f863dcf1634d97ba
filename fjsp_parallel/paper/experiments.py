"""The measurements behind Table 4 and figure 6."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from fjsp_parallel.campaign.campaign import Campaign
from fjsp_parallel.campaign.statistics import Measurement, best_by, grouped, numbers
from fjsp_parallel.errors import NoScheduleError
from fjsp_parallel.graph.tasks import Floats
from fjsp_parallel.paper.instances import Pojpm
from fjsp_parallel.problem.model import Problem

EXACT_METHODS = ("cpsat", "mip", "enumerate")
GENETIC_METHODS = ("ga", "gsa", "rpega")
# The paper's 100 individuals have about 100 children in each of 50 generations.
PAPER_EVALUATIONS = 5_100
EVALUATIONS = np.arange(100, 51_001, 100)
GENERATIONS_TO_COVER_THEM = 530
ByMethod = dict[str, list[Measurement]]


class Experiments:
    """One campaign, which keeps the raw rows, and goes on from them if it was interrupted."""

    def __init__(self, output: Path, tell: Callable[[str], None]) -> None:
        self._campaign, self._tell = Campaign(output), tell

    def run(self, problem: Problem, methods: Sequence[str], seeds: int, **options: Any) -> ByMethod:
        self._tell(f"{problem.name}: {', '.join(methods)}")
        runs = self._campaign.plan([problem], methods, seeds, options)
        self._campaign.run(runs, lambda _: None)
        measured = self._campaign.measurements(runs)
        if lost := next((run for run in measured if not run.history), None):
            cause = lost.row["error"] or f"its history is gone; delete {self._campaign.ledger.path}"
            raise NoScheduleError(f"{lost.method} failed on {problem.name}: {cause}")
        return grouped(measured, lambda run: run.method)


def exact_cell(run: Measurement) -> str:
    makespan, seconds = run.row["makespan"], float(run.row["seconds"])
    if run.row["status"] == "optimal":
        return f"{makespan} in {1000 * seconds:.0f} ms"
    return f"{makespan}, unproven after {seconds:.0f} s"


def table_4_row(exact: ByMethod, runs: Sequence[Measurement], case: Pojpm) -> list[object]:
    proven = (own[0] for own in exact.values() if own[0].row["status"] == "optimal")
    optimum, makespans = next(iter(numbers(proven, "makespan")), None), numbers(runs, "makespan")
    return [
        runs[0].row["instance"],
        *(exact_cell(own[0]) for own in exact.values()),
        f"{min(makespans):.12g}",
        f"{fmean(makespans):.1f}",
        "unknown" if optimum is None else f"{makespans.count(optimum)}/{len(runs)}",
        f"{1000 * fmean(numbers(runs, 'seconds')):.1f}",
        f"{case.published_makespan}; {case.published_exact_ms}; {case.published_rpega_ms}",
    ]


def convergence(runs: Sequence[Measurement]) -> Floats:
    """Per seed, the best makespan within each of `EVALUATIONS`."""
    return np.array([best_by(run.history, "evaluations", EVALUATIONS) for run in runs])


def seconds_for_all_evaluations(runs: Sequence[Measurement]) -> float:
    ends = (run.history[-1] for run in runs)
    return round(fmean(end.seconds * EVALUATIONS[-1] / end.evaluations for end in ends), 3)


def difference(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """Of the means, with twice its standard error: about a 95% interval."""
    variance = sum(sample.var(ddof=1) / len(sample) for sample in (ours, theirs))
    return float(ours.mean() - theirs.mean()), 2 * float(np.sqrt(variance))
