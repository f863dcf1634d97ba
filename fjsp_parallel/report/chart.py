"""What a Gantt chart shows, worked out once for the static chart and the page."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time, plain
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.runs import Run, Sequences

# Paul Tol's "muted" scheme, made for colour blindness. Seven colours of his other schemes put
# off the repeats; bars also carry names, so nothing depends on colour alone.
JOB_COLOURS = (
    "#88CCEE #DDCC77 #44AA99 #CC6677 #332288 #999933 #AA4499 #117733 #882255 "
    "#EE8866 #BBBBBB #004488 #FFAABB #BBCC33 #663333 #CCDDAA"
).split()
DARK_COLOURS = ("#332288", "#AA4499", "#117733", "#882255", "#004488", "#663333")


@dataclass(frozen=True)
class Bar:
    """One use of a machine. `previous` is the bar before it there, and `setup` the gap it needs."""

    machine: int
    run: Run
    jobs: tuple[int, ...]
    previous: int | None
    setup: Time


class Chart:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.schedule, self.makespan = problem, schedule, schedule.makespan
        self.job_number = {job.name: number for number, job in enumerate(problem.jobs)}
        self.late = {name: plain(by) for name, by in schedule.lateness(problem).items()}
        self.bars: list[Bar] = []
        sequences = Sequences(problem, schedule)
        for machine, name in enumerate(problem.machines):
            previous = None
            for run, setup in sequences.with_setups(name):
                jobs = tuple(self.job_number[entry.job] for entry in run.entries)
                self.bars.append(Bar(machine, run, jobs, previous, setup))
                previous = len(self.bars) - 1

    @cached_property
    def busy(self) -> list[Time]:
        """Per machine, the time it works."""
        busy: list[Time] = [0] * len(self.problem.machines)
        for bar in self.bars:
            busy[bar.machine] += bar.run.end - bar.run.start
        return list(map(plain, busy))

    @cached_property
    def critical_path(self) -> list[int]:
        """Bars in order, each of which holds up the next, ending with the last of the plan."""
        bar_of = {(e.job, e.step): n for n, bar in enumerate(self.bars) for e in bar.run.entries}
        waits_for: list[list[int]] = [[] for _ in self.bars]
        last = {job.name: bar_of[job.name, job.steps[-1]] for job in self.problem.jobs}
        for job in self.problem.jobs:
            earlier = [last[name] for name in job.after]
            for step in job.steps:
                waits_for[bar_of[job.name, step]] += earlier
                earlier = [bar_of[job.name, step]]
        current: int | None = max(
            range(len(self.bars)), key=lambda number: self.bars[number].run.end
        )
        path: dict[int, None] = {}
        while current is not None:
            path[current] = None
            current = self._held_up_by(self.bars[current], waits_for[current], path)
        return list(path)[::-1]

    def _held_up_by(self, bar: Bar, predecessors: list[int], later: Container[int]) -> int | None:
        ready = [
            (self.bars[number].run.end, number) for number in predecessors if number not in later
        ]
        previous = bar.previous
        while previous is not None and previous in later:  # bars of no length come in any order
            previous = self.bars[previous].previous
        if previous is not None:
            ready.append((plain(self.bars[previous].run.end + bar.setup), previous))
        time, number = max(ready, key=lambda pair: pair[0], default=(-1, None))
        windows = self.problem.downtime.get(self.problem.machines[bar.machine], ())
        after_downtime = any(end == bar.run.start for _, end in windows)
        released = max(self.problem.jobs[job].release for job in bar.jobs)
        return number if time == bar.run.start or (after_downtime and time >= released) else None
