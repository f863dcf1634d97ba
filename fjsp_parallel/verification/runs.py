"""A schedule as each machine sees it: its runs in order, with the setup before each."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from fjsp_parallel.problem.jobs import Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import MOUNTED, Schedule, ScheduledOperation
from fjsp_parallel.verification.hours import Hours, hours_by_name
from fjsp_parallel.verification.ties import order_ties

# Decades of shifts. Two calendars that never meet are not followed to an end in a million years.
_MOST_CHANGES_WITHOUT_MEETING = 100_000


class Run(NamedTuple):
    """One use of a machine: an operation, or a parallel operation or batch with all its members."""

    machine: str
    start: Time
    end: Time
    entries: list[ScheduledOperation]
    family: str | None
    is_cut_short: bool

    @property
    def batch(self) -> str | None:
        return self.entries[0].batch

    @property
    def person(self) -> str | None:
        return self.entries[0].person

    @property
    def is_fact(self) -> bool:
        return self.entries[0].actual and all(entry.actual for entry in self.entries)


class Attendance(NamedTuple):
    """When a run's person may leave, and the time that the two have worked together by then."""

    until: ExactTime
    worked: ExactTime


class Sequences:
    """The entries of the schedule must be operations of the problem."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._problem, self._work = problem, problem.work_by_step()
        self.hours, self._is_finished = hours_by_name(problem), schedule.is_finished
        runs = [*self._runs(schedule.operations, False), *self._runs(schedule.cut_short, True)]
        self.by_machine: dict[str, list[Run]] = {machine: [] for machine in problem.machines}
        for run in sorted(runs, key=lambda run: (run.start, run.end)):
            self.by_machine.setdefault(run.machine, []).append(run)
        self._changing = self.by_machine | self._with_earlier(schedule)
        if problem.setups and any(run.start == run.end for run in runs):
            order_ties(self._changing, problem.setups, self._waits(runs), self.keeps_setup)
            own = set(map(id, runs))
            self.by_machine = {
                m: [r for r in its if id(r) in own] for m, its in self._changing.items()
            }

    def _with_earlier(self, schedule: Schedule) -> dict[str, list[Run]]:
        """What is mounted, and work that has left the problem, count as facts that just ended."""
        mounted = [
            ScheduledOperation(MOUNTED, 0, machine, 0, 0, family=family)
            for machine, family in self._problem.mounted_families().items()
        ]
        changing: dict[str, list[Run]] = {}
        for entry in sorted((*schedule.earlier, *mounted), key=lambda entry: entry.end):
            if entry.machine in self._problem.setups:
                if entry.machine not in changing:
                    changing[entry.machine] = list(self.by_machine[entry.machine])
                runs = changing[entry.machine]
                place = sum(run.start < entry.end for run in runs)
                if all(run.end <= entry.end for run in runs[:place]):
                    fact = [replace(entry, actual=True)]
                    runs.insert(
                        place, Run(entry.machine, -inf, entry.end, fact, entry.family, False)
                    )
        return changing

    def changes(self, machine: str) -> Iterator[tuple[Run, Run]]:
        """Each run with what the machine did before, which may be no run of this schedule."""
        return (pair for pair in pairwise(self._changing[machine]) if pair[1].start > -inf)

    def last_before(self, machine: str, now: Time) -> Run | None:
        begun = [run for run in self._changing[machine] if run.start < now or run.is_fact]
        return begun[-1] if begun else None

    def setup(self, earlier: Run, later: Run) -> Time:
        if earlier.family is None or later.family is None:
            return 0
        return (
            self._problem.setups.get(later.machine, {}).get(earlier.family, {}).get(later.family, 0)
        )

    def members(self, run: Run) -> list[Work]:
        """A parallel operation is one."""
        if len(run.entries) == 1:
            return [self._work[run.entries[0].job, run.entries[0].step]]
        steps = ((entry.job, entry.step) for entry in run.entries)
        return list({member_key(self._work[s], s): self._work[s] for s in steps}.values())

    def length(self, run: Run) -> Time | None:
        """The working time that the run needs. None if its machine or person cannot do it."""
        first = run.entries[0]
        if not (batching := self._problem.batching.get(run.machine)):
            return own_time(self._work[first.job, first.step], first)
        stated = [own_time(work, first) for work in self.members(run)]
        if len(times := [exact(time) for time in stated if time is not None]) < len(stated):
            return None
        length: Time = plain(
            exact(batching.load) + (sum(times) if batching.time == "sum" else max(times))
        )
        return length

    def time_taken(self, run: Run) -> Time:
        """In working time. A fact may have taken longer than it should, or been done off shift."""
        length = exact(self.length(run) or 0)
        if run.is_fact:
            start, end, hours = exact(run.start), exact(run.end), self.hours.get(run.machine)
            length = (
                max(hours.between(start, end), min(length, end - start)) if hours else end - start
            )
        time: Time = plain(length)
        return time

    def attendance(self, run: Run) -> Attendance:
        """It ends with the run at the latest, even if too little work is done by then."""
        stated = [work.attended for work in self.members(run)]
        if run.is_fact and None in stated:
            return Attendance(exact(run.end), exact(self.time_taken(run)))
        needed = exact(run.end) - exact(run.start) if run.is_fact else exact(self.length(run) or 0)
        if None not in stated:
            needed = min(needed, max(exact(time or 0) for time in stated))
        both = {self.hours[name] for name in (run.machine, run.person) if name in self.hours}
        return _worked_together(both, exact(run.start), exact(run.end), needed)

    def size(self, run: Run) -> ExactTime:
        return sum(exact(work.size) for work in self.members(run))

    def time_between(self, earlier: Run, later: Run) -> ExactTime:
        """Working time, which is what a setup needs."""
        if hours := self.hours.get(later.machine):
            return hours.between(earlier.end, later.start)
        return exact(later.start) - exact(earlier.end)

    def keeps_setup(self, earlier: Run, later: Run) -> bool:
        needed = self.setup(earlier, later)
        return not needed or later.is_fact or self.time_between(earlier, later) >= exact(needed)

    def with_setups(self, machine: str) -> list[tuple[Run, Time]]:
        """The runs that get done, each with the setup that it needs first."""
        setups = {id(later): self.setup(earlier, later) for earlier, later in self.changes(machine)}
        return [(r, setups.get(id(r), 0)) for r in self.by_machine[machine] if not r.is_cut_short]

    def is_to_do(self, run: Run) -> bool:
        return not all(map(self._is_finished, run.entries))

    def to_do(self, machine: str) -> list[tuple[Run, Time]]:
        """The same for a work list, which has nothing that is finished."""
        return [pair for pair in self.with_setups(machine) if self.is_to_do(pair[0])]

    def _runs(self, entries: Iterable[ScheduledOperation], is_cut_short: bool) -> Iterable[Run]:
        runs: dict[object, Run] = {}
        for entry in entries:
            item = self._work[entry.job, entry.step]
            where = entry.machine, entry.start, entry.end
            batch = entry.batch if entry.machine in self._problem.batching else None
            key = batch, member_key(item, (entry.job, entry.step)) if batch is None else None, where
            runs.setdefault(key, Run(*where, [], item.family, is_cut_short)).entries.append(entry)
        return runs.values()

    def _waits(self, runs: list[Run]) -> Iterator[tuple[Run, Run]]:
        run_of = {(e.job, e.step): run for run in runs if not run.is_cut_short for e in run.entries}
        for earlier, later in precedences(self._problem):
            if earlier in run_of and later in run_of and not run_of[later].is_fact:
                yield run_of[earlier], run_of[later]


def own_time(work: Work, entry: ScheduledOperation) -> Time | None:
    """On the entry's machine and with its person, if the work has one for them."""
    time = work.options.get(entry.machine)
    time = time if time is None or isinstance(time, int | float) else time.get(entry.person or "")
    return time if time is None or entry.rest is None else entry.rest


