"""Draws valid schedules."""

from collections.abc import Iterator, Mapping
from itertools import chain, combinations, count, islice, pairwise
from math import inf
from typing import Any, NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

from fjsp_parallel.problem.jobs import Pin, Step, Work, first_lot_on, last_lot_on, setup_on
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
    keeps: bool
    setters: list[str]  # in the order to take them


class _State(NamedTuple):
    entries: list[ScheduledOperation]
    lets_follow: dict[Step, ExactTime]
    machines: dict[str, tuple[ExactTime, str | None, str | None]]  # free from, family and label
    people: dict[str | None, ExactTime]
    holds: list[tuple[str, ExactTime, ExactTime]]  # a tool or crew, how much, and until when
    ends: dict[Step, ExactTime]


class _Setup(NamedTuple):
    """`start` is None if it has no length."""

    start: ExactTime | None
    end: ExactTime
    setter: str | None


@st.composite
@checked
def schedules(draw: st.DrawFn, problem: Problem) -> Schedule:
    """Valid schedules, in any order, with any machines, people and batches, and some idle time."""
    placing = Placing(problem)
    can_idle = not any(item.pin and item.pin.start is not None for _, item in problem.operations())
    can_idle = can_idle and "longest waits" not in problem.flow_rules()
    tasks = []
    for work, steps in draw(st.permutations(problem.steps_by_work())):
        pin = placing.pin_of(steps)
        stations = draw(st.permutations([way[:2] for way in ways_of(placing, work, pin)]))
        idle = can_idle * draw(st.sampled_from([0, 0, 1, 3]))
        shares = bool(problem.batching) and draw(st.sampled_from([True, True, True, False]))
        keeps = work.setup_for is not None and draw(st.sampled_from([True, True, False]))
        setters = draw(st.permutations(list(problem.setters))) if problem.setters else []
        tasks.append(_Task(work, steps, stations, pin, idle, shares, keeps, setters))
    entries = next(
        _Builder(problem, placing).completions(_State([], {}, {}, {}, [], {}), tasks), None
    )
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


def _setup_fields(setup: _Setup) -> dict[str, Any]:
    return {
        "setup_start": plain(setup.start),
        "setup_end": plain(setup.end),
        "setter": setup.setter,
    }


