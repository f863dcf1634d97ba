"""A schedule as each machine sees it: its runs in order, with the setup before each."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from fjsp_parallel.problem.jobs import Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Span, Time, exact, plain
from fjsp_parallel.schedule.plan import MOUNTED, Schedule, ScheduledOperation, mounted_entries
from fjsp_parallel.verification.hours import Hours, hours_by_name, takes, worked_together
from fjsp_parallel.verification.ties import order_ties


class Run(NamedTuple):
    """One use of a machine: an operation, or a parallel operation or batch with all its members."""

    machine: str
    start: Time
    end: Time
    entries: list[ScheduledOperation]
    family: str | None
    is_cut_short: bool
    label: str | None = None  # the `setup_for` that all its members have
    own_setup: Time = 0
    tools: tuple[tuple[str, int], ...] = ()  # each member's

    @property
    def setup_span(self) -> Span | None:
        """As its entries state it."""
        start, end = self.entries[0].setup_start, self.entries[0].setup_end
        return None if start is None or end is None else (start, end)

    @property
    def kind(self) -> Hashable:
        first = self.entries[0]
        own = first.kept and (first.job, first.step)
        return (
            self.family,
            self.label,
            self.own_setup,
            self.tools,
            self.setup_span,
            first.setter,
            own,
        )

    @property
    def batch(self) -> str | None:
        return self.entries[0].batch

    @property
    def person(self) -> str | None:
        return self.entries[0].person

    @property
    def is_fact(self) -> bool:
        return self.entries[0].actual and all(entry.actual for entry in self.entries)


class Hold(NamedTuple):
    since: Time
    until: Time
    amount: Time
    run: Run


SetupFlaw = Literal["not alike", "no times", "no room", "outside", "other length"]


class Attendance(NamedTuple):
    """When a run's person may leave, and the time that the two have worked together by then."""

    until: ExactTime
    worked: ExactTime


