"""Draws valid schedules."""

from collections.abc import Iterator, Mapping
from itertools import chain, combinations, count, islice
from typing import NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

from fjsp_parallel.problem.jobs import Pin, Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import RunTimes, attended_part
from fjsp_parallel.problem.rules.placing import Placing
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import precedences

_MOST_TRIES, _MOST_BATCHES = 5000, 64


class _Task(NamedTuple):
    work: Work
    steps: list[Step]
    stations: list[tuple[str, str | None]]  # machines with people, in the order to try them
    pin: Pin | None
    idle: int
    shares: bool


class _State(NamedTuple):
    entries: list[ScheduledOperation]
    lets_follow: dict[Step, ExactTime]
    machines: dict[str, tuple[ExactTime, str | None]]  # when each is free, and its family
    people: dict[str | None, ExactTime]


@st.composite
@checked
def schedules(draw: st.DrawFn, problem: Problem) -> Schedule:
    """Valid schedules, in any order, with any machines, people and batches, and some idle time."""
    placing = Placing(problem)
    can_idle = not any(item.pin and item.pin.start is not None for _, item in problem.operations())
    tasks = []
    for work, steps in draw(st.permutations(problem.steps_by_work())):
        pin = placing.pin_of(steps)
        stations = draw(st.permutations([way[:2] for way in ways_of(placing, work, pin)]))
        idle = can_idle * draw(st.sampled_from([0, 0, 1, 3]))
        shares = bool(problem.batching) and draw(st.sampled_from([True, True, True, False]))
        tasks.append(_Task(work, steps, stations, pin, idle, shares))
    entries = next(_Builder(problem, placing).completions(_State([], {}, {}, {}), tasks), None)
    assume(entries)
    return Schedule(entries or (), clock=problem.clock)


def ways_of(
    placing: Placing, work: Work, pin: Pin | None
) -> Iterator[tuple[str, str | None, Time]]:
    """Each machine and person that can do the work, with the time that it takes alone."""
    for machine, least in placing.options(work, pin).items():
        if machine not in placing.staff.crews_on:
            yield machine, None, least
            continue
        for crew, time in placing.crews(work, pin, machine).items():
            yield from ((machine, person, time) for person in placing.staff.crews[crew])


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
            for station in task.stations:
                for run in self._runs(task, station, ready):
                    if placed := self._placed(state, run, *station):
                        yield placed, [t for t in left if all(t is not own for own in run)]

    def _needs(self, task: _Task) -> list[Step]:
        return [earlier for step in task.steps for earlier in self.waits_for.get(step, ())]

    def _ready(self, state: _State, task: _Task) -> ExactTime:
        ends = (state.lets_follow.get(step, 0) for step in self._needs(task))
        return max(0, *ends, *(self.release[job] for job, _ in task.steps))

    def _is_missed(self, state: _State, task: _Task) -> bool:
        if task.pin is None or task.pin.start is None:
            return False
        free = min(state.machines.get(machine, (0, None))[0] for machine, _ in task.stations)
        return max(free, self._ready(state, task)) > exact(task.pin.start)

    def _runs(
        self, task: _Task, station: tuple[str, str | None], ready: list[_Task]
    ) -> Iterator[list[_Task]]:
        """The batch that was drawn, then the others, which pins may call for."""
        if batching := self.problem.batching.get(station[0]):
            alike = [
                other
                for other in ready
                if other is not task
                and station in other.stations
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

    def _placed(
        self, state: _State, run: list[_Task], machine: str, person: str | None
    ) -> _State | None:
        opening = 0, self.problem.mounted_families().get(machine)
        family, (free, before) = run[0].work.family, state.machines.get(machine, opening)
        setup = self.problem.setups.get(machine, {}).get(before or "", {}).get(family or "", 0)
        changeover = self.placing.run_from(machine, free, exact(setup)) if setup else (free, free)
        if changeover is None:
            return None
        pins = {exact(task.pin.start) for task in run if task.pin and task.pin.start is not None}
        ready = max(changeover[1], *(self._ready(state, task) for task in run), *pins)
        ready = max(ready, state.people.get(person, 0)) + run[0].idle
        times = self._first_fit([task.work for task in run], machine, person, ready)
        if times is None or pins - {times.start}:
            return None
        batch = f"B{len(state.entries) + 1}" if machine in self.problem.batching else None
        (start, _, end), steps = map(plain, times), {s: t.work for t in run for s in t.steps}
        entries = [
            ScheduledOperation(
                *step, machine, start, end, getattr(work, "name", None), batch, person
            )
            for step, work in steps.items()
        ]
        return _State(
            state.entries + entries,
            state.lets_follow
            | {step: times.end + exact(work.wait) for step, work in steps.items()},
            state.machines
            | ({} if machine in self.problem.unlimited else {machine: (times.end, family)}),
            state.people | ({person: times.freed} if person else {}),
        )

    def _duration(self, members: list[Work], machine: str, person: str | None) -> ExactTime:
        stated = (work.options[machine] for work in members)
        times = [exact(t[person or ""] if isinstance(t, Mapping) else t) for t in stated]
        if not (batching := self.problem.batching.get(machine)):
            return times[0]
        return exact(batching.load) + (sum(times) if batching.time == "sum" else max(times))

    def _first_fit(
        self, members: list[Work], machine: str, person: str | None, ready: ExactTime
    ) -> RunTimes | None:
        duration, joint = (
            self._duration(members, machine, person),
            self.placing.staff.joint_hours(machine, person),
        )
        attended = max(attended_part(work, plain(duration)) for work in members)
        is_unbroken = any(work.unbroken for work in members)
        gives_up = is_unbroken and not joint.fits_unbroken(duration, attended, for_ever=True)
        while run := joint.run_from(ready, duration, attended):
            if is_unbroken and run.end - run.start > duration:
                if gives_up and run.start > max(own.eras[-1][0] for own in joint):
                    return None
                ready = next(joint.shared.pieces(run.start))[1]
            elif ups := [
                exact(up)
                for name, until in ((machine, run.end), (person or "", run.freed))
                for since, up in self.problem.downtime.get(name, ())
                if exact(since) < until and run.start < exact(up)
            ]:
                ready = max(ups)
            else:
                return run
        return None
