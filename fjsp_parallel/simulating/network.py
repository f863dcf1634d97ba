"""Lays a plan's events out for the simulation, in ticks that are far finer than the solvers'."""

from dataclasses import replace
from functools import cache

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.rules import downtime_of
from fjsp_parallel.graph.tasks import NEVER, ints
from fjsp_parallel.graph.ticks import Scale, time_scale
from fjsp_parallel.graph.time_rules import lay_out_calendars
from fjsp_parallel.kernels.records import Records, records
from fjsp_parallel.problem.rules.crews import Staff
from fjsp_parallel.problem.rules.working_time import WorkingTime, working_times
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.scheduling.availability_tables import availability_of
from fjsp_parallel.scheduling.instance import PAUSABLE
from fjsp_parallel.scheduling.simulation import ARC, CLOSING, EVENT, LINK, Network
from fjsp_parallel.simulating.events import Event, Hours, PlanEvents
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.verification.case import Case

_FINER, _MOST_TICKS = (1000, 100, 10, 1), 10**15
_ROOM = 50  # so many times the plan's length, after which a job is taken never to end


class PlanNetwork:
    """`parts` and `links` go with the network's."""

    def __init__(self, case: Case, now: Time) -> None:
        problem, plan = case.problem, PlanEvents(case, now)
        self._problem, self._now, self._plan = problem, now, plan
        self._staff = Staff(problem, working_times(problem), ())
        self._forecast = cache(lambda: Forecast(problem))
        self._rows: dict[tuple[WorkingTime | None, tuple[str, ...]], int] = {}
        self._row = cache(self._new_row)
        self._number = {event: number for number, event in enumerate(plan.events)}
        self._events = list(map(self._as_of_now, plan.events))
        self.parts = [part for event in self._events for part in event.parts]
        self.links = list(plan.links())
        self.scale, overrun = self._scale_and_overrun()
        self._ticks = ticks = cache(self.scale.ticks)
        events, arcs = self._lay_out()
        availability, hours = availability_of(
            lay_out_calendars([own for own, _ in self._rows], self.scale, overrun),
            [downtime_of(problem, self.scale, names) for _, names in self._rows],
            ticks(now),
            len(events),
        )
        for table, name in ((events, "hours"), (events, "shared_hours"), (arcs, "hours")):
            table[name] = hours[table[name]]
        times = [(e.start, e.freed, e.lot_done, e.end, e.start) for e in self._events]
        links = [
            (ticks(own.max_wait), self._number[own.earlier], self._number[own.later])
            for own in self.links
        ]
        self.network = Network(
            events,
            ints([[max(-overrun, ticks(time)) for time in own] for own in times]),
            arcs,
            ints([ticks(part.length) for part in self.parts]),
            np.array(links, LINK),
            self._closings(),
            availability,
            overrun,
        )

    def _is_over(self, event: Event) -> bool:
        if event.run and event.run.is_fact:
            return event.run.entries[0].remaining is None or event.end <= exact(self._now)
        return self._plan.has_begun(event) and (event.end <= exact(self._now) or not event.run)

    def _as_of_now(self, event: Event) -> Event:
        """Only what a run has left can still vary."""
        if not self._plan.has_begun(event):
            return event
        if self._is_over(event) or not event.run:
            return replace(event, parts=[], arcs=[], load=0)
        entry, now = event.run.entries[0], exact(self._now)
        done = self._forecast().worked(entry, self._now)

        def left(until: ExactTime) -> ExactTime:
            return max(0, self._forecast().worked(entry, plain(until)) - done)

        rest = left(event.end) if entry.remaining is None else exact(entry.remaining)
        return replace(
            event,
            start=now,
            release=now,
            load=0,
            parts=[event.parts[0]._replace(length=rest)],
            attended=None if event.attended is None else left(event.freed),
            first_lot=None if event.first_lot is None else left(event.lot_done),
            arcs=[arc for arc in event.arcs if arc.feeds],
        )

    def _scale_and_overrun(self) -> tuple[Scale, int]:
        hours = set(self._staff.hours.values())
        moments = [time for e in self._events for time in (e.start, e.freed, e.lot_done, e.end)]
        moments += [part.length for part in self.parts]
        coarse = time_scale(self._problem, hours, [self._now, *map(plain, set(moments))])
        reach = max(moments) + max((own.week_length for own in hours), default=0)
        for finer in _FINER:
            scale = coarse * Scale(1, finer)
            if scale.ticks(reach) <= _MOST_TICKS:
                return scale, _ROOM * (scale.ticks(reach) + finer)
        raise InputError("the plan's times are too long or too fine to simulate; round them")

    def _new_row(self, hours: Hours) -> int:
        shifts = self._staff.joint_hours("", None, hours.shifts).pausing
        down = tuple(sorted(self._problem.downtime.keys() & hours.downtime))
        return self._rows.setdefault((shifts, down), len(self._rows))

    def _lay_out(self) -> tuple[Records, Records]:
        ticks, events = self._ticks, self._events
        # An arc leads backwards only from or to a fact, or between steps that take no time.
        arcs = [
            [arc for arc in event.arcs if self._number[arc.source] < number]
            for number, event in enumerate(events)
        ]
        stop_arc = np.cumsum(arc_counts := list(map(len, arcs)))
        stop_part = np.cumsum(part_counts := [len(event.parts) for event in events])
        changes = [own.eras[-1][0] for own in self._staff.hours.values()]
        changes += [exact(end) for own in self._problem.downtime.values() for _, end in own]
        settled, linked = ticks(max([0, *changes])), {own.later for own in self.links}
        laid_out = records(
            EVENT,
            len(events),
            release=[ticks(min(e.release, e.start)) for e in events],
            duration=[ticks(_duration(e)) for e in events],
            load=[ticks(e.load) for e in events],
            attended=[NEVER if e.attended is None else ticks(e.attended) for e in events],
            unbroken_until=[settled if e.is_unbroken else PAUSABLE for e in events],
            first_lot=[NEVER if e.first_lot is None else ticks(e.first_lot) for e in events],
            last_lot=[ticks(e.last_lot) for e in events],
            is_fixed=list(map(self._is_over, self._plan.events)),
            is_under_way=list(map(self._plan.has_begun, self._plan.events)),
            is_linked=[e in linked for e in self._plan.events],
            adds_up=[e.adds_up for e in events],
            hours=[self._row(e.hours) for e in events],
            shared_hours=[self._row(e.shared_hours) for e in events],
            first_arc=stop_arc - arc_counts,
            stop_arc=stop_arc,
            first_part=stop_part - part_counts,
            stop_part=stop_part,
        )
        rows = [
            (ticks(lag), self._number[source], time, self._row(hours if lag else Hours()), feeds)
            for own in arcs
            for source, time, lag, hours, feeds in own
        ]
        return laid_out, np.array(rows, ARC)

    def _closings(self) -> Records:
        """A job's last step, and those that work done out of order has left after that."""
        rows = []
        for number, job in enumerate(self._problem.jobs):
            events = [self._plan.of_step[job.name, step] for step in job.steps]
            is_in_order = not any(own.run and own.run.is_fact for own in events)
            rows += [(self._number[own], number) for own in events[-is_in_order:]]
        return np.array(rows, CLOSING)


def _duration(event: Event) -> ExactTime:
    lengths = [part.length for part in event.parts]
    return event.load + (sum(lengths) if event.adds_up else max(lengths, default=0))
