"""The checks on downtime and breaks, which are both windows of time."""

from collections.abc import Iterator, Mapping

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import Span, time_fault
from fjsp_parallel.problem.values.wording import Wording


def window_faults(problem: Statement) -> Iterator[Fault]:
    yield from _window_faults(problem, "downtime", problem.downtime)
    yield from _window_faults(problem, "breaks", problem.breaks)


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
