"""Fits a draft or an earlier plan into the gaps that pins leave, and new work into the rest."""

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints, Solution, ints, options_of, overrun_of
from fjsp_parallel.heuristics.pins import held_by_pins, latest_ends, pinned_tasks, without_flow
from fjsp_parallel.kernels.records import Records, listed, records
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.activity_list import ACTIVITY, runs_by_priority
from fjsp_parallel.scheduling.batching import alone
from fjsp_parallel.scheduling.bookings import book, booked_list, no_bookings
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.gaps import (
    NOWHERE,
    TRIALS,
    cheapest_place,
    new_trial,
    no_place,
    take_place,
    without_ejections,
)
from fjsp_parallel.scheduling.instance import ANY, Allowed, instance_of, listed_instance
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.replay import turns_in
from fjsp_parallel.scheduling.timetable import (
    as_early_as_possible,
    retimed,
    seconds_to_dispatch,
)
from fjsp_parallel.scheduling.timing import earliest_timing, latest_timing
from fjsp_parallel.search.budget import Spend, uncounted

# Where it is no matter which, a task looks for a gap behind its machine's last so many bookings.
_LOOK_BACK = 20
_SECONDS_PER_TRIAL = 3e-5
# Beyond so many tasks that pins wait for, plain Python is slow to find gaps, and seldom finds all.
_MOST_HELD = 400
UNPLANNED = -1


class Planned(NamedTuple):
    """Each task's option and start in an earlier schedule, or `UNPLANNED`. It need not fit."""

    option: Ints
    start: Ints
    batches: list[list[int]]
    person: dict[int, str]  # and by `~task`, its setter
    turn: list[tuple[int, int]] | None = None  # where it is not that of the starts

    def activities(self) -> Records:
        """Of the planned tasks, by start. They have only that and their option."""
        tasks = np.flatnonzero(self.option != UNPLANNED)
        tasks = tasks[self.start[tasks].argsort(kind="stable")]
        return records(ACTIVITY, len(tasks), option=self.option[tasks], start=self.start[tasks])


