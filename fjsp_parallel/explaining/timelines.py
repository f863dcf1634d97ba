"""What each machine and person is at, as sums over time that any stretch can be read from."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from math import inf

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.graph.ticks import Scale, fixed_moments, setup_times
from fjsp_parallel.problem.rules.working_time import WorkingTime, working_times
from fjsp_parallel.problem.values.times import ExactTime, Time, exact
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.runs import Run

# Of several that hold at once, the first counts.
STATES = MACHINE_OFF, DOWN, MACHINE_BUSY, SETUP, PERSON_OFF, AWAY, PERSON_BUSY, FREE = range(8)
_MOST_WEEKS, _MOST_TICKS = 5000, 2**60


class TooLongError(InputError):
    """Its times are held as whole numbers."""


class Spans:
    """Stretches of ticks, which may overlap."""

    def __init__(self, spans: Iterable[tuple[int, int]]) -> None:
        table = np.array(list(spans), np.int64).reshape(-1, 2)
        self.starts, self.ends = np.sort(table[:, 0]), np.sort(table[:, 1])

    def cover(self, times: Ints) -> np.ndarray:
        begun = np.searchsorted(self.starts, times, "right")
        return np.asarray(begun > np.searchsorted(self.ends, times, "right"))


class Timeline:
    """For a machine, with a person at it or without. `layers` are the states but the last."""

    def __init__(self, layers: Sequence[Spans], until: int) -> None:
        edges = np.concatenate([[0, until], *(e for own in layers for e in (own.starts, own.ends))])
        self.edges = np.unique(edges.clip(0, until))
        self.state = np.full(len(self.edges), FREE)
        for state in reversed(range(len(layers))):
            if len(layers[state].starts):
                self.state[layers[state].cover(self.edges)] = state
        lengths = np.zeros((len(self.edges), len(STATES)), np.int64)
        lengths[np.arange(1, len(self.edges)), self.state[:-1]] = np.diff(self.edges)
        self._sums, self.has_pauses = lengths.cumsum(axis=0), bool((self.state != FREE).any())

    def between(self, start: int, end: int) -> list[int]:
        """The time in each state."""
        first, last = (self.edges.searchsorted((start, end), "right") - 1).tolist()
        times: list[int] = (self._sums[last] - self._sums[first]).tolist()
        times[self.state[first]] -= start - int(self.edges[first])
        times[self.state[last]] += end - int(self.edges[last])
        return times

    def sums_at(self, times: Ints) -> Ints:
        """For each of the times, the time in each state until then."""
        edges = self.edges.searchsorted(times, "right") - 1
        sums: Ints = self._sums[edges]
        sums[np.arange(len(times)), self.state[edges]] += times - self.edges[edges]
        return sums

    @cached_property
    def free_spans(self) -> tuple[Ints, Ints]:
        places = np.flatnonzero(self.state[:-1] == FREE)
        return self.edges[places], self.edges[places + 1]

    def free_before(self, end: int, length: int) -> int:
        """The last time that leaves this much free time until `end`."""
        wanted = self.between(0, end)[FREE] - length
        if wanted < 0:
            return 0
        edge = int(self._sums[:, FREE].searchsorted(wanted, "right")) - 1
        return int(self.edges[edge] + wanted - self._sums[edge, FREE])


class Manned:
    """A machine with a person at it. A large shop has too many pairs to give each a timeline."""

    def __init__(self, machine: Timeline, person: Timeline) -> None:
        self._machine, self._person = machine, person

    def between(self, start: int, end: int) -> list[int]:
        """The person's states share the time in which the machine is free."""
        times = self._machine.between(start, end)
        if not times[FREE]:
            return times
        starts, ends = self._machine.free_spans
        own = slice(ends.searchsorted(start, "right"), starts.searchsorted(end))
        edges = np.concatenate((starts[own], ends[own]))
        edges[0], edges[-1] = max(edges[0], start), min(edges[-1], end)
        sums, half = self._person.sums_at(edges), len(edges) // 2
        theirs: list[int] = (sums[half:] - sums[:half]).sum(axis=0).tolist()
        return times[:PERSON_OFF] + theirs[PERSON_OFF:]


