"""What a Gantt chart shows, worked out once for the static chart and the page."""

from bisect import bisect_right
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from fjsp_parallel.explaining.supplies import Supplies
from fjsp_parallel.problem.jobs import Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import JointHours, Staff
from fjsp_parallel.problem.rules.working_time import WorkingTime, working_times
from fjsp_parallel.problem.values.times import ExactTime, Span, Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.batches import Fullness, fullness
from fjsp_parallel.report.equipment import EquipmentLoad
from fjsp_parallel.report.people import Duty, Roster
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.runs import Run, Sequences, precedences

# Paul Tol's "muted" scheme, made for colour blindness. Seven colours of his other schemes put
# off the repeats; bars also carry names, so nothing depends on colour alone.
JOB_COLOURS = (
    "#88CCEE #DDCC77 #44AA99 #CC6677 #332288 #999933 #AA4499 #117733 #882255 "
    "#EE8866 #BBBBBB #004488 #FFAABB #BBCC33 #663333 #CCDDAA"
).split()
DARK_COLOURS = ("#332288", "#AA4499", "#117733", "#882255", "#004488", "#663333")


@dataclass(frozen=True)
class Bar:
    """One use of a machine. `previous` is the bar before it there, and `setup` the work between.

    An unlimited machine has several lanes, and no bar comes before another.
    """

    machine: int
    run: Run
    jobs: tuple[int, ...]
    previous: int | None
    setup: Time
    length: Time  # in working time
    members: list[Work]
    fullness: Fullness | None
    lane: int
    is_pinned: bool
    duty: Duty | None = None

    @property
    def level(self) -> float:
        """The share of its height that is coloured. Even an empty batch shows some."""
        return min(1.0, max(0.15, self.fullness.share)) if self.fullness else 1.0


class Held(NamedTuple):
    """A bar in the row of a tool or a crew, which it holds `since` then."""

    bar: int
    row: int
    lane: int
    since: Time


