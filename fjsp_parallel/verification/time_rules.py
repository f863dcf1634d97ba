"""The validator's rules on shifts, waits, precedence between operations, and pins."""

from collections.abc import Iterator

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.times import exact
from fjsp_parallel.verification.case import Case, breach, named
from fjsp_parallel.verification.runs import precedences
from fjsp_parallel.verification.violations import Violation


def _starts_in_working_time(case: Case) -> Iterator[Violation]:
    for entry in case.planned.values():
        if (hours := case.sequences.hours.get(entry.machine)) and not hours.works_from(entry.start):
            message = f"{case.timed(entry)} starts while {quote(entry.machine)} is not working"
            yield breach("shift", message, entry)


def _unbroken(case: Case) -> Iterator[Violation]:
    for step, entry in case.planned.items():
        hours = case.sequences.hours.get(entry.machine) if case.work[step].unbroken else None
        if hours and hours.between(entry.start, entry.end) < exact(entry.end) - exact(entry.start):
            message = f"{case.timed(entry)} may not pause, but {quote(entry.machine)} does"
            yield breach("unbroken", message, entry)


def _operation_precedence(case: Case) -> Iterator[Violation]:
    for step, operation in case.problem.operations():
        for other in operation.after:
            earlier, later = case.entries.get(other), case.planned.get(step)
            if earlier and later and case.is_too_soon(earlier, later):
                message = f"{case.timed(later)} must wait for {case.awaited(earlier)}"
                yield breach("operation-precedence", message, earlier, later)


def _waits(case: Case) -> Iterator[Violation]:
    """A start before the very end is left to the rules on precedence."""
    if not any(work.wait for work in case.work.values()):
        return
    for first, second in dict.fromkeys(precedences(case.problem)):
        earlier, later, wait = (
            case.entries.get(first),
            case.planned.get(second),
            case.work[first].wait,
        )
        if earlier and later and 0 <= exact(later.start) - case.passed_on(earlier) < exact(wait):
            length = case.words.length(wait)
            message = f"{case.timed(later)} must wait {length} after {case.awaited(earlier)}"
            yield breach("wait", message, earlier, later)


def _pins(case: Case) -> Iterator[Violation]:
    for step, operation in case.problem.operations():
        if (pin := operation.pin) and (entry := case.planned.get(step)) and entry.rest is None:
            if pin.machine not in (None, entry.machine):
                wanted = quote(pin.machine)
                message = f"{named(entry)} is on {quote(entry.machine)}, but pinned to {wanted}"
                yield breach("pin", message, entry)
            if pin.start is not None and pin.start != entry.start:
                message = (
                    f"{case.timed(entry)} is pinned to start at {case.words.moment(pin.start)}"
                )
                yield breach("pin", message, entry)


TIME_RULES = (_starts_in_working_time, _unbroken, _operation_precedence, _waits, _pins)
