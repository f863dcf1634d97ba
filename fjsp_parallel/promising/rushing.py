"""Searches for plans in which a new order ends sooner, as other work gives way to it.

An order's *deadline* is its due date, or its planned end if that is later. *Harm* is the weighted
time by which the others miss theirs. So both are tardiness in a shop with other dates and weights.
"""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import NamedTuple

from fjsp_parallel.errors import NoScheduleError
from fjsp_parallel.graph.tasks import NEVER, Solution
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.heuristics.annealing.cooling import Annealer, CalmTerms, Recipe
from fjsp_parallel.heuristics.fitting import Planned, as_planned
from fjsp_parallel.heuristics.warm_start import in_old_order
from fjsp_parallel.problem.jobs import Job, Pin, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.promising.new_order import NewOrder
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.replanning.fewest_moves import FewestMoves
from fjsp_parallel.replanning.pipeline import Replanning, starts_in
from fjsp_parallel.replanning.settling import keep_time_back, steadied
from fjsp_parallel.schedule.comparing import compare
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.scheduling.activity_list import activities_of
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.search.loading import SMALL_PROBLEM
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.supervision import supervise
from fjsp_parallel.search.workers import Workers
from fjsp_parallel.solving.run import MethodRun

_FIRST_SHARE = 0.6  # of the effort
# How many times the one aim outweighs the other. A proof needs it to be far more than a heuristic.
_OUTWEIGHS, _OUTWEIGHS_IN_A_PROOF = 1000, 100_000
_LEAST_WEIGHT, _MOST_WEIGHT, _CALM = Fraction(1, 100), 100, Calm(0)
_CALM_RATE, _RECIPE = 0.1, Recipe(0.1, 0.02, 1.0, 0.0, 0.0, 0.0)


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
        self._settings, ends = (
            replace(settings, objective="tardiness", prefer="lean"),
            plan.job_ends(),
        )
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
            self._search(self._begin(_FIRST_SHARE, self._weighed(0, 1), pins), self._outset.draft)
            if (first := self.first()) and first.end <= alone[-1].end:
                return
        weight = self._dominant()
        self._search(self._begin(_FIRST_SHARE, self._weighed(weight, 1)), self._outset.draft)

    def search_harmless(self) -> None:
        run, known = (
            self._begin(1 - _FIRST_SHARE, self._weighed(1, self._dominant())),
            self.harmless(),
        )
        if known is None or self._is_small:
            self._search(run, known.schedule if known else self._outset.draft)
            return
        found: list[Solution] = []
        run.planned = planned = as_planned(run.search.shop, self._plan)
        annealing = _annealed(run.search, known.schedule, planned)
        run.interrupted = supervise(run.search, lambda: found.extend(annealing), stop=self._stop)
        self._conclude(run, found)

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
    def _is_small(self) -> bool:
        past = self._outset.past
        return (
            self._order.problem.operation_count - len(past.started if past else ()) <= SMALL_PROBLEM
        )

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

    def _begin(
        self, share: float, problem: Problem, pins: Mapping[Step, Pin] | None = None
    ) -> MethodRun:
        settings, past = self._settings, self._outset.past
        assert past is not None
        moments = [*self._outset.moments]
        moments += [t for own in self.candidates for t in starts_in(problem, own.schedule)]
        settings = replace(settings, effort=share * (settings.effort or 0))
        return MethodRun(
            problem,
            "auto",
            settings,
            replace(past, frozen={**past.frozen, **(pins or {})}),
            moments,
        )

    def _search(self, run: MethodRun, start: Schedule | None) -> None:
        """And goes back towards the old plan, as far as that costs nothing."""
        kept = keep_time_back(run, _CALM)
        try:
            run.search_from(start, None, self._stop)
        except NoScheduleError as error:
            self.failure = error
            self._conclude(run, [])
            return
        run.planned = as_planned(run.search.shop, self._plan)
        self._conclude(run, [steadied(run, run.planned, kept, self._stop, _CALM)[0]])

    def _conclude(self, run: MethodRun, found: list[Solution]) -> None:
        for solution in found:
            self.consider(run.result(solution).schedule)
        if run.interrupted:
            raise KeyboardInterrupt


def _weight(stated: Time) -> ExactTime:
    """A job that weighs nothing is harmed all the same."""
    return exact(stated) or _LEAST_WEIGHT


def _annealed(search: Search, start: Schedule, planned: Planned) -> Iterator[Solution]:
    """From a plan that does no harm. No move that does any is worth it, and few that rearrange."""
    shop = search.shop
    first = in_old_order(shop, as_planned(shop, start), False, True)
    if not search.cost_of(first).is_feasible:
        return
    # No list is within this limit, so they rank by their cost, and not by their calm.
    annealer = Annealer(search, CalmTerms(planned, lambda: Cost(-1, -1, NEVER), _CALM_RATE))
    states = [annealer.begin(activities_of(shop, first)) for _ in range(search.settings.lanes)]
    recipe = _RECIPE._replace(tardiness_rate=search.evaluator.mean_weight)
    with Workers(search) as pool:
        for _ in annealer.cool(pool, Phase(search), states, recipe):
            for state in states:
                state.progress["scale"] = 1.0  # which would fall, in search of the limit
    if search.cost.is_feasible:
        yield FewestMoves(search, search.best, planned).solution
