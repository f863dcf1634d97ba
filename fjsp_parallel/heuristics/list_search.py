"""The list search, which knows no rule: priced dispatching, and then a race of annealings.

Which jobs give way is decided by the first schedule, and annealing seldom undoes it. So several
first schedules are annealed briefly, and the better half go on for longer, again and again.
Where pins hold much of the work, the ejection search follows.
"""

from collections.abc import Generator, Iterator
from math import ceil, log2

from fjsp_parallel.graph.shop_graph import ShopGraph, has_links
from fjsp_parallel.graph.tasks import Floats, Solution
from fjsp_parallel.heuristics.annealing.cooling import Annealer, Recipe, anneal_call
from fjsp_parallel.heuristics.annealing.state import Annealing
from fjsp_parallel.heuristics.ejection.ejector import Ejector, ejection_calls
from fjsp_parallel.heuristics.pins import share_held_by_pins
from fjsp_parallel.heuristics.priced_dispatch.dispatcher import StartSize, dispatch_calls
from fjsp_parallel.heuristics.priced_dispatch.starts import dispatched, start_size
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import activities_of, has_misses
from fjsp_parallel.search.loading import SMALL_PROBLEM
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

_FOR_TARDINESS = Recipe(0.5, 0.1, 1.0, 0.0, 0.15, 0.3)
_FOR_LATE_JOBS = Recipe(0.5, 0.1, 0.1, 0.0, 0.15, 0.3, late_rate=3.0)
_FOR_FEWEST_LATE = _FOR_TARDINESS._replace(first=0.2, late_rate=1000.0)
_POLISH_HEAT = 0.2
_FOR_TIE = Recipe(0.02, 0.01, 100.0, 1.0, 0.15, 0.1, 1.0)
_FOR_MAKESPAN = Recipe(0.15, 0.02, 100.0, 1.0, 0.5, 0.3, 1.0)
# Shares of the time: for the makespan among equally late plans, and of the race for its last stage.
_TIE_SHARE, _LAST_STAGE_SHARE, _LAST_STAGE_SHARE_WITH_WAITS = 0.03, 0.35, 0.7
_FEWEST_LATE_SHARE = 0.1  # for the tardiness, among plans with as few late jobs
# The schedule that the search came with enters the race unless it is this many times as late.
_OUTCLASSED = 1.3
# A cooling needs this much work per pair of tasks, or it is run colder, down to this share.
_WORK_PER_PAIR, _FULL_HEAT_WORK_PER_PAIR, _COLDEST = 330, 33, 0.4
_LEAST_SECONDS = 0.25
# By the number of coolings since the last gain: how many times as hot the next one is.
_REHEATS = (1, 2, 4, 1, 8)
# The share of the time for ejections grows with the share of the tasks that pins wait for.
_EJECTING_PER_HELD, _LEAST_EJECTING, _MOST_EJECTING = 4.0, 0.1, 0.65
_MENDING_SHARE, _POLISH_SHARE = 0.5, 0.35  # of that time


def list_calls(shop: ShopGraph) -> list[Call]:
    dispatching = dispatch_calls(shop) if shop.graph.task_count > SMALL_PROBLEM else []
    ejecting = ejection_calls(shop) if _share_for_ejections(shop) else []
    return [anneal_call(shop), *dispatching, *ejecting]


def _share_for_ejections(shop: ShopGraph) -> float:
    share = min(_MOST_EJECTING, _EJECTING_PER_HELD * share_held_by_pins(shop))
    is_suited = shop.graph.task_count > SMALL_PROBLEM and shop.flow is None
    return share if share >= _LEAST_EJECTING and is_suited else 0.0


