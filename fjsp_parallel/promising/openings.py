"""What a plan leaves free of each machine, person, tool, crew and material, in ticks."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.values.times import ExactTime, Time, exact
from fjsp_parallel.replanning.setups_done import labels_left
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.flow_rules import movements
from fjsp_parallel.verification.runs import Run


class Usage:
    """How much of a resource is taken. Instants lie between the ticks, for work of no length."""

    def __init__(self, capacity: ExactTime = 1) -> None:
        self._capacity, self._edges = capacity, [-2 * NEVER, 2 * NEVER + 2]
        self._taken: list[ExactTime] = [0, 0]  # from each edge on

    def take(self, since: int, until: int, amount: ExactTime = 1) -> None:
        first, stop = map(self._edge_at, _in_halves(since, until))
        for place in range(first, stop):
            self._taken[place] += amount

    def busy_until(self, since: int, until: int, amount: ExactTime = 1) -> int | None:
        """The end of the last stretch in this time that has too little left, if there is one."""
        low, high = _in_halves(since, until)
        first, stop = bisect_right(self._edges, low) - 1, bisect_left(self._edges, high)
        for place in reversed(range(first, stop)):
            if self._taken[place] + amount > self._capacity:
                return max(since + 1, self._edges[place + 1] // 2)
        return None

    def _edge_at(self, half: int) -> int:
        if self._edges[place := bisect_left(self._edges, half)] != half:
            self._edges.insert(place, half)
            self._taken.insert(place, self._taken[place - 1])
        return place


def _in_halves(since: int, until: int) -> tuple[int, int]:
    return (2 * since + 1, 2 * until) if since < until else (2 * since, 2 * since + 1)


class Stock:
    def __init__(self) -> None:
        self._changes: dict[int, ExactTime] = defaultdict(int)

    def add(self, time: int, amount: ExactTime) -> None:
        self._changes[time] += amount

    def spare_from(self, amount: ExactTime) -> int:
        """From when on nobody would miss so much. That may be NEVER."""
        level, since = sum(self._changes.values()), NEVER
        for time in sorted(self._changes, reverse=True):
            if level < amount:
                break
            level, since = level - self._changes[time], time
        return since if amount else 0


@dataclass(eq=False)
class Slot:
    """A run in its machine's queue. The machine is its own from `front`, for a setup with times."""

    front: int
    start: int
    end: int
    family: str | None = None
    label: str | None = None
    own_setup: int = 0  # as far as it is done
    is_kept: bool = False
    has_timed_setup: bool = False
    tools: tuple[tuple[str, int], ...] = ()
    run: Run | None = None  # of the plan
    joined: ExactTime = 0  # the size of the new steps in its batch


class Gap(NamedTuple):
    """The machine is `free` once all that is before it has ended."""

    place: int
    free: int
    before: Slot
    after: Slot


class Openings:
    def __init__(self, case: Case, plan: Schedule, scale: Scale) -> None:
        self._case, self._plan, self._scale = case, plan, scale
        problem, ticks = case.problem, self._ticks
        self._queues: dict[str, list[Slot]] = {}
        self.usage = {name: Usage() for name in problem.people}
        self.usage |= {
            n: Usage(exact(own)) for n, own in (*problem.tools.items(), *problem.crews.items())
        }
        for duty in case.duties:
            self.usage[duty.person].take(ticks(duty.since), ticks(duty.until))
        for entry in (entry for entry in plan.earlier if entry.setter in problem.setters):
            self.usage[entry.setter or ""].take(ticks(entry.start), ticks(entry.end))
        for name, holds in case.holds.items():
            for since, until, amount, _ in (own for own in holds if own.since < own.until):
                self.usage[name].take(ticks(since), ticks(until), exact(amount))
        for name, count in problem.tools.items():
            for since, until in problem.downtime.get(name, ()):
                self.usage[name].take(ticks(since), ticks(until), count)
        self.stock: dict[str, Stock] = defaultdict(Stock)
        for name, own in movements(case).items():
            for time, change, _ in own:
                self.stock[name].add(ticks(time), change)

    def queue(self, machine: str) -> list[Slot]:
        """Between one for what it starts with, and one that never comes."""
        if machine not in self._queues:
            is_unlimited = machine in self._case.problem.unlimited
            runs = () if is_unlimited else self._case.sequences.in_turn(machine)
            slots = [Slot(0, 0, 0), *map(self._slot, runs), Slot(NEVER, NEVER, NEVER)]
            self._queues[machine] = slots
        return self._queues[machine]

    def gaps(self, machine: str, since: int, length: int) -> list[Gap]:
        """Those that have so many ticks from then on."""
        queue, free, found = self.queue(machine), 0, []
        for place in range(1, len(queue)):
            before, after = queue[place - 1], queue[place]
            free = free if free > before.end else before.end
            is_ahead = after.run is None or not (after.run.is_fact or after.run.is_cut_short)
            if after.front - max(free, since) >= length and is_ahead:
                found.append(Gap(place, free, before, after))
        return found

    def _slot(self, run: Run) -> Slot:
        problem, ticks, is_kept = self._case.problem, self._ticks, run.entries[0].kept
        span, label = run.setup_span, run.label
        is_timed = bool(span and span[0] < span[1])
        if run.start == -inf:  # closed work may have had its tool elsewhere since
            label = labels_left(problem, Schedule([], earlier=self._plan.earlier), [run])[
                run.machine
            ]
        return Slot(
            ticks(span[0] if span and is_timed else run.start),
            ticks(run.start),
            ticks(run.end),
            run.family,
            label,
            0 if is_kept else ticks(run.own_setup),
            is_kept,
            is_timed,
            run.tools,
            run,
        )

    def _ticks(self, time: Time | ExactTime) -> int:
        return self._scale.ticks(max(0, time))
