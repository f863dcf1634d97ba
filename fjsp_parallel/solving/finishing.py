"""What follows the search for the objective: the preferences, just in time, and tidying up."""

import threading

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.preferring import Preferrer
from fjsp_parallel.scheduling.preference_tables import PreferenceTables
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.reserve import Reserve
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.solving.run import MethodRun

_SHARE = 0.1


class Finishing:
    def __init__(self, run: MethodRun, stop: threading.Event | None) -> None:
        self.run, self.stop = run, stop
        self.reserve = Reserve(run.search, _SHARE if run.search.settings.prefer else 0)

    def of(self, solution: Solution) -> Solution:
        search = self.reserve.new_search()
        if not search.settings.prefer:
            return solution
        tables = PreferenceTables(search.shop, search.evaluator, search.settings.preference)
        preferrer = Preferrer(
            search, tables.for_preferring(solution, search.settings.within or 0, None), solution
        )
        supervise(
            search,
            lambda: preferrer.anneal(Phase(search, 0.97), [(solution, False)]),
            stop=self.stop,
        )
        return preferrer.best