class ListSearch:
    def __init__(self, search: Search) -> None:
        self.search, self.annealer = search, Annealer(search)
        self.lanes = search.settings.genetic.population or search.settings.lanes
        self.recipe = _FOR_LATE_JOBS if search.evaluator.counts_late else _FOR_TARDINESS

    def lessen_tardiness(self, pool: Workers) -> Iterator[None]:
        """For the rest of the run, or until only the makespan is open."""
        search, phase = self.search, Phase(self.search, 1 - _TIE_SHARE)
        for _ in self._for_lateness(pool, phase):
            yield
            if not search.lessens_tardiness:
                return
        if search.running:
            yield from self.annealer.cool(pool, Phase(search), self._from_best(), _FOR_TIE)

    def shorten(self, pool: Workers, price: Floats) -> Iterator[None]:
        """For the rest of the run. The resources that have a high price are spared."""
        return self._coolings(pool, Phase(self.search), _FOR_MAKESPAN, price)

    def mend(self, pool: Workers, phase: Phase, attempt: Solution) -> None:
        """Until a list misses no pin, longest wait or stock."""
        activities = activities_of(self.search.shop, attempt)
        states = [self.annealer.begin(activities) for _ in range(self.lanes)]
        for _ in self.annealer.cool(pool, phase, states, _FOR_TARDINESS):
            if self.search.cost.is_feasible:
                return

    def _for_lateness(self, pool: Workers, phase: Phase) -> Iterator[None]:
        search = self.search
        if not search.evaluator.counts_late:
            yield from self._improve(pool, phase)
            return
        for _ in self._improve(pool, phase.part((1 - _FEWEST_LATE_SHARE) * phase.limit)):
            yield
            if search.cost.late == search.bound.late:
                break
        if search.running:
            yield from self._coolings(pool, phase.part(phase.remaining()), _FOR_FEWEST_LATE)

    def _improve(self, pool: Workers, phase: Phase) -> Iterator[None]:
        share = _share_for_ejections(self.search.shop)
        first, lists = phase.part((1 - share) * phase.limit), []
        if size := start_size(self.search.graph, first.limit):
            lists = yield from self._race(pool, first, size)
        else:
            yield from self._coolings(pool, first, self.recipe)
        has_missed = self.search.shop.flow is None and any(map(has_misses, lists))
        if self.search.running and (share or has_missed):
            yield from self._between_pins(pool, phase, lists)

    def _between_pins(self, pool: Workers, phase: Phase, lists: list[Records]) -> Iterator[None]:
        """An annealing seldom gets past a pin without a miss. A chain of ejections does."""
        search, ejector = self.search, Ejector(self.search)
        left = max(phase.remaining(), _TIE_SHARE * phase.limit)
        states = ejector.mended(pool, phase.part(_MENDING_SHARE * left), lists)
        for state in states:
            ejector.offer(state)
        if not phase.is_over:
            states += ejector.mended(pool, phase, [self._best_list()] * self.lanes)
            states = sorted(states, key=ejector.cost)[: self.lanes]
        if states and search.cost.is_feasible:
            part = phase.part((1 - _POLISH_SHARE) * phase.remaining())
            yield from ejector.improve(pool, part, states)
        if not phase.is_over:
            part = phase.part(phase.remaining())
            recipe = self.recipe._replace(first=_POLISH_HEAT)
            yield from self.annealer.cool(pool, part, self._from_best(), recipe)

    def _race(
        self, pool: Workers, phase: Phase, size: StartSize
    ) -> Generator[None, None, list[Records]]:
        """Returns the best lists of those that came through."""
        search, annealer = self.search, self.annealer
        first, first_value, starts = self._best_list(), search.value, []
        for start in dispatched(search, pool, phase, size, first):
            starts.append(start)
            yield
        if not search.running:
            return []
        least = min(map(self._value, starts), default=first_value)
        if first_value <= _OUTCLASSED * min(least, search.value):
            starts.append(first)
        starts = starts or [first]
        states = [
            annealer.begin(starts[n % len(starts)]) for n in range(max(self.lanes, len(starts)))
        ]
        halvings, left = ceil(log2(len(states) / self.lanes)), phase.remaining()
        last = _LAST_STAGE_SHARE_WITH_WAITS if has_links(search.shop) else _LAST_STAGE_SHARE
        for _ in range(halvings):
            stage = phase.part(left * (1 - last) / halvings)
            yield from annealer.cool(pool, stage, states, self.recipe, culls=False)
            states = sorted(states, key=annealer.standing)[: max(self.lanes, ceil(len(states) / 2))]
        yield from annealer.cool(pool, phase.part(phase.remaining()), states, self.recipe)
        return [state.best for state in states]

    def _coolings(
        self, pool: Workers, phase: Phase, recipe: Recipe, price: Floats | None = None
    ) -> Iterator[None]:
        """Each starts from the best. One that gains nothing is followed by a hotter one."""
        search, failures = self.search, 0
        work_per_pair = phase.limit * self.annealer.speed / search.graph.task_count**2
        count = max(1, int(min(phase.limit / _LEAST_SECONDS, work_per_pair / _WORK_PER_PAIR)))
        heat = min(1.0, max(_COLDEST, (work_per_pair / _FULL_HEAT_WORK_PER_PAIR) ** 0.5))
        for left in range(count, 0, -1):
            before, first = search.cost, recipe.first * heat * _REHEATS[failures % len(_REHEATS)]
            own = recipe._replace(first=first, last=min(recipe.last, first / 4))
            part = phase.part(phase.remaining() / left)
            yield from self.annealer.cool(pool, part, self._from_best(), own, price)
            failures = 0 if search.cost < before else failures + 1
            if not search.running:
                return

    def _from_best(self) -> list[Annealing]:
        activities = self._best_list()
        return [self.annealer.begin(activities) for _ in range(self.lanes)]

    def _value(self, activities: Records) -> int:
        """As if it missed no pin."""
        end = activities["end"][activities["task"].argsort()]
        return self.search.evaluator.value(self.search.evaluator.cost(end))

    def _best_list(self) -> Records:
        return activities_of(self.search.shop, self.search.best)
