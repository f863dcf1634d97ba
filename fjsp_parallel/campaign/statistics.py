"""A campaign's figures: means over seeds, paired tests, and convergence curves."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, stdev
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fjsp_parallel.campaign.single_run import Row
from fjsp_parallel.graph.tasks import Floats
from fjsp_parallel.schedule.progress import Progress

Key = TypeVar("Key", bound=Hashable)
Record = dict[str, Any]
_SIGNIFICANCE = 0.05
TEST = f"Wilcoxon's signed-rank test, corrected after Benjamini and Hochberg, at {_SIGNIFICANCE}."
# With fewer pairs than this, no difference can be significant.
_LEAST_INSTANCES = 6
_POINTS_ON_A_CURVE = 80


@dataclass(frozen=True)
class Measurement:
    """A run that is done. `method` tells it from other settings of the same method."""

    method: str
    row: Row
    history: Sequence[Progress]

    @property
    def case(self) -> tuple[str, str]:
        """Only the values of one case can be compared."""
        return self.row["instance"], self.row["objective"]


class Curve(NamedTuple):
    """The best value of each run, by the time. It begins when all of them have one."""

    seconds: Floats
    values: Floats  # a row for each run


def grouped(
    runs: Iterable[Measurement], key: Callable[[Measurement], Key]
) -> dict[Key, list[Measurement]]:
    groups: dict[Key, list[Measurement]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def numbers(runs: Iterable[Measurement], column: str) -> list[float]:
    return [float(run.row[column]) for run in runs if run.row[column]]


def mean_of(runs: Iterable[Measurement], column: str) -> float | None:
    return fmean(found) if (found := numbers(runs, column)) else None


def spread_of(values: Sequence[float]) -> float | None:
    """How far the worst seed is above the best, in percent."""
    return 100 * (max(values) / min(values) - 1) if len(values) > 1 and min(values) else None


def means(runs: Sequence[Measurement]) -> list[Record]:
    """Over the seeds, for each instance and method."""
    return [
        {
            "instance": instance,
            "objective": objective,
            "method": method,
            "runs": len(own),
            "solved": len(values := numbers(own, "value")),
            "proven": sum(run.row["status"] == "optimal" for run in own),
            "best": min(values, default=None),
            "mean": fmean(values) if values else None,
            "standard_deviation": stdev(values) if len(values) > 1 else None,
            "spread_percent": spread_of(values),
            "lower_bound": max(numbers(own, "lower_bound"), default=None),
            "best_known": mean_of(own, "best_known"),
            "gap_percent": mean_of(own, "gap_percent"),
            "seconds": mean_of(own, "seconds"),
        }
        for ((instance, objective), method), own in grouped(
            runs, lambda run: (run.case, run.method)
        ).items()
    ]


def paired_tests(runs: Sequence[Measurement]) -> list[Record]:
    """Wilcoxon's signed-rank test for each two methods, corrected after Benjamini and Hochberg."""
    by_method = grouped((run for run in runs if run.row["value"]), lambda run: run.method)
    if len(by_method) < 2:
        return []
    from scipy import stats

    tests: list[Record] = []
    for first, second in combinations(by_method, 2):
        pairs, unit = _pairs(by_method[first], by_method[second])
        # As shares of their mean, so that large instances weigh no more than small ones.
        differences = [round(200 * (a - b) / (a + b), 9) if a != b else 0.0 for a, b in pairs]
        if not differences:
            continue
        unequal = [own for own in differences if own]
        ranks = stats.rankdata(np.abs(unequal))
        tests.append(
            {
                "first": first,
                "second": second,
                "paired_by": unit,
                "pairs": len(pairs),
                "wins": sum(own < 0 for own in differences),
                "ties": differences.count(0),
                "losses": sum(own > 0 for own in differences),
                "difference_percent": fmean(differences),
                "p": float(stats.wilcoxon(unequal).pvalue) if len(unequal) > 1 else 1.0,
                "p_corrected": 1.0,
                "better": first if np.sign(unequal) @ ranks < 0 else second,
            }
        )
    corrected = stats.false_discovery_control([own["p"] for own in tests]) if tests else []
    for own, p in zip(tests, map(float, corrected), strict=True):
        own.update(p_corrected=p, better=own["better"] if p < _SIGNIFICANCE else None)
    return tests


def _pairs(
    first: Sequence[Measurement], second: Sequence[Measurement]
) -> tuple[list[tuple[float, float]], str]:
    """Seeds say nothing about other instances, so they count only where those are few."""
    is_by_instance = (
        len({run.case for run in first} & {run.case for run in second}) >= _LEAST_INSTANCES
    )
    ours, theirs = (
        grouped(own, lambda run: (run.case, "" if is_by_instance else run.row["seed"]))
        for own in (first, second)
    )
    pairs = [
        (fmean(numbers(own, "value")), fmean(numbers(theirs[key], "value")))
        for key, own in ours.items()
        if key in theirs
    ]
    return pairs, "instance" if is_by_instance else "instance and seed"


def times_for(runs: Sequence[Measurement]) -> Floats:
    """Evenly spread on a logarithmic axis, over all that the runs did."""
    first = max(1e-4, min(run.history[0].seconds for run in runs))
    last = max(2 * first, *(run.history[-1].seconds for run in runs))
    return np.geomspace(first, last, _POINTS_ON_A_CURVE)


def curve_of(runs: Sequence[Measurement], times: Floats) -> Curve:
    begin = max(1e-4, *(run.history[0].seconds for run in runs))
    times = np.append(begin, times[times > begin])
    return Curve(times, np.array([best_by(run.history, "seconds", times) for run in runs]))


def best_by(history: Sequence[Progress], measure: str, limits: Any) -> Floats:
    """The value within each of these seconds or evaluations."""
    latest = np.searchsorted([getattr(point, measure) for point in history], limits, "right") - 1
    return np.array([history[point].value for point in latest.clip(0)], float)
