"""The checks on what a problem says of its machines: their hours, windows and setups."""

from collections.abc import Iterator, Mapping
from typing import get_args

from fjsp_parallel.errors import Fault, quote, suggestion
from fjsp_parallel.problem.batching import Batching, BatchTime
from fjsp_parallel.problem.names import is_name, unknown_machine
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.times import Span, amount_fault, time_fault
from fjsp_parallel.problem.wording import Wording
from fjsp_parallel.problem.working_time import WorkingTime

_FOR_PEOPLE_TOO = ("downtime", "breaks", "shifts")
_NEEDS_A_CLOCK = "a calendar needs the date and time at which the plan starts: a 'clock'"


def machine_faults(problem: Statement) -> Iterator[Fault]:
    machines = set(problem.machines)
    for what in ("downtime", "breaks", "setups", "shifts", "unlimited", "batching"):
        people = problem.staff if what in _FOR_PEOPLE_TOO else {}
        for name in getattr(problem, what):
            if name not in machines and name not in people:
                cause = unknown_machine(name, [*machines, *people], or_person=bool(people))
                yield Fault(what, cause, (what, name))
    for centre, own in problem.centres.items():
        if not is_name(centre):
            yield Fault("centres", f"a name must be text and not blank, but is {quote(centre)}")
        for machine in set(own) - machines:
            yield Fault(f"centre {quote(centre)}", unknown_machine(machine, machines))
    yield from _window_faults(problem, "downtime", problem.downtime)
    yield from _window_faults(problem, "breaks", problem.breaks)
    yield from _setup_faults(problem)
    yield from _calendar_faults(problem)
    for machine, batching in problem.batching.items():
        for cause in _batching_causes(problem, machine, batching):
            yield Fault(f"batching of {quote(machine)}", cause, ("batching", machine))


def _batching_causes(problem: Statement, machine: str, batching: Batching) -> Iterator[str]:
    if machine in problem.unlimited:
        yield "an unlimited machine takes any number of operations, so it can have no capacity"
    if fault := amount_fault(batching.capacity):
        yield f"the capacity {fault}"
    elif not batching.capacity:
        yield "the capacity must be above 0"
    if batching.time not in get_args(BatchTime):
        yield f"the time must be longest or sum, not {quote(batching.time)}"
    if fault := time_fault(batching.load, bool(problem.clock)):
        yield f"the load {fault}"


def _window_faults(
    problem: Statement, what: str, by_machine: Mapping[str, tuple[Span, ...]]
) -> Iterator[Fault]:
    dated = problem.clock is not None
    for machine, windows in by_machine.items():
        for number, window in enumerate(windows, 1):
            place, subject = f"{what} of {quote(machine)}, window {number}", (what, machine, number)
            if len(window) != 2:
                yield Fault(place, "it must be a start and an end", subject)
            elif fault := time_fault(window[0], dated, dated) or time_fault(
                window[1], dated, dated
            ):
                yield Fault(place, f"a time {fault}", subject)
            elif window[1] <= window[0]:
                span = Wording(problem.clock).span(*window)
                yield Fault(place, f"it must end after it starts, but is from {span}", subject)


def _setup_faults(problem: Statement) -> Iterator[Fault]:
    for machine, table in problem.setups.items():
        if machine in problem.unlimited:
            cause = "an unlimited machine runs nothing in sequence, so it can have no setups"
            yield Fault(f"setups of {quote(machine)}", cause, ("setups", machine))
        for old, row in table.items():
            for new, time in row.items():
                named = is_name(old) and is_name(new)
                if (
                    fault := time_fault(time, bool(problem.clock))
                    if named
                    else "needs two family names"
                ):
                    place = f"setups of {quote(machine)}, {quote(old)} to {quote(new)}"
                    yield Fault(place, f"the time {fault}", ("setups", machine))


def _calendar_faults(problem: Statement) -> Iterator[Fault]:
    for name, calendar in problem.calendars.items():
        place, subject = f"calendar {quote(name)}", ("calendar", name)
        if not is_name(name):
            yield Fault(place, "its name must be text and not blank")
        elif problem.clock is None:
            yield Fault(place, _NEEDS_A_CLOCK, subject)
        elif WorkingTime(calendar, problem.clock, ()).run_from(0, 0) is None:
            yield Fault(place, "it has no working time from the start of the plan on", subject)
    for machine, name in problem.shifts.items():
        if not isinstance(name, str) or name not in problem.calendars:
            known = filter(is_name, problem.calendars)
            cause = f"unknown calendar {quote(name)}{suggestion(name, known)}"
            yield Fault(f"shifts of {quote(machine)}", cause, ("shifts", machine))
