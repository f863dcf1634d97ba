"""Where unbroken, pinned and bulky work can go, and the faults that leave it nowhere."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.jobs import Pin, Step, Work
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.wording import Wording
from fjsp_parallel.problem.working_time import Piece, working_times


class _Booking(NamedTuple):
    start: ExactTime
    end: ExactTime
    step: Step
    work: Work


class Placing:
    def __init__(self, problem: Statement) -> None:
        self.problem, self.words = problem, Wording(problem.clock)
        self.hours = working_times(problem)
        self._pins = {step: item.pin for step, item in problem.operations() if item.pin}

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
        """Those that its pin, its size and the working spans leave, each with its time alone."""
        if pin is None and not (work.unbroken or self._may_batch(work)):
            return work.options
        return {m: self.alone(work, m) for m in work.options if not self._obstacle(work, pin, m)}

    def alone(self, work: Work, machine: str) -> Time:
        """A batch of one is loaded too."""
        if not (batching := self.problem.batching.get(machine)):
            return work.options[machine]
        time: Time = plain(exact(work.options[machine]) + exact(batching.load))
        return time

    def _may_batch(self, work: Work) -> bool:
        batching = self.problem.batching
        return bool(batching) and any(machine in batching for machine in work.options)

    def run_from(self, machine: str, ready: ExactTime, length: ExactTime) -> Piece | None:
        hours = self.hours.get(machine)
        return hours.run_from(ready, length) if hours else (ready, ready + length)

    def faults(self) -> Iterator[Fault]:
        releases = {job.name: job.release for job in self.problem.jobs}
        bookings: dict[str, list[_Booking]] = {}
        for work, steps in self.problem.steps_by_work():
            pin = self.pin_of(steps)
            if pin is None and not (work.unbroken or self._may_batch(work)):
                continue
            step = next((step for step in steps if step in self._pins), steps[0])
            for cause in self._causes(work, steps, pin, releases):
                yield Fault(step_in_words(step), cause, ("step", *step))
            if pin and pin.start is not None and len(options := self.options(work, pin)) == 1:
                [(machine, duration)] = options.items()
                run = self.run_from(machine, exact(pin.start), exact(duration))
                assert run is not None
                bookings.setdefault(machine, []).append(_Booking(*run, step, work))
        for machine, booked in bookings.items():
            if machine not in self.problem.unlimited:
                booked.sort()
                yield from self._clashes(machine, booked)
                yield from self._misfits(machine, booked)

    def _causes(
        self, work: Work, steps: list[Step], pin: Pin | None, releases: Mapping[str, Time]
    ) -> Iterator[str]:
        for step in steps:
            own = self._pins.get(step)
            if (
                pin
                and own
                and (own.machine not in (None, pin.machine) or own.start not in (None, pin.start))
            ):
                yield f"it runs as one with {step_in_words(step)}, which is pinned differently"
            if pin and pin.start is not None and pin.start < releases[step[0]]:
                release = (
                    f"job {quote(step[0])} is released at {self.words.moment(releases[step[0]])}"
                )
                yield f"it is pinned to {self.words.moment(pin.start)}, but {release}"
        if pin and pin.machine not in (None, *work.options):
            allowed = ", ".join(map(quote, work.options))
            yield f"it is pinned to {quote(pin.machine)}, but runs only on {allowed}"
        elif not self.options(work, pin):
            tried = [pin.machine] if pin and pin.machine else work.options
            why = "; ".join(f"{quote(m)} {self._obstacle(work, pin, m)}" for m in tried)
            if all(self._is_too_large(work, machine) for machine in tried):
                yield f"its size is {work.size}, but {why}"
            elif pin and pin.start is not None:
                yield f"it is pinned to {self.words.moment(pin.start)}, but {why}"
            else:
                yield f"it is unbroken, but {why}"

    def _is_too_large(self, work: Work, machine: str) -> bool:
        batching = self.problem.batching.get(machine)
        return batching is not None and work.size > batching.capacity

    def _obstacle(self, work: Work, pin: Pin | None, machine: str) -> str | None:
        duration, hours = self.alone(work, machine), self.hours.get(machine)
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
        for start, end in self.problem.downtime.get(machine, ()):
            if exact(start) < run[1] and run[0] < exact(end):
                return f"is down from {self.words.span(start, end)}"
        return None

    def _clashes(self, machine: str, booked: list[_Booking]) -> Iterator[Fault]:
        for earlier, later in pairwise(booked):
            as_batch = machine in self.problem.batching and later.start == earlier.start
            if later.start < earlier.end and not as_batch:
                held = self.words.span(plain(earlier.start), plain(earlier.end))
                cause = (
                    f"it is pinned to {self.words.moment(plain(later.start))}, but the pin of "
                    f"{step_in_words(earlier.step)} holds {quote(machine)} from {held}"
                )
                yield Fault(step_in_words(later.step), cause, ("step", *later.step))

    def _misfits(self, machine: str, booked: list[_Booking]) -> Iterator[Fault]:
        """Work that is pinned to one start on a batching machine must be one batch."""
        batching = self.problem.batching.get(machine)
        lasting = (booking for booking in booked if booking.start < booking.end)
        for start, group in groupby(lasting, lambda booking: booking.start) if batching else ():
            first, *others = group
            size = exact(first.work.size)
            for other in others:
                size += exact(other.work.size)
                if other.work.family != first.work.family:
                    why = "they are of different families"
                elif batching and size > exact(batching.capacity):
                    why = f"the batch would have the size {plain(size)} of {batching.capacity}"
                else:
                    continue
                where = f"{self.words.moment(plain(start))} on {quote(machine)}"
                cause = f"it is pinned to {where} with {step_in_words(first.step)}, but {why}"
                yield Fault(step_in_words(other.step), cause, ("step", *other.step))


def placing_faults(problem: Statement) -> Iterator[Fault]:
    if problem.batching or {"pins", "unbroken operations"} & set(problem.time_rules()):
        yield from Placing(problem).faults()