def as_planned(shop: ShopGraph, schedule: Schedule) -> Planned:
    option, start = (np.full(shop.graph.task_count, UNPLANNED) for _ in range(2))
    batch_of: dict[int, str] = {}
    person: dict[int, str] = {}
    for entry in schedule.operations:
        if (task := shop.task_of_step.get((entry.job, entry.step))) is not None:
            is_attended = entry.machine in shop.tasks[task].crews
            found = shop.option_on(task, entry.machine, entry.person if is_attended else None)
            option[task] = UNPLANNED if found is None else found
            start[task] = min(max(0, shop.scale.ticks(entry.start)), NEVER // 4)
            person |= {k: own for k, own in ((task, entry.person), (~task, entry.setter)) if own}
            if entry.batch is not None:
                batch_of[task] = entry.batch
    batches: dict[str, list[int]] = {}
    for task, name in batch_of.items():
        if option[task] != UNPLANNED:
            batches.setdefault(name, []).append(task)
    turn = turns_in(shop, schedule, option.tolist(), start.tolist())
    return Planned(option, start, list(batches.values()), person, turn)


def can_fit_drafts(shop: ShopGraph) -> bool:
    return held_by_pins(shop) <= _MOST_HELD


def around_pins(
    shop: ShopGraph, draft: Solution, spend: Spend = uncounted, allowed: Allowed = ANY
) -> Solution:
    """The draft if it keeps the pins, or else its order fitted around them. That may miss some."""
    if not (pinned := pinned_tasks(shop)):
        return draft
    start = starts_of(shop.graph, draft)
    is_kept = (shop.scale.time(start[task]) == shop.tasks[task].pinned_start for task in pinned)
    if all(is_kept) and draft.end.max() < overrun_of(shop.graph):
        return draft
    spend(seconds_to_dispatch(shop))
    if not can_fit_drafts(shop):
        return as_early_as_possible(shop, draft)
    planned = Planned(draft.option, ints(start), [], {})
    return retimed(shop, Fitting(shop, planned, allowed).draft(spend), allowed=allowed)


class Fitting:
    """Books the pins, then what they wait for, and then the rest in its planned order.

    It runs as plain Python, so that it never waits for the compiler.
    """

    def __init__(self, shop: ShopGraph, planned: Planned, allowed: Allowed = ANY) -> None:
        shop = without_flow(shop)
        self.shop, self.instance, count = shop, listed_instance(shop), shop.graph.task_count
        self.option, self.start = (
            planned.option.tolist(),
            planned.start.clip(max=shop.horizon).tolist(),
        )
        self.bookings, self.trial = listed(no_bookings(instance_of(shop))), listed(new_trial(count))
        self.terms = listed(without_ejections(np.full(count, NEVER)))
        self.pinned, self.allowed = pinned_tasks(shop), allowed

    def draft(self, spend: Spend) -> Records:
        """What the pins wait for runs as early as it can."""
        latest = latest_ends(self.shop, self.option)
        recent: dict[int, deque[int]] = defaultdict(partial(deque, [0], _LOOK_BACK))
        self._book_pins()
        for task in self._in_order(
            [(latest[task], start) for task, start in enumerate(self.start)]
        ):
            if latest[task] != NEVER:
                self._book(task, self._options(task), 0, latest[task]) or self._book(
                    task, [self.option[task]], 0
                )
            else:
                starts = recent[self.instance.options[self.option[task]].machine]
                self._book(task, [self.option[task]], max(self.start[task], starts[0]))
                starts.append(self.bookings.start[task])
        return self._activities(spend)

    def plan(self, new_first: bool, spend: Spend) -> Records:
        """A task keeps its option, and is no earlier than planned unless a pin needs that."""
        latest, new = latest_ends(self.shop, self.option), -1 if new_first else NEVER
        self._book_pins()
        ranks = [
            (latest[task], new if start == UNPLANNED else start)
            for task, start in enumerate(self.start)
        ]
        for task in self._in_order([(end == NEVER, min(end, start)) for end, start in ranks]):
            start, end, own = self.start[task], latest[task], self._options(task, self.option[task])
            if end != NEVER:
                tries = (
                    (own, min(start, self._latest_start(own[0], end))),
                    (own, 0),
                    (self._options(task), 0),
                )
                if any(self._book(task, options, first, end) for options, first in tries):
                    continue
            self._book(task, own, start if end == NEVER else 0)
        return self._activities(spend)

    def _book_pins(self) -> None:
        """Those with no choice of machine go first. One that finds no room is booked anyway."""
        for task in sorted(self.pinned, key=lambda task: len(self.shop.tasks[task].options) > 1):
            own = self._options(task, self.option[task])
            if not (self._book(task, own, 0) or self._book(task, self._options(task), 0)):
                option = self.instance.options[own[0]]
                book(
                    self.instance,
                    self.bookings,
                    own[0],
                    earliest_timing(self.instance, option, option.pin, alone(option)),
                )

    def _in_order(self, rank: list[tuple[int, int]]) -> Iterable[int]:
        """Of the tasks that are not pinned."""
        pinned = set(self.pinned)
        runs = runs_by_priority(
            self.shop, [], lambda task: (-1, 0) if task in pinned else rank[task]
        )
        return (task for (task,) in runs if task not in pinned)

    def _options(self, task: int, planned: int = UNPLANNED) -> range:
        if planned != UNPLANNED:
            return range(planned, planned + 1)
        return self.allowed.get(task) or options_of(self.shop.graph, task)

    def _latest_start(self, number: int, end: int) -> int:
        option = self.instance.options[number]
        return latest_timing(
            self.instance, option, Timing(0, 0, 0), option.duration, end, end
        ).start

    def _book(self, task: int, options: Iterable[int], first: int, latest_end: int = NEVER) -> bool:
        """In the first gap from then on, if that is early enough."""
        instance, bookings, own = self.instance, self.bookings, self.instance.tasks[task]
        earlier = instance.arcs[own.first_arc : own.first_successor]
        ready = max(
            first, own.release, *(bookings.end[t] + instance.tasks[t].wait for t in earlier)
        )
        self.terms.latest_end[task], place = latest_end, no_place(inf)
        for option in options:
            place = cheapest_place(
                instance, bookings, self.terms, self.trial, option, (ready, NEVER), place
            )
        if place.option != NOWHERE:
            take_place(instance, bookings, self.terms, self.trial, place)
        return place.option != NOWHERE

    def _activities(self, spend: Spend) -> Records:
        spend(_SECONDS_PER_TRIAL * self.trial.counts[TRIALS])
        return booked_list(self.shop, self.bookings)
