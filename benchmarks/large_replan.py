"""Times a morning on each plant, once it is read: python benchmarks/large_replan.py FILE ..."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from fjsp_parallel import Problem, Result, read, replan, solve, why
from fjsp_parallel.solving.warm_up import compile_all

NOW, LIMITS, SEEDS = 1500, (1, 3, 10), range(3)


def with_news(problem: Problem) -> Problem:
    """A rush order, and a machine that is down for two days."""
    rush = replace(problem.jobs[0], name="Rush", release=NOW, due=NOW + 2880, weight=4, after=())
    down = {**problem.downtime, problem.machines[0]: [(NOW, NOW + 2880)]}
    return replace(problem, jobs=(*problem.jobs, rush), downtime=down)


def seconds_for(action: Callable[[], object]) -> float:
    began = perf_counter()
    action()
    return perf_counter() - began


def time_outputs(result: Result, folder: Path) -> None:
    for name, action in {
        "XLSX": lambda: result.save(folder / "plan.xlsx"),
        "HTML": lambda: result.save(folder / "plan.html"),
        "why": lambda: why(result.problem, result),
    }.items():
        print(f"  {name}: {median(seconds_for(action) for _ in range(5)):.3f} s", flush=True)


def main(paths: list[str]) -> None:
    compile_all()
    for path in paths:
        old = solve(problem := read(path), effort=3)
        today = with_news(problem)
        print(Path(path).stem, f"({problem.operation_count:,} operations)")
        for limit in LIMITS:
            overruns = []
            for seed in SEEDS:
                began = perf_counter()
                new = replan(today, old, NOW, freeze=480, calm=5, time_limit=limit, seed=seed)
                overruns.append(perf_counter() - began - limit)
            print(f"  limit {limit} s: at most {max(overruns):+.1f} s", flush=True)
        with TemporaryDirectory() as folder:
            time_outputs(new, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
