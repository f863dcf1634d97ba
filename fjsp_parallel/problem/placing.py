"""Where unbroken and pinned work can go, and the faults that leave it nowhere."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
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
        """Those that its pin and the length of the machines' working spans leave."""
        if pin is None and not work.unbroken:
            return work.options
        return {m: time for m, time in work.options.items() if not self._obstacle(work, pin, m)}

    def run_from(self, machine: str, ready: ExactTime, length: ExactTime) -> Piece | None:
        hours = self.hours.get(machine)
        return hours.run_from(ready, length) if hours else (ready, ready + length)

    def faults(self) -> Iterator[Fault]:
        releases = {job.name: job.release for job in self.problem.jobs}
        bookings: dict[str, list[_Booking]] = {}
        for work, steps in self.problem.steps_by_work():
            if (pin := self.pin_of(steps)) is None and not work.unbroken:
                continue
            step = next((step for step in steps if step in self._pins), steps[0])
            for cause in self._causes(work, steps, pin, releases):
                yield Fault(step_in_words(step), cause, ("step", *step))
            options = list(self.options(work, pin))
            if pin and pin.start is not None and len(options) == 1:
                run = self.run_from(options[0], exact(pin.start), exact(work.options[options[0]]))
                assert run is not None
                bookings.setdefault(options[0], []).append(_Booking(*run, step))
        for machine, booked in bookings.items():
            if machine not in self.problem.unlimited:
                yield from self._clashes(machine, sorted(booked))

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
            start = pin.start if pin else None
            what = "unbroken" if start is None else f"pinned to {self.words.moment(start)}"
            yield f"it is {what}, but {why}"

    def _obstacle(self, work: Work, pin: Pin | None, machine: str) -> str | None:
        duration, hours = work.options[machine], self.hours.get(machine)
        if pin and pin.machine not in (None, machine):
            return "is not the pinned machine"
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
            if later.start < earlier.end:
                held = self.words.span(plain(earlier.start), plain(earlier.end))
                cause = (
                    f"it is pinned to {self.words.moment(plain(later.start))}, but the pin of "
                    f"{step_in_words(earlier.step)} holds {quote(machine)} from {held}"
                )
                yield Fault(step_in_words(later.step), cause, ("step", *later.step))


def placing_faults(problem: Statement) -> Iterator[Fault]:
    if {"pins", "unbroken operations"} & set(problem.time_rules()):
        yield from Placing(problem).faults()
