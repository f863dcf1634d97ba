"""Times the first valid plan, once a file is read: python benchmarks/first_plan.py FILE..."""

import sys
from statistics import median
from time import perf_counter

from fjsp_parallel import read, solve

ROUNDS = 3


def seconds_to_first_plan(file: str) -> float:
    problem = read(file)
    began = perf_counter()
    solve(problem, time_limit=0)
    return perf_counter() - began


if __name__ == "__main__":
    for file in sys.argv[1:]:
        print(f"{file}: {median(seconds_to_first_plan(file) for _ in range(ROUNDS)):.2f} s")
    print("Numba was loaded." if "numba" in sys.modules else "Numba was not needed.")
