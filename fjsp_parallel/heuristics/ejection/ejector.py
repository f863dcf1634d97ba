"""Runs ejection searches, side by side."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import inf
from typing import Any

import numpy as np

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ALONE, NEVER, Floats, Ints, ints
from fjsp_parallel.heuristics.annealing.temperatures import cooling_schedule
from fjsp_parallel.heuristics.ejection.chains import Round, eject
from fjsp_parallel.heuristics.ejection.placing import LEAST_PRICE
from fjsp_parallel.heuristics.ejection.state import CHANGE, PROGRESS, Ejection
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.kernels.records import Records, records
from fjsp_parallel.scheduling.activity_list import empty_list, has_misses
from fjsp_parallel.scheduling.bookings import UNBOOKED, booked_list, no_bookings
from fjsp_parallel.scheduling.demands import demands_of
from fjsp_parallel.scheduling.gaps import TRIALS, Terms, new_trial
from fjsp_parallel.scheduling.instance import Instance, instance_of
from fjsp_parallel.scheduling.objective import NO_DATES, Cost, by_task
from fjsp_parallel.scheduling.slack import find_latest_ends
from fjsp_parallel.scheduling.timetable import retimed, seconds_to_dispatch
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

_TRIALS_PER_SECOND, _ROUND_SECONDS, _LEAST_ROUNDS = 4_000_000, 0.025, 16
# Both are for a mean duration of a mean weight: its price in ejections, and the temperatures.
_LATENESS_RATE, _HOT, _COLD = 0.3, 20.0, 2.0
# At the full rate the ejections spread through the whole plan, which pays only after many misses.
_LOW_RATES, _FEW_MISSES = (0.003, 0.0003, 0.003, 0.01) * 4, 8
# After each round prices fall to this share, or less far if over so many tasks have shared it.
_DECAY, _FEW_PENDING = 0.7, 4
_TURNS_OF_A_TRY, _RATE_KEPT = 4, 0.3
_PRICE_OF_A_STALL = 600.0  # a few tasks then only eject each other


def ejection_calls(shop: ShopGraph) -> list[Call]:
    instance, count = instance_of(shop), shop.graph.task_count
    times, prices = np.zeros(count, np.int64), np.zeros(count)
    terms = Terms(prices, prices, prices, times, times, prices)
    state = _new_ejection(instance, terms, times, times, ints([1]))
    round = Round(empty_list(0), 0, by_task(NO_DATES, count), 0.0)
    return [
        (eject, (instance, state, round, ints([0]))),
        (find_latest_ends, (instance, times, times)),
    ]


def _new_ejection(instance: Instance, terms: Terms, head: Ints, order: Ints, rng: Ints) -> Ejection:
    count = len(order)
    return Ejection(
        no_bookings(instance),
        terms._replace(price=terms.price.copy(), tick_cost=terms.tick_cost.copy()),
        new_trial(count),
        head,
        order[::-1].copy(),
        np.ones(count, np.int64),
        records(CHANGE, count),
        np.zeros(count, np.int64),
        records(PROGRESS, 1, pending=count),
        rng,
    )


def is_complete(state: Ejection) -> bool:
    return not state.progress[0]["pending"]


def _is_open(state: Ejection) -> bool:
    return not (is_complete(state) or state.progress[0]["stuck"])


class Ejector:
    def __init__(self, search: Search) -> None:
        self.search, shop = search, search.shop
        self.instance, count = instance_of(shop), shop.graph.task_count
        self.eject, self._find_latest_ends = (
            load_kernel(search, kernel, *arguments) for kernel, arguments in ejection_calls(shop)
        )
        self.speed, self.dates = (
            search.speed(_TRIALS_PER_SECOND),
            by_task(search.evaluator.dates, count),
        )
        self.head, options = longest_paths(shop).head, self.instance.options
        first = self.instance.tasks["first_option"]
        pin, latest_end = options["pin"][first], self._latest_ends(self.instance.tasks["deadline"])
        self.is_urgent = (pin != NEVER) | (latest_end != NEVER)
        due = np.full(count, NEVER)
        np.minimum.at(due, search.evaluator.dates.task, search.evaluator.dates.due)
        due_end = self._latest_ends(due)
        # The pins, then what they wait for, and then the rest.
        self.order = np.lexsort((self.head, due_end, latest_end, pin))
        self.unit = demands_of(shop).mean_duration * search.evaluator.mean_weight
        self.terms = Terms(
            np.full(count, LEAST_PRICE),
            *_prices_of_the_fixed(self.instance),
            latest_end.clip(max=self.instance.overrun - 1),
            due_end,
            self._weights_behind() / self.unit,
        )

    def begin(self, wanted: Records, rate: float) -> Ejection:
        """Activities that can run as they are timed do. Lateness costs at this `rate`."""
        terms = self.terms._replace(tick_cost=rate * self.terms.tick_cost)
        state = _new_ejection(
            self.instance, terms, self.head, self.order, new_rng(self.search.random)
        )
        is_pinned = self.instance.options["pin"][wanted["option"]] != NEVER
        self._round(state, Round(wanted[np.argsort(~is_pinned, kind="stable")], 0, self.dates, 0.0))
        return state

    def complete(self, pool: Workers, phase: Phase, states: Sequence[Ejection]) -> None:
        """Until each has booked all tasks, or is stuck."""
        for _ in phase.rounds():
            if not self._go_on(pool, states):
                return

    def mended(self, pool: Workers, phase: Phase, lists: Sequence[Records]) -> list[Ejection]:
        """The best complete states of several tries at these lists, which may miss pins."""
        found: list[Ejection] = []
        misses = min((np.count_nonzero(own["missed"]) for own in lists), default=0)
        for rate in (_LATENESS_RATE,) * int(misses > _FEW_MISSES) + _LOW_RATES:
            states = [self.begin(own, rate) for own in lists]
            for _ in range(_TURNS_OF_A_TRY):  # ever less heed of lateness ends the spreading
                self.complete(pool, phase.part(phase.remaining() / 2), states)
                for state in states:
                    state.terms.tick_cost[:] *= _RATE_KEPT
            found = sorted([*found, *filter(is_complete, states)], key=self.cost)[: len(lists)]
            if phase.is_over or not any(map(has_misses, lists)):
                break
        return found

    def cost(self, state: Ejection) -> Cost:
        return self.search.evaluator.cost(state.bookings.end)

    def complete_any(
        self, pool: Workers, phase: Phase, states: list[Ejection], wanted: Records
    ) -> None:
        """Some shops take one long try, and others many short ones. The first state has those."""
        for _ in phase.rounds():
            if any(map(is_complete, states)) or not self._go_on(pool, states):
                return
            if _is_open(states[0]) and states[0].terms.price.max() > _PRICE_OF_A_STALL:
                states[0] = self.begin(wanted, 0.0)

    def improve(self, pool: Workers, phase: Phase, states: Sequence[Ejection]) -> Iterator[None]:
        """The tardiness, of states that are complete."""
        trials = int(self.speed * min(_ROUND_SECONDS, phase.limit / _LEAST_ROUNDS))
        for step in cooling_schedule(phase.rounds(), _HOT, _COLD):
            for state in states:
                rate = _LATENESS_RATE * np.exp(self.search.random.normal())
                state.terms.tick_cost[:] = rate * self.terms.tick_cost
            round = Round(empty_list(0), trials, self.dates, step.temperature * self.unit)
            pool.map(partial(self._round, round=round), states)
            self.offer(min(states, key=self.cost))
            yield

    def offer(self, state: Ejection) -> None:
        """If it is complete, and better."""
        search = self.search
        if is_complete(state) and self.cost(state) < search.cost:
            search.offer(retimed(search.shop, self.activities(state)))
            search.spend(seconds_to_dispatch(search.shop))

    def activities(self, state: Ejection) -> Records:
        return booked_list(self.search.shop, state.bookings)

    def _go_on(self, pool: Workers, states: Sequence[Ejection]) -> bool:
        """A round for those that are open, if there are any."""
        going = list(filter(_is_open, states))
        round = Round(empty_list(0), int(self.speed * _ROUND_SECONDS), self.dates, 0.0)
        pool.map(partial(self._round, round=round), going)
        for state in going:
            waiting = int((self.is_urgent & (state.bookings.option == UNBOOKED)).sum())
            kept = _DECAY ** (_FEW_PENDING / max(_FEW_PENDING, waiting))
            state.terms.price[:] = LEAST_PRICE + kept * (state.terms.price - LEAST_PRICE)
        return bool(going)

    def _round(self, state: Ejection, round: Round) -> None:
        before = int(state.trial.counts[TRIALS])
        self.eject(self.instance, state, round, self.search.halt)
        self.search.spend((int(state.trial.counts[TRIALS]) - before + len(self.head)) / self.speed)

    def _latest_ends(self, own: Ints) -> Ints:
        latest = own.copy()
        self._find_latest_ends(self.instance, np.full(len(own), UNBOOKED), latest)
        return latest

    def _weights_behind(self) -> Floats:
        """Per task, of the jobs that wait for it with no pin in between."""
        dates, tasks, arcs = (
            self.search.evaluator.dates,
            self.instance.tasks,
            self.instance.arcs.tolist(),
        )
        weight = np.bincount(dates.task, dates.weight, len(tasks)).tolist()
        for task, (first, stop) in reversed(
            list(enumerate(tasks[["first_successor", "stop_arc"]].tolist()))
        ):
            weight[task] += max((weight[later] for later in arcs[first:stop]), default=0)
        return np.array(weight, float)


def _prices_of_the_fixed(instance: Instance) -> tuple[Floats, Floats]:
    """A pinned task cannot leave its only machine, or its only pool. One of a batch may regroup."""
    options, first = instance.options, instance.tasks["first_option"]
    is_fixed = (options["pin"][first] != NEVER) & (options["batch_group"][first] == ALONE)

    def price(field: Any) -> Floats:
        has_one = np.minimum.reduceat(field, first) == np.maximum.reduceat(field, first)
        return np.where(is_fixed & has_one, inf, 0.0)

    return price(options["machine"]), price(options["pool"])
