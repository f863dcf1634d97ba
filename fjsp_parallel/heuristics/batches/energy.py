"""What the annealing of batches minimises, and the best that it has seen."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Batches, Floats, Ints
from fjsp_parallel.scheduling.objective import DatesByTask


class BatchEnergy(NamedTuple):
    """Tardiness, the time by which last tasks pass `aim`, and working time, at these rates."""

    dates: DatesByTask
    aim: int
    tardiness_rate: float
    excess_rate: float
    load_rate: Floats  # per machine


class Best(NamedTuple):
    option: Ints
    end: Ints
    batches: Batches
    cost: Ints  # tardiness and makespan
    current_cost: Ints


def new_best(task_count: int) -> Best:
    option, end, label, duration = np.zeros((4, task_count), np.int64)
    return Best(option, end, Batches(label, duration), np.full(2, NEVER), np.full(2, NEVER))
