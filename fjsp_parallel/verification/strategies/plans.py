"""Draws valid schedules."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

from fjsp_parallel.problem.jobs import Pin, Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.placing import Placing
from fjsp_parallel.problem.times import ExactTime, exact, plain
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import precedences

_MOST_TRIES = 5000


class _Task(NamedTuple):
    work: Work
    steps: list[Step]
    machines: list[str]  # in the order to try them
    pin: Pin | None
    idle: int


class _State(NamedTuple):
    entries: list[ScheduledOperation]
    lets_follow: dict[Step, ExactTime]
    machines: dict[str, tuple[ExactTime, str | None]]  # when each is free, and its family


@st.composite
def schedules(draw: st.DrawFn, problem: Problem) -> Schedule:
    """Valid schedules, in any order, on any machines, and with some idle time."""
    placing = Placing(problem)
    can_idle = not any(item.pin and item.pin.start is not None for _, item in problem.operations())
    tasks = []
    for work, steps in draw(st.permutations(problem.steps_by_work())):
        pin = placing.pin_of(steps)
        machines = draw(st.permutations(list(placing.options(work, pin))))
        tasks.append(
            _Task(work, steps, machines, pin, can_idle * draw(st.sampled_from([0, 0, 1, 3])))
        )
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
        for task in left:
            if all(step in state.lets_follow for step in self._needs(task)):
                for machine in task.machines:
                    if placed := self._placed(state, task, machine):
                        yield placed, [other for other in left if other is not task]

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

    def _placed(self, state: _State, task: _Task, machine: str) -> _State | None:
        work, (free, family) = task.work, state.machines.get(machine, (0, None))
        setup = self.problem.setups.get(machine, {}).get(family or "", {}).get(work.family or "", 0)
        if (
            changeover := self.placing.run_from(machine, free, exact(setup))
            if setup
            else (free, free)
        ) is None:
            return None
        pinned = exact(task.pin.start) if task.pin and task.pin.start is not None else None
        ready = max(changeover[1], self._ready(state, task), pinned or 0) + task.idle
        if (run := self._first_fit(work, machine, ready)) is None or pinned not in (None, run[0]):
            return None
        (start, end), group = map(plain, run), getattr(work, "name", None)
        return _State(
            [
                *state.entries,
                *(ScheduledOperation(*step, machine, start, end, group) for step in task.steps),
            ],
            state.lets_follow | dict.fromkeys(task.steps, run[1] + exact(work.wait)),
            state.machines
            | ({} if machine in self.problem.unlimited else {machine: (run[1], work.family)}),
        )

    def _first_fit(
        self, work: Work, machine: str, ready: ExactTime
    ) -> tuple[ExactTime, ExactTime] | None:
        duration, hours = exact(work.options[machine]), self.placing.hours.get(machine)
        down = [(exact(a), exact(b)) for a, b in self.problem.downtime.get(machine, ())]
        while run := self.placing.run_from(machine, ready, duration):
            start, end = run
            if hours and work.unbroken and end - start > duration:
                if duration > hours.longest_weekly and start > hours.eras[-1][0]:
                    return None
                ready = next(hours.pieces(start))[1]
            elif ups := [up for since, up in down if since < end and start < up]:
                ready = max(ups)
            else:
                return run
        return None