class _Builder:
    """Appends task after task, and goes back only where a pin, a wait or stock would fail."""

    def __init__(self, problem: Problem, placing: Placing) -> None:
        self.problem, self.placing, self.tries = problem, placing, count()
        self.release = {job.name: exact(job.release) for job in problem.jobs}
        self.work, self.operations = problem.work_by_step(), dict(problem.operations())
        self.before = {
            (job.name, later): (job.name, earlier)
            for job in problem.jobs
            for earlier, later in pairwise(job.steps)
        }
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
                    for placed in self._placings(state, run, *station):
                        yield placed, [t for t in left if all(t is not own for own in run)]

    def _needs(self, task: _Task) -> list[Step]:
        return [earlier for step in task.steps for earlier in self.waits_for.get(step, ())]

    def _ready(self, state: _State, task: _Task) -> ExactTime:
        ends = (state.lets_follow.get(step, 0) for step in self._needs(task))
        return max(0, *ends, *(self.release[job] for job, _ in task.steps))

    def _is_missed(self, state: _State, task: _Task) -> bool:
        if (latest := self._latest_start(state, task)) == inf:
            return False
        free = min(state.machines.get(machine, (0, None))[0] for machine, _ in task.stations)
        return max(free, self._ready(state, task)) > latest

    def _latest_start(self, state: _State, task: _Task) -> ExactTime | float:
        limits = [
            state.ends[earlier] + exact(most)
            for step in task.steps
            if (earlier := self.before.get(step)) in state.ends and earlier
            if (most := self.work[earlier].max_wait) is not None
        ]
        pin = task.pin.start if task.pin else None
        return min([*limits, inf if pin is None else exact(pin)])

    def _supplied(self, state: _State, run: list[_Task]) -> ExactTime | None:
        """From when on the stock could spare what the run uses. None if it never could."""
        ready: ExactTime = 0
        used = [self.operations[step].uses for task in run for step in task.steps]
        for name in {name for own in used for name in own}:
            changes = [(exact(time), exact(n)) for time, n in self.problem.materials[name]]
            for entry in state.entries:
                item, wait = self.operations[step := (entry.job, entry.step)], self.work[step].wait
                changes.append((exact(entry.start), -exact(item.uses.get(name, 0))))
                changes.append((state.ends[step] + exact(wait), exact(item.makes.get(name, 0))))
            spare = sum(n for _, n in changes) - sum(exact(own.get(name, 0)) for own in used)
            if spare < 0:
                return None
            for time, amount in sorted(changes, key=lambda own: (-own[0], own[1])):
                if (spare := spare - amount) < 0:
                    ready = max(ready, time)
        return ready

    def _too_soon_by(
        self, state: _State, run: list[_Task], station: tuple[str, str | None], times: RunTimes
    ) -> ExactTime:
        """For the last lots of its members."""
        members, lead = [task.work for task in run], exact(0)
        for task in run:
            done = self._duration(members, *station) - exact(last_lot_on(task.work, station[0]))
            begins = self._after_work(members, station, times.start, max(0, done))
            for step in self._needs(task):
                lead = max(lead, state.ends[step] + exact(self.work[step].wait) - begins)
        return lead

    def _after_work(
        self,
        members: list[Work],
        station: tuple[str, str | None],
        start: ExactTime,
        length: ExactTime,
    ) -> ExactTime:
        joint = self.placing.staff.joint_hours(*station, [c for w in members for c in w.crew])
        attended = max(attended_part(work, plain(length)) for work in members)
        run = joint.run_from(start, length, attended)
        return run.end if run else start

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

    def _placings(
        self, state: _State, run: list[_Task], machine: str, person: str | None
    ) -> Iterator[_State]:
        """With the setup that was drawn, then the others, which pins may call for."""
        problem, members = self.problem, [task.work for task in run]
        mounted = problem.mounted.get(machine, {}) if machine not in problem.unlimited else {}
        free, family, label = state.machines.get(
            machine, (0, mounted.get("family"), mounted.get("setup_for"))
        )
        changeover = (
            problem.setups.get(machine, {}).get(family or "", {}).get(members[0].family or "", 0)
        )
        tools = self._free_from(state, [work.tools for work in members])
        crews = self._free_from(state, [work.crew for work in members])
        if tools is None or crews is None:
            return
        may_keep = (
            label is not None and {work.setup_for for work in members} == {label} and tools <= free
        )
        setters: list[str | None] = [
            own for own in run[0].setters if machine in problem.setters[own]
        ]
        names = [name for work in members for name in work.tools]
        for kept in (run[0].keeps, not run[0].keeps) if may_keep else (False,):
            length = exact(changeover) + (
                0 if kept else max(exact(setup_on(w, machine)) for w in members)
            )
            for setter in (setters if length else []) or [None]:
                since = max(free, tools)
                while setup := self._setup(
                    machine, setter, max(since, state.people.get(setter, 0)), length
                ):
                    if not (
                        times := self._timed(state, run, machine, person, max(setup.end, crews))
                    ):
                        break
                    held = free if kept else times.start if setup.start is None else setup.start
                    if (up := self._up_again(names, held, times.end)) is None:
                        is_shown = setup.start is not None and bool(setter or names)
                        fields = _setup_fields(setup) if is_shown else {}
                        yield self._booked(
                            state, run, (machine, person), times, fields | {"kept": kept}
                        )
                    if up is None or kept:
                        break
                    since = up

    def _free_from(self, state: _State, needs: list[Mapping[str, Time]]) -> ExactTime | None:
        """When there is enough of these tools or crews for good. None if there never is."""
        latest: ExactTime = 0
        for name in {name for own in needs for name in own}:
            room = exact({**self.problem.tools, **self.problem.crews}[name])
            if (room := room - sum(exact(own.get(name, 0)) for own in needs)) < 0:
                return None
            for _, amount, until in sorted(
                (h for h in state.holds if h[0] == name), key=lambda h: -h[2]
            ):
                if (room := room - amount) < 0:
                    latest = max(latest, until)
        return latest

    def _setup(
        self, machine: str, setter: str | None, ready: ExactTime, length: ExactTime
    ) -> _Setup | None:
        if not length:
            return _Setup(None, ready, None)
        while span := self.placing.staff.joint_hours(machine, setter).shared.run_from(
            ready, length
        ):
            if (up := self._up_again([setter or ""], *span)) is None:
                return _Setup(*span, setter)
            ready = up
        return None

    def _up_again(self, names: list[str], since: ExactTime, until: ExactTime) -> ExactTime | None:
        """None if none of them is down in this time."""
        windows = (window for name in names for window in self.problem.downtime.get(name, ()))
        return max(
            (exact(b) for a, b in windows if exact(a) < until and since < exact(b)), default=None
        )

    def _timed(
        self, state: _State, run: list[_Task], machine: str, person: str | None, ready: ExactTime
    ) -> RunTimes | None:
        pins = {exact(task.pin.start) for task in run if task.pin and task.pin.start is not None}
        ready = max(ready, *(self._ready(state, task) for task in run), *pins)
        if (supplied := self._supplied(state, run)) is None:
            return None
        ready = max(ready, supplied, state.people.get(person, 0)) + run[0].idle
        while times := self._first_fit([task.work for task in run], machine, person, ready):
            if not (lead := self._too_soon_by(state, run, (machine, person), times)):
                break
            ready = times.start + lead
        if times is None or any(times.start > self._latest_start(state, task) for task in run):
            return None
        return times

    def _booked(
        self,
        state: _State,
        run: list[_Task],
        station: tuple[str, str | None],
        times: RunTimes,
        setup: dict[str, Any],
    ) -> _State:
        (machine, person), (label, *others) = station, {task.work.setup_for for task in run}
        batch = f"B{len(state.entries) + 1}" if machine in self.problem.batching else None
        (start, _, end), steps = map(plain, times), {s: t.work for t in run for s in t.steps}
        entries = [
            ScheduledOperation(
                *step, machine, start, end, getattr(work, "name", None), batch, person, **setup
            )
            for step, work in steps.items()
        ]
        left = times.end, run[0].work.family, None if others else label
        busy = {setup.get("setter"): exact(setup.get("setup_end", 0)), person: times.freed}
        needs = (
            need
            for task in run
            for own in (task.work.tools, task.work.crew)
            for need in own.items()
        )
        passed_on, lot = times.end, first_lot_on(run[0].work, machine)
        if lot is not None and batch is None:
            passed_on = min(
                passed_on, self._after_work([run[0].work], station, times.start, exact(lot))
            )
        return _State(
            state.entries + entries,
            state.lets_follow
            | {step: passed_on + exact(work.wait) for step, work in steps.items()},
            state.machines | ({} if machine in self.problem.unlimited else {machine: left}),
            state.people | {name: until for name, until in busy.items() if name},
            state.holds + [(name, exact(amount), times.end) for name, amount in needs],
            state.ends | dict.fromkeys(steps, times.end),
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
        duration, crews = (
            self._duration(members, machine, person),
            [c for w in members for c in w.crew],
        )
        joint = self.placing.staff.joint_hours(machine, person, crews)
        attended = max(attended_part(work, plain(duration)) for work in members)
        is_unbroken = any(work.unbroken for work in members)
        gives_up = is_unbroken and not joint.fits_unbroken(duration, attended, for_ever=True)
        while run := joint.run_from(ready, duration, attended):
            if is_unbroken and run.end - run.start > duration:
                if gives_up and run.start > max(own.eras[-1][0] for own in joint):
                    return None
                ready = next(joint.shared.pieces(run.start))[1]
            elif ups := {
                self._up_again([machine, *crews], run.start, run.end),
                self._up_again([person or ""], run.start, run.freed),
            } - {None}:
                ready = max(filter(None, ups))
            else:
                return run
        return None
