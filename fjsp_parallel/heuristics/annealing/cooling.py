"""Runs annealings from hot to cold, side by side."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, DueDates, Floats, ints
from fjsp_parallel.heuristics.annealing.misses import Penalty
from fjsp_parallel.heuristics.annealing.old_order import old_order_of
from fjsp_parallel.heuristics.annealing.state import (
    LATE,
    MAKESPAN,
    MISSED,
    TARDINESS,
    Annealing,
    Energy,
    new_annealing,
)
from fjsp_parallel.heuristics.annealing.sweep import Round, anneal_list
from fjsp_parallel.heuristics.annealing.temperatures import cooling_schedule
from fjsp_parallel.heuristics.fitting import Planned
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import empty_list, solution_of
from fjsp_parallel.scheduling.demands import NO_RESOURCE, demands_of
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.scheduling.objective import NO_DATES, Cost, by_task
from fjsp_parallel.scheduling.partial_schedule import empty_schedule
from fjsp_parallel.scheduling.preferences import NO_PREFERENCES, Preferences, has_preferences
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

WORK_PER_SECOND = 10_000_000
_ROUND_SECONDS, _LEAST_ROUNDS = 0.1, 16
# Rounds are sized by that speed, but their work takes this many times as long. Beyond these tasks
# that grows, as less of the shop stays in the processor's cache.
_COST, _COST_WITH_STAFF, _CACHED_TASKS, _COST_GROWTH = 0.9, 1.4, 300, 0.2
# What any round takes besides: work for each task, and seconds to pass on its best.
_WORK_PER_TASK, _SECONDS_TO_OFFER = 12, 1.2e-3
# A tick of a miss costs at least so many of tardiness, and any miss this share of a duration more.
_FIRST_MISS_RATE, _LAST_MISS_RATE, _MISS_STEP = 30.0, 100.0, 0.1
_STANDING_SURCHARGE = 1000  # the mean durations of tardiness that a late job ranks as
_GROWTH, _DECAY, _DECAYS_UNTIL = 1.05, 0.98, 0.85


class Recipe(NamedTuple):
    """Times are in mean durations, and the tardiness rate is per mean weight."""

    first: float  # temperature
    last: float
    tardiness_rate: float
    excess_rate: float
    ambition: float  # how far below the best makespan the aim lies
    load_rate: float
    setup_rate: float = 0.0  # it draws like work together, wherever the objective leaves room
    late_rate: float = 10.0  # for a job that is late at all, where such jobs are counted


class CalmTerms(NamedTuple):
    """A rearranged task costs `rate` mean durations at first."""

    planned: Planned
    limit: Callable[[], Cost]  # that a schedule must keep to. It may fall on the way.
    rate: float = 1.0


def anneal_call(shop: ShopGraph) -> Call:
    instance, count = instance_of(shop), shop.graph.task_count
    state = new_annealing(instance, empty_list(count), old_order_of(shop.graph, None), ints([1]))
    energy = Energy(by_task(NO_DATES, count), 0.0, 0, 0.0, np.zeros(0), Penalty(0.0, 0.0, 0.0, 0.0))
    return anneal_list, (instance, state, energy, Round(0.0, 0, False, state.partial), ints([0]))


def best_cost(state: Annealing) -> list[int]:
    return list(state.best_cost.tolist())


class Annealer:
    """With FJSP_CHECK set, each incremental evaluation is checked against a full one."""

    def __init__(
        self,
        search: Search,
        calm: CalmTerms | None = None,
        preferences: Preferences = NO_PREFERENCES,
        dates: DueDates | None = None,
    ) -> None:
        """Any `dates` take the place of the objective's."""
        self.preferences = preferences
        self.search, self.calm, shop = search, calm, search.shop
        self.instance, self.demands = instance_of(shop), demands_of(shop)
        self.anneal = load_kernel(search, anneal_list, *anneal_call(shop)[1])
        self.speed = search.speed(WORK_PER_SECOND)
        self.dates = by_task(
            search.evaluator.penalised_dates, len(shop.tasks), search.evaluator.late_weight
        )
        if dates is not None:
            self.dates = by_task(dates, len(shop.tasks))
        self.is_checked = bool(os.getenv("FJSP_CHECK"))

    def begin(self, activities: Records) -> Annealing:
        old = old_order_of(self.search.graph, self.calm.planned if self.calm else None)
        return new_annealing(self.instance, activities, old, new_rng(self.search.random))

    def standing(self, state: Annealing) -> tuple[float, int]:
        """Of its best list. Misses count as tardiness, since they may yet be mended."""
        late, tardiness, makespan = state.best_cost[[LATE, TARDINESS, MAKESPAN]].tolist()
        rate = _FIRST_MISS_RATE * self.search.evaluator.mean_weight
        lateness = tardiness + late * _STANDING_SURCHARGE * self.demands.mean_duration
        return lateness + rate * int(state.best["missed"].sum()), makespan

    def cool(
        self,
        pool: Workers,
        phase: Phase,
        states: Sequence[Annealing],
        recipe: Recipe,
        price: Floats | None = None,
        culls: bool = True,
    ) -> Iterator[None]:
        """An option's load counts by the `price` of its resources, if they have any."""
        seconds = min(_ROUND_SECONDS, phase.limit / _LEAST_ROUNDS)
        work = int(seconds * self.speed * min(1, self.search.settings.lanes / len(states)))
        option_cost = recipe.load_rate * self._loads(price)
        for step in cooling_schedule(phase.rounds(), recipe.first, recipe.last):
            for state in states if step.forgets and not has_preferences(self.preferences) else ():
                state.best_cost[MISSED] = NEVER
            self._round(
                pool,
                states,
                self._energy(recipe, option_cost, phase.share_used()),
                step.temperature,
                work,
            )
            if culls and step.culls:
                ranked = sorted(states, key=lambda state: state.cost.tolist())
                ranked[-1].current[:], ranked[-1].tasks[:] = ranked[0].current, ranked[0].tasks
            yield

    def _loads(self, price: Floats | None) -> Floats:
        demands = self.demands
        if price is None:
            return np.array(demands.length[0], float)
        rate = np.where(demands.resource == NO_RESOURCE, 0, price[demands.resource])
        loads: Floats = (rate * demands.length).sum(axis=0)
        return loads

    def _energy(self, recipe: Recipe, option_cost: Floats, through: float) -> Energy:
        search, ambition = self.search, recipe.ambition * self.demands.mean_duration
        aim = int(min(search.cost.makespan, search.shop.horizon) - ambition)
        if has_preferences(self.preferences):
            aim = self.preferences.makespan_aim
        rate = recipe.tardiness_rate / search.evaluator.mean_weight
        penalty = Penalty(
            max(1.0, recipe.tardiness_rate)
            * _FIRST_MISS_RATE
            * (_LAST_MISS_RATE / _FIRST_MISS_RATE) ** through,
            _MISS_STEP * self.demands.mean_duration,
            _GROWTH,
            _DECAY if through < _DECAYS_UNTIL else 1.0,
        )
        setup_rate = recipe.setup_rate * (search.shop.equipment is not None)
        late_rate = recipe.late_rate * self.demands.mean_duration / search.evaluator.mean_weight
        energy = Energy(
            self.dates, rate, aim, recipe.excess_rate, option_cost, penalty, setup_rate, late_rate
        )._replace(preferences=self.preferences)
        if self.calm is None:
            return energy
        limit = self.calm.limit()
        aim = aim if has_preferences(self.preferences) else min(limit.makespan, search.shop.horizon)
        rate = self.calm.rate * self.demands.mean_duration
        return energy._replace(aim=aim, calm_rate=rate, limit=limit)

    def _round(
        self, pool: Workers, states: Sequence[Annealing], energy: Energy, heat: float, work: int
    ) -> None:
        search, temperature = self.search, heat * self.demands.mean_duration
        cost = _COST_WITH_STAFF if search.shop.staffing else _COST
        cost *= max(1, search.graph.task_count / _CACHED_TASKS) ** _COST_GROWTH

        def anneal(state: Annealing) -> int:
            state.progress["moves"] = 0
            for_checks = empty_schedule(self.instance) if self.is_checked else state.partial
            round = Round(temperature, work, self.is_checked, for_checks)
            self.anneal(
                self.instance._replace(tasks=state.tasks), state, energy, round, search.halt
            )
            search.spend(cost * (work + _WORK_PER_TASK * len(state.current)) / self.speed)
            return int(state.progress[0]["moves"])

        search.count(sum(pool.map(anneal, states)))
        best = min(states, key=best_cost)
        if not (best.best_cost[MISSED] or has_preferences(self.preferences)):
            search.offer(solution_of(search.shop, best.best))
        search.spend(_SECONDS_TO_OFFER)
