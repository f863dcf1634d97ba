"""Searches for plans in which a new order ends sooner, as other work gives way to it.

An order's *deadline* is its due date, or its planned end if that is later. *Harm* is the weighted
time by which the others miss theirs. So both are tardiness in a shop with other dates and weights.
"""

import threading
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from math import ceil
from typing import NamedTuple

from fjsp_parallel.errors import NoScheduleError
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.graph.tasks import DueDates, Solution, indices, ints
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.heuristics.annealing.cooling import Annealer, Recipe
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.warm_start import in_old_order
from fjsp_parallel.problem.jobs import Job, Pin
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.promising.new_order import NewOrder
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.replanning.pipeline import Replanning, starts_in
from fjsp_parallel.replanning.settling import steadied
from fjsp_parallel.schedule.comparing import compare
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.scheduling.activity_list import activities_of
from fjsp_parallel.search.loading import SMALL_PROBLEM
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.reserve import Reserve
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.search.workers import Workers
from fjsp_parallel.solving.run import MethodRun

_FIRST_SHARE, _CALMING_SHARE = 0.5, 0.25  # of the effort, and of each search
# How many times the one aim outweighs the other. A proof needs it to be far more than a heuristic.
_OUTWEIGHS, _OUTWEIGHS_IN_A_PROOF = 1000, 100_000
# A search that may trade a little harm gets further, and in a shop of this size often does none.
_OUTWEIGHS_IN_A_TRADE, _MOST_STEPS_FOR_A_TRADE = 30, 500
_STEPS_PER_EFFORT = 2000  # beyond which a fresh plan is a hasty one
_LEAST_WEIGHT, _MOST_WEIGHT = Fraction(1, 100), 100
_RECIPE = Recipe(2.0, 0.4, 1.0, 0.0, 0.0, 0.0)


class Candidate(NamedTuple):
    end: Time
    harm: ExactTime
    rearranged: int
    schedule: Schedule