class Chart:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.schedule, self.makespan = problem, schedule, schedule.makespan
        self.words, self.hours = Wording(problem.clock), working_times(problem)
        self.job_number = {job.name: number for number, job in enumerate(problem.jobs)}
        self.late = {name: plain(by) for name, by in schedule.lateness(problem).items()}
        self.bars: list[Bar] = []
        self.lanes: list[int] = []  # per row
        self.sequences = sequences = Sequences(problem, schedule)
        pinned = {step for step, operation in problem.operations() if operation.pin}
        self.roster, self.staff = (
            Roster(problem, schedule, sequences),
            Staff(problem, self.hours, ()),
        )
        duties = {id(duty.run): duty for own in self.roster.duties.values() for duty in own}
        self.equipment = EquipmentLoad(problem, schedule, sequences, self.roster)
        self.rows = (*problem.machines, *problem.people, *problem.tools, *problem.crews)
        self.row = {name: number for number, name in enumerate(self.rows)}
        for machine, name in enumerate(problem.machines):
            runs, is_unlimited = self.sequences.with_setups(name), name in problem.unlimited
            lanes = (
                _lanes([(run.start, run.end) for run, _ in runs])
                if is_unlimited
                else [0] * len(runs)
            )
            self.lanes.append(max(lanes, default=0) + 1)
            for place, ((run, setup), lane) in enumerate(zip(runs, lanes, strict=True)):
                steps = [(entry.job, entry.step) for entry in run.entries]
                jobs = tuple(self.job_number[job] for job, _ in steps)
                previous = len(self.bars) - 1 if place and not is_unlimited else None
                is_pinned = not pinned.isdisjoint(steps)
                work = sequences.time_taken(run), sequences.members(run)
                full = fullness(problem, sequences, run)
                self.bars.append(
                    Bar(
                        machine,
                        run,
                        jobs,
                        previous,
                        setup,
                        *work,
                        full,
                        lane,
                        is_pinned,
                        duties.get(id(run)),
                    )
                )
        self.lanes += [1] * len(problem.people)
        self.bar_of = {id(bar.run): number for number, bar in enumerate(self.bars)}
        self.held: list[Held] = []
        for name, holds in self.equipment.holds.items():
            spans = {
                self.bar_of.get(id(own.run)): own[:2]
                for own in sorted(holds, key=lambda own: own[:2])
            }
            lanes = _lanes(list(spans.values()))
            self.lanes.append(max(lanes, default=0) + 1)
            self.held += [
                Held(bar, self.row[name], lane, spans[bar][0])
                for bar, lane in zip(spans, lanes, strict=True)
                if bar is not None
            ]

    @cached_property
    def people_bars(self) -> list[Bar]:
        """The attended part of each bar, in its person's row."""
        return [
            replace(
                bar,
                machine=self.row[duty.run.person or ""],
                run=bar.run._replace(end=duty.freed),
                length=duty.attended,
                setup=0,
                lane=0,
                fullness=None,
                is_pinned=False,
            )
            for bar in self.bars
            if (duty := bar.duty)
        ]

    @cached_property
    def held_bars(self) -> list[Bar]:
        """In the rows of tools, with their setups, and of crews, without."""
        return [
            replace(
                bar := self.bars[number],
                machine=row,
                lane=lane,
                setup=bar.setup if self.rows[row] in self.problem.tools else 0,
                fullness=None,
                is_pinned=False,
            )
            for number, row, lane, _ in self.held
        ]

    def shared_hours(self, bar: Bar) -> WorkingTime | None:
        """Those in which it can be worked on at its start."""
        return self.joint_hours(bar).pausing

    def joint_hours(self, bar: Bar) -> JointHours:
        person = bar.run.person if bar.duty else None
        return self.staff.joint_hours(bar.run.machine, person, self.sequences.crews(bar.run))

    def setup_hours(self, bar: Bar) -> WorkingTime:
        return self.staff.joint_hours(bar.run.machine, bar.run.entries[0].setter).shared

    @cached_property
    def busy(self) -> list[Time]:
        """Per machine, the time it works."""
        busy: list[ExactTime] = [0] * len(self.problem.machines)
        for bar in self.bars:
            busy[bar.machine] += exact(bar.length)
        return list(map(plain, busy))

    def working_time(self, machine: str, start: Time, end: Time) -> Time:
        hours = self.sequences.hours.get(machine)
        time: Time = plain(hours.between(start, end) if hours else exact(end) - exact(start))
        return time

    def setup_span(self, bar: Bar) -> Span:
        """As stated; or just before the bar; or, if the machine pauses there, once it is free."""
        if stated := bar.run.setup_span:
            return stated
        late: Time = plain(exact(bar.run.start) - exact(bar.setup))
        if (
            bar.previous is None
            or self.working_time(bar.run.machine, late, bar.run.start) == bar.setup
        ):
            return late, bar.run.start
        free = self.bars[bar.previous].run.end
        return free, self._after_setup(bar, free)

    @cached_property
    def critical_path(self) -> list[int]:
        """Bars in order, each of which holds up the next, ending with the last of the plan."""
        bar_of = {(e.job, e.step): n for n, bar in enumerate(self.bars) for e in bar.run.entries}
        waits_for: list[list[tuple[int, Time]]] = [[] for _ in self.bars]
        work = self.problem.work_by_step()
        for earlier, later in precedences(self.problem):
            waits_for[bar_of[later]].append((bar_of[earlier], work[earlier].wait))
        for step, maker in self._makers():
            waits_for[bar_of[step]].append((bar_of[maker], work[maker].wait))
        for duties in self.roster.duties.values():
            for earlier_duty, duty in pairwise(duties):
                entries = (own.run.entries[0] for own in (earlier_duty, duty))
                first, second = (bar_of[entry.job, entry.step] for entry in entries)
                waits_for[second].append(
                    (first, plain(exact(earlier_duty.freed) - exact(earlier_duty.run.end)))
                )
        for earlier_bar, later_bar, time in self._handovers():
            waits_for[later_bar].append(
                (earlier_bar, plain(exact(time) - exact(self.bars[earlier_bar].run.end)))
            )
        current: int | None = max(
            range(len(self.bars)), key=lambda number: self.bars[number].run.end
        )
        path: dict[int, None] = {}
        while current is not None:
            path[current] = None
            current = self._held_up_by(self.bars[current], waits_for[current], path)
        return list(path)[::-1]

    def _makers(self) -> Iterator[tuple[Step, Step]]:
        """Each step with those whose output it had to wait for."""
        if self.problem.materials:
            supplies = Supplies(Case(self.problem, self.schedule))
            for step, _ in self.problem.operations():
                lots = (lot.entry for _, lot in supplies.awaited(step, 0) if lot.entry)
                yield from ((step, (entry.job, entry.step)) for entry in lots)

    def _handovers(self) -> Iterator[tuple[int, int, Time]]:
        """Who last gave up a bar's tool, crew or setter, and when the bar could start by that."""
        uses: dict[int, list[tuple[Time, Time, int]]] = {}
        for number, row, _, since in self.held:
            uses.setdefault(row, []).append((self.bars[number].run.end, since, number))
        for setter, setups in self.roster.setups.items():
            uses[self.row[setter]] = [
                (*s.span[::-1], self.bar_of[id(s.run)]) for s in setups if id(s.run) in self.bar_of
            ]
        for row, own in uses.items():
            own.sort()
            for _, since, number in own:
                place = bisect_right(own, since, key=lambda use: use[0]) - 1
                if place >= 0 and own[place][2] != number:
                    time, _, earlier = own[place]
                    is_crew = self.rows[row] in self.problem.crews
                    yield (
                        earlier,
                        number,
                        time if is_crew else self._after_setup(self.bars[number], time),
                    )

    def _held_up_by(
        self, bar: Bar, predecessors: list[tuple[int, Time]], later: Container[int]
    ) -> int | None:
        name = bar.run.machine
        ready = [
            (min(bar.run.start, plain(self.bars[number].run.end + wait)), number)  # after a lot
            for number, wait in predecessors
            if number not in later
        ]
        previous = bar.previous
        while previous is not None and previous in later:  # bars of no length come in any order
            previous = self.bars[previous].previous
        if previous is not None:
            ready.append((self._after_setup(bar, self.bars[previous].run.end), previous))
        time, number = max(ready, key=lambda pair: pair[0], default=(-1, None))
        if number is None or time < max(self.problem.jobs[job].release for job in bar.jobs):
            return None
        names = name, bar.run.person or ""
        windows = [window for own in names for window in self.problem.downtime.get(own, ())]
        since = max([time, *(end for _, end in windows if end <= bar.run.start)])
        lost = self.working_time(name, since, bar.run.start)
        if (bar.duty or self.problem.crews) and (shared := self.shared_hours(bar)):
            lost = plain(sum(b - a for a, b in shared.spans(exact(since), exact(bar.run.start))))
        is_unbroken = any(work.unbroken for work in bar.members)
        waits_for_room = is_unbroken and self.shared_hours(bar) and lost < bar.length
        return number if not lost or waits_for_room else None

    def _after_setup(self, bar: Bar, free: Time) -> Time:
        start, setup, hours = exact(free), exact(bar.setup), self.setup_hours(bar)
        run = hours.run_from(start, setup) if setup else None
        time: Time = plain(run[1] if run else start + setup)
        return time


def _lanes(spans: Sequence[Span]) -> list[int]:
    """Each takes the lane that has been free longest, or else a new one."""
    free: list[tuple[Time, int]] = []
    lanes = []
    for start, end in spans:
        lanes.append(heappop(free)[1] if free and free[0][0] <= start else len(free))
        heappush(free, (end, lanes[-1]))
    return lanes
