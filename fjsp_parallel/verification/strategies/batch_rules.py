"""Draws ovens, nests and sizes onto a problem."""

from dataclasses import replace
from typing import Any, get_args

from hypothesis import strategies as st

from fjsp_parallel.problem.batching import Batching, BatchTime
from fjsp_parallel.problem.changing import changed_work
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.verification.strategies.times import Times

BATCH_RULES = ("batches",)
_CAPACITIES, _SIZES = (2, 3, 4, 2.5, 1), (1, 1, 1, 2, 0.5, 3, 0)


def with_batches(draw: st.DrawFn, problem: Problem, times: Times) -> Problem:
    """The first machine always runs batches. Some sizes rule out some of a step's machines."""
    kinds = st.sampled_from(get_args(BatchTime))
    rule = st.builds(Batching, st.sampled_from(_CAPACITIES), kinds, times.lengths | st.just(0))
    first, *others = problem.machines
    batching = {m: draw(rule) for m in [first, *(m for m in others if not draw(st.booleans()))]}

    def size(work: Work) -> dict[str, Any]:
        most = max(batching[m].capacity if m in batching else max(_SIZES) for m in work.options)
        return {"size": draw(st.sampled_from([size for size in _SIZES if size <= most]))}

    return replace(changed_work(problem, size), batching=batching)
