"""Who runs in `auto` on a project: justification, and then CP-SAT in neighbourhoods."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.heuristics.justification.project import shares_machines
from fjsp_parallel.heuristics.justification.search import justify
from fjsp_parallel.heuristics.local_search import Balance
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Step, Workers

# Shares of what is left. Where machines are shared, the neighbourhoods gain more, and get the rest.
_FIRST_SHARE, _PROOF_SHARE, _SHARE_WITHOUT_MACHINES = 0.1, 0.06, 0.85
# When the neighbourhoods of a small shop are stuck, CP-SAT gets the whole for this share.
_MOST_TASKS_TO_PROVE, _LATER_PROOF_SHARE = 130, 0.4
_MOST_SECONDS_FOR_A_PROOF, _TURN_SECONDS = 3.0, 0.5


def run_project(search: Search, paths: Paths, balance: Balance) -> None:
    from fjsp_parallel.models.cpsat.neighbourhoods import Neighbourhoods
    from fjsp_parallel.models.cpsat.run import run_cpsat

    def prove(own: Search) -> Iterator[Step]:
        seconds = min(_MOST_SECONDS_FOR_A_PROOF, _PROOF_SHARE * own.budget.remaining())
        yield Step(partial(run_cpsat, own, paths, 1, seconds, 1), seconds)

    def wander(lane: int, own: Search) -> Iterator[Step]:
        built: list[Neighbourhoods] = []
        yield Step(lambda: built.append(Neighbourhoods(own, lane)), _TURN_SECONDS)
        attempts = count(2)
        while built and own.running:
            if lane == 0 and own.graph.task_count <= _MOST_TASKS_TO_PROVE and built[0].take_break():
                seconds = _LATER_PROOF_SHARE * own.budget.limit
                yield Step(partial(run_cpsat, own, paths, 1, seconds, next(attempts)), seconds)
            yield Step(partial(built[0].wander, own, _TURN_SECONDS), _TURN_SECONDS)

    balance()
    with Workers(search) as pool:
        list(justify(search, pool, Phase(search, _FIRST_SHARE)))
        if search.running:
            pool.start(prove)
        if search.running and not shares_machines(search.shop):
            list(justify(search, pool, Phase(search, _SHARE_WITHOUT_MACHINES)))
        for lane in range(1, search.settings.lanes) if search.running else ():
            pool.start(partial(wander, lane))
        for step in wander(0, search) if search.running else ():
            pool.map(lambda own: own.run(), [step])
