"""Writes shops with Ham's batches: python benchmarks/ham_batches.py FATTAHI_FOLDER OUT_FOLDER

Every even-numbered machine becomes an oven with a capacity of 2.
"""

import sys
from dataclasses import replace
from pathlib import Path

from fjsp_parallel import Batching, read, write

if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    target.mkdir(exist_ok=True)
    for path in sorted(source.glob("*.txt")):
        problem = read(path)
        batching = dict.fromkeys(problem.machines[1::2], Batching(2))
        write(replace(problem, batching=batching), target / f"{path.stem}.json")