class Occupancy:
    """A valid schedule in ticks, from time 0 to the last of `ends` that is not too far off."""

    def __init__(self, case: Case, schedule: Schedule, ends: Iterable[Time]) -> None:
        self.problem = problem = case.problem
        self.case, self.sequences = case, case.sequences
        self._hours = working_times(problem)
        weeks = (own.week_length for own in self._hours.values() if own.week_length > 0)
        farthest = _MOST_WEEKS * min(weeks, default=inf)
        makespan = exact(max((end for end in ends if 0 < end <= farthest), default=0))
        self.horizon = makespan
        working = {own: own.spans(0, makespan) for own in set(self._hours.values())}
        self.runs = {m: self.sequences.with_setups(m) for m in problem.machines}
        self.attendance = {id(run): own for run, own in case.attended}
        self.freed = {key: own.until for key, own in self.attendance.items()}
        times: set[Time | ExactTime] = {t for own in working.values() for span in own for t in span}
        times.update(time for entry in schedule.operations for time in (entry.start, entry.end))
        times.update(time for entry in schedule.cut_short for time in (entry.start, entry.end))
        set_up = (run.setup_span for own in self.runs.values() for run, _ in own)
        times.update(time for span in set_up if span for time in span)
        times.update(self.freed.values(), fixed_moments(problem), setup_times(problem))
        times.update(work.wait for work in problem.work())
        self.scale = Scale.dividing(times)
        self.until = self.scale.ticks(makespan)
        if self.until > _MOST_TICKS:
            raise TooLongError("the times of this plan have too many digits to be explained")
        self.ticks: Callable[[Time | ExactTime], int] = cache(self._ticks)
        self.off = {hours: self._gaps(spans) for hours, spans in working.items()}
        self.duties: dict[str, list[Run]] = {person: [] for person in problem.staff}
        for run in (run for own in self.runs.values() for run, _ in own if id(run) in self.freed):
            self.duties[run.person or ""].append(run)
        for duties in self.duties.values():
            duties.sort(key=lambda run: run.start)
        self.absences: Callable[[str], list[Spans]] = cache(self._absences)
        self.layers: Callable[[str], list[Spans]] = cache(self._layers)
        self._alone: Callable[[str], Timeline] = cache(self._timeline)
        self._by_hours: dict[object, Timeline] = {}
        self.hours_only: Callable[[str, str | None], Timeline] = cache(self._hours_only)

    def _ticks(self, time: Time | ExactTime) -> int:
        return max(0, min(self.scale.ticks(time), self.until))

    def _gaps(self, working: list[tuple[ExactTime, ExactTime]]) -> Spans:
        edges = [0, *(self.ticks(time) for span in working for time in span), self.until]
        return Spans(zip(edges[::2], edges[1::2], strict=True))

    def _hours_only(self, machine: str, person: str | None) -> Timeline:
        """As if there were no other work. Many have the same hours."""
        names = (machine, person or "")
        key = tuple((self._hours.get(name), self.problem.downtime.get(name)) for name in names)
        if key not in self._by_hours:
            theirs = self.layers(person)[:2] if person else []
            layers = [*self.layers(machine)[:2], Spans([]), Spans([]), *theirs]
            self._by_hours[key] = Timeline(layers, self.until)
        return self._by_hours[key]

    def timeline(self, machine: str, person: str | None) -> Timeline | Manned:
        return Manned(self._alone(machine), self._alone(person)) if person else self._alone(machine)

    def _timeline(self, name: str) -> Timeline:
        of_machines = [Spans([])] * (PERSON_OFF if name in self.duties else 0)
        return Timeline([*of_machines, *self.layers(name)], self.until)

    def _absences(self, name: str) -> list[Spans]:
        """When it is off shift, and when it is down."""
        ticks, hours = self.ticks, self._hours.get(name)
        down = Spans((ticks(a), ticks(b)) for a, b in self.problem.downtime.get(name, ()))
        return [self.off[hours] if hours else Spans([]), down]

    def _layers(self, name: str) -> list[Spans]:
        ticks, hours, layers = self.ticks, self._hours.get(name), self.absences(name)
        if name in self.duties:
            stays = [(exact(run.start), self.freed[id(run)]) for run in self.duties[name]]
            if name in self.problem.setters:
                stays = [duty[:2] for duty in self.case.duties if duty[2] == name]
            return [*layers, Spans((ticks(start), ticks(end)) for start, end in stays)]
        runs = [] if name in self.problem.unlimited else self.sequences.by_machine[name]
        busy = Spans((ticks(run.start), ticks(run.end)) for run in runs)
        return [*layers, busy, Spans(self._setups(name, hours) if runs else ())]

    def _setups(self, machine: str, hours: WorkingTime | None) -> Iterable[tuple[int, int]]:
        """One without times of its own is done as soon as the machine is free."""
        for earlier, later in self.sequences.changes(machine):
            if span := later.setup_span:
                start, end = exact(span[0]), exact(span[1])
                setter = self._hours.get(later.entries[0].setter or "")
                for a, b in setter.spans(start, end) if setter else [(start, end)]:
                    yield self.ticks(a), self.ticks(b)
            elif setup := exact(self.sequences.setup(earlier, later)):
                free = max(0, exact(earlier.end))
                done = hours.run_from(free, setup) if hours else (free, free + setup)
                until = min(self.ticks(later.start), self.ticks(done[1]) if done else self.until)
                yield self.ticks(free), max(self.ticks(free), until)
