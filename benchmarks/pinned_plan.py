"""Pins steps as they are in a plan, and plans from scratch around them.

python benchmarks/pinned_plan.py FILE [SEEDS] [METHOD]

The plan that the pins come from is made by this method.
"""

import sys
from random import Random

from fjsp_parallel import NoScheduleError, Pin, Problem, Schedule, read, solve
from fjsp_parallel.problem.changing import with_pins

SHARES = 0.05, 0.3, 0.8


def pinned_as_in(problem: Problem, plan: Schedule, share: float, seed: int) -> Problem:
    """Even seeds pin the machine too."""
    random = Random(seed)
    pins = {
        (entry.job, entry.step): Pin(None if seed % 2 else entry.machine, entry.start)
        for entry in plan.operations
        if random.random() < share
    }
    return with_pins(problem, pins)


def main(file: str, seeds: str = "4", method: str = "auto") -> None:
    problem = read(file)
    plan = solve(problem, method, workers=2, seed=100)
    for share in SHARES:
        figures = []
        for seed in range(int(seeds)):
            shop = pinned_as_in(problem, plan.schedule, share, seed)
            try:
                result = solve(shop, time_limit=10, workers=2, seed=seed)
            except NoScheduleError:
                figures.append("no plan")
            else:
                figures.append(f"{result.value / plan.value:.2f} in {result.seconds:.1f} s")
        print(f"{share:.0%} pinned, against {plan.value}: {', '.join(figures)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
