"""Who may run what, and when they can. Solvers and charts build on this, but not the validator."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from fjsp_parallel.problem.jobs import Work, has_speeds
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import ExactTime, Time, exact

# People who are interchangeable: in their machines, speeds, hours and absences.
Crew = tuple[str, ...]
_ALWAYS = WorkingTime(None, None, ())


class RunTimes(NamedTuple):
    start: ExactTime
    freed: ExactTime  # when the person may leave
    end: ExactTime


class JointHours(NamedTuple):
    """Of a person at a machine: its own, and those that the two share."""

    machine: WorkingTime
    shared: WorkingTime

    @property
    def pauses(self) -> bool:
        return self.shared is not _ALWAYS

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
    """Crews go by their number."""

    def __init__(
        self,
        problem: Statement,
        hours: Mapping[str, WorkingTime],
        crews: Sequence[Crew] | None = None,
    ) -> None:
        self.hours, self.crews = hours, _crews(problem) if crews is None else crews
        self.crew_of = {person: n for n, crew in enumerate(self.crews) for person in crew}
        self.crews_on: dict[str, list[int]] = {}
        for number, crew in enumerate(self.crews):
            for machine in dict.fromkeys(problem.staff[crew[0]]):
                self.crews_on.setdefault(machine, []).append(number)
        self._joint_hours: dict[tuple[WorkingTime, WorkingTime], JointHours] = {}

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

    def joint_hours(self, machine: str, person: str | None) -> JointHours:
        own, theirs = key = self.hours.get(machine, _ALWAYS), self.hours.get(person or "", _ALWAYS)
        if key not in self._joint_hours:
            is_machines = theirs in (own, _ALWAYS)
            shared = own if is_machines else theirs if own is _ALWAYS else own.shared_with(theirs)
            self._joint_hours[key] = JointHours(own, shared)
        return self._joint_hours[key]

    def joint_hours_of(self, machine: str, crew: int) -> JointHours:
        return self.joint_hours(machine, self.crews[crew][0])


def attended_part(work: Work, duration: Time) -> ExactTime:
    return exact(duration if work.attended is None else min(work.attended, duration))


def _crews(problem: Statement) -> list[Crew]:
    if not problem.staff:
        return []
    speeds: dict[str, list[Hashable]] = {person: [] for person in problem.staff}
    for number, work in enumerate(filter(has_speeds, problem.work())):
        for machine, by_person in work.options.items():
            for person, time in by_person.items() if isinstance(by_person, Mapping) else ():
                speeds[person].append((number, machine, time))
    crews: dict[Hashable, list[str]] = {}
    for person, machines in problem.staff.items():
        hours = problem.shifts.get(person), problem.breaks.get(person), problem.downtime.get(person)
        if machines:
            crews.setdefault((frozenset(machines), *hours, *speeds[person]), []).append(person)
    return list(map(tuple, crews.values()))
