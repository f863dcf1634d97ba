"""Splits the time from a job's release to its end into its work and its waits."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, chain, pairwise
from typing import Literal, NamedTuple

from fjsp_parallel.explaining.shortages import Shortage, Shortages
from fjsp_parallel.explaining.supplies import Supplies
from fjsp_parallel.explaining.timelines import (
    AWAY,
    DOWN,
    FREE,
    MACHINE_OFF,
    PERSON_OFF,
    Occupancy,
    Spans,
    Timeline,
)
from fjsp_parallel.problem.jobs import Job, Step
from fjsp_parallel.problem.values.times import ExactTime, exact
from fjsp_parallel.verification.flow_rules import Movement
from fjsp_parallel.verification.runs import Run, member_key, precedences

Cause = Literal[
    "work",
    "machine",
    "person",
    "shift",
    "downtime",
    "setup",
    "wait",
    "job",
    "idle",
    "tool",
    "crew",
    "setter",
    "material",
    "max_wait",
]
Key = tuple[Cause, str | None]  # a cause, and what or whom it lies with
OF_EQUIPMENT = ("tool", "crew", "setter")
# By state of a timeline: the cause, and whether it lies with the person.
_CAUSES: tuple[tuple[Cause, bool], ...] = (
    ("shift", False),
    ("downtime", False),
    ("machine", False),
    ("setup", False),
    ("shift", True),
    ("downtime", True),
    ("person", True),
)
# The jobs ahead are the longest among the last so many.
_MOST_AHEAD, _MOST_SEEN = 3, 30


class _Hold(NamedTuple):
    """Something that keeps a step from starting before `until`."""

    until: int
    key: Key


class Split(NamedTuple):
    times: Counter[Key]  # in ticks
    ahead: defaultdict[Key, Counter[str]]  # the jobs that it stood behind, and about how long
    awaited: dict[Key, Movement]  # for a material, the last lot that it waited for


class Causes:
    def __init__(self, occupancy: Occupancy) -> None:
        problem, self.occupancy = occupancy.problem, occupancy
        self.work, self.jobs = problem.work_by_step(), {job.name: job for job in problem.jobs}
        runs = (run for own in occupancy.runs.values() for run, _ in own)
        self.run = {(e.job, e.step): run for run in runs for e in run.entries}
        self.before: dict[Step, list[Step]] = {}
        for earlier, later in precedences(problem):
            self.before.setdefault(later, []).append(earlier)
        self.pinned = {
            s for s, item in problem.operations() if item.pin and item.pin.start is not None
        }
        self._queue, self._shortages = cache(self._runs_of), Shortages(occupancy)
        self._stops, self._supplies = cache(self._stops_of), Supplies(occupancy.case)
        self._next = {
            (job.name, earlier): (job.name, later)
            for job in problem.jobs
            for earlier, later in pairwise(job.steps)
            if self.work[job.name, earlier].max_wait is not None
        }

    def split(self, job: Job) -> Split:
        ticks, split = self.occupancy.ticks, Split(Counter(), defaultdict(Counter), {})
        time = ticks(job.release)
        if exact(self.run[job.name, job.steps[-1]].end) > self.occupancy.horizon:
            return self._far_off(job, split)
        for step in ((job.name, number) for number in job.steps):
            run = self.run[step]
            start, end = ticks(run.start), ticks(run.end)
            if time < start:
                self._waiting(split, step, time, start)
            if max(time, start) < end:
                self._running(split, run, max(time, start), end)
            time = max(time, end)
        return split

    def _far_off(self, job: Job, split: Split) -> Split:
        """Calendars are not unrolled for a hundred years, so all its waiting counts as one."""
        ticks, runs = self.occupancy.scale.ticks, [self.run[job.name, step] for step in job.steps]
        left = ticks(runs[-1].end) - ticks(max(0, job.release))
        for run in runs:
            work = max(0, min(left, ticks(self.occupancy.sequences.length(run) or 0)))
            split.times["work", run.machine] += work
            left -= work
        split.times["idle", None] += max(0, left)
        return split

    def _waiting(self, split: Split, step: Step, time: int, start: int) -> None:
        """First for other work and for materials, and then for its machine and person."""
        run, own = self.run[step], member_key(self.work[step], step)
        members = [(entry.job, entry.step) for entry in run.entries]
        partners = [other for other in members if member_key(self.work[other], other) == own]
        holds = self._holds(step, step)
        holds += sorted(
            hold for other in partners if other != step for hold in self._holds(other, step)
        )
        for until, key in holds:
            if (until := min(until, start)) > time:
                split.times[key] += until - time
                time = until
        since = exact(self.occupancy.scale.time(time))
        lots = [lot for member in members for lot in self._supplies.awaited(member, since)]
        for name, lot in sorted(lots, key=lambda pair: pair[1].time):
            if (until := min(self.occupancy.ticks(lot.time), start)) > time:
                split.times["material", name] += until - time
                split.awaited["material", name], time = lot, until
        if not self.pinned.isdisjoint(members):
            split.times["idle", None] += start - time
        elif time < start:
            self._queueing(split, run, time, start, [m for m in members if m not in partners])

    def _holds(self, step: Step, waiting: Step) -> list[_Hold]:
        """Its own job's wait comes first, then the job that is last to be done, then its wait."""
        ticks, holds = self.occupancy.ticks, []
        ends = [(exact(self.run[s].end), s) for s in self._needed(step)]
        for end, earlier in sorted(ends, key=lambda pair: (pair[1][0] != waiting[0], -pair[0])):
            cooled = ticks(end + exact(self.work[earlier].wait))
            if step != waiting:  # to a partner's job, all of it is one
                holds.append(_Hold(cooled, ("job", step[0])))
            else:
                holds += [
                    _Hold(ticks(end), ("job", earlier[0])),
                    _Hold(cooled, ("wait", earlier[0])),
                ]
        return [*holds, _Hold(ticks(self.jobs[step[0]].release), ("job", step[0]))]

    def _needed(self, step: Step) -> Iterator[Step]:
        """Also what a fact before it has skipped."""
        direct = self.before.get(step, ())
        yield from direct
        seen, facts = set(direct), [earlier for earlier in direct if self.run[earlier].is_fact]
        while facts and not self.run[step].is_fact:
            for earlier in self.before.get(facts.pop(), ()):
                if earlier not in seen and self.run[earlier].is_fact:
                    facts.append(earlier)
                elif earlier not in seen:
                    yield earlier
                seen.add(earlier)

    def _queueing(self, split: Split, run: Run, time: int, start: int, others: list[Step]) -> None:
        person = run.person if id(run) in self.occupancy.freed else None
        timeline = self.occupancy.timeline(run.machine, person)
        *held, free = timeline.between(time, start)
        for (cause, is_persons), length in zip(_CAUSES, held, strict=True):
            if length:
                split.times[key := (cause, person if is_persons else run.machine)] += length
                if cause in ("machine", "person"):
                    self._note_ahead(split.ahead[key], key, time, start)
        for since, until, key in sorted(self._unusable(run, time, start, others)) if free else ():
            if (since := max(since, time)) < (until := min(until, start)):
                split.times[key] += (length := timeline.between(since, until)[FREE])
                time, free = until, free - length
                if length and key[0] in OF_EQUIPMENT:
                    self._note_ahead(split.ahead[key], key, since, until)
        split.times["max_wait" if free and self._is_held(run, time) else "idle", run.machine] += (
            free
        )

    def _is_held(self, run: Run, time: int) -> bool:
        """Whether a next step would have waited too long, had the run begun at this time."""
        early = exact(run.start) - exact(self.occupancy.scale.time(time))
        return any(
            exact(self.run[self._next[step]].start) - exact(run.end) + early
            > exact(self.work[step].max_wait or 0)
            for entry in run.entries
            if (step := (entry.job, entry.step)) in self._next
        )

    def _unusable(
        self, run: Run, time: int, start: int, others: list[Step]
    ) -> Iterator[tuple[int, int, Key]]:
        """Free time is of no use before its batch is there, or too near downtime or a pause."""
        occupancy = self.occupancy
        if others:
            last = max(hold for other in others for hold in self._holds(other, ("", 0)))
            yield time, last.until, last.key
        yield from self._shortages.before(run, time)
        stops_ahead = self._stops(run.machine)
        first, stop = (
            bisect_left(stops_ahead, t, key=lambda own: own.since) for t in (time, start)
        )
        yield from stops_ahead[max(0, first - 1) : stop]
        is_unbroken = any(work.unbroken for work in occupancy.sequences.members(run))
        for name in (run.machine, *[run.person or ""] * (id(run) in occupancy.freed)):
            off, down = occupancy.layers(name)[:2]
            stops: dict[Cause, Spans] = {
                "downtime": down,
                **({"shift": off} if is_unbroken else {}),
            }
            for cause, spans in stops.items():
                for edge in spans.starts[(time < spans.starts) & (spans.starts < start)].tolist():
                    yield self._too_late_for(run, name, edge), edge, (cause, name)

    def _stops_of(self, machine: str) -> list[Shortage]:
        """While it stands for want of something for its next run, so does the queue behind."""
        occupancy, stops, free = self.occupancy, [], 0
        for run, _ in occupancy.runs[machine] if machine not in occupancy.problem.unlimited else ():
            stops += self._shortages.before(run, free)
            free = occupancy.ticks(run.end)
        return sorted(stops)

    def _too_late_for(self, run: Run, name: str, edge: int) -> int:
        """After then the run cannot be through with this machine or person by the edge."""
        occupancy, person = self.occupancy, None if name == run.machine else name
        length = (
            occupancy.attendance[id(run)].worked if person else occupancy.sequences.time_taken(run)
        )
        hours = occupancy.hours_only(run.machine, person)
        return hours.free_before(edge, occupancy.scale.ticks(length)) if length else edge

    def _note_ahead(self, ahead: Counter[str], key: Key, time: int, start: int) -> None:
        starts, reach, runs = self._queue(key[1] or "")
        first, stop = bisect_right(reach, time), bisect_left(starts, start)
        longest = sorted(runs[max(first + 1, stop - _MOST_SEEN) : stop])[-_MOST_AHEAD:]
        for _, since, until, jobs in (*runs[first : min(stop, first + 1)], *longest):
            length = min(until, start) - max(since, time)
            for job in jobs if length > 0 else ():
                ahead[job] = ahead.get(job, 0) + length

    def _runs_of(
        self, name: str
    ) -> tuple[list[int], list[int], list[tuple[int, int, int, list[str]]]]:
        """Their starts, the latest end so far, and each one's length, start, end and jobs."""
        occupancy, ticks, rows = self.occupancy, self.occupancy.ticks, []
        is_person, is_equipment = name in occupancy.duties, name in self._shortages.uses
        for since, until, _, run in self._shortages.uses[name] if is_equipment else ():
            rows.append((until - since, since, until, [e.job for e in run.entries]))
        runs = occupancy.duties if is_person else occupancy.sequences.by_machine
        for run in () if is_equipment else runs[name]:
            end: ExactTime = occupancy.freed[id(run)] if is_person else exact(run.end)
            length = occupancy.scale.ticks(occupancy.sequences.length(run) or 0)
            rows.append((length, ticks(run.start), ticks(end), [e.job for e in run.entries]))
        return [row[1] for row in rows], list(accumulate((row[2] for row in rows), max)), rows

    def _running(self, split: Split, run: Run, start: int, end: int) -> None:
        occupancy, pauses = self.occupancy, Counter[Key]()
        freed = (
            max(start, occupancy.ticks(occupancy.freed[id(run)]))
            if id(run) in occupancy.freed
            else start
        )
        crews = dict.fromkeys(occupancy.sequences.crews(run))
        for since, until, person in ((start, freed, run.person), (freed, end, None)):
            time, absences = since, (self._shortages.absences(own, since, until) for own in crews)
            for first, last, lack in sorted(chain.from_iterable(absences)):
                if (first := max(first, time)) < last:
                    hours = occupancy.hours_only(run.machine, person)
                    pauses[lack] += hours.between(first, time := last)[FREE]
            if since < until and (timeline := occupancy.hours_only(run.machine, person)).has_pauses:
                _add_pauses(pauses, timeline, since, until, run)
        if run.is_fact:  # what cannot have been done on shift was done outside it
            lacking = occupancy.scale.ticks(occupancy.sequences.length(run) or 0) - (
                end - start - pauses.total()
            )
            for key in pauses if run.entries[0].remaining is None else ():
                pauses[key] -= (used := max(0, min(lacking, pauses[key])))
                lacking -= used
        split.times.update(pauses)
        split.times["work", run.machine] += end - start - pauses.total()


def _add_pauses(pauses: Counter[Key], timeline: Timeline, start: int, end: int, run: Run) -> None:
    times = timeline.between(start, end)
    for state in (MACHINE_OFF, DOWN, PERSON_OFF, AWAY):
        if times[state]:
            cause, is_persons = _CAUSES[state]
            pauses[cause, run.person if is_persons else run.machine] += times[state]
