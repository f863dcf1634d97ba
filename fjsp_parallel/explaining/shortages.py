"""When a run could not have begun, for want of a tool, its crew or its setter."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

from fjsp_parallel.explaining.timelines import Occupancy, Spans
from fjsp_parallel.problem.values.times import ExactTime, exact
from fjsp_parallel.verification.runs import Run

Lack = Literal["tool", "crew", "setter", "shift", "downtime"]


class Shortage(NamedTuple):
    since: int
    until: int
    key: tuple[Lack, str]


class Use(NamedTuple):
    since: int
    until: int
    amount: ExactTime
    run: Run


class Shortages:
    """`uses` are by tool, crew and setter, in the order of time."""

    def __init__(self, occupancy: Occupancy) -> None:
        self._occupancy, problem, ticks = occupancy, occupancy.problem, occupancy.ticks
        self._stock = {**problem.tools, **problem.crews, **dict.fromkeys(problem.setters, 1)}
        self.uses: dict[str, list[Use]] = {name: [] for name in self._stock}
        self._held_from: dict[tuple[int, str], int] = {}
        for name, holds in occupancy.case.holds.items():
            for since, until, amount, run in holds:
                self.uses[name].append(Use(ticks(since), ticks(until), exact(amount), run))
                self._held_from[id(run), name] = ticks(since)
        for begin, end, person, run, _ in occupancy.case.duties if problem.setters else ():
            if person in problem.setters:
                self.uses[person].append(Use(ticks(begin), ticks(end), 1, run))
        for own in self.uses.values():
            own.sort(key=lambda use: use[:2])
        self._full = cache(self._too_busy)

    def before(self, run: Run, time: int) -> list[Shortage]:
        """From `time` to its start. Each begins as much earlier as the run would need it for."""
        occupancy, found = self._occupancy, list[Shortage]()
        if not self._stock or run.is_fact:
            return found
        start, length = occupancy.ticks(run.start), occupancy.sequences.time_taken(run)
        first, last = map(occupancy.ticks, run.setup_span or (run.start, run.start))
        needs: dict[str, ExactTime] = {}
        for work in occupancy.sequences.members(run):
            for name, amount in (*work.tools.items(), *work.crew.items()):
                needs[name] = needs.get(name, 0) + exact(amount)
        for name, need in needs.items():
            lack: Lack = "tool" if name in occupancy.problem.tools else "crew"
            lead = occupancy.scale.ticks(length) + (last - first) * (lack == "tool")
            until = self._held_from.get((id(run), name), start)
            found += _within(self._full(name, need), time, until, lead, (lack, name))
            found += self.absences(name, time, start, lead)
        if (setter := run.entries[0].setter) and setter in self.uses:
            found += _within(self._full(setter, 1), time, first, last - first, ("setter", setter))
            found += self.absences(setter, time, last, last - first)
        return found

    def absences(self, name: str, time: int, until: int, lead: int = 0) -> list[Shortage]:
        off, down = self._occupancy.absences(name)
        return [
            *_within(off, time, until, 0, ("shift", name)),
            *_within(down, time, until, lead, ("downtime", name)),
        ]

    def _too_busy(self, name: str, need: ExactTime) -> Spans:
        steps: dict[int, ExactTime] = {}
        for since, until, amount, _ in self.uses[name]:
            steps[since] = steps.get(since, 0) + amount
            steps[until] = steps.get(until, 0) - amount
        edges: list[int] = []
        free = exact(self._stock[name])
        for time in sorted(steps):
            free -= steps[time]
            if (free < need) != bool(len(edges) % 2):
                edges.append(time)
        return Spans(zip(edges[::2], edges[1::2], strict=False))


def _within(
    spans: Spans, time: int, until: int, lead: int, key: tuple[Lack, str]
) -> Iterator[Shortage]:
    for place in range(bisect_right(spans.ends, time), len(spans.starts)):
        since, end = int(spans.starts[place]), int(spans.ends[place])
        if since >= until:
            break
        yield Shortage(max(time, since - lead), min(end, until), key)
