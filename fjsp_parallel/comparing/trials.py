"""Searches shops that differ, each from the same plan and with the same seeds."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.replanning.broken_waits import with_broken_waits
from fjsp_parallel.replanning.facts import carried_on
from fjsp_parallel.replanning.freeze import with_frozen
from fjsp_parallel.replanning.overlaps import with_fed_ends
from fjsp_parallel.replanning.past import past_of, planned_past
from fjsp_parallel.replanning.pipeline import starts_in
from fjsp_parallel.replanning.stopped import Rests
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.solving.finishing import Finishing
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.run import MethodRun

AS_IT_IS = "The shop as it is"
_SEEDS = 2**64


class Outcome(NamedTuple):
    """The best of a shop's searches, and how far the worst lay above it."""

    result: Result
    spread: Time

    def against(self, unchanged: "Outcome") -> tuple[Time, Time]:
        """What it saves, and the noise. Beyond that, all its searches beat all of the other's."""
        saved = plain(exact(unchanged.result.value) - exact(self.result.value))
        return saved, max(self.spread, unchanged.spread)


class Trials:
    """What started before `now` stays, and so does frozen work. Ctrl-C and `stop` raise."""

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        now: Time,
        settings: Settings,
        searches: int,
        on_progress: Callable[[str], object] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self._problem, self._schedule, self._settings = problem, schedule, settings
        self._seeds = [(searches * settings.seed + n) % _SEEDS for n in range(searches)]
        self._tell, self._stop = on_progress or (lambda _: None), stop
        self._happened = planned_past(problem, schedule, now)[0]
        self._rests = Rests(problem, self._happened, schedule, set(), moves=False).past.rests
        self._start = schedule

    def unchanged(self) -> Outcome:
        """What mere search gains is taken first, or its luck would drown what a change does."""
        self._tell("Polishing the plan")
        polished = self.searched(self._problem, self._schedule)
        self._start = polished.schedule
        return Outcome(polished, 0) if _is_proven(polished) else self.of(AS_IT_IS, self._problem)

    def of(self, name: str, shop: Problem) -> Outcome:
        results = []
        for number, seed in enumerate(self._seeds, 1):
            self._tell(f"{name}: search {number} of {len(self._seeds)}")
            results.append(self.searched(shop, self._start, seed))
            if _is_proven(results[-1]):
                return Outcome(results[-1], 0)
        best, worst = (pick(results, key=lambda own: own.value) for pick in (min, max))
        return Outcome(best, plain(exact(worst.value) - exact(best.value)))

    def searched(self, shop: Problem, start: Schedule, seed: int | None = None) -> Result:
        run = self._begin(shop, start, self._settings.seed if seed is None else seed)
        finishing = Finishing(run, self._stop, replans=True)
        run.search_from(start, None, self._stop)
        solution = finishing.of(run.search.best)
        self._heed(run)
        return run.result(solution)

    def mended(self, shop: Problem, start: Schedule) -> Result:
        """Without a search."""
        run = self._begin(shop, start, self._settings.seed)
        run.open_from(start, self._stop)
        self._heed(run)
        return run.result(run.search.best)

    def _heed(self, run: MethodRun) -> None:
        if run.interrupted or (self._stop and self._stop.is_set()):
            raise KeyboardInterrupt

    def _begin(self, shop: Problem, start: Schedule, seed: int) -> MethodRun:
        moments, until = starts_in(shop, start), self._schedule.frozen_until or 0
        past = with_broken_waits(shop, self._past_in(shop), start, moments, lambda _: False)
        if until > past.now:
            past, _ = with_frozen(build_shop(shop, past, moments), self._schedule, until, ())
        return MethodRun(shop, "auto", replace(self._settings, seed=seed), past, moments)

    def _past_in(self, shop: Problem) -> Past:
        """New hours must not make what has happened invalid, but running work goes on in them."""
        past, forecast, work = self._happened, Forecast(shop), shop.work_by_step()
        facts = [
            carried_on(forecast, replace(entry, actual=True), past.now, past.now)
            for step, entry in past.started.items()
            if step in work
        ]
        attempts = [entry for entry in past.cut_short if (entry.job, entry.step) in work]
        happened = Schedule(with_fed_ends(shop, facts), cut_short=attempts, earlier=past.earlier)
        return replace(
            past_of(shop, happened, happened, past.now),
            set_up_for=past.set_up_for,
            labels=past.labels,
            stock_counted=past.stock_counted,
            rests={step: own for step, own in self._rests.items() if step in work},
        )


def _is_proven(result: Result) -> bool:
    return result.value == result.lower_bound
