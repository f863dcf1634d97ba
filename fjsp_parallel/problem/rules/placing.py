"""Where unbroken, pinned, bulky and attended work can go."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.jobs import Pin, Step, Work, has_speeds, plain_options
from fjsp_parallel.problem.rules.crews import Crew, JointHours, Staff, attended_part
from fjsp_parallel.problem.rules.working_time import Piece, working_times
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording

_MOST_CREWS_NAMED = 3


class Placing:
    def __init__(self, problem: Statement, crews: Sequence[Crew] | None = None) -> None:
        self.problem, self.words = problem, Wording(problem.clock)
        self.hours = working_times(problem)
        self.staff = Staff(problem, self.hours, crews)
        self._pins = {step: item.pin for step, item in problem.operations() if item.pin}

    @cached_property
    def _thinly_staffed(self) -> set[str]:
        return self.staff.crews_on.keys() - self.staff.well_staffed

    def pin_of(self, members: list[Step]) -> Pin | None:
        """The members' pins as one."""
        if not self._pins or not (
            pins := [self._pins[step] for step in members if step in self._pins]
        ):
            return None
        return Pin(
            next((pin.machine for pin in pins if pin.machine is not None), None),
            next((pin.start for pin in pins if pin.start is not None), None),
        )

    def options(self, work: Work, pin: Pin | None) -> Mapping[str, Time]:
        """Those that its pin, size, people and hours leave, each with its least time alone."""
        if pin is None and self._is_free(work):
            return plain_options(work)
        return {
            machine: min(self.crews(work, pin, machine).values())
            if machine in self.staff.crews_on
            else self._loaded(machine, time)
            for machine, time in plain_options(work).items()
            if not self._obstacle(work, pin, machine)
        }

    def crews(self, work: Work, pin: Pin | None, machine: str) -> dict[int, Time]:
        """Those that can do the work on a machine that needs people, each with its time alone."""
        times = self.staff.durations(work, machine)
        if machine in self.problem.batching:
            times = {crew: self._loaded(machine, time) for crew, time in times.items()}
        is_choosy = pin or work.unbroken or self.staff.has_shifts(work)
        if not is_choosy and machine in self.staff.well_staffed:
            return times
        return {
            crew: time
            for crew, time in times.items()
            if not self._hindrance(work, pin, machine, crew, time)
        }

    def _loaded(self, machine: str, duration: Time) -> Time:
        """A batch of one is loaded too."""
        if not (batching := self.problem.batching.get(machine)):
            return duration
        time: Time = plain(exact(duration) + exact(batching.load))
        return time

    def _is_free(self, work: Work) -> bool:
        """Whether it can surely run on all its machines, as they are given."""
        if work.unbroken or self._may_batch(work) or self.staff.has_shifts(work):
            return False
        return not self.staff.crews or not (
            has_speeds(work) or not self._thinly_staffed.isdisjoint(work.options)
        )

    def _may_batch(self, work: Work) -> bool:
        batching = self.problem.batching
        return bool(batching) and not batching.keys().isdisjoint(work.options)

    def run_from(self, machine: str, ready: ExactTime, length: ExactTime) -> Piece | None:
        hours = self.hours.get(machine)
        return hours.run_from(ready, length) if hours else (ready, ready + length)

    def _is_too_large(self, work: Work, machine: str) -> bool:
        batching = self.problem.batching.get(machine)
        return batching is not None and work.size > batching.capacity

    def _obstacle(self, work: Work, pin: Pin | None, machine: str) -> str | None:
        duration = self._loaded(machine, plain_options(work)[machine])
        if cause := self._machine_obstacle(work, pin, machine, duration):
            return cause
        if cause := self._crew_obstacle(work, pin, machine, duration):
            return cause
        if machine not in self.staff.crews_on or self.crews(work, pin, machine):
            return None
        causes = [
            f"{quote(self.staff.crews[crew][0])} {cause}"
            for crew, time in self.staff.durations(work, machine).items()
            if (cause := self._hindrance(work, pin, machine, crew, self._loaded(machine, time)))
        ]
        if not causes:
            return "is not among the machines of the people who have a duration on it"
        return f"needs a person, and {', and '.join(causes[:_MOST_CREWS_NAMED])}"

    def _crew_obstacle(self, work: Work, pin: Pin | None, machine: str, time: Time) -> str | None:
        if not (work.crew or work.tools):
            return None
        joint = self.staff.joint_hours(machine, None, work.crew)
        if not (cause := self._unfit_hours(work, pin, machine, joint, time, exact(time))):
            return None
        if not self.staff.has_shifts(work):
            return cause
        crews = " and ".join(quote(name) for name in work.crew if name in self.hours)
        return f"needs the crew {crews}, which {cause}"

    def _hindrance(
        self, work: Work, pin: Pin | None, machine: str, crew: int, time: Time
    ) -> str | None:
        joint, person = (
            self.staff.joint_hours_of(machine, crew, work.crew),
            self.staff.crews[crew][0],
        )
        return self._unfit_hours(work, pin, machine, joint, time, attended_part(work, time), person)

    def _unfit_hours(
        self,
        work: Work,
        pin: Pin | None,
        machine: str,
        joint: JointHours,
        time: Time,
        attended: ExactTime,
        person: str = "",
    ) -> str | None:
        duration = exact(time)
        if joint.run_from(0, 0, 0) is None:
            return "is never on shift with it"
        if joint.run_from(0, duration, attended) is None:
            return "is on shift with it for too short a time"
        if work.unbroken and not joint.fits_unbroken(duration, attended, for_ever=False):
            return "is never on shift with it for long enough"
        if pin is None or pin.start is None:
            return None
        run = joint.run_from(exact(pin.start), duration, attended)
        if run is None or run.start != exact(pin.start):
            return "is not working then"
        if work.unbroken and run.end - run.start > duration:
            return "would have to pause"
        if away := self._downtime(person, run.start, run.freed):
            return f"is away from {away}"
        for name in (machine, *work.tools, *work.crew):
            if down := self._downtime(name, run.start, run.end):
                what = "it" if name == machine else quote(name)
                return f"would still be at it when {what} is down from {down}"
        return None

    def _machine_obstacle(
        self, work: Work, pin: Pin | None, machine: str, duration: Time
    ) -> str | None:
        hours = self.hours.get(machine)
        if pin and pin.machine not in (None, machine):
            return "is not the pinned machine"
        if self._is_too_large(work, machine):
            return f"has a capacity of only {self.problem.batching[machine].capacity}"
        if work.unbroken and hours and not hours.has_span_of(exact(duration)):
            return f"never works for {self.words.work(duration)} without a pause"
        if pin is None or pin.start is None:
            return None
        run = self.run_from(machine, exact(pin.start), exact(duration))
        if run is None or run[0] != exact(pin.start):
            return "is not working then" if run else "has too little working time left"
        if work.unbroken and run[1] - run[0] > exact(duration):
            return "pauses before this unbroken operation would end"
        down = self._downtime(machine, *run)
        return down and f"is down from {down}"

    def _downtime(self, name: str, since: ExactTime, until: ExactTime) -> str | None:
        for start, end in self.problem.downtime.get(name, ()):
            if exact(start) < until and since < exact(end):
                return self.words.span(start, end)
        return None
