"""The checks on machines that run batches."""

from collections.abc import Iterator
from typing import get_args

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.batching import Batching, BatchTime
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import amount_fault, time_fault


def batching_faults(problem: Statement) -> Iterator[Fault]:
    for machine, batching in problem.batching.items():
        for cause in _batching_causes(problem, machine, batching):
            yield Fault(f"batching of {quote(machine)}", cause, ("batching", machine))


def _batching_causes(problem: Statement, machine: str, batching: Batching) -> Iterator[str]:
    if machine in problem.unlimited:
        yield "an unlimited machine takes any number of operations, so it can have no capacity"
    if fault := amount_fault(batching.capacity):
        yield f"the capacity {fault}"
    elif not batching.capacity:
        yield "the capacity must be above 0"
    if batching.time not in get_args(BatchTime):
        yield f"the time must be longest or sum, not {quote(batching.time)}"
    if fault := time_fault(batching.load, bool(problem.clock)):
        yield f"the load {fault}"