def _worked_together(
    both: set[Hours], time: ExactTime, end: ExactTime, needed: ExactTime
) -> Attendance:
    worked: ExactTime = 0
    missed = 0
    while worked < needed and time < end:
        if (missed := missed + 1) > _MOST_CHANGES_WITHOUT_MEETING:
            return Attendance(end, worked)
        until, all_work = end, True
        for own in both:
            works, edge = own.state_from(time)
            if edge is not None and edge < until:
                until = edge
            all_work = all_work and works
        if all_work:
            until = min(until, time + needed - worked)
            worked, missed = worked + until - time, 0
        time = until
    return Attendance(time, worked)


def member_key(work: Work, step: Step) -> str | Step:
    """The same for the steps of one parallel operation."""
    return getattr(work, "name", None) or step


def precedences(problem: Problem) -> Iterator[tuple[Step, Step]]:
    """Each pair of steps of which the second waits directly for the first."""
    last = {job.name: (job.name, job.steps[-1]) for job in problem.jobs}
    for job in problem.jobs:
        steps = [(job.name, step) for step in job.steps]
        yield from pairwise(steps)
        yield from ((last[name], steps[0]) for name in job.after)
        for step, operation in zip(steps, job.operations, strict=True):
            yield from ((earlier, step) for earlier in operation.after)
