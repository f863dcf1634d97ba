"""Calm as a cost, for each task that is rearranged against an old plan.

The count is no simple sum, so a candidate is counted afresh.
"""

from fjsp_parallel.heuristics.annealing.old_order import count_rearranged
from fjsp_parallel.heuristics.annealing.state import Annealing, Energy
from fjsp_parallel.kernels.compiler import inline

# A task's cost grows after a sweep that ends within the limit, and else falls, to these scales.
_GROWTH, _DECAY, _LEAST_SCALE, _MOST_SCALE = 1.01, 0.97, 1e-3, 100.0


@inline
def rescale(state: Annealing, is_within_limit: bool) -> None:
    progress = state.progress[0]
    scale = progress.scale * (_GROWTH if is_within_limit else _DECAY)
    progress.scale = min(max(scale, _LEAST_SCALE), _MOST_SCALE)


@inline
def calm_rise(state: Annealing, energy: Energy, first: int, stop: int) -> tuple[float, int]:
    """With the candidate in these places. Also gives its count."""
    progress = state.progress[0]
    count = count_rearranged(state.current, state.candidate, range(first, stop), state.old)
    return energy.calm_rate * progress.scale * (count - progress.rearranged), count
