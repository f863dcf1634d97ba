"""A valid plan as events, each with those that it waits for in the plan's order."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from fjsp_parallel.explaining.supplies import Supplies
from fjsp_parallel.problem.jobs import Step, last_lot_on
from fjsp_parallel.problem.values.times import ExactTime, Time, exact
from fjsp_parallel.scheduling.simulation import END, FIRST_LOT, FREED
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.flow_rules import Movement
from fjsp_parallel.verification.runs import Hold, Run, member_key, own_time, precedences


class Hours(NamedTuple):
    """Whose shifts work must keep to, and whose downtime."""

    shifts: tuple[str, ...] = ()
    downtime: tuple[str, ...] = ()


class Part(NamedTuple):
    """A duration that varies: of a step on a machine, or of the wait for a delivery."""

    length: ExactTime
    step: Step | None = None
    machine: str | None = None
    delivery: tuple[str, ExactTime] | None = None  # its material, and when it is due


class Arc(NamedTuple):
    source: "Event"
    time: int = END
    lag: Time = 0
    hours: Hours = Hours()
    feeds: bool = False


@dataclass(eq=False)
class Event:
    start: ExactTime
    freed: ExactTime
    lot_done: ExactTime
    end: ExactTime
    run: Run | None = None  # not for its setup
    rank: int = 0  # among those with the same times
    release: ExactTime = 0
    load: ExactTime = 0  # what never varies
    adds_up: bool = False
    parts: list[Part] = field(default_factory=list)
    attended: ExactTime | None = 0  # None for all of it
    first_lot: ExactTime | None = None
    last_lot: ExactTime = 0
    is_unbroken: bool = False
    hours: Hours = field(default_factory=Hours)
    shared_hours: Hours = field(default_factory=Hours)
    arcs: list[Arc] = field(default_factory=list)


class Link(NamedTuple):
    """A longest wait that the plan keeps, after this `step`."""

    step: Step
    earlier: Event
    later: Event
    max_wait: Time


class PlanEvents:
    """Each copy of a tool, share of a crew and lot of a material goes on to whom it is planned."""

    def __init__(self, case: Case, now: Time) -> None:
        self._case, self._now, self._sequences = case, exact(now), case.sequences
        self._operations = dict(case.problem.operations())
        self._releases = {job.name: job.release for job in case.problem.jobs}
        arcs = list(dict.fromkeys(precedences(case.problem)))
        order = TopologicalSorter[Step](dict.fromkeys(case.entries, ()))
        for earlier, later in arcs:
            order.add(later, earlier)
        self._rank = {step: rank for rank, step in enumerate(order.static_order())}
        self._runs = {id(run): self._of_run(run) for run in case.done_runs()}
        self._setups = {
            key: setup for key, own in self._runs.items() if (setup := self._setup_of(own))
        }
        self.of_step = {
            (entry.job, entry.step): event
            for event in self._runs.values()
            for entry in (event.run.entries if event.run else ())
        }
        self._deliveries: list[Event] = []
        self._follow_jobs(arcs)
        self._follow_machines()
        self._follow_people()
        for name, holds in case.holds.items():
            self._hand_on(name, holds)
        self._follow_materials()
        self.events = self._deliveries + sorted(
            (*self._setups.values(), *self._runs.values()),
            key=lambda own: (own.start, own.end, own.rank),
        )

    def links(self) -> Iterator[Link]:
        for job in self._case.problem.jobs:
            for first, second in pairwise((job.name, step) for step in job.steps):
                if (most := self._case.work[first].max_wait) is not None:
                    earlier, later = self.of_step[first], self.of_step[second]
                    if not self.has_begun(later) and later.start <= earlier.end + exact(most):
                        yield Link(first, earlier, later, most)

    def has_begun(self, event: Event) -> bool:
        return event.start < self._now or bool(event.run and event.run.is_fact)

    def _of_run(self, run: Run) -> Event:
        case, sequences, first = self._case, self._sequences, run.entries[0]
        steps = [(entry.job, entry.step) for entry in run.entries]
        works = {member_key(case.work[step], step): step for step in steps}.values()
        members, batching = sequences.members(run), case.problem.batching.get(run.machine)
        person = (run.person,) if run.person in case.problem.staff else ()
        shifts = run.machine, *sequences.crews(run)
        downtime = *shifts, *(name for name, _ in run.tools)
        stated = [own.attended for own in members] if person else [0]
        start, end = exact(run.start), exact(run.end)
        event = Event(
            start,
            sequences.attendance(run).until if person else start,
            case.passed_on(first),
            end,
            run,
            rank=max(map(self._rank.__getitem__, steps)),
            release=max(self._now, *map(self._release_of, steps)),
            load=exact(batching.load) if batching else 0,
            adds_up=bool(batching and batching.time == "sum"),
            parts=[Part(exact(own_time(case.work[s], first) or 0), s, run.machine) for s in works],
            attended=None if None in stated else max(exact(time or 0) for time in stated),
            last_lot=max(exact(last_lot_on(own, run.machine)) for own in members),
            is_unbroken=any(own.unbroken for own in members),
            hours=Hours(shifts, downtime),
            shared_hours=Hours((*shifts, *person), (*downtime, *person)),
        )
        if steps[0] in case.first_lots:
            lot = members[0].first_lot
            event.first_lot = exact(lot if isinstance(lot, int | float) else lot[run.machine])  # type: ignore[index]
        return event

    def _release_of(self, step: Step) -> ExactTime:
        pin = self._operations[step].pin if self._case.entries[step].rest is None else None
        return exact(max(self._releases[step[0]], (pin and pin.start) or 0))

    def _setup_of(self, event: Event) -> Event | None:
        """One that takes a setter or a tool. Its length is set once its machine's order is."""
        run = event.run
        if not (run and (span := run.setup_span) and span[0] < span[1]) or run.is_fact:
            return None
        start, end = map(exact, span)
        setter = (run.entries[0].setter or "",) if self._sequences.needs_setter(run) else ()
        hours = Hours((run.machine, *setter), (*setter, *(name for name, _ in run.tools)))
        setup = Event(start, start, end, end, release=self._now, hours=hours, shared_hours=hours)
        event.arcs.append(Arc(setup))
        return setup

    def _first_of(self, run: Run) -> Event:
        return self._setups.get(id(run)) or self._runs[id(run)]

    def _follow_jobs(self, arcs: list[tuple[Step, Step]]) -> None:
        for first, second in arcs:
            earlier, wait = self.of_step[first], self._case.work[first].wait
            self.of_step[second].arcs.append(Arc(earlier, FIRST_LOT, wait))
            if earlier.first_lot is not None:
                self.of_step[second].arcs.append(Arc(earlier, END, wait, feeds=True))

    def _follow_machines(self) -> None:
        sequences, lengths = self._sequences, dict[int, Time]()
        for machine in sequences.set_up:
            lengths |= {id(b): sequences.setup(a, b) for a, b in sequences.changes(machine)}
        for key, setup in self._setups.items():
            setup.load = exact(lengths.get(key, 0))
        for machine, runs in self._case.runs.items():
            done = [run for run in runs if id(run) in self._runs]
            for earlier, later in () if machine in self._case.problem.unlimited else pairwise(done):
                lag = 0 if id(later) in self._setups else lengths.get(id(later), 0)
                arc = Arc(self._runs[id(earlier)], END, lag, Hours((machine,)))
                self._first_of(later).arcs.append(arc)

    def _follow_people(self) -> None:
        last: dict[str, Arc] = {}
        for duty in self._case.duties:
            event = (self._setups if duty.is_setup else self._runs)[id(duty.run)]
            event.arcs += [last[duty.person]] if duty.person in last else []
            last[duty.person] = Arc(event, END if duty.is_setup else FREED)

    def _hand_on(self, name: str, holds: list[Hold]) -> None:
        """Each takes what has been free for longest."""
        problem, is_tool = self._case.problem, name in self._case.problem.tools
        whole = exact((problem.tools if is_tool else problem.crews)[name])
        free = deque[tuple[Event | None, ExactTime]]([(None, whole)])
        held: list[tuple[Time, int, Event, ExactTime]] = []
        holds = [own for own in holds if own.since < own.until and id(own.run) in self._runs]
        for number, hold in enumerate(sorted(holds, key=lambda own: own.since)):
            while held and held[0][0] <= hold.since:
                free.append(heappop(held)[2:])
            event, wanted = self._runs[id(hold.run)], exact(hold.amount)
            while wanted and free:  # facts may have held more than there is
                giver, amount = free.popleft()
                if giver:
                    (self._first_of(hold.run) if is_tool else event).arcs.append(Arc(giver))
                if amount > wanted:
                    free.appendleft((giver, amount - wanted))
                wanted -= min(wanted, amount)
            if taken := exact(hold.amount) - wanted:
                heappush(held, (hold.until, number, event, taken))

    def _follow_materials(self) -> None:
        supplies = Supplies(self._case)
        for name in self._case.problem.materials:
            deliveries: dict[ExactTime, Event] = {}
            for line in supplies.ledger(name):
                if line.movement.amount < 0 and (user := line.movement.entry):
                    arcs = (self._supply(name, lot, deliveries) for lot, _ in line.others)
                    self.of_step[user.job, user.step].arcs += filter(None, arcs)
            self._deliveries += deliveries.values()

    def _supply(self, name: str, lot: Movement, deliveries: dict[ExactTime, Event]) -> Arc | None:
        if lot.entry:
            step = lot.entry.job, lot.entry.step
            return Arc(self.of_step[step], END, self._case.work[step].wait)
        if lot.time <= self._now:
            return None
        part = Part(lot.time - self._now, delivery=(name, lot.time))
        event = Event(self._now, self._now, lot.time, lot.time, release=self._now, parts=[part])
        return Arc(deliveries.setdefault(lot.time, event))
