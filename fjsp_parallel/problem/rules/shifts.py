"""The checks on calendars, and on who works to which."""

from collections.abc import Iterator

from fjsp_parallel.errors import Fault, quote, suggestion
from fjsp_parallel.problem.names import is_name
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.statement import Statement

_NEEDS_A_CLOCK = "a calendar needs the date and time at which the plan starts: a 'clock'"


def calendar_faults(problem: Statement) -> Iterator[Fault]:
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
