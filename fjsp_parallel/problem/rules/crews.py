"""Who may run what, and when they can. Solvers and charts build on this, but not the validator."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from fjsp_parallel.problem.jobs import Work, has_speeds
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.freezing import NOTHING
from fjsp_parallel.problem.values.times import ExactTime, Time, exact

# People who are interchangeable: in their machines, speeds, hours and absences.
Crew = tuple[str, ...]
_ALWAYS = WorkingTime(None, None, ())


class RunTimes(NamedTuple):
    start: ExactTime
    freed: ExactTime  # when the person may leave
    end: ExactTime


class JointHours(NamedTuple):
    """Of a person at a machine: its own with those of any counted crews, and those of all."""

    machine: WorkingTime
    shared: WorkingTime

    @property
    def pauses(self) -> bool:
        return self.shared is not _ALWAYS

    @property
    def pausing(self) -> WorkingTime | None:
        """The shared hours, unless they are all the time."""
        return self.shared if self.pauses else None

    def run_from(
        self, ready: ExactTime, duration: ExactTime, attended: ExactTime
    ) -> RunTimes | None:
        """Of work that begins as soon as it can. None if time runs out."""
        if (together := self.shared.run_from(ready, attended)) is None:
            return None
        if duration == attended:
            return RunTimes(*together, together[1])
        alone = self.machine.run_from(together[1], duration - attended)
        return alone and RunTimes(*together, alone[1])

    def fits_unbroken(self, duration: ExactTime, attended: ExactTime, for_ever: bool) -> bool:
        """Whether there is a time, or ever again one, at which the work runs without a pause."""
        settled = max(own.eras[-1][0] for own in self)
        pieces = self.shared.pieces(settled if for_ever else 0)
        until = settled + self.shared.week_length
        runs = (
            self.run_from(start, duration, attended)
            for start, _ in takewhile(lambda piece: piece[0] <= until, pieces)
        )
        return any(run and run.end - run.start == duration for run in runs)


class Staff:
    """A crew here is of named people, who run machines or set them up. It goes by its number."""

    def __init__(
        self,
        problem: Statement,
        hours: Mapping[str, WorkingTime],
        crews: Sequence[Crew] | None = None,
    ) -> None:
        self.hours, self.crews = hours, _crews(problem) if crews is None else crews
        self.crew_of = {person: n for n, crew in enumerate(self.crews) for person in crew}
        self.crews_on: dict[str, list[int]] = {}
        self.setters_on: dict[str, list[int]] = {}
        for number, (first, *_) in enumerate(self.crews):
            for listed, on in ((problem.staff, self.crews_on), (problem.setters, self.setters_on)):
                for machine in dict.fromkeys(listed.get(first, ())):
                    on.setdefault(machine, []).append(number)
        self._shared: dict[tuple[WorkingTime, WorkingTime], WorkingTime] = {}

    @cached_property
    def well_staffed(self) -> set[str]:
        """The machines that each of their crews meets again and again."""
        return {
            machine
            for machine, crews in self.crews_on.items()
            if all(self.joint_hours_of(machine, crew).shared.longest_weekly for crew in crews)
        }

    def durations(self, work: Work, machine: str) -> dict[int, Time]:
        """By each crew that may do the work there."""
        time, crews = work.options[machine], self.crews_on[machine]
        if isinstance(time, int | float):
            return dict.fromkeys(crews, time)
        return {crew: time[person] for crew in crews if (person := self.crews[crew][0]) in time}

    def joint_hours(
        self, machine: str, person: str | None, counted: Iterable[str] = ()
    ) -> JointHours:
        """Work goes on only while its `counted` crews are on shift too."""
        own = self.hours.get(machine, _ALWAYS)
        for name in sorted(counted) if counted else ():
            own = self._shared_with(own, name)
        return JointHours(own, self._shared_with(own, person or ""))

    def _shared_with(self, own: WorkingTime, name: str) -> WorkingTime:
        if (theirs := self.hours.get(name, _ALWAYS)) is own or theirs is _ALWAYS:
            return own
        if (own, theirs) not in self._shared:
            self._shared[own, theirs] = theirs if own is _ALWAYS else own.shared_with(theirs)
        return self._shared[own, theirs]

    def joint_hours_of(self, machine: str, crew: int, counted: Iterable[str] = ()) -> JointHours:
        return self.joint_hours(machine, self.crews[crew][0], counted)

    def has_shifts(self, work: Work) -> bool:
        """Whether one of its counted crews ever stops."""
        return work.crew is not NOTHING and not self.hours.keys().isdisjoint(work.crew)


def attended_part(work: Work, duration: Time) -> ExactTime:
    return exact(duration if work.attended is None else min(work.attended, duration))


def _crews(problem: Statement) -> list[Crew]:
    if not problem.people:
        return []
    speeds: dict[str, list[Hashable]] = {person: [] for person in problem.people}
    for number, work in enumerate(filter(has_speeds, problem.work())):
        for machine, by_person in work.options.items():
            for person, time in by_person.items() if isinstance(by_person, Mapping) else ():
                speeds[person].append((number, machine, time))
    crews: dict[Hashable, list[str]] = {}
    for person in problem.people:
        hours = problem.shifts.get(person), problem.breaks.get(person), problem.downtime.get(person)
        skills = [frozenset(own.get(person, ())) for own in (problem.staff, problem.setters)]
        if any(skills):
            crews.setdefault((*skills, *hours, *speeds[person]), []).append(person)
    return list(map(tuple, crews.values()))
