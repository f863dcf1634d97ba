"""The earliest place for one step between the work of a plan, none of whose entries may change."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, NOBODY
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.problem.jobs import Work, setup_on
from fjsp_parallel.problem.values.times import Time, exact
from fjsp_parallel.promising.openings import Gap, Openings, Slot
from fjsp_parallel.scheduling.availability import (
    after_work,
    before_work,
    downtime_within,
    work_from,
)
from fjsp_parallel.scheduling.instance import listed_instance
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.timing import earliest_timing
from fjsp_parallel.verification.runs import Sequences

# A setup is tried so many times its length ahead of its run, before it is left at its earliest.
_LEADS = 1, 2, 4, 8, 16


class TimedSetup(NamedTuple):
    start: int
    end: int
    setter: str | None


class Place(NamedTuple):
    """In a `gap`, or else in the batch that it `joins`."""

    option: Record
    timing: Timing
    person: str | None
    gap: Gap | None = None
    setup: TimedSetup | None = None
    is_kept: bool = False
    joins: Slot | None = None

    @property
    def held_from(self) -> int:
        """Its tools."""
        if self.is_kept and self.gap:
            return self.gap.free
        return self.setup.start if self.setup else self.timing.start


class Places:
    """The `shop` has only the new jobs, and gives their options and hours."""

    def __init__(self, shop: ShopGraph, openings: Openings, sequences: Sequences) -> None:
        self._shop, self._openings, self._sequences = shop, openings, sequences
        self._instance, self._now = listed_instance(shop), shop.scale.ticks(shop.past.now)

    def earliest(self, option: Record, ready: int) -> Iterator[Place]:
        """In a run of its own, and in a batch that is planned."""
        gaps = self._openings.gaps(self._machine(option), ready, option.duration)
        own = (self._in_gap(option, gap, ready) for gap in gaps)
        for places in (own, self._in_batches(option, ready)):
            if first := next(filter(None, places), None):
                yield first

    def book(self, place: Place, sign: int = 1) -> None:
        """With a `sign` of -1, the last that was booked is taken back."""
        if (gap := place.gap) is None:
            if place.joins:
                place.joins.joined += sign * exact(self._work(place.option).size)
            return
        work, usage, (start, freed, end) = (
            self._work(place.option),
            self._openings.usage,
            place.timing,
        )
        if place.person:
            usage[place.person].take(start, freed, sign)
        if place.setup and place.setup.setter:
            usage[place.setup.setter].take(*place.setup[:2], sign)
        for since, needs in ((place.held_from, work.tools), (start, work.crew)):
            for name, amount in needs.items() if since < end else ():
                usage[name].take(since, end, sign * exact(amount))
        self._hold_for_next(gap, end, -sign)
        machine = self._machine(place.option)
        if machine not in self._shop.problem.unlimited:
            slots = [self._slot(place)] if sign > 0 else []
            self._openings.queue(machine)[gap.place : gap.place + (sign < 0)] = slots

    def _slot(self, place: Place) -> Slot:
        work, (start, _, end) = self._work(place.option), place.timing
        slot = Slot(start, start, end, work.family, work.setup_for, tools=tuple(work.tools.items()))
        slot = replace(
            slot, is_kept=place.is_kept, own_setup=self._own_setup(place.option, place.is_kept)
        )
        return replace(slot, front=place.setup.start, has_timed_setup=True) if place.setup else slot

    def _hold_for_next(self, gap: Gap, until: int, sign: int) -> None:
        """A kept run holds its tools from the end of whatever is before it."""
        for name, count in gap.after.tools if gap.after.is_kept and gap.free < until else ():
            self._openings.usage[name].take(gap.free, until, sign * count)

    def _in_gap(self, option: Record, gap: Gap, ready: int) -> Place | None:
        work = self._work(option)
        if (latest_end := self._latest_end(option, gap)) < max(ready, gap.free) + option.duration:
            return None
        is_alike = work.setup_for is not None and work.setup_for == gap.before.label
        ways = (True, False) if is_alike and self._own_setup(option, False) else (False,)
        self._hold_for_next(gap, gap.after.start, -1)
        places = [self._with_setup(option, gap, ready, latest_end, own) for own in ways]
        self._hold_for_next(gap, gap.after.start, 1)
        return min(filter(None, places), key=lambda own: own.timing.end, default=None)

    def _latest_end(self, option: Record, gap: Gap) -> int:
        """With which the next run keeps its setup, or has room for another that takes no times."""
        work, after, last = self._work(option), gap.after, self._instance.overrun - 1
        if after.start == NEVER:
            return int(last)
        changeover = self._changeover(option, work.family, after.family)
        if after.is_kept and (work.setup_for is None or work.setup_for != after.label):
            return -1
        if after.has_timed_setup:
            is_same = changeover == self._changeover(option, gap.before.family, after.family)
            return after.front if is_same else -1
        needed, setters = changeover + after.own_setup, self._setters(option)
        if needed and (after.tools or setters[0][1]):
            return -1
        return before_work(
            self._instance.availability.calendars, setters[0][0], after.start, needed
        )

    def _with_setup(
        self, option: Record, gap: Gap, ready: int, latest_end: int, is_kept: bool
    ) -> Place | None:
        work, setters = self._work(option), self._setters(option)
        length = self._changeover(option, gap.before.family, work.family)
        length += self._own_setup(option, is_kept)
        is_timed, since = bool(length and (work.tools or setters[0][1])), max(gap.free, self._now)
        if not is_timed:
            set_up = after_work(self._instance.availability, setters[0][0], gap.free, length)
            ready = max(ready, set_up)
        while True:
            setup = self._first_setup(option, since, length) if is_timed else None
            place = self._first_run(option, max(ready, setup.end if setup else 0), latest_end)
            if place is None:
                return None
            place = place._replace(gap=gap, setup=setup, is_kept=is_kept)
            if (back := self._busy_until(work.tools, place.held_from, place.timing.end)) is None:
                return place._replace(setup=setup and self._put_off(option, setup, length, place))
            if is_kept:
                return None
            since, ready = back, max(ready, back)

    def _first_setup(self, option: Record, since: int, length: int) -> TimedSetup:
        availability, found = self._instance.availability, []
        for hours, people in self._setters(option):
            for person in people or [None]:
                ready: int | None = since
                while ready is not None:
                    start, end = work_from(availability, hours, ready, length)
                    if (ready := downtime_within(availability, hours, start, end)[1]) == start:
                        ready = (
                            self._openings.usage[person].busy_until(start, end) if person else None
                        )
                found.append(TimedSetup(start, end, person))
        return min(found, key=lambda own: own.end)

    def _put_off(self, option: Record, setup: TimedSetup, length: int, place: Place) -> TimedSetup:
        """So that it does not hold its machine and its tools for days."""
        calendars, hours = self._instance.availability.calendars, self._setters(option)[0][0]
        for lead in _LEADS:
            if (
                since := before_work(calendars, hours, place.timing.start, lead * length)
            ) <= setup.start:
                break
            if (later := self._first_setup(option, since, length)).end <= place.timing.start:
                return later
        return setup

    def _first_run(self, option: Record, ready: int, latest_end: int) -> Place | None:
        """With its crews, and with whoever of its pool is free."""
        people = self._shop.staff.crews[option.pool] if option.pool != NOBODY else ()
        while (timing := earliest_timing(self._instance, option, ready, option)).end <= latest_end:
            start, freed, end = timing
            busy = {own: self._openings.usage[own].busy_until(start, freed) for own in people}
            person = next((own for own, until in busy.items() if until is None), None)
            if people and person is None:
                ready = min(filter(None, busy.values()))
            elif (back := self._busy_until(self._work(option).crew, start, end)) is not None:
                ready = back
            else:
                return Place(option, timing, person)
        return None

    def _busy_until(self, needs: Mapping[str, Time], since: int, until: int) -> int | None:
        usage = self._openings.usage
        ends = (usage[name].busy_until(since, until, exact(n)) for name, n in needs.items())
        return max(filter(None, ends), default=None) if since < until else None

    def _in_batches(self, option: Record, ready: int) -> Iterator[Place]:
        """Only where the batch is no longer for it, and needs nothing more."""
        work, machine, ticks = self._work(option), self._machine(option), self._shop.scale.ticks
        batching = self._shop.problem.batching.get(machine)
        if not batching or batching.time == "sum" or work.tools or work.crew:
            return
        people = self._shop.staff.crews[option.pool] if option.pool != NOBODY else (None,)
        for slot in self._openings.queue(machine):
            if not (run := slot.run) or run.is_fact or run.batch is None or slot.start < ready:
                continue
            length, members = ticks(self._sequences.length(run) or 0), self._sequences.members(run)
            attended = max(
                NEVER if own.attended is None else ticks(own.attended) for own in members
            )
            size = self._sequences.size(run) + slot.joined + exact(work.size)
            if (
                (run.family, run.label) == (work.family, work.setup_for)
                and (run.person if self._shop.problem.staff else None) in people
                and size <= exact(batching.capacity)
                and 0 < option.duration <= length
                and option.attended <= attended
                and setup_on(work, machine) <= run.own_setup
                and (slot.end - slot.start == length or not work.unbroken)
            ):
                yield Place(
                    option, Timing(slot.start, slot.start, slot.end), run.person, joins=slot
                )

    def _setters(self, option: Record) -> list[tuple[int, tuple[str, ...]]]:
        """The hours for a setup with each pool of setters, or without any the machine's own."""
        if (equipment := self._shop.equipment) is None:
            return [(option.hours, ())]
        tables, pools = self._instance.equipment, equipment.setters[option.machine]
        first = tables.stations[option.machine].first_setter
        people = [self._shop.staff.crews[pool] for pool, _ in pools] or [()]
        return [(tables.setters[first + n].hours, own) for n, own in enumerate(people)]

    def _own_setup(self, option: Record, is_kept: bool) -> int:
        stated = setup_on(self._work(option), self._machine(option))
        return 0 if is_kept else self._shop.scale.ticks(stated)

    def _changeover(self, option: Record, before: str | None, after: str | None) -> int:
        table = self._shop.problem.setups.get(self._machine(option), {})
        return self._shop.scale.ticks(table.get(before or "", {}).get(after or "", 0))

    def _machine(self, option: Record) -> str:
        return self._shop.machine_names[int(option.machine)]

    def _work(self, option: Record) -> Work:
        return self._shop.tasks[int(option.task)].work