class Sequences:
    """The entries of the schedule must be operations of the problem."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._problem, self._work = problem, problem.work_by_step()
        self.hours, self._is_finished = hours_by_name(problem), schedule.is_finished
        self._is_equipped = bool(problem.equipment_rules())
        runs = [*self._runs(schedule.operations, False), *self._runs(schedule.cut_short, True)]
        self.by_machine: dict[str, list[Run]] = {machine: [] for machine in problem.machines}
        for run in sorted(runs, key=lambda run: (run.start, run.end)):
            self.by_machine.setdefault(run.machine, []).append(run)
        self.set_up = dict.fromkeys(
            problem.machines_with_setups() if self._is_equipped else problem.setups
        )
        self._with_setters = {machine for own in problem.setters.values() for machine in own}
        self._changing = self.by_machine | self._with_earlier(schedule)
        if self.set_up and any(run.start == run.end for run in runs):
            in_sequence = self.set_up.keys() - problem.unlimited
            order_ties(self._changing, in_sequence, self._waits(runs), self._may_follow)
            own = set(map(id, runs))
            self.by_machine = {
                m: [r for r in its if id(r) in own] for m, its in self._changing.items()
            }

    def _with_earlier(self, schedule: Schedule) -> dict[str, list[Run]]:
        """What is mounted, and work that has left the problem, count as facts that just ended."""
        changing = {machine: list(self.by_machine[machine]) for machine in self.set_up}
        for entry in sorted(
            (*schedule.earlier, *mounted_entries(self._problem)), key=lambda e: e.end
        ):
            if (
                runs := changing.get(entry.machine)
            ) is not None and entry.machine not in self._problem.unlimited:
                place = sum(run.start < entry.end for run in runs)
                if all(run.end <= entry.end for run in runs[:place]):
                    runs.insert(place, _before_the_plan(entry))
        for machine, runs in changing.items() if self._is_equipped else ():
            if runs and runs[0].start > -inf:
                runs.insert(0, _before_the_plan(ScheduledOperation(MOUNTED, 0, machine, 0, 0)))
        return changing

    def changes(self, machine: str) -> Iterator[tuple[Run, Run]]:
        """Each run with what the machine did before, which may be no run of this schedule."""
        runs = self._changing[machine]
        if machine in self.set_up and machine in self._problem.unlimited:
            return ((runs[0], run) for run in runs[1:])
        return (pair for pair in pairwise(runs) if pair[1].start > -inf)

    def in_turn(self, machine: str) -> list[Run]:
        """With what it was set up for before them."""
        return self._changing[machine]

    def last_before(self, machine: str, now: Time) -> Run | None:
        begun = [run for run in self._changing[machine] if run.start < now or run.is_fact]
        return begun[-1] if begun else None

    def changeover(self, earlier: Run, later: Run) -> Time:
        if earlier.family is None or later.family is None:
            return 0
        return (
            self._problem.setups.get(later.machine, {}).get(earlier.family, {}).get(later.family, 0)
        )

    def setup(self, earlier: Run, later: Run) -> Time:
        """The changeover, and its own unless that is kept."""
        changeover = self.changeover(earlier, later)
        if not later.own_setup or later.entries[0].kept:
            return changeover
        time: Time = plain(exact(changeover) + exact(later.own_setup))
        return time

    def needs_setter(self, run: Run) -> bool:
        """If it has a setup."""
        return run.machine in self._with_setters

    def hours_of(self, *names: str | None) -> set[Hours]:
        return {self.hours[name] for name in names if name in self.hours}

    def crews(self, run: Run) -> list[str]:
        return (
            [name for work in self.members(run) for name in work.crew]
            if self._problem.crews
            else []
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
        hours = self.hours_of(run.machine, run.person, *self.crews(run))
        return Attendance(*worked_together(hours, exact(run.start), exact(run.end), needed))

    def progress(self, run: Run, until: ExactTime, most: ExactTime) -> tuple[ExactTime, ExactTime]:
        """When so much of its working time is done, or else `until`; and how much is by then."""
        done: ExactTime = 0
        start, crews = exact(run.start), self.crews(run)
        if run.person in self._problem.staff:
            attendance, hours = self.attendance(run), self.hours_of(run.machine, run.person, *crews)
            start, done = worked_together(hours, start, min(until, attendance.until), most)
        time, rest = worked_together(self.hours_of(run.machine, *crews), start, until, most - done)
        return time, done + rest

    def size(self, run: Run) -> ExactTime:
        return sum(exact(work.size) for work in self.members(run))

    def time_between(self, earlier: Run, later: Run) -> ExactTime:
        """Working time, which is what a setup needs."""
        if hours := self.hours.get(later.machine):
            return hours.between(earlier.end, later.start)
        return exact(later.start) - exact(earlier.end)

    def setup_flaw(self, earlier: Run, later: Run) -> SetupFlaw | None:
        first, span, needed = later.entries[0], later.setup_span, self.setup(earlier, later)
        if later.is_fact or (later.is_cut_short and self._is_equipped):
            return None
        if first.kept and not _is_alike(earlier, later):
            return "not alike"
        if span is None or (span[0] == span[1] and not needed):
            if needed and (later.tools or self.needs_setter(later)):
                return "no times"
            return (
                "no room" if needed and self.time_between(earlier, later) < exact(needed) else None
            )
        if span[0] < max(0, earlier.end) or span[1] > later.start:
            return "outside"
        hours = self.hours_of(later.machine, first.setter if self.needs_setter(later) else None)
        is_right = takes(hours, exact(span[0]), span[1], exact(needed))
        return (
            None if is_right and all(own.works_from(span[0]) for own in hours) else "other length"
        )

    def _may_follow(self, earlier: Run, later: Run) -> bool:
        """A kept run of no duration holds its tools only if it is the first at its instant."""
        if self.setup_flaw(earlier, later):
            return False
        is_holding = later.entries[0].kept and earlier.end < later.start == later.end
        return not is_holding or all(self._is_free(earlier.end, later, *own) for own in later.tools)

    def _is_free(self, since: Time, run: Run, tool: str, count: int) -> bool:
        others = [
            (max(hold.since, since), hold.until, hold.amount)
            for hold in self.holds().get(tool, ())
            if hold.since < run.end and since < hold.until
            if not (hold.run.entries[0].kept and hold.run.start == hold.run.end)
        ]
        peak = max(
            (sum(n for a, b, n in others if a <= time < b) for time, _, _ in others), default=0
        )
        is_down = any(a < run.end and since < b for a, b in self._problem.downtime.get(tool, ()))
        return peak + count <= self._problem.tools[tool] and not is_down

    def holds(self) -> dict[str, list[Hold]]:
        """By tool or crew. A fact holds its tools only while it runs."""
        found: dict[str, list[Hold]] = {
            name: [] for name in (*self._problem.tools, *self._problem.crews)
        }
        for machine, runs in self.by_machine.items() if found else ():
            before = {id(later): earlier for earlier, later in self.changes(machine)}
            for run in runs:
                since = run.start
                if not (run.is_fact or run.is_cut_short):
                    span, earlier = run.setup_span, before.get(id(run))
                    since = span[0] if span and span[0] < span[1] else since
                    since = (earlier.end if earlier else 0) if run.entries[0].kept else since
                for name, count in run.tools:
                    found[name].append(Hold(min(since, run.start), run.end, count, run))
                for work in self.members(run) if self._problem.crews else ():
                    for name, amount in work.crew.items():
                        found[name].append(Hold(run.start, run.end, amount, run))
        return found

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
        return map(self._equipped, runs.values()) if self._is_equipped else runs.values()

    def _equipped(self, run: Run) -> Run:
        members = self.members(run)
        label, *others = {work.setup_for for work in members}
        stated = (work.setup for work in members)
        return run._replace(
            label=None if others else label,
            own_setup=max(
                own.get(run.machine, 0) if isinstance(own, Mapping) else own for own in stated
            ),
            tools=tuple(need for work in members for need in work.tools.items()),
        )

    def _waits(self, runs: list[Run]) -> Iterator[tuple[Run, Run]]:
        run_of = {(e.job, e.step): run for run in runs if not run.is_cut_short for e in run.entries}
        for earlier, later in precedences(self._problem):
            if earlier in run_of and later in run_of and not run_of[later].is_fact:
                yield run_of[earlier], run_of[later]


def _before_the_plan(entry: ScheduledOperation) -> Run:
    fact = [replace(entry, actual=True)]
    return Run(entry.machine, -inf, entry.end, fact, entry.family, False, entry.setup_for)


def _is_alike(earlier: Run, later: Run) -> bool:
    """By their label, or as the earlier is only the setup that was done for the later."""
    done_for = earlier.entries[0].job, earlier.entries[0].step
    is_prepared = earlier.start == -inf and any((e.job, e.step) == done_for for e in later.entries)
    return is_prepared or (later.label is not None and later.label == earlier.label)


def own_time(work: Work, entry: ScheduledOperation) -> Time | None:
    """On the entry's machine and with its person, if the work has one for them."""
    time = work.options.get(entry.machine)
    time = time if time is None or isinstance(time, int | float) else time.get(entry.person or "")
    return time if time is None or entry.rest is None else entry.rest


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
