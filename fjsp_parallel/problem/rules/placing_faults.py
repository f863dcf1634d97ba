"""The faults that leave work nowhere to go, and pins that clash."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.jobs import Pin, Step, Work
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.rules.placing import Placing
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain


class _Booking(NamedTuple):
    start: ExactTime
    end: ExactTime
    step: Step
    work: Work


class _Inspection(Placing):
    def faults(self) -> Iterator[Fault]:
        releases = {job.name: job.release for job in self.problem.jobs}
        bookings: dict[str, list[_Booking]] = {}
        for work, steps in self.problem.steps_by_work():
            pin = self.pin_of(steps)
            if pin is None and self._is_free(work):
                continue
            step = next((step for step in steps if step in self._pins), steps[0])
            for cause in self._causes(work, steps, pin, releases):
                yield Fault(step_in_words(step), cause, ("step", *step))
            if pin and pin.start is not None and len(options := self.options(work, pin)) == 1:
                [(machine, duration)] = options.items()
                run = self.run_from(machine, exact(pin.start), exact(duration))
                assert run is not None
                bookings.setdefault(machine, []).append(_Booking(*run, step, work))
        yield from self._setter_faults()
        for machine, booked in bookings.items():
            if machine not in self.problem.unlimited:
                booked.sort()
                yield from self._clashes(machine, booked)
                yield from self._misfits(machine, booked)

    def _setter_faults(self) -> Iterator[Fault]:
        staff = self.staff
        for machine in self.problem.machines_with_setups() if staff.setters_on else ():
            pools = staff.setters_on.get(machine, ())
            if pools and not any(
                staff.joint_hours_of(machine, own).run_from(0, 0, 0) for own in pools
            ):
                first, *others = (staff.crews[own][0] for own in pools)
                cause = f"{quote(machine)} needs a setter, and this one is never on shift with it"
                cause += ", nor is any other" * bool(others)
                yield Fault(f"setter {quote(first)}", cause, ("setters", first))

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
            elif work.unbroken:
                yield f"it is unbroken, but {why}"
            else:
                yield f"nobody can run it: {why}"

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
    is_choosy = problem.batching or problem.people or problem.crews
    if is_choosy or {"pins", "unbroken operations"} & set(problem.time_rules()):
        yield from _Inspection(problem).faults()
