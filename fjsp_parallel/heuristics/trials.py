"""No engine suits all shops, so those that may are each given the same short trial."""

from collections.abc import Callable, Generator
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.scheduling.objective import WORST, Cost
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

TRIAL_SHARE = 0.035  # of the whole budget

# It pauses after each round, and returns its best plans.
Rounds = Generator[None, None, list[Solution]]
Engine = Callable[[Phase], Rounds]


class Trial(NamedTuple):
    """It counts only what the engine found itself, whatever else runs beside it."""

    cost: Cost
    plans: list[Solution]


def tried(search: Search, engine: Engine) -> Generator[None, None, Trial]:
    phase = Phase(search).part(TRIAL_SHARE * search.budget.limit)
    plans = (yield from engine(phase)) if search.running else []
    return Trial(min(map(search.cost_of, plans), default=WORST), plans)