class Rush:
    """`candidates` has every plan found. Whoever stops it may take them as they are."""

    def __init__(
        self,
        order: NewOrder,
        plan: Schedule,
        now: Time,
        settings: Settings,
        stop: threading.Event | None,
    ) -> None:
        self._order, self._plan, self._now, self._stop = order, plan, now, stop
        # Any other preference would go on to search for the makespan.
        self._settings = replace(settings, objective="tardiness", prefer="lean")
        ends = plan.job_ends()
        self._deadlines = {
            job.name: max(ends[job.name], ends[job.name] if job.due is None else job.due)
            for job in order.problem.jobs
            if job.name in ends
        }
        self.candidates: list[Candidate] = []
        self.failure: NoScheduleError | None = None  # of the last search that found nothing

    def consider(self, schedule: Schedule) -> None:
        """One that is valid."""
        ends, problem = schedule.job_ends(), self._order.problem
        harm = sum(
            _weight(job.weight) * max(0, exact(ends[job.name]) - exact(self._deadlines[job.name]))
            for job in problem.jobs
            if job.name in self._deadlines
        )
        changes = compare(problem, self._plan, schedule, self._now, set())
        rearranged = len(changes.reassigned) + len(changes.reordered)
        self.candidates.append(Candidate(ends[self._order.name], harm, rearranged, schedule))

    def first(self) -> Candidate | None:
        return min(self.candidates, key=lambda own: own[:3], default=None)

    def harmless(self) -> Candidate | None:
        return min(
            (own for own in self.candidates if not own.harm), key=lambda own: own[:3], default=None
        )

    def search_first(self, alone: Sequence[ScheduledOperation] | None) -> None:
        """The order runs as it would `alone`, if it can, and the others are planned around it."""
        if alone and not self._is_small:
            pins = {(e.job, e.step): Pin(e.machine, e.start) for e in alone}
            past = replace(self._past, frozen={**self._past.frozen, **pins})
            run = self._begin(_FIRST_SHARE, self._weighed(0, 1), past)
            # The old order, mended around it, does more harm than any fresh plan but a hasty one.
            is_hasty = self._open_steps > _STEPS_PER_EFFORT * (self._settings.effort or 0)
            self._search(run, self._outset.draft if is_hasty else None)
            if (first := self.first()) and first.end <= alone[-1].end:
                return
        run = self._begin(_FIRST_SHARE, self._weighed(self._dominant(), 1), self._past)
        self._search(run, self._outset.draft)

    def search_harmless(self) -> None:
        share, problem = 1 - _FIRST_SHARE, self._weighed(1, self._dominant())
        if (known := self.harmless()) is None or self._is_small:
            start = known.schedule if known else self._outset.draft
            self._search(self._begin(share, problem, self._past), start)
            return
        if self._open_steps <= _MOST_STEPS_FOR_A_TRADE:
            share, traded = share / 2, self._weighed(1, _OUTWEIGHS_IN_A_TRADE)
            self._search(self._begin(share, traded, self._past), known.schedule)
        run, known = self._begin(share, problem, self._past), self.harmless() or known
        kept, search = Reserve(run.search, _CALMING_SHARE), run.search
        hurry = partial(_hurry, search, known.schedule, len(self._order.jobs))
        run.interrupted = supervise(search, hurry, stop=self._stop)
        self._conclude(run, self._calmed(run, kept) if search.cost.is_feasible else None)

    @property
    def _past(self) -> Past:
        assert self._outset.past is not None
        return self._outset.past

    @cached_property
    def _outset(self) -> Replanning:
        freeze = plain(max(0, exact(self._plan.frozen_until or 0) - exact(self._now)))
        return Replanning(
            self._order.problem,
            self._plan,
            self._now,
            self._settings,
            freeze=freeze,
            stop=self._stop,
        )

    @property
    def _open_steps(self) -> int:
        return self._order.problem.operation_count - len(self._past.started)

    @property
    def _is_small(self) -> bool:
        return self._open_steps <= SMALL_PROBLEM

    def _dominant(self) -> int:
        return _OUTWEIGHS_IN_A_PROOF if self._is_small else _OUTWEIGHS

    def _weighed(self, of_order: int, of_others: int) -> Problem:
        """The others' weights are made whole numbers up to a limit, so that the sums stay small."""
        problem, name = self._order.problem, self._order.name
        weights = [_weight(job.weight) for job in problem.jobs if job.name in self._deadlines]
        scale = Scale.dividing(weights)
        unit = max(
            Fraction(scale.numerator, scale.denominator), Fraction(max(weights), _MOST_WEIGHT)
        )

        def weighed(job: Job) -> Job:
            if job.name not in self._deadlines:
                due = self._now if job.name == name and of_order else None
                return replace(job, due=due, weight=of_order)
            weight = of_others * ceil(_weight(job.weight) / unit)
            return replace(job, due=self._deadlines[job.name], weight=weight, max_early=None)

        return replace(problem, jobs=tuple(map(weighed, problem.jobs)))

    def _begin(self, share: float, problem: Problem, past: Past) -> MethodRun:
        moments = [*self._outset.moments]
        moments += [t for own in self.candidates for t in starts_in(problem, own.schedule)]
        settings = replace(self._settings, effort=share * (self._settings.effort or 0))
        return MethodRun(problem, "auto", settings, past, moments)

    def _search(self, run: MethodRun, start: Schedule | None) -> None:
        """A fresh plan is calmed only if it does no harm, and then with the other search's work."""
        kept = Reserve(run.search, _CALMING_SHARE if start else 1, on_top=not start)
        try:
            run.search_from(start, None, self._stop)
        except NoScheduleError as error:
            self.failure = error
            self._conclude(run, None)
            return
        is_calmed = start or not run.search.lessens_tardiness
        self._conclude(run, self._calmed(run, kept) if is_calmed else run.search.best)

    def _calmed(self, run: MethodRun, kept: Reserve) -> Solution:
        """Back towards the old plan, as far as that costs nothing."""
        run.planned = as_planned(run.search.shop, self._plan)
        return steadied(run, run.planned, kept, self._stop, Calm(0))[0]

    def _conclude(self, run: MethodRun, found: Solution | None) -> None:
        if found is not None:
            self.consider(run.result(found).schedule)
        if run.interrupted:
            raise KeyboardInterrupt


def _weight(stated: Time) -> ExactTime:
    """A job that weighs nothing is harmed all the same."""
    return exact(stated) or _LEAST_WEIGHT


def _hurry(search: Search, harmless: Schedule, new_jobs: int) -> None:
    """Anneals without doing harm, as a fresh plan never suits all jobs that have no time to spare.

    Every step of the new jobs counts, or none would move before all could.
    """
    shop = search.shop
    first = in_old_order(shop, as_planned(shop, harmless), False, True)
    if not search.offer(first).is_feasible:
        return
    steps = indices([task for own in shop.job_tasks[-new_jobs:] for task in own][:-1])
    dates = DueDates(steps, ints([0] * len(steps)), ints([1] * len(steps)))
    annealer = Annealer(search, dates=search.evaluator.dates.joined(dates))
    states = [annealer.begin(activities_of(shop, first)) for _ in range(search.settings.lanes)]
    recipe = _RECIPE._replace(tardiness_rate=search.evaluator.mean_weight)
    with Workers(search) as pool:
        list(annealer.cool(pool, Phase(search), states, recipe))
