"""Draws valid schedules."""

from collections.abc import Iterator
from itertools import chain, combinations, count, islice
from typing import NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

from fjsp_parallel.problem.jobs import Pin, Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.placing import Placing
from fjsp_parallel.problem.times import ExactTime, exact, plain
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import precedences

_MOST_TRIES, _MOST_BATCHES = 5000, 64


class _Task(NamedTuple):
    work: Work
    steps: list[Step]
    machines: list[str]  # in the order to try them
    pin: Pin | None
    idle: int
    shares: bool


class _State(NamedTuple):
    entries: list[ScheduledOperation]
    lets_follow: dict[Step, ExactTime]
    machines: dict[str, tuple[ExactTime, str | None]]  # when each is free, and its family


@st.composite
def schedules(draw: st.DrawFn, problem: Problem) -> Schedule:
    """Valid schedules, in any order, on any machines, in any batches, and with some idle time."""
    placing = Placing(problem)
    can_idle = not any(item.pin and item.pin.start is not None for _, item in problem.operations())
    tasks = []
    for work, steps in draw(st.permutations(problem.steps_by_work())):
        pin = placing.pin_of(steps)
        machines = draw(st.permutations(list(placing.options(work, pin))))
        idle = can_idle * draw(st.sampled_from([0, 0, 1, 3]))
        shares = bool(problem.batching) and draw(st.sampled_from([True, True, True, False]))
        tasks.append(_Task(work, steps, machines, pin, idle, shares))
    entries = next(_Builder(problem, placing).completions(_State([], {}, {}), tasks), None)
    assume(entries)
    return Schedule(entries or (), clock=problem.clock)


class _Builder:
    """Appends one task after another, and goes back only where a pin would be missed."""

    def __init__(self, problem: Problem, placing: Placing) -> None:
        self.problem, self.placing, self.tries = problem, placing, count()
        self.release = {job.name: exact(job.release) for job in problem.jobs}
        self.waits_for: dict[Step, list[Step]] = {}
        for earlier, later in precedences(problem):
            self.waits_for.setdefault(later, []).append(earlier)

    def completions(self, first: _State, tasks: list[_Task]) -> Iterator[list[ScheduledOperation]]:
        untried = [iter([(first, tasks)])]
        while untried and next(self.tries) < _MOST_TRIES + 2 * len(tasks):
            if (found := next(untried[-1], None)) is None:
                untried.pop()
            elif found[1]:
                untried.append(self._steps_on(*found))
            else:
                yield found[0].entries

    def _steps_on(self, state: _State, left: list[_Task]) -> Iterator[tuple[_State, list[_Task]]]:
        if any(self._is_missed(state, task) for task in left):
            return
        ready = [t for t in left if all(step in state.lets_follow for step in self._needs(t))]
        for task in ready:
            for machine in task.machines:
                for run in self._runs(task, machine, ready):
                    if placed := self._placed(state, run, machine):
                        yield placed, [t for t in left if all(t is not own for own in run)]

    def _needs(self, task: _Task) -> list[Step]:
        return [earlier for step in task.steps for earlier in self.waits_for.get(step, ())]

    def _ready(self, state: _State, task: _Task) -> ExactTime:
        ends = (state.lets_follow.get(step, 0) for step in self._needs(task))
        return max(0, *ends, *(self.release[job] for job, _ in task.steps))

    def _is_missed(self, state: _State, task: _Task) -> bool:
        if task.pin is None or task.pin.start is None:
            return False
        free = min(state.machines.get(machine, (0, None))[0] for machine in task.machines)
        return max(free, self._ready(state, task)) > exact(task.pin.start)

    def _runs(self, task: _Task, machine: str, ready: list[_Task]) -> Iterator[list[_Task]]:
        """The batch that was drawn, then the others, which pins may call for."""
        if batching := self.problem.batching.get(machine):
            alike = [
                other
                for other in ready
                if other is not task
                and machine in other.machines
                and other.work.family == task.work.family
            ]
            drawn = [other for other in alike if task.shares and other.shares]
            firsts = (drawn[:count] for count in range(len(drawn), -1, -1))
            any_of = (own for n in range(len(alike)) for own in combinations(alike, n + 1))
            for others in chain(firsts, islice(any_of, _MOST_BATCHES)):
                if sum(exact(t.work.size) for t in (task, *others)) <= exact(batching.capacity):
                    yield [task, *others]
        else:
            yield [task]

    def _placed(self, state: _State, run: list[_Task], machine: str) -> _State | None:
        family, (free, before) = run[0].work.family, state.machines.get(machine, (0, None))
        setup = self.problem.setups.get(machine, {}).get(before or "", {}).get(family or "", 0)
        changeover = self.placing.run_from(machine, free, exact(setup)) if setup else (free, free)
        if changeover is None:
            return None
        pins = {exact(task.pin.start) for task in run if task.pin and task.pin.start is not None}
        ready = max(changeover[1], *(self._ready(state, task) for task in run), *pins)
        span = self._first_fit([task.work for task in run], machine, ready + run[0].idle)
        if span is None or pins - {span[0]}:
            return None
        batch = f"B{len(state.entries) + 1}" if machine in self.problem.batching else None
        (start, end), steps = map(plain, span), {s: t.work for t in run for s in t.steps}
        entries = [
            ScheduledOperation(*step, machine, start, end, getattr(work, "name", None), batch)
            for step, work in steps.items()
        ]
        return _State(
            state.entries + entries,
            state.lets_follow | {step: span[1] + exact(work.wait) for step, work in steps.items()},
            state.machines
            | ({} if machine in self.problem.unlimited else {machine: (span[1], family)}),
        )

    def _duration(self, members: list[Work], machine: str) -> ExactTime:
        times = [exact(work.options[machine]) for work in members]
        if not (batching := self.problem.batching.get(machine)):
            return times[0]
        return exact(batching.load) + (sum(times) if batching.time == "sum" else max(times))

    def _first_fit(
        self, members: list[Work], machine: str, ready: ExactTime
    ) -> tuple[ExactTime, ExactTime] | None:
        duration, hours = self._duration(members, machine), self.placing.hours.get(machine)
        down = [(exact(a), exact(b)) for a, b in self.problem.downtime.get(machine, ())]
        while run := self.placing.run_from(machine, ready, duration):
            start, end = run
            if hours and any(work.unbroken for work in members) and end - start > duration:
                if duration > hours.longest_weekly and start > hours.eras[-1][0]:
                    return None
                ready = next(hours.pieces(start))[1]
            elif ups := [up for since, up in down if since < end and start < up]:
                ready = max(ups)
            else:
                return run
        return None
