"""Times the compiled kernels: python benchmarks/kernel_speed.py shop-280.json pojpm09.json"""

import sys
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from time import perf_counter

from fjsp_parallel import Calendar, Clock, Problem, read, solve
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.rpega.generation import evolve
from fjsp_parallel.heuristics.rpega.run import PAPER_GENERATIONS, genetic_arguments
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.solving.warm_up import warm_up


def seconds(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def rpega_seconds(problem: Problem, compiled: bool) -> float:
    search = Search(build_shop(problem), Settings())
    arguments = (*genetic_arguments(search, "rpega"), PAPER_GENERATIONS, search.halt, None)
    run = evolve.load(arguments) if compiled else evolve.interpreted
    return seconds(lambda: run(*arguments))


def tabu_steps_per_second(problem: Problem) -> float:
    warm_up(problem, "rpega-tabu", Settings())
    end = solve(problem, "rpega-tabu", generations=40, workers=1).history[-1]
    return end.evaluations / end.seconds


def main(large_file: str, small_file: str) -> None:
    large, small = read(large_file), read(small_file)
    warm_up(large, "rpega", Settings())
    compiled = median(rpega_seconds(large, True) for _ in range(9))
    interpreted = rpega_seconds(large, False)
    print(f"RPEGA, 100 x 50 on {large.name}: {1000 * compiled:.1f} ms compiled,", end=" ")
    print(f"{interpreted:.1f} s interpreted, {interpreted / compiled:.0f} times faster")
    whole = median(seconds(lambda: solve(small, "rpega")) for _ in range(21))
    print(f"RPEGA, 100 x 50 on {small.name}, bounds and validation included: {1000 * whole:.1f} ms")
    # Downtime long after the end changes no schedule, but brings in the code for shop rules.
    ruled = replace(large, downtime={large.machines[0]: [(10**8, 10**8 + 1)]})
    days = {
        day: [("06:00", "14:00"), ("14:30", "22:00")] for day in ("mon", "tue", "wed", "thu", "fri")
    }
    shifts = replace(
        large,
        clock=Clock("2027-01-04"),
        calendars={"Days": Calendar(days)},
        shifts=dict.fromkeys(large.machines, "Days"),
    )
    for label, problem in (("no rules", large), ("shop rules", ruled), ("shifts", shifts)):
        print(f"Tabu search with {label}: {tabu_steps_per_second(problem):,.0f} steps/s")


if __name__ == "__main__":
    main(*sys.argv[1:])
