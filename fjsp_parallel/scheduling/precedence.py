"""Releases, arcs and waits: when a task's parts are there."""

from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.instance import Instance, predecessor_arcs
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule


@inline
def arrival(instance: Instance, partial: PartialSchedule, task: int) -> int:
    """UNPLACED while a predecessor is."""
    own = instance.tasks[task]
    time: int = own.release
    for arc in predecessor_arcs(own):
        time = max(time, partial.passed_on[instance.arcs[arc]])
    return time


@inline
def pass_on(instance: Instance, partial: PartialSchedule, task: int, end: int) -> None:
    partial.passed_on[task] = end + instance.tasks[task].wait


@inline
def waits_for(instance: Instance, task: int, other: int) -> bool:
    """Directly."""
    found = False
    for arc in predecessor_arcs(instance.tasks[task]):
        found |= instance.arcs[arc] == other
    return found
